import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from unittest.mock import Mock

import numpy as np
import pytest

import cnftools
from cnftools import BarbetError, Formula
from cnftools._circuits.orientation import COUNTED_INPUT, HIDDEN_INPUT, oriented
from cnftools._formula.variables import used_mask, variables_in
from cnftools._kernels.instruction_sets import usable_sets
from cnftools._runtime.budget import Budget
from corpora import xor_families
from counters import ExactOptions, count
from counters._engines.search.component_formula import component_formula
from counters._engines.search.counter import ExactCounter
from counters._engines.simulation import simulation
from counters._engines.simulation.linearise import linear_inputs
from counters._engines.simulation.loops import Loops
from counters._engines.simulation.simulation import Simulation
from counters._numbers.weights import IntegerWeights
from counters._schedule.handover import Handover
from preprocess import support
from tests import brute
from tests.counters._engines.search.test_exact import (
    assert_counts,
    clustered_formula,
    random_options,
)


def random_circuit(seed):
    """Few gates over many inputs, so that some inputs stay linear and loops nest deeply."""
    rng = random.Random(seed)
    inputs, clauses, xors = rng.randint(6, 15), [], []
    size = inputs + rng.randint(1, 8)
    for gate in range(inputs + 1, size + 1):
        left, right = brute.literals(rng, rng.choice([inputs // 2, gate - 1]), 2)
        if rng.random() < 0.7:
            clauses += [[-gate, left], [-gate, right], [gate, -left, -right]]
        else:
            xors.append([gate, left, right])
    xors += [brute.literals(rng, size, rng.randint(3, 12)) for _ in range(rng.randint(1, 9))]
    clauses += [brute.literals(rng, size, 3) for _ in range(rng.randint(0, 2))]
    shown = range(1, size + 1) if seed % 3 else rng.sample(range(1, size + 1), size - 3)
    weighted = rng.sample(shown, rng.choice([0, 3]))
    weights = {s * v: rng.choice(brute.WEIGHTS) for v in weighted for s in (1, -1)}
    return Formula(clauses, xors=xors, num_vars=size, projection=shown, weights=weights)


def random_simulation(formula, rng):
    """Any order of the inputs, and any split of them, must give the count."""
    order = variables_in(used_mask(formula))
    if rng.random() < 0.5:
        order = np.array(rng.sample(order.tolist(), len(order)), np.int32)
    circuit = oriented(formula, order, 99, Budget(), pivots=rng.random() < 0.5)
    weights = IntegerWeights(formula)
    pairs, _ = weights.of_constrained_variables()
    unknowns = [v for v in linear_inputs(circuit, set(pairs)) if rng.random() < 0.7]
    guessed = [v for v in circuit.variables[circuit.kinds == COUNTED_INPUT] if v not in unknowns]
    guessed, lanes = rng.sample([*map(int, guessed)], len(guessed)), rng.randint(0, 9)
    loops = Loops(
        circuit, guessed[:lanes], guessed[lanes:], unknowns, pairs, weights.precision, Budget()
    )
    return Simulation(weights, loops), unknowns, (circuit.kinds == HIDDEN_INPUT).any()


MAKERS = [lambda seed: brute.random_formula(seed, 14), random_circuit]


@pytest.mark.long
@pytest.mark.parametrize("make", MAKERS)
def test_every_way_to_nest_the_loops_against_brute_force(make, monkeypatch):
    monkeypatch.setattr(simulation, "_STEPS_A_CUBE", 10)
    linearised = hidden = paused = 0
    for seed in range(600):
        rng, formula = random.Random(seed), make(seed)
        run, unknowns, has_hidden = random_simulation(
            support(formula) if seed % 4 == 0 else formula, rng
        )
        while not run.is_done():
            run.advance(rng.choice([5, 10**9]))
            paused += not run.is_done()
        assert_counts(run.result(), formula)
        linearised, hidden = linearised + (len(unknowns) > 1), hidden + has_hidden
    assert min(linearised, hidden, paused) > 10


@pytest.mark.parametrize("make", MAKERS)
def test_a_first_model_is_one(make):
    for seed in range(200):
        given = make(seed)
        formula = Formula(given.clauses, xors=given.xors, num_vars=given.num_vars)
        run, _, _ = random_simulation(formula, random.Random(seed))
        run.stops_at_model = True
        run.advance()
        assert run.is_done()
        assert (run.model is not None) == (brute.count(formula) > 0)
        if run.model is not None:
            units = [[literal] for literal in run.model]
            assert brute.count(Formula([*formula.clauses, *units], xors=formula.xors)) > 0


@pytest.mark.parametrize("preprocess", [True, False])
def test_the_library_call(preprocess):
    for seed in range(100):
        formula = MAKERS[seed % 2](seed)
        result = count(formula, method="simulate", preprocess=preprocess, jobs=2)
        assert_counts(result, formula)
        assert result.method == "simulate"


@pytest.mark.long
@pytest.mark.parametrize("make", [clustered_formula, random_circuit])
def test_simulated_leaves_against_brute_force(make):
    simulated = 0
    for seed in range(250):
        rng, formula = random.Random(seed), make(seed)
        given = support(formula) if seed % 3 == 0 else formula
        counter = ExactCounter(given, random_options(rng), seed)
        leaf, counter.close_frame = Handover(counter), Mock(wraps=counter.close_frame)
        while not (result := counter.run(rng.choice([30, 300]))):
            if len(counter.state.frames) > 1 and rng.random() < 0.5:
                frame = rng.randrange(1, len(counter.state.frames))
                part = component_formula(counter, frame)
                plan = Simulation.planned(part, Budget(), rational=not counter.may_round)
                leaf.simulate(frame, plan, 10**9)
        assert_counts(result, formula)
        simulated += counter.close_frame.called
    assert simulated > 60


def test_a_search_whose_frame_was_half_closed_is_never_resumed(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("counters._engines.search.counter.close_frame", fail)
    counter = ExactCounter(xor_families.quadratic_system(14, 8, seed=1)[0], ExactOptions(), 1)
    assert counter.run(10_000) is None
    with pytest.raises(MemoryError):
        counter.close_frame(1, 0, False)
    with pytest.raises(MemoryError):
        counter.run()


def test_the_search_hands_over_components_that_are_too_many_inputs_together():
    part, models = xor_families.quadratic_system(20, 16, seed=1)

    def copies(rows):
        shifts = range(0, 4 * part.num_vars, part.num_vars)
        return [[x + shift * (x // abs(x)) for x in row] for shift in shifts for row in rows]

    counter = ExactCounter(Formula(copies(part.clauses), xors=copies(part.xors)), ExactOptions(), 1)
    leaf, counter.close_frame = Handover(counter), Mock(wraps=counter.close_frame)
    while not (result := counter.run(2_000_000)):
        leaf()
    assert result.value == models**4
    assert counter.close_frame.call_count >= 4


@pytest.mark.parametrize("method", ["simulate", "exact", "auto"])
def test_known_counts(method):
    for formula, models in (
        xor_families.wide_tseitin(30, 90, seed=1),
        xor_families.wide_tseitin(30, 90, seed=2, satisfiable=False),
        xor_families.quadratic_system(20, 14, seed=1),
        xor_families.bilinear_system(6, 36, 30, seed=1),
        xor_families.toy_cipher(18, 4, 14, seed=1),
    ):
        result = count(formula, method=method)
        assert (result.value, result.exact) == (models, True)


def test_jobs_change_no_digit(monkeypatch):
    monkeypatch.setattr(simulation, "_STEPS_A_CUBE", 100)
    system, _ = xor_families.quadratic_system(16, 4, seed=1)
    weights = {v: Fraction(1, v + 2) for v in range(1, 30)}
    formula, sums = Formula(system.clauses, xors=system.xors, weights=weights), set()
    for jobs in 1, 2, 5:
        run = Simulation.planned(formula, Budget())
        with ThreadPoolExecutor(jobs) as pool:
            list(pool.map(run.advance, [10**15] * jobs))
        assert run.is_done()
        sums.add(run.scaled_count())
    assert len(sums) == 1


@pytest.mark.parametrize("vectors", usable_sets())
def test_each_set_of_instructions_gives_the_count(vectors, shell, tmp_path):
    formula, models = xor_families.toy_cipher(16, 3, 9, seed=2)
    cnftools.write(formula, tmp_path / "f.cnf")
    done = shell(f"BARBET_VECTORS={vectors} barbet count --method simulate f.cnf")
    assert f"c s exact arb int {models}\n" in done.stdout


def test_instructions_that_the_cpu_lacks_are_refused(shell):
    done = shell("BARBET_VECTORS=mmx barbet count --method simulate", "p cnf 2 1\n1 2 0\n")
    assert (done.returncode, done.stdout) == (1, "")
    assert "BARBET_VECTORS is 'mmx'" in done.stderr


def test_too_many_inputs_are_refused_and_a_time_limit_holds():
    with pytest.raises(BarbetError, match="no 100 inputs"):
        count(Formula([range(1, 200)]), method="simulate")
    with pytest.raises(TimeoutError):
        count(Formula([range(1, 90)]), method="simulate", time_limit=0.3, jobs=2)
