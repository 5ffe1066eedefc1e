"""Traces built by hand, one for each kind of step, and random ones beside a plain multiset."""

import io
import random

import pytest

import barbet
import cnftools
from cnftools import BarbetError, DimacsWarning, Formula
from cnftools._io.solvers.drat import DELETION, XOR
from preprocess import mangle
from preprocess._mangling.trace.follow import follow_trace
from tests import brute
from tests.cnftools._io.dimacs.test_drat import as_binary, as_frat, as_text

A, B = [1, 2, 3], [3, 4, 5]


def added(clauses):
    return [(False, clause) for clause in clauses]


def deleted(clauses):
    return [(True, clause) for clause in clauses]


def replaced(xor, by):
    pairs = zip(brute.xor_clauses(xor), brute.xor_clauses(by), strict=True)
    return [step for old, new in pairs for step in [(False, new), (True, old)]]


EQUAL = [[3, -6], [-3, 6]]
A_AND_B = brute.xor_clauses(A) + brute.xor_clauses(B)
# More clauses; the steps; then for A and B the first break and the last fate; who has left.
CASES = {
    "strengthened": (
        [[1, 2, -3, 7], [1, 2, -7]],
        [(False, [2, 1]), (True, [3, 2, 1])],
        [(2, "strengthened", "mangled"), (None, None, "intact")],
        {},
    ),
    "subsumed": (
        [[1, 2]],
        [(False, [1, 2, 4]), (True, [1, 2, 3])],
        [(2, "subsumed", "mangled"), (None, None, "intact")],
        {},
    ),
    "substituted": (
        EQUAL,
        replaced(A, [1, 2, 6]) + replaced(B, [6, 4, 5]) + deleted(EQUAL),
        [(2, "substituted", "mangled"), (10, "substituted", "mangled")],
        {"substituted": 1},
    ),
    "substituted in one go": (
        EQUAL,
        added(brute.xor_clauses([1, 2, 6]) + brute.xor_clauses([6, 4, 5]))
        + deleted(EQUAL + A_AND_B),
        [(11, "substituted", "mangled"), (15, "substituted", "mangled")],
        {"substituted": 1},
    ),
    "there already under another name": (
        EQUAL + brute.xor_clauses([1, 2, 6]),
        deleted([[1, 2, 3]]),
        [(1, "substituted", "mangled"), (None, None, "intact")],
        {},
    ),
    "eliminated": (
        [],
        added(brute.xor_clauses([-1, 2, 4, 5])) + deleted(A_AND_B),
        [(9, "eliminated", "merged"), (13, "eliminated", "merged")],
        {"eliminated": 1},
    ),
    "eliminated before its learnt clause": (
        [],
        added([[1, 2, 3, 4], *brute.xor_clauses([-1, 2, 4, 5])])
        + deleted(A_AND_B)
        + added([[1, 2, 4, 5, 7]])
        + deleted([[1, 2, 3, 4]]),
        [(10, "eliminated", "merged"), (14, "eliminated", "merged")],
        {"eliminated": 1},
    ),
    "eliminated, with helpers that are never deleted": (
        [[1, 7], [-1, 7]],
        added([[7, 3, 4], [7, 3, -4], [7, 3], [7, -3], [7], [7, 3], [7, -3]])
        + added(brute.xor_clauses([-1, 2, 4, 5]))
        + deleted([*A_AND_B, [7, 3, 4]]),
        [(16, "eliminated", "merged"), (20, "eliminated", "merged")],
        {"eliminated": 1, "fixed": 1},
    ),
    "fixed": (
        [[1, 7], [1, -7]],
        added([[1], [2, -3], [-2, 3]]) + deleted([*brute.xor_clauses(A), [1]]),
        [(4, "fixed", "mangled"), (None, None, "intact")],
        {"fixed": 1},
    ),
    "removed": (
        [[1, 2, 7], [3, -7]],
        deleted([[1, 2, 3]]),
        [(1, "removed", "implied"), (None, None, "intact")],
        {},
    ),
    "a copy": (
        [],
        added([[3, 2, 1, 1], [1, -1]]) + deleted([[1, 2, 3], [1, -1]]),
        [(None, None, "intact")] * 2,
        {},
    ),
}


def limited_to(models, clauses):
    """Clauses that leave so many models. Variable 3, which some steps take out, is in none."""
    if models == "many":
        return []
    model = brute.models(Formula(clauses, num_vars=7))[0]
    wanted = [v if model >> v - 1 & 1 else -v for v in (1, 2, 4, 5, 6, 7)]
    forcing = [[8, 9], [8, -9], [-8, 9]] + [[-8, 10], [-8, -10]] * (models == "none")
    return forcing + [[-8, literal] for literal in wanted]


@pytest.mark.long
@pytest.mark.parametrize("models", ["none", "one", "many"])
@pytest.mark.parametrize("case", CASES)
def test_each_kind_of_step(case, models):
    more, steps, expected, left = CASES[case]
    formula = Formula(A_AND_B + more + limited_to(models, A_AND_B + more))
    assert min(len(brute.models(formula)), 2) == ["none", "one", "many"].index(models)
    data = mangle(formula, trace=io.BytesIO(as_text(steps)), points=len(steps), max_size=4)
    assert data == mangle(formula, trace=io.BytesIO(as_binary(steps)), points=99, max_size=4)
    xors = {tuple(xor["literals"]): xor for xor in data["xors"]}
    for literals, (step, kind, fate) in zip([A, B], expected, strict=True):
        first, fates = xors[tuple(literals)]["break"] or {}, xors[tuple(literals)]["fates"]
        assert (first.get("step"), first.get("kind"), fates[-1]) == (step, kind, fate)
        assert fates[:step] == ["intact"] * (step or len(fates))
        assert "intact" not in fates[step or len(fates) :]
        assert not {"lost", "removed", "undecided"} & set(fates)
    assert {kind: n for kind, n in data["stages"][-1]["variables"].items() if n} == left


TRADED = [(XOR, A), (XOR, [-4, -3, 5]), *deleted(A_AND_B)]
DROPPED = XOR | DELETION
LONG = [-1, 2, 4, 5]


@pytest.mark.parametrize(
    ("steps", "expected", "left"),
    [
        ([(0, A), (DELETION, A)], [(None, "intact")] * 2, {}),
        ([*added(brute.xor_clauses(A)), (DROPPED, A)], [(None, "intact")] * 2, {}),
        ([(XOR, []), (XOR, [1, 1]), (XOR, [1, 2, 3, 6, 6])], [(None, "intact")] * 2, {}),
        (
            [(XOR, [1]), (XOR, [-2, 3]), (DROPPED, [3, 2, 1])],
            [("fixed", "mangled"), (None, "intact")],
            {"fixed": 1},
        ),
        (
            [(XOR, [-1, 6]), (XOR, [6, 2, 3]), (DROPPED, A), (DROPPED, [1, -6])],
            [("substituted", "mangled"), (None, "intact")],
            {"substituted": 1},
        ),
        (
            [(XOR, LONG), (DROPPED, A), (DROPPED, B)],
            [("eliminated", "merged")] * 2,
            {"eliminated": 1},
        ),
        (
            [(XOR, LONG), (DROPPED, A), (DROPPED, B), (DROPPED, [5, 4, -2, 1])],
            [("eliminated", "absorbed")] * 2,
            {"eliminated": 5},
        ),
    ],
)
def test_xors_that_the_solver_holds_in_place_of_their_clauses(steps, expected, left):
    data = mangle(Formula(A_AND_B), trace=io.BytesIO(as_frat(TRADED + steps)), points=99)
    assert [(x["break"] and x["break"]["kind"], x["fates"][-1]) for x in data["xors"]] == expected
    assert {fate for xor in data["xors"] for fate in xor["fates"][: len(TRADED) + 1]} == {"intact"}
    assert {kind: n for kind, n in data["stages"][-1]["variables"].items() if n} == left


def test_a_variable_that_drops_out_with_true_clauses_was_not_eliminated():
    steps = added([[6]]) + deleted([[6, 7]])
    data = mangle(Formula([*A_AND_B, [6, 7], [6, 1]]), trace=io.BytesIO(as_text(steps)))
    assert data["stages"][-1]["variables"] == {
        "fixed": 1,
        "substituted": 0,
        "eliminated": 0,
        "removed": 1,
    }


def test_the_empty_clause_of_a_refutation_changes_no_fate():
    formula = Formula([*A_AND_B, [6, 7], [6, 1], [-6, 8], [-6, -8], [-7, 9], [-7, -9]])
    steps = added([[6]]) + deleted([[6, 7], [-7, 9], [-7, -9]]) + added([[]])
    *_, before, last = mangle(formula, trace=io.BytesIO(as_text(steps)))["stages"]
    assert last["is_unsatisfiable"] and last["fates"] == before["fates"]
    assert last["variables"] == before["variables"]


def test_lines_are_blasted_as_the_solver_got_them():
    formula = Formula(xors=[range(1, 7), range(2, 8), range(1, 7)])
    clauses = list(barbet.blast(formula).clauses)
    data = mangle(formula, trace=io.BytesIO(as_text(deleted([clauses[8], clauses[16]]))))
    assert [xor["break"]["step"] for xor in data["xors"]] == [1, 2]


@pytest.mark.parametrize("seed", range(4))
def test_the_live_clauses_are_those_of_a_multiset(seed):
    rng = random.Random(seed)
    live, steps, sizes = list(A_AND_B), [], []
    for _ in range(6000):
        if len(live) > rng.choice([20, 1500] if len(steps) < 4000 else [20]):
            steps.append((True, live.pop(rng.randrange(len(live)))[::-1]))
        else:
            live.append(brute.literals(rng, 14, rng.randint(2, 7)))
            steps.append((False, live[-1]))
        sizes.append(len(set(map(frozenset, live))) if len(steps) % 1000 == 0 else 0)
    analysis = follow_trace(Formula(A_AND_B), io.BytesIO(as_binary(steps)), points=6, effort=0)
    assert [stage.clauses for stage in analysis.stages[1:]] == [*filter(None, sizes)]
    assert set(map(frozenset, analysis.formula.clauses)) == set(map(frozenset, live))


def test_an_empty_a_cut_off_and_a_foreign_trace():
    formula = Formula(A_AND_B)
    with pytest.warns(DimacsWarning, match="has no step"):
        assert len(mangle(formula, trace=io.BytesIO())["stages"]) == 1
    with pytest.warns(DimacsWarning, match="ends within step 2"):
        assert mangle(formula, trace=io.BytesIO(b"1 2 0\nd 1 2"))["stages"][-1]["step"] == 1
    with pytest.raises(BarbetError, match=r"deletes 1 clauses that are not there.*--relaxed"):
        mangle(formula, trace=io.BytesIO(b"d 1 5 0\n"))
    with pytest.warns(DimacsWarning, match="not there"):
        assert len(mangle(formula, trace=io.BytesIO(b"d 1 5 0\n"), relaxed=True)["stages"]) == 2
    with pytest.raises(BarbetError, match="looks like a formula"):
        mangle(formula, trace=io.BytesIO(cnftools.dumps(formula).encode()))
