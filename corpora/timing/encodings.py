"""Counts and solves with each encoding of linear constraints: `python -m corpora.timing.encodings`.

The totalizer for unequal weights, which Barbet does not use, is built here for the comparison.
"""

import random
import time
from collections.abc import Callable, Iterator
from unittest import mock

import numpy as np

import counters
from cnftools import Builder, Formula
from cnftools._encoding import linear
from cnftools._formula.formula import changed

AtMost = Callable[[Builder, dict[int, int], int], None]
_LIMIT, _SEEDS = 3.0, 3


def _native(builder: Builder, terms: dict[int, int], bound: int) -> None:
    builder.add_linear(terms, "<=", bound)


def _totalizer(builder: Builder, terms: dict[int, int], bound: int) -> None:
    """A node has a literal for each sum that its leaves may reach, cut off above the bound."""
    true = builder.and_of([])
    nodes = [{0: true, min(weight, bound + 1): literal} for literal, weight in terms.items()]
    while len(nodes) > 1:
        left, right = nodes.pop(0), nodes.pop(0)
        sums = sorted({min(a + b, bound + 1) for a in left for b in right})
        merged = {total: builder.variable() for total in sums[1:]} | {0: true}
        above = [dict(zip(sorted(n), sorted(n)[1:], strict=False)) for n in (left, right, merged)]
        for a in left:
            for b in right:
                total = min(a + b, bound + 1)
                builder.add_clause([-left[a], -right[b], merged[total]])
                if total in above[2]:
                    more = [
                        n[up[s]]
                        for n, up, s in zip((left, right), above, (a, b), strict=False)
                        if s in up
                    ]
                    builder.add_clause([*more, -merged[above[2][total]]])
        for lower, higher in above[2].items():
            builder.add_clause([merged[lower], -merged[higher]])
        nodes.append(merged)
    builder.add_clause([-nodes[0].get(bound + 1, -true)])


def _code(rng: random.Random, at_most: AtMost, size: int, checks: int, weight: int) -> Builder:
    builder = Builder()
    bits = builder.variables(size)
    for _ in range(checks):
        builder.add_xor(rng.sample(bits, 8), odd=rng.random() < 0.5)
    at_most(builder, dict.fromkeys(bits, 1), weight)
    return builder


def _cover(rng: random.Random, at_most: AtMost, size: int, edges: int, most: int) -> Builder:
    builder = Builder()
    vertices = builder.variables(size)
    for _ in range(edges):
        builder.add_clause(rng.sample(vertices, 2))
    at_most(builder, dict.fromkeys(vertices, 1), most)
    return builder


def _knapsacks(rng: random.Random, at_most: AtMost, size: int, rows: int, share: float) -> Builder:
    builder = Builder()
    items = builder.variables(size)
    for _ in range(rows):
        terms = {rng.choice([-1, 1]) * item: rng.randint(1, 9) for item in rng.sample(items, 14)}
        at_most(builder, terms, int(share * sum(terms.values())))
    return builder


def _count(formula: Formula) -> object:
    return counters.count(formula, method="exact", time_limit=_LIMIT, jobs=1).value


def _solve(formula: Formula) -> object:
    return counters.solve(formula, time_limit=_LIMIT) is not None


_TASKS: list[tuple[str, Callable[[Formula], object], Callable[..., Builder], tuple[float, ...]]] = [
    ("count code words", _count, _code, (56, 14, 5)),
    ("count vertex covers", _count, _cover, (44, 55, 25)),
    ("count knapsacks", _count, _knapsacks, (44, 3, 0.4)),
    ("decode", _solve, _code, (60, 32, 5)),
    ("find a vertex cover", _solve, _cover, (64, 160, 35)),
    ("fill knapsacks", _solve, _knapsacks, (70, 45, 0.41)),
]


def _encoded(
    family: Callable[..., Builder], seed: int, sizes: tuple[float, ...]
) -> Iterator[Formula]:
    builder = family(random.Random(seed), _native, *sizes)
    with mock.patch.object(linear, "_USES_TOTALIZER", False):
        diagram = builder.freeze()
        with mock.patch.object(linear, "_SHARED_NODES", 0):
            adders = builder.freeze()
    yield from (diagram, adders)
    if family is not _knapsacks:
        yield builder.freeze()
        return
    formula = family(random.Random(seed), _totalizer, *sizes).freeze()
    variables = np.arange(1, formula.num_vars + 1)
    yield changed(
        formula, projection=variables[: int(sizes[0])], defined=variables[int(sizes[0]) :]
    )


def main() -> None:
    print(f"PAR-2 seconds for {_SEEDS} formulas: diagram, adders, totalizer")
    for name, task, family, sizes in _TASKS:
        totals = [0.0, 0.0, 0.0]
        for seed in range(_SEEDS):
            answers = set()
            for at, formula in enumerate(_encoded(family, seed, sizes)):
                start = time.perf_counter()
                try:
                    answers.add(task(formula))
                    totals[at] += time.perf_counter() - start
                except TimeoutError:
                    totals[at] += 2 * _LIMIT
            assert len(answers) < 2, (name, seed, answers)
        print(f"| {name} | {' | '.join(f'{total:.2f}' for total in totals)} |", flush=True)


if __name__ == "__main__":
    main()
