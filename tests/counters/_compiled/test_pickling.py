import copy
import pickle

import pytest

import counters
import preprocess
from cnftools import BarbetError, Formula, dumps, loads
from tests.stored import FORMATS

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


def stored_circuit(name):
    return pickle.loads((FORMATS / "circuit-1.pickle").read_bytes())[name]


@pytest.mark.parametrize(("name", "weight"), [("real", 0.3), ("complex", 0.5 + 1j)])
def test_a_stored_circuit_answers_as_a_fresh_one(name, weight):
    formula = Formula(
        FORMULA.clauses,
        xors=FORMULA.xors,
        projection=FORMULA.projection,
        weights={2: weight},
        names={1: "both", 3: "right", -7: "off"},
    )
    stored, fresh = stored_circuit(name), counters.compile(formula)
    assert dumps(stored._scope.given) == dumps(formula)
    for assume in [], ["right"], ["off", -4]:
        assert stored.count(assume=assume).value == fresh.count(assume=assume).value
        assert stored.marginals(assume=assume) == fresh.marginals(assume=assume)
    # Which sample a seed gives depends on the order of the nodes.
    samples = [{*map(tuple, each.sample(2000, weights={2: 0.5}))} for each in (stored, fresh)]
    assert samples[0] == samples[1]


def test_a_stored_circuit_knows_what_passes_did_to_its_formula():
    text = "p cnf 4 3\n1 0\n-1 2 3 0\nx 2 3 4 0\nc MUST MULTIPLY BY 3\n"
    stored, formula = stored_circuit("processed"), preprocess.renumber(loads(text))
    given = stored._scope.given
    assert stored.count().value == 9
    assert (given, given.stands_for) == (formula, "count")
    assert (given.origins.tolist(), given.intact.tolist()) == ([2, 3, 4, 0, 0], [1, 2, 3])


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
