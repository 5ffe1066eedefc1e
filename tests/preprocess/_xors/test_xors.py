import itertools
import random

import numpy as np
import pytest

from barbet import blast, reconstruct, recover
from cnftools import BarbetError, Formula, dumps
from cnftools._formula.formula import changed
from cnftools._runtime.budget import time_limit
from tests import brute

G = [[1, 2], [1, 3], [-1, 2, 3], [-1, -2, -3]]
MANGLED = [[1, 2], [1, -2, 3], [-1, 2, 3], [-1, -2, -3]]


@pytest.mark.parametrize("clauses", [G, MANGLED])
def test_the_papers_example_in_every_order(clauses):
    for order in itertools.permutations(clauses):
        recovered = recover(Formula(order))
        assert list(recovered.xors) == [[-1, 2, 3]]
        assert brute.count(recovered) == 3
        assert list(recover(Formula(order), method="heule").xors) == []


def covered(formula, max_size, method):
    """The definition, with no index and no bitfield."""
    clauses = [set(clause) for clause in formula.clauses if clause]
    fits = set.__le__ if method == "barbet" else set.__eq__
    bases = [base for base in formula.clauses if 2 <= len(base) <= max_size]
    xors = [
        base
        for base in bases
        if all(any(fits(c, set(needed)) for c in clauses) for needed in brute.xor_clauses(base))
    ]
    return set(map(tuple, Formula(xors=xors).xors)) | set(map(tuple, formula.xors))


@pytest.mark.parametrize("method", ["barbet", "heule"])
def test_recovery_finds_exactly_the_covered_xors_and_keeps_the_models(method):
    for seed in range(400):
        formula, max_size = brute.random_formula(seed, 8), 2 + seed % 4
        recovered = recover(formula, method=method, max_size=max_size)
        assert set(map(tuple, recovered.xors)) == covered(formula, max_size, method)
        assert sorted(brute.models(recovered)) == sorted(brute.models(formula))
        backwards = Formula(list(formula.clauses)[::-1], xors=formula.xors)
        assert recover(backwards, method=method, max_size=max_size).xors == recovered.xors


def test_long_occurrence_lists_are_searched_in_full():
    rng = random.Random(1)
    clauses = [brute.literals(rng, 40, 3) for _ in range(30_000)]
    clauses += [brute.literals(rng, 40, 2) for _ in range(100)]
    known = set(map(frozenset, clauses))
    expected = [
        base
        for base in clauses
        if all(
            any(frozenset(part) in known for part in [row, *itertools.combinations(row, 2)])
            for row in brute.xor_clauses(base)
        )
    ]
    found = recover(Formula(clauses)).xors
    assert set(map(tuple, found)) == set(map(tuple, Formula(xors=expected).xors)) != set()


@pytest.mark.parametrize("size", range(3, 16))
@pytest.mark.parametrize("sign", [1, -1])
def test_mangled_xors_of_every_size(size, sign):
    xor = [sign, *range(2, size + 1)]
    clauses = brute.xor_clauses(xor)
    shortened = [
        clause[: i % size] + clause[i % size + 1 :] for i, clause in enumerate(clauses[:2])
    ]
    assert xor in list(recover(Formula(shortened + clauses[2:]), max_size=size).xors)
    assert xor in list(recover(Formula(shortened + clauses[2:])).xors)
    assert list(recover(Formula(clauses), method="heule").xors) == [xor]
    assert list(recover(Formula(clauses[1:])).xors) == []
    assert list(recover(Formula(clauses), max_size=size - 1).xors) == []


def random_cover(rng, size):
    """The leaves of a random decision tree: clauses that forbid every even assignment."""
    clauses, pending = [], [[]]
    while pending:
        clause = pending.pop()
        if len(clause) == size:
            clauses += [clause] * (sum(x < 0 for x in clause) % 2 == 0)
        elif len(clause) > 1 and pending and rng.random() < 0.3:
            clauses.append(clause)
        else:
            variable = rng.choice([v for v in range(1, size + 1) if v not in map(abs, clause)])
            pending += [[*clause, variable], [*clause, -variable]]
    return clauses


def test_a_wide_xor_is_found_exactly_when_short_clauses_cover_it():
    outcomes = []
    for seed in range(60):
        rng, size = random.Random(seed), 6 + seed % 10
        clauses = random_cover(rng, size)
        if seed % 2:
            clauses.pop(rng.randrange(len(clauses)))
        formula, xor = Formula(clauses, num_vars=size), list(range(1, size + 1))
        holds = all(int(model).bit_count() % 2 for model in brute.models(formula))
        has_base = any(len(clause) == size for clause in clauses)
        outcomes.append(xor in list(recover(formula).xors))
        assert outcomes[-1] == (holds and has_base)
        assert sorted(brute.models(recover(formula))) == sorted(brute.models(formula))
    assert 15 < sum(outcomes) < 45


def overlapping_xors(rng, size):
    """More XORs than are independent: given, whole or mangled. Most such formulas have a model."""
    model = {rng.choice([v, -v]) for v in range(1, size + 1)}
    clauses, given = [brute.literals(rng, size, rng.randint(1, 4)) for _ in range(2)], []
    for _ in range(rng.randint(2, 2 * size)):
        xor = brute.literals(rng, size, rng.randint(2, 7))
        xor[0] *= 1 if len(model & set(xor)) % 2 else -1
        if rng.random() < 0.2:
            given.append(xor)
            continue
        for clause in brute.xor_clauses(xor):
            clauses.append(clause[1:] if rng.random() < 0.1 and model & {*clause[1:]} else clause)
    return Formula(clauses, xors=given, num_vars=size)


def x_lines(formula):
    return {line for line in dumps(formula).splitlines() if line.startswith("x")}


def test_a_stronger_method_writes_all_that_a_weaker_one_does():
    barbet_gains = complete_gains = 0
    for seed in range(300):
        rng = random.Random(seed)
        formula = overlapping_xors(rng, 9) if seed % 3 else brute.random_formula(seed, 9)
        max_size, found = rng.choice([None, None, 2, 3, 5, 7]), []
        for method in "heule", "barbet", "complete":
            effort = rng.choice([0, 1e-6, 1e-4, 1])
            with time_limit(rng.choice([None, None, 0])):
                result = recover(formula, method=method, max_size=max_size, effort=effort)
            assert sorted(brute.models(result)) == sorted(brute.models(formula)), seed
            found.append(x_lines(result))
        assert found[0] <= found[1] <= found[2], seed
        barbet_gains += found[0] < found[1]
        complete_gains += found[1] < found[2]
    assert barbet_gains > 50
    assert complete_gains > 5


def test_exactly_one_of_a_hundred_is_an_xor():
    variables = list(range(1, 101))
    pairs = [[-left, -right] for left, right in itertools.combinations(variables, 2)]
    assert list(recover(Formula([variables, *pairs])).xors) == [variables]
    assert list(recover(Formula([variables, *pairs[1:]])).xors) == []


@pytest.mark.parametrize("cut", range(3, 7))
@pytest.mark.parametrize("projected", [False, True])
def test_round_trip_gives_back_the_xors(cut, projected):
    for seed in range(30):
        rng = random.Random(seed)
        xors = [brute.literals(rng, 40, rng.randint(2, 25)) for _ in range(8)]
        # The clause keeps every original variable from being a link.
        formula = Formula([range(1, 41)], xors=xors, projection=range(1, 30) if projected else None)
        blasted = blast(formula, cut=cut)
        assert sorted(map(len, blasted.clauses))[-2] <= cut
        order = rng.sample(range(len(blasted.clauses)), len(blasted.clauses))
        shuffled = changed(blasted, clauses=blasted.clauses.at(np.array(order)))
        back = reconstruct(recover(shuffled, max_size=cut))
        assert sorted(back.xors) == sorted(formula.xors)
        assert changed(back, xors=formula.xors) == formula


def test_joining_on_original_variables_keeps_count_and_span():
    for seed in range(200):
        rng = random.Random(seed)
        formula = Formula(xors=[brute.literals(rng, 12, rng.randint(2, 6)) for _ in range(4)])
        back = reconstruct(recover(blast(formula)))
        assert brute.count(back) == brute.count(formula)
        kept = [v for v in brute.counted(back) if v <= formula.num_vars]
        assert brute.projected_models(back, kept) == brute.projected_models(formula, kept)


@pytest.mark.parametrize(
    "options",
    [{"clauses": [[3, 6]]}, {"weights": {3: 0.3}}, {"projection": [1, 3, 5]}],
    ids=["in a clause", "weighted", "projected and not defined"],
)
def test_a_link_that_matters_is_kept(options):
    formula = Formula(xors=[[1, 2, 3], [3, 4, 5]], **options)
    assert reconstruct(formula) == formula


def test_options_out_of_range():
    for call in (
        lambda: blast(Formula(), cut=2),
        lambda: recover(Formula(), max_size=1),
        lambda: recover(Formula(), method="guess"),
    ):
        with pytest.raises(BarbetError):
            call()
