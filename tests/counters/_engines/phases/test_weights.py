"""Rational and complex counts, and sums of phases, against brute force."""

import itertools
import json
import random
from fractions import Fraction

import numpy as np
import pytest

import barbet
import counters
import preprocess
from cnftools import BarbetError, Complex, Formula, dumps, loads
from corpora import forcing, quantum
from counters import ExactOptions, External, count
from counters._engines.phases.reduction import summed
from counters._engines.search.counter import ExactCounter
from counters._methods import exactly
from tests import brute
from tests.counters._compiled.test_circuit import mostly_xors
from tests.preprocess._passes.test_sequences import VARIANTS

UNITS = [1, 1j, -1, -1j]
KINDS = {
    "positive": [0, "1/3", 0.5, 2, "1e-30", "7/11"],
    "signed": [0, 1, -1, "1/3", "-1/3", "1e40", "-1e40"],
    "complex": [0, 1, -1, 1j, -1j, "1/2+4i", "-1/2-4i", "1e-20+1/3i"],
}


def reweighed(formula, seed, choices, share=0.7):
    rng = random.Random(seed)
    chosen = [v for v in brute.counted(formula) if rng.random() < share]
    return brute.but(formula, weights={s * v: rng.choice(choices) for v in chosen for s in (1, -1)})


def assert_exact(result, formula):
    assert (result.value, result.exact) == (brute.count(formula), True)
    assert result.satisfiable == (len(brute.models(formula)) > 0)


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_through_random_passes(kind):
    for seed in range(130):
        rng, formula = random.Random(seed), reweighed(brute.random_formula(seed), seed, KINDS[kind])
        expected = brute.count(formula)
        for step in rng.choices(VARIANTS, k=rng.randint(0, 4)):
            formula = step(formula) if formula.num_vars < 20 else formula
        assert loads(dumps(formula)) == formula
        assert count(formula, rational=True, preprocess=seed % 2 == 0).value == expected, seed
        value = count(formula, method="exact").value
        for found, part in (value.real, expected.real), (value.imag, expected.imag):
            assert abs(Fraction(found) - part) <= abs(part) / Fraction(10**15), seed


@pytest.mark.parametrize("kind", ["positive", "complex"])
@pytest.mark.parametrize("route", ["frontier", "tree", "jobs", "resumed"])
def test_long_searches_round_nothing(route, kind, tmp_path):
    for seed in range(12):
        rng, path = random.Random(seed), tmp_path / str(seed)
        formula = Formula([brute.literals(rng, 12, 3) for _ in range(20)])
        formula = reweighed(formula, seed, KINDS[kind][1:])
        keywords = {"rational": True, "preprocess": False, "jobs": 1 + (route == "jobs")}
        rivals = {"frontier": forcing.eager_frontier, "tree": forcing.eager_tree}
        with rivals.get(route, forcing.tiny_cubes)():
            if route == "resumed":
                assert not forcing.count_until(2, formula, checkpoint=path, **keywords)
                keywords["checkpoint"] = path
            assert_exact(count(formula, **keywords), formula)


def test_cancellation_costs_no_digit():
    large = Complex(10**40, 10**40)
    formula = Formula([[1, 2, 3]], weights={1: large + Complex(1, 2), -1: -large, 2: 1, -2: 0})
    assert count(formula).value == Complex(2, 4)


def test_complex_marginals():
    for seed in range(60):
        formula = reweighed(mostly_xors(seed), seed, KINDS["complex"][1:])
        if brute.count(formula):
            assert counters.marginals(formula).shares == pytest.approx(brute.shares(formula), 1e-12)


@pytest.mark.parametrize("units", [UNITS, UNITS[::2]], ids=["i", "-1"])
def test_linear_components_are_character_sums(units):
    for seed in range(150):
        formula = reweighed(mostly_xors(seed), seed, units)
        assert_exact(count(formula, rational=True, preprocess=False), formula)
    rng = random.Random(1)
    xors = [brute.literals(rng, 150, 40) for _ in range(70)]
    counter = ExactCounter(reweighed(Formula(xors=xors), 1, units), ExactOptions(), 1)
    assert counter.run().decisions == 0


def phase_formula(seed):
    """XORs, phase gates, a signed sum of ANDs, and a little that is none of those."""
    rng = random.Random(seed)
    size = last = rng.randint(4, 8)
    xors = [brute.literals(rng, size, rng.randint(2, 5)) for _ in range(rng.randint(0, 3))]
    clauses = [brute.literals(rng, size, 2) for _ in range(rng.choice([0, 0, 1]))]
    weights = {v: rng.choice([*UNITS, *UNITS, 0.3]) for v in range(1, size + 1)}
    terms = []
    for last in range(size + 1, size + rng.randint(2, 8)):
        inputs = brute.literals(rng, size, rng.choice([2] * 9 + [1, 3]))
        clauses += [[last, *(-x for x in inputs)], *([-last, x] for x in inputs)]
        weights[last] = rng.choice([-1] * 9 + [1j]) if seed % 3 else 1
        terms += [last] * (not seed % 3)
    xors += [[*terms, last + 1]] * bool(terms)
    weights[last + 1] = -1
    weights |= {-v: 1 for v in weights}
    shown = [v for v in weights if v > 1] if seed % 7 == 0 else None
    weights = {x: w for x, w in weights.items() if not shown or abs(x) > 1}
    return Formula(clauses, xors=xors, projection=shown, weights=weights)


@pytest.mark.long
@pytest.mark.parametrize("few", [16, -1], ids=["alone", "racing"])
def test_summing_phases_against_brute_force(few, monkeypatch):
    monkeypatch.setattr(exactly, "_FEW_LEFT", few)
    reduced = 0
    for seed in range(200 if few > 0 else 40):
        formula = phase_formula(seed)
        reduced += summed(formula) is not None
        assert_exact(count(barbet.blast(formula) if seed % 2 else formula, rational=True), formula)
    assert reduced > (100 if few > 0 else 20)


def test_a_signed_quadratic_form_needs_no_search():
    """The sum over an inner product is 2^n."""
    n, sign = 200, 601
    gates = [[[g, -g - n, -g - 2 * n], [-g, g + n], [-g, g + 2 * n]] for g in range(1, n + 1)]
    xors, weights = [[*range(1, n + 1), -sign]], {sign: -1, -sign: 1}
    result = count(Formula(itertools.chain(*gates), xors=xors, weights=weights), rational=True)
    assert (result.value, result.decisions) == (2**n, 0)


_ROOT = 0.5**0.5
MATRICES = {
    "h": [[_ROOT, _ROOT], [_ROOT, -_ROOT]],
    "x": [[0, 1], [1, 0]],
    "cx": np.eye(4)[[0, 1, 3, 2]],
    "cz": np.diag([1, 1, 1, -1]),
    **{
        name: np.diag([1, np.exp(0.25j * np.pi * eighths)])
        for name, eighths in {"t": 1, "s": 2, "z": 4, "sdg": 6, "tdg": 7}.items()
    },
}


def state_vector(circuit, qubits):
    state = np.zeros([2] * qubits, complex)
    state.flat[0] = 1
    for name, axes in circuit:
        front = np.moveaxis(state, axes, range(len(axes)))
        changed = (MATRICES[name] @ front.reshape(2 ** len(axes), -1)).reshape(front.shape)
        state = np.moveaxis(changed, range(len(axes)), axes)
    return state


@pytest.mark.parametrize("qubits", range(2, 13))
def test_amplitudes_agree_with_a_state_vector(qubits):
    for seed, ts in enumerate([0, 3, 10, 20]):
        circuit = quantum.random_circuit(qubits, 15 * qubits, ts, 100 * qubits + seed)
        state = state_vector(circuit, qubits)
        for index in abs(state).argmax(), random.Random(seed).randrange(state.size):
            formula = quantum.amplitude_formula(circuit, np.unravel_index(index, state.shape))
            formula = loads(dumps(formula, to="mcc")) if seed % 2 else formula
            assert complex(count(formula).value) == pytest.approx(state.flat[index], abs=1e-12)


@pytest.mark.parametrize("step", [lambda formula: formula, barbet.blast, preprocess.preprocess])
def test_a_large_clifford_circuit_and_its_inverse_need_no_search(step):
    circuit = quantum.random_circuit(60, 500, 0, seed=1)
    inverses = {"s": "sdg", "sdg": "s"}
    circuit += [gate._replace(name=inverses.get(gate.name, gate.name)) for gate in circuit[::-1]]
    result = count(step(quantum.amplitude_formula(circuit, [0] * 60)), time_limit=60)
    assert (complex(result.value), result.decisions) == (pytest.approx(1), 0)
    one_way = quantum.amplitude_formula(quantum.random_circuit(100, 2000, 0, seed=3), [0] * 100)
    result = count(step(one_way), time_limit=60)
    assert (abs(result.value) * 2**50, result.decisions) == (pytest.approx(1), 0)


@pytest.mark.parametrize(
    ("weight", "options", "line", "field"),
    [
        ("0.7", "--rational", "arb frac 17/10", "17/10"),
        ("1.2+1.6i", "", "double float 2.200000000000000e+0 + 1.600000000000000e+0i", "2.2+1.6i"),
        ("-1-1/3i", "--rational", "arb frac 0 + -1/3i", "0-1/3i"),
    ],
)
def test_answer_lines(shell, weight, options, line, field):
    text = f"p cnf 1 0\nc p weight 1 {weight} 0\nc p weight -1 1 0\n"
    assert f"\nc s exact {line}\n" in shell(f"barbet count {options}", text).stdout
    assert json.loads(shell(f"barbet count --json {options}", text).stdout)["count"] == field


@pytest.mark.parametrize(
    "keywords",
    [
        *({"method": method} for method in ("approx", "weightmc", "simulate")),
        {"external": External(package="ganak")},
        {"method": "weightmc", "rational": True},
    ],
    ids=str,
)
def test_what_cannot_take_complex_weights_says_so(keywords):
    with pytest.raises(BarbetError, match=r"weights|rational"):
        count(Formula([[1, 2]], weights={1: 1j}), **keywords)
