import math
import random
from fractions import Fraction

import pytest

from cnftools import Formula
from corpora.forcing import eager
from counters import ExactOptions, count
from counters._engines.frontier.hub import Hub
from counters._options import Request
from preprocess import support
from tests import brute
from tests.counters._engines.frontier.test_frontier import MAKERS
from tests.counters._engines.search.test_exact import assert_counts, clustered_formula


def hub_count(formula, memory=1 << 30, steps=10**9):
    hub = Hub(formula, Request(exact=ExactOptions(memory=memory / 2**20)), memory_share=1)
    while not (hub.answer or hub.has_given_up):
        hub.advance(steps)
    return hub.answer


def comparators(bits, copies, weights=None):
    """Each copy is at most the shared number. Its chain of verdicts, one a bit, is hidden."""
    clauses, shown, last = [], [*range(1, bits + 1)], bits
    for _ in range(copies):
        clauses.append([last + 2 * bits])
        for shared in range(1, bits + 1):
            own, verdict, last = last + 1, last + 2, last + 2
            clauses.append([-verdict, -own, shared])
            if shared > 1:
                clauses += [[-verdict, -own, verdict - 2], [-verdict, shared, verdict - 2]]
            shown.append(own)
    return Formula(clauses, projection=shown, weights=weights or {})


@pytest.mark.long
@pytest.mark.parametrize("make", MAKERS)
def test_against_brute_force(make):
    results = []
    for seed in range(400):
        formula = make(seed)
        given = support(formula) if seed % 3 == 0 else formula
        if result := hub_count(given, steps=[1, 10**9][seed % 2]):
            assert_counts(result, formula)
            results.append(result)
    assert len(results) > 30
    assert any(result.satisfiable and not result.value for result in results)


@pytest.mark.long
@pytest.mark.parametrize("rational", [False, True])
def test_taking_turns_against_brute_force(rational):
    engines = []
    with eager("hub"):
        for seed in range(60):
            formula, options = clustered_formula(seed), ExactOptions(bit_search=False)
            keywords = {"preprocess": seed % 4 == 0, "jobs": 1 + seed % 2, "rational": rational}
            result = count(formula, method="exact", exact=options, **keywords)
            assert_counts(result, formula)
            assert not rational or result.value == brute.count(formula)
            engines.append(result.engine)
    assert engines.count("frontier") > 10


@pytest.mark.parametrize(("bits", "copies"), [(12, 20), (6, 200)])
def test_comparators_on_a_shared_number(bits, copies):
    expected = sum((shared + 1) ** copies for shared in range(1 << bits))
    assert hub_count(comparators(bits, copies)).value == expected


def test_weights_keep_their_digits_far_outside_a_double():
    rng, plain = random.Random(1), comparators(6, 12)
    weights = {
        sign * variable: Fraction(rng.randint(1, 10**30), 10 ** rng.choice([30, 200]))
        for variable in plain.projection.tolist()
        for sign in (1, -1)
    }

    def weight(variables, number):
        return math.prod(weights[v if number >> at & 1 else -v] for at, v in enumerate(variables))

    shared, *copies = plain.projection.reshape(13, 6).tolist()
    tables = [[weight(copy, number) for number in range(64)] for copy in copies]
    expected = sum(
        weight(shared, limit) * math.prod(sum(table[: limit + 1]) for table in tables)
        for limit in range(64)
    )
    value = hub_count(comparators(6, 12, weights)).value
    assert abs(Fraction(value) / expected - 1) < Fraction(1, 10**15)


def test_it_steps_aside_for_tables_past_its_memory_and_for_complex_weights():
    assert hub_count(comparators(12, 20), memory=1 << 20) is None
    assert hub_count(comparators(6, 12, {1: 1j, -1: 1})) is None
