import random

import pytest

import barbet
from cnftools import BarbetError, DimacsWarning, Formula, dumps, loads
from preprocess import mangle, renumber
from tests import brute

XORS = [[1, 2, 3], [3, 4, 5], [5, 6, 7]]


def clauses_of(xors):
    return [clause for xor in xors for clause in brute.xor_clauses(xor)]


BEFORE = Formula(clauses_of(XORS))


def fates(data):
    return [xor["fates"][-1] for xor in data["xors"]]


@pytest.mark.parametrize(
    ("xors", "stack", "expected", "kind"),
    [
        ([[1, 2, 3], [3, 4, 5], [-5, 6]], "7 0 7 0", ["intact", "intact", "mangled"], "fixed"),
        (
            [[1, 2, 3], [3, 4, 5], [-5, 6, 1]],
            "7 1 0 7 0\n-7 -1 0 -7 0",
            ["intact", "intact", "mangled"],
            "substituted",
        ),
        (
            [[-1, 2, 4, 5], [5, 6, 7]],
            "1 2 3 0 3 0\n1 -2 -3 0 -3 0",
            ["merged", "merged", "intact"],
            "eliminated",
        ),
    ],
)
def test_only_an_extension_stack_says_how_a_variable_left(tmp_path, xors, stack, expected, kind):
    after = Formula(clauses_of(xors))
    unexplained = mangle(BEFORE, after=after)
    assert fates(unexplained) == [fate if fate == "intact" else "removed" for fate in expected]
    assert unexplained["stages"][1]["variables"]["removed"] == 1
    (tmp_path / "stack").write_text(stack)
    explained = mangle(BEFORE, after=after, extension=tmp_path / "stack")
    assert fates(explained) == expected
    assert {k: n for k, n in explained["stages"][1]["variables"].items() if n} == {kind: 1}


def test_a_blocked_clause_eliminates_nothing(tmp_path):
    (tmp_path / "stack").write_text("1 2 3 0 1 0\n")
    data = mangle(BEFORE, after=Formula(clauses_of(XORS)[1:]), extension=tmp_path / "stack")
    assert fates(data) == ["lost", "intact", "intact"]


def test_substitutes_in_a_circle_explain_nothing(tmp_path):
    (tmp_path / "stack").write_text("6 -7 0 6 0\n-6 7 0 -6 0\n7 -6 0 7 0\n-7 6 0 -7 0\n")
    before = Formula(clauses_of([[1, 2, 6], [1, 3, 7]]))
    data = mangle(before, after=Formula([[1, 2, 3]]), extension=tmp_path / "stack")
    assert fates(data) == ["removed"] * 2


def test_a_series_remembers_what_was_fixed():
    with_unit = Formula([*BEFORE.clauses, [7]])
    data = mangle(BEFORE, after=[with_unit, Formula(clauses_of([*XORS[:2], [-5, 6]]))])
    assert [stage["name"] for stage in data["stages"]] == ["before", "after 1", "after 2"]
    assert data["xors"][2]["fates"] == ["intact", "intact", "mangled"]


def test_origins_are_followed_from_a_file_that_has_them_too():
    first = renumber(Formula([[1], [2, 9, 3], *clauses_of([[4, 5, 6], [6, 8, 9]])]))
    with_unit = loads(dumps(first).replace("p cnf 8 9", "p cnf 8 10") + "1 0\n")
    second = renumber(with_unit)
    assert second.num_vars < first.num_vars
    assert fates(mangle(first, after=second)) == ["intact"] * 2


def test_renumbered_links_are_not_called_removed():
    blasted = barbet.blast(Formula([[1]], xors=[range(2, 12)]))
    with pytest.raises(BarbetError, match=r"no origin.*--passes"):
        mangle(blasted, after=renumber(blasted))


def test_another_tool_may_cut_a_line():
    lines = Formula(xors=[range(1, 12), range(3, 15)])
    assert fates(mangle(lines, after=barbet.blast(lines, cut=3))) == ["intact"] * 2


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_a_renumbered_file_is_refused_unless_it_has_a_map(tmp_path, seed, encoding):
    rng = random.Random(seed)
    xors = [brute.literals(rng, 30, 3) for _ in range(12)]
    numbers = {}
    for literal in (x for xor in xors for x in xor):
        numbers.setdefault(abs(literal), len(numbers) + 1)
    after = Formula(clauses_of([numbers[abs(x)] * x // abs(x) for x in xor] for xor in xors))
    before = Formula(clauses_of(xors))
    with pytest.raises(BarbetError, match=r"seem renumbered.*--map"):
        mangle(before, after=after)
    with pytest.warns(DimacsWarning, match="seem renumbered"):
        assert "intact" not in fates(mangle(before, after=after, relaxed=True))
    lines = "".join(f"{old} {new}\r\n" for old, new in numbers.items() if old != new)
    (tmp_path / "map").write_text(f"c moved\n{lines}", encoding=encoding)
    for given in numbers, tmp_path / "map":
        assert set(fates(mangle(before, after=after, map=given))) == {"intact"}


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [
        ("map", "1 2\n3\n", "line 2: expected two variables"),
        ("map", "1 x\n", "line 1: 'x' is not a number"),
        ("map", "1 2\n3 2\n", "new variable 2 twice"),
        ("map", "99 2\n", "old variable 99"),
        ("map", "1 99999999999\n", "passes the limit"),
        ("extension", "1 2 0\n", "line 1: expected a clause"),
    ],
)
def test_bad_files_beside_a_snapshot(tmp_path, option, text, cause):
    (tmp_path / "beside").write_text(text)
    with pytest.raises(BarbetError, match=cause):
        mangle(BEFORE, after=BEFORE, **{option: tmp_path / "beside"})
