import collections
import io
import random

import pytest

import counters
import preprocess
from cnftools import BarbetError, Formula, dumps, loads
from cnftools._proofs.files import as_checked
from preprocess._pipeline import all_passes
from tests import brute, proofs

PROVING = [
    "recover",
    "reconstruct",
    "linear",
    "substitute",
    "subsume",
    "vivify",
    "probe",
    "eliminate",
]


def derived(formula, **options):
    text, stages = io.StringIO(), []
    result = preprocess.preprocess(
        formula, purpose="solve", proof=text, observer=lambda *s: stages.append(s[0]), **options
    )
    return result, text.getvalue(), stages


def long_clauses_held(formula, proof):
    held = collections.Counter(map(frozenset, as_checked(formula).clauses))
    for line in proof.splitlines():
        held[frozenset(map(int, line.removeprefix("d").split()[:-1]))] += (
            -1 if line[0] == "d" else 1
        )
    assert min(held.values(), default=0) >= 0
    return {clause for clause, copies in held.items() if copies and len(clause) > 1}


def check(formula, **options):
    """A solver's proof, here ours, is appended. With a model, the negated model stands in."""
    result, proof, stages = derived(formula, **options)
    assert not len(result.xors)
    assert result.origins[: formula.num_vars].tolist() == list(range(1, formula.num_vars + 1))
    if not proof.endswith("\n0\n") and proof != "0\n":
        assert long_clauses_held(formula, proof) == {
            frozenset(c) for c in result.clauses if len(c) > 1
        }
    model = counters.solve(result, proof=(rest := io.StringIO()))
    assert (model is not None) == proofs.has_model(formula)
    if model is None:
        assert proofs.refutes(formula, proof + rest.getvalue())
    else:
        verdict = proofs.check(dumps(formula, to="mcc"), proof)
        assert verdict.failed_step < 0 and not verdict.reached_empty, verdict
        preprocess.extend(formula, result, model)
    return result, stages


def test_the_preset():
    rng, changed = random.Random(1), 0
    for _ in range(100):
        formula = proofs.mixed(rng)
        _, stages = check(formula)
        changed += not any(stage.startswith("undo") for stage in stages)
    assert changed > 20


@pytest.mark.parametrize("name", PROVING)
def test_each_pass_that_proves(name):
    """This is a check of the pass too: all that it writes must follow from what it read."""
    rng = random.Random(name)
    for _ in range(25):
        formula = rng.choice([proofs.mixed(rng), brute.random_formula(rng.random())])
        _, stages = check(formula, passes=[rng.choice(["recover", "subsume"]), name])
        assert f"undo {name}" not in stages


def test_any_sequence_of_passes():
    rng = random.Random(2)
    for _ in range(60):
        check(proofs.mixed(rng), passes=rng.choices(sorted(all_passes()), k=3))


def test_a_pass_that_is_wrong_steps_aside(monkeypatch):
    def wrong(formula):
        return Formula([*formula.clauses, [-1]], num_vars=formula.num_vars, projection=[])

    monkeypatch.setitem(all_passes(), "wrong", wrong)
    result, stages = check(Formula([[1, 2], [1, -2], [1, 2, 3]]), passes=["wrong", "subsume"])
    assert "undo wrong" in stages
    assert [1, 2, 3] not in list(result.clauses)


def test_parity_is_refuted():
    formula = proofs.tseitin(random.Random(3), 20, 5)
    result, proof, _ = derived(formula)
    assert list(result.clauses) == [[]]
    assert proofs.refutes(formula, proof)


def test_kept_variables_keep_their_count():
    rng = random.Random(4)
    for _ in range(30):
        formula = proofs.mixed(rng)
        expected = len(brute.projected_models(formula, [2, 5, 7]))
        result, stages = check(formula, keep=[2, 5, 7])
        assert counters.count(loads(dumps(result))).value == expected
        assert "undo linear" not in stages


def test_only_a_solver_takes_a_proof():
    with pytest.raises(BarbetError, match="--for solve"):
        preprocess.preprocess(Formula([[1]]), proof=io.StringIO())
