import numpy as np

from cnftools import Formula
from cnftools._budget import Budget
from cnftools._circuits.orientation import oriented
from counters._engines.simulation.guessing import with_fewer_inputs
from counters._engines.simulation.simulation import Simulation
from tests import brute
from tests.counters._engines.search.test_exact import assert_counts
from tests.counters._engines.simulation.test_simulation import random_circuit


def test_it_finds_the_inputs_of_a_circuit_that_is_numbered_from_its_outputs():
    """Each output is the conjunction of two of the last eight variables."""
    inputs, clauses = range(29, 37), []
    pairs = [(a, b) for a in inputs for b in inputs if a < b]
    for output, (a, b) in enumerate(pairs, 1):
        clauses += [[output, -a, -b], [-output, a], [-output, b]]
    formula = Formula(clauses)
    first = oriented(formula, np.arange(1, 37), 100, Budget(), pivots=False)
    better, steps = with_fewer_inputs(formula, first, 10**7)
    assert len(first.inputs()) >= 28
    assert len(better.inputs()) < 20
    assert steps > 0


def test_plans_after_a_search_against_brute_force(monkeypatch):
    monkeypatch.setattr("counters._engines.simulation.guessing._SEARCH_BITS", 0)
    for seed in range(100):
        formula = random_circuit(seed) if seed % 2 else brute.random_formula(seed, 14)
        run = Simulation.planned(formula, Budget(), searches=True)
        run.advance()
        assert_counts(run.result(), formula)
