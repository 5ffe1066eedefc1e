import copy
import pickle

import pytest

import counters
from cnftools import BarbetError, Formula

FORMULA = Formula(
    [[1, -2, -3], [-1, 2], [-1, 3], [2, 7]],
    xors=[[4, 5, 6]],
    projection=range(2, 8),
    weights={2: 0.3},
    names={1: "both"},
)
COPIERS = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


def answers(circuit):
    return (
        circuit.count(assume=["-both"]).value,
        circuit.marginals(weights={4: 0.1}, counts=True),
        list(circuit.sample(20, seed=3)),
    )


@pytest.mark.parametrize("copied", COPIERS)
def test_a_circuit_outlives_its_original(copied):
    circuit = counters.compile(FORMULA)
    expected, other = answers(circuit), copied(circuit)
    del circuit
    assert answers(other) == expected
    assert copied(counters.compile(Formula([[]]))).count().value == 0


@pytest.mark.parametrize("copied", COPIERS)
def test_results(copied):
    for formula in FORMULA, Formula([[1, 2]], weights={1: 1j}):
        for result in counters.count(formula), counters.marginals(formula, counts=True):
            assert copied(result) == result
    count = counters.count(FORMULA)
    assert copied(counters.Interrupted(count)).count == count


@pytest.mark.parametrize("copied", COPIERS)
def test_samples_go_on_where_they_were(copied):
    expected, samples = list(counters.sample(FORMULA, 30)), counters.sample(FORMULA, 30)
    next(samples)
    other = copied(samples)
    assert list(other) == list(samples) == expected[1:]
    assert (other.exact, other.delta) == (True, samples.delta)


def test_what_cannot_be_pickled_or_read_says_why(monkeypatch):
    with pytest.raises(TypeError, match="a list of them"):
        pickle.dumps(counters.models(FORMULA))
    with monkeypatch.context() as patch:
        patch.setattr("counters._compiled.circuit._PICKLE_VERSION", 2)
        later = pickle.dumps(counters.compile(FORMULA))
    with pytest.raises(BarbetError, match="later release"):
        pickle.loads(later)
