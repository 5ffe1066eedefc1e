import collections
import io
import itertools
import random

import pytest

import counters
import preprocess
from cnftools import BarbetError, Formula, dumps, loads, project
from cnftools._formula.formula import changed
from cnftools._formula.rows import Rows
from cnftools._runtime import budget as _budget
from cnftools._sat.proofs.files import as_checked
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
    "renumber",
    "factor",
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
    for _ in range(50):
        formula = proofs.mixed(rng)
        _, stages = check(formula)
        changed += not any(stage.startswith("undo") for stage in stages)
    assert changed > 10


@pytest.mark.long
@pytest.mark.parametrize("name", PROVING)
def test_each_pass_that_proves(name):
    """This is a check of the pass too: all that it writes must follow from what it read."""
    rng = random.Random(name)
    for _ in range(15):
        formula = rng.choice([proofs.mixed(rng), brute.random_formula(rng.random())])
        _, stages = check(formula, passes=[rng.choice(["recover", "subsume"]), name])
        assert f"undo {name}" not in stages


def test_any_sequence_of_passes():
    rng = random.Random(2)
    for _ in range(60):
        check(proofs.mixed(rng), passes=rng.choices(sorted(all_passes()), k=3))


def test_a_pass_that_is_wrong_steps_aside(monkeypatch):
    def wrong(formula):
        return changed(formula, clauses=formula.clauses + Rows.of([[-1]]))

    monkeypatch.setitem(all_passes(), "wrong", wrong)
    result, stages = check(Formula([[1, 2], [1, -2], [1, 2, 3]]), passes=["wrong", "subsume"])
    assert "undo wrong" in stages
    assert [1, 2, 3] not in list(result.clauses)


def test_parity_is_refuted():
    formula = proofs.tseitin(random.Random(3), 20, 5)
    result, proof, _ = derived(formula)
    assert list(result.clauses) == [[]]
    assert proofs.refutes(formula, proof)


@pytest.mark.parametrize("rows", [[[1, 2], [-1, 3]], [[1], [-1]], [[1, 2], []], []])
def test_with_no_time_the_clauses_are_written_as_they_are(rows):
    _, stages = check(Formula(rows, num_vars=3), time_limit=0)
    assert stages == ["undo"]


def test_a_time_limit_at_any_moment_leaves_a_formula_and_its_derivation(monkeypatch):
    """The clock jumps past the limit once it has been read so many times."""
    rng, now, were_undone = random.Random(5), _budget._now, set()
    for formula in proofs.tseitin(rng, 6, 5), proofs.mixed(rng, 14), proofs.mixed(rng, 16):
        for moment in range(1, 80, 2):
            reads = itertools.count()
            monkeypatch.setattr(
                _budget, "_now", lambda r=reads, m=moment: now() + 1e6 * (next(r) >= m)
            )
            were_undone.add(check(formula, time_limit=1000)[1][-1:] == ["undo"])
    assert were_undone == {False, True}


def test_the_command_writes_both_files_at_its_time_limit(shell, tmp_path):
    formula = proofs.tseitin(random.Random(3), 8, 4)
    (tmp_path / "f.cnf").write_text(dumps(formula, to="mcc"))
    done = shell(
        "barbet preprocess --for solve --time-limit 1e-9 f.cnf -o small.cnf --proof 1.drat"
        " && barbet solve small.cnf --proof 2.drat; cat 1.drat 2.drat >&2"
    )
    assert done.stdout == "s UNSATISFIABLE\n"
    assert proofs.refutes(formula, done.stderr)


def test_kept_variables_keep_their_count():
    rng = random.Random(4)
    for _ in range(30):
        formula = proofs.mixed(rng)
        expected = len(brute.projected_models(formula, [2, 5, 7]))
        result, stages = check(formula, keep=[2, 5, 7])
        assert counters.count(project(loads(dumps(result)), [2, 5, 7])).value == expected
        assert "undo linear" not in stages


def test_another_solver_cannot_go_on_from_lrat(tmp_path):
    with pytest.raises(BarbetError, match="only from DRAT"):
        preprocess.preprocess(Formula([[1]]), purpose="solve", proof=tmp_path / "1.lrat")
