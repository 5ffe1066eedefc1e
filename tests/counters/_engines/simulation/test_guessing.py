import numpy as np

from cnftools import Formula
from cnftools._circuits.orientation import oriented
from cnftools._runtime.budget import Budget
from counters._engines.simulation.guessing import with_fewer_inputs
from counters._engines.simulation.simulation import Simulation
from tests import brute
from tests.counters._engines.search.test_exact import assert_counts
from tests.counters._engines.simulation.test_simulation import random_circuit


def test_a_shift_register_needs_no_more_inputs_than_its_length_however_it_is_numbered():
    length, rounds = 30, 60
    names = np.random.default_rng(1).permutation(length + 2 * rounds) + 1
    bits, products = names[: length + rounds].tolist(), names[length + rounds :].tolist()
    clauses, xors = [], []
    for at, product in enumerate(products):
        a, b = bits[at + 9], bits[at + 20]
        clauses += [[product, -a, -b], [-product, a], [-product, b]]
        xors.append([bits[at], bits[at + 13], product, bits[at + length]])
    formula = Formula(clauses, xors=xors)
    first = oriented(formula, np.arange(1, len(names) + 1), 100, Budget(), pivots=True)
    better, steps = with_fewer_inputs(formula, first, 10**7)
    assert len(first.inputs()) > length + 5
    assert len(better.inputs()) == length
    assert steps < 2 * 10**8


def test_plans_after_a_search_against_brute_force(monkeypatch):
    monkeypatch.setattr("counters._engines.simulation.guessing._SEARCH_BITS", 0)
    for seed in range(100):
        formula = random_circuit(seed) if seed % 2 else brute.random_formula(seed, 14)
        run = Simulation.planned(formula, Budget(), searches=True)
        run.advance()
        assert_counts(run.result(), formula)
