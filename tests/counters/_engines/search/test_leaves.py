import random
from fractions import Fraction

import pytest

from cnftools import Formula
from counters import ExactOptions, count
from counters._engines.search.counter import ExactCounter
from tests import brute
from tests.counters._engines.search.test_exact import assert_counts


def sparse_formula(seed):
    """Past brute force, and about as large as fits in words."""
    rng = random.Random(seed)
    size = rng.randint(25, 66)
    clauses = [
        [x + start * (x // abs(x)) for x in brute.literals(rng, 12, rng.randint(2, 5))]
        for start in (rng.randrange(size - 11) for _ in range(rng.randint(20, 70)))
    ]
    shown = rng.sample(range(1, size + 1), size - rng.choice([0, 0, 5, 15]))
    digits = rng.choice([1, 3, 17, 40])
    weights = {
        sign * variable: Fraction(
            rng.randint(1, 10**digits), 10 ** rng.choice([digits, digits + 9])
        )
        for variable in rng.sample(shown, rng.choice([0, 0, 4, len(shown)]))
        for sign in (1, -1)
    }
    return Formula(clauses, num_vars=size, projection=shown, weights=weights)


def test_bit_search_agrees_with_the_search_to_the_last_digit():
    stored = 0
    for seed in range(300):
        formula = sparse_formula(seed)
        counter = ExactCounter(formula, ExactOptions(memory=[0.01, 100][seed % 2]), seed)
        plain = ExactCounter(formula, ExactOptions(bit_search=False), seed)
        assert counter.run().value == plain.run().value
        assert plain.state.masks.stored == 0
        stored += counter.state.masks.stored > 0
    assert stored > 200


def test_a_count_of_62_bits_is_exact():
    formula = Formula([range(1, 62), range(2, 63)])
    counter = ExactCounter(formula, ExactOptions(), 1)
    assert counter.run().value == 2**62 - 3
    assert counter.state.decisions == 0


def test_a_component_that_is_given_up_goes_back_to_the_search():
    rng = random.Random(1)
    formula = Formula([brute.literals(rng, 48, 3) for _ in range(60)])
    counter = ExactCounter(formula, ExactOptions(), 1)
    assert (
        counter.run().value == ExactCounter(formula, ExactOptions(bit_search=False), 1).run().value
    )
    assert counter.state.decisions > 0


@pytest.mark.parametrize("small", [Fraction(1, 10**20), Fraction(1, 10**300)])
def test_weights_whose_product_a_double_cannot_hold(small):
    weights = {literal: small if literal > 0 else 1 for v in range(1, 41) for literal in (v, -v)}
    clauses = [[v, v + 1] for v in range(1, 40)]
    formula = Formula(clauses, weights=weights)
    expected = count(formula, preprocess=False, exact=ExactOptions(bit_search=False)).value
    assert count(formula, preprocess=False).value == expected != 0


def hidden_gates(seed):
    """Gates outside the projection, under clauses that stop needing them as the search goes."""
    rng = random.Random(seed)
    inputs, size, clauses = 9, rng.randint(14, 21), []
    for gate in range(inputs + 1, size + 1):
        left, right = brute.literals(rng, gate - 1, 2)
        clauses += [[-gate, left], [-gate, right], [gate, -left, -right]]
    clauses += [brute.literals(rng, size, rng.randint(2, 4)) for _ in range(rng.randint(3, 16))]
    xors = [brute.literals(rng, size, 4) for _ in range(rng.randint(0, 1))]
    shown = rng.sample(range(1, inputs + 4), rng.randint(5, inputs))
    weights = {v: rng.choice(brute.WEIGHTS) for v in shown[: rng.choice([0, 2])]}
    weights |= {-v: 1 - w for v, w in weights.items()}
    return Formula(clauses, xors=xors, num_vars=size, projection=shown, weights=weights)


@pytest.mark.long
@pytest.mark.parametrize("checks", [True, False])
def test_blocked_clauses_and_witnesses_against_brute_force(checks):
    dropped = checked = 0
    for seed in range(600):
        formula = hidden_gates(seed)
        counter = ExactCounter(formula, ExactOptions(bit_search=seed % 3 == 0), seed)
        counter.state.checking_credit = 10**12 if checks else -(10**12)
        while not (result := counter.run([50, 10**9][seed % 2])):
            pass
        assert_counts(result, formula)
        dropped += counter.state.blocking.dropped > 0
        checked += counter.state.checks_on_credit > 0
    assert dropped > 300
    assert checked > 100 if checks else checked == 0


@pytest.mark.long
@pytest.mark.parametrize("weighted", [0, 2, 7])
def test_dense_tables_against_brute_force(weighted):
    dense = 0
    for seed in range(40 + 10 * weighted):  # more weights leave fewer components narrow enough
        rng = random.Random(seed)
        size = rng.randint(16, 21)
        clauses = [brute.literals(rng, size, rng.randint(2, 6)) for _ in range(rng.randint(15, 70))]
        weights = {
            sign * variable: Fraction(rng.randint(1, 10**20), 10**20)
            for variable in rng.sample(range(1, size + 1), weighted)
            for sign in (1, -1)
        }
        weights |= {1: Fraction(2, 7), -1: Fraction(2, 7)} if weighted else {}
        formula = Formula(clauses, num_vars=size, weights=weights)
        counter = ExactCounter(formula, ExactOptions(), seed)
        assert_counts(counter.run(), formula)
        dense += len(counter.state.dense.blocks) > 0
    assert dense > 20


def test_dense_tables_agree_with_the_search_on_random_clauses():
    rng = random.Random(1)
    formula = Formula([brute.literals(rng, 45, 3) for _ in range(110)])
    counter = ExactCounter(formula, ExactOptions(), 1)
    plain = ExactCounter(formula, ExactOptions(bit_search=False), 1)
    assert counter.run().value == plain.run().value
    assert 100 * counter.state.decisions < plain.state.decisions


def test_dense_tables_step_aside_past_the_digits_of_a_double():
    """The clauses are so alike that they rule out far less than independent ones would."""
    formula = Formula([[1, v] for v in range(2, 63)] + [[-1, *range(2, 8)], [-1, 7, 8, 9]])
    counter = ExactCounter(formula, ExactOptions(), 1)
    assert counter.run().value == 1 + 2**61 - 2**55 - 2**58 + 2**53
    assert len(counter.state.dense.blocks) > 0
