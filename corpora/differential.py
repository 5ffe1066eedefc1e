"""Compares exact counts with Ganak's: `python -m corpora.differential COUNT [FIRST_SEED [ROUTE]]`.

The formulas mix clauses, gates and XORs, with and without projections and weights. Each is
counted under random switches, one in four is preprocessed first, and one in three skips splits.
Most are forced down a path of long searches: the frontier, the tree, several jobs, a cluster or a
checkpoint. Ganak's package rounds, so the tree's rational counts, with negative and complex
weights too, are compared with the search's. Needs pyganak and distributed.
"""

import collections
import contextlib
import functools
import itertools
import math
import random
import sys
import tempfile
from fractions import Fraction
from typing import Any

import pyganak

from cnftools import Formula
from cnftools._formula.formula import counted_variables
from cnftools._listing.weighing import listed_variables
from corpora.forcing import (
    amended,
    count_until,
    eager,
    eager_frontier,
    eager_tree,
    skipped_splits,
    tiny_cubes,
)
from counters import Count, ExactOptions, count
from counters._account import Listener, listening

_SWITCHES = """exact_keys csvsads phase_selection support edr tree_decomposition branch_on_defined
bit_search"""
_WEIGHTS: list[list[Any]] = [
    [0, "1/3", 2, "1e-30", "7/11"],
    [0, 1, -1, "-1/3", "1e40", "-1e40"],
    [0, 1, -1, 1j, -1j, "1/2+4i", "1e-20-1/3i"],
]
_MOST_LISTED = 22
_ROUTES = {
    "whole": 266,
    "listing": 100,
    "frontier": 150,
    "tree": 150,
    "jobs": 250,
    "resumed": 80,
    "cluster": 4,
}


def _xor_clauses(xor: list[int]) -> list[list[int]]:
    signs = itertools.product((1, -1), repeat=len(xor))
    return [[s * x for s, x in zip(row, xor, strict=True)] for row in signs if math.prod(row) > 0]


def random_formula(rng: random.Random) -> Formula:
    size = rng.randint(6, 40)
    reach = rng.choice([6, 10, size])  # a short reach gives components

    def literals(length: int) -> list[int]:
        start = rng.randint(1, max(1, size - reach + 1))
        window = range(start, min(start + reach, size + 1))
        return [rng.choice((v, -v)) for v in rng.sample(window, length)]

    lengths = rng.choice([[2], [2, 3], [3], [2, 3, 3, 4, 5]])
    clauses = [
        literals(rng.choice(lengths)) for _ in range(rng.randint(1, size * lengths[-1] // 2))
    ]
    for _ in range(rng.choice([0, size // 4, size // 2])):
        output, *inputs = literals(rng.randint(3, 4))
        clauses += [[output, *(-x for x in inputs)], *([-output, x] for x in inputs)]
    xors = [literals(rng.randint(2, 6)) for _ in range(rng.choice([0, 0, 2, size // 3]))]
    shown = rng.sample(range(1, size + 1), rng.randint(1, size)) if rng.random() < 0.5 else None
    weighted = [v for v in shown or range(1, size + 1) if rng.random() < 0.5] * (rng.random() < 0.3)
    weights = {s * v: Fraction(rng.randint(1, 4), 4) for v in weighted for s in (1, -1)}
    return Formula(clauses, xors=xors, num_vars=size, projection=shown, weights=weights)


def ganak_count(formula: Formula) -> Fraction:
    counter = pyganak.WeightedCounter() if formula.weights else pyganak.Counter()
    counter.new_vars(formula.num_vars)
    counter.add_clauses([*formula.clauses, *itertools.chain(*map(_xor_clauses, formula.xors))])
    for literal, weight in formula.weights.items():
        counter.set_lit_weight(literal, float(weight.real))
    if formula.projection is not None:
        counter.set_sampling_set(formula.projection.tolist())
    return Fraction(counter.count())


@functools.cache
def _cluster() -> Any:
    import distributed

    return distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    )


def _resumed(formula: Formula, **keywords: Any) -> Count:
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/checkpoint"
        tries = (count_until(3**n, formula, checkpoint=path, **keywords) for n in itertools.count())
        return next(filter(None, tries))


def _has_listed(formula: Formula, _: object) -> bool:
    return 0 < len(listed_variables(formula)) <= _MOST_LISTED


def _our_count(formula: Formula, route: str, rng: random.Random, **keywords: Any) -> Count:
    if route == "whole":
        return count(formula, **keywords)
    if route == "frontier":
        with eager_frontier():
            return count(formula, **keywords)
    if route == "listing":
        with eager(rng.choice(["listing", "bulk listing"]), when=_has_listed):
            return count(formula, **keywords)
    if route == "tree":
        sizes = rng.choice([1, 8, 200, 10_000]), rng.choice([30, 200, 10_000])
        # One engine at a time, or the search would win on another core.
        with eager_tree(*sizes), amended({}, one_core_steps=0, is_repeatable=True):
            return count(formula, jobs=rng.randint(1, 3), **keywords)
    with tiny_cubes():
        if route == "cluster":
            return count(formula, scheduler=_cluster().scheduler_address, **keywords)
        if route == "resumed":
            return _resumed(formula, jobs=rng.randint(1, 2), **keywords)
        return count(formula, jobs=rng.randint(2, 4), **keywords)


def _route(seed: int) -> str:
    return random.Random(f"route {seed}").choices([*_ROUTES], [*_ROUTES.values()])[0]


def _with_any_weights(formula: Formula, rng: random.Random) -> Formula:
    choices = rng.choice(_WEIGHTS)
    weighted = [v for v in counted_variables(formula).tolist() if rng.random() < 0.6]
    return Formula(
        formula.clauses,
        xors=formula.xors,
        num_vars=formula.num_vars,
        projection=formula.projection,
        weights={s * v: rng.choice(choices) for v in weighted for s in (1, -1)},
    )


def _exact_disagreement(formula: Formula, rng: random.Random) -> str | None:
    formula = _with_any_weights(formula, rng)
    keywords: dict[str, Any] = {"rational": True, "preprocess": False}
    ours = _our_count(formula, "tree", rng, **keywords).value
    theirs = count(formula, exact=ExactOptions(frontier=False), **keywords).value
    return f"the tree counts {ours}, the search {theirs}" if ours != theirs else None


def disagreement(seed: int, route: str = "") -> str | None:
    rng, route = random.Random(seed), route or _route(seed)
    formula = random_formula(rng)
    options = ExactOptions(
        memory=rng.choice([0.01, 100]),
        hash_bits=rng.choice([16, 128]),
        restart_after=rng.randint(0, 20),
        **{name: rng.random() < 0.5 for name in _SWITCHES.split()},
    )
    keywords = {"method": "exact", "preprocess": seed % 4 == 0, "exact": options, "seed": seed}
    with skipped_splits() if seed % 3 == 0 else contextlib.nullcontext():
        ours = _our_count(formula, route, rng, **keywords).value
    theirs = ganak_count(formula)
    if abs(Fraction(ours) - theirs) > theirs * Fraction(bool(formula.weights), 10**9):
        return f"seed {seed}: we count {ours}, Ganak {theirs}"
    if route == "tree" and (message := _exact_disagreement(formula, rng)):
        return f"seed {seed}: {message}"
    return None


def main() -> None:
    total, first, failures = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0, 0
    routes = {seed: "".join(sys.argv[3:4]) or _route(seed) for seed in range(first, first + total)}
    answers: collections.Counter[str] = collections.Counter()
    with listening(Listener(lambda s: answers.update([s.name] * (s.end == "answered")))):
        for message in filter(None, itertools.starmap(disagreement, routes.items())):
            failures += 1
            print(message, flush=True)
    shares = ", ".join(f"{n} {route}" for route, n in collections.Counter(routes.values()).items())
    print(f"{total} formulas ({shares}), {failures} disagreements")
    print("answers by", ", ".join(f"{name}: {n}" for name, n in answers.most_common()))
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
