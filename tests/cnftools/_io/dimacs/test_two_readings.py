"""A DIMACS file that may not be what its author meant is read only if the user vouches for it."""

from fractions import Fraction

import pytest

from cnftools import BarbetError, Complex, DimacsError, DimacsWarning, Formula, dumps, loads
from tests import brute

EITHER = "p cnf 3 1\n1 2 0\n"
MISSPELT = ["c show 1 0", "c ind: 1 0", "c idn 1 2 0", "c pshow 1 2", "c p_show 1 0", "cshow 1 0"]
MISSPELT += ["c p shwo 1 0", "c p show: 1 0", "c p show1 2 0", "c p exist 1 0", "c weight 1 0.5"]
MISSPELT += ["c Independent 1, 2, 0", "cp shw 1 0", "c ind = 1 0", "c t amc"]


@pytest.mark.parametrize(
    ("text", "line", "cause", "count"),
    [
        ("p cnf 2 5\n1 2 0\n", 1, "5 clauses declared, 1 found", 3),
        ("p cnf 3 7\n1\n2 0\n3 0\n", 1, "line 2 may lack its 0", 3),
        ("p cnf 2 1\n1 2 0\np cnf 2 1\n-1 -2 0\n", 3, "joined", 2),
        ("p cnf 3 2\n1 0\nx 2 3 0\np cnf 3 2\n2 0\nx 1 3 0\n", 4, "joined", 1),
        ("p cnf 2 1\n1 5 0\n", 2, "variable 5", 24),
        ("p xnf 2 1\n1 2+4 0\n", 2, "variable 4", 12),
        ("p cnf 2 1\n1 2", 2, "last number", 3),
        ("p cnf 2 2\n1 2 0\nx 1 2 ", 3, "last number", 2),
        ("p cnf+ 3 1\n1 2 3 <= 1", 2, "last number", 4),
        (EITHER + "c p show 1 2", 3, "last number", 3),
        (EITHER + "c MUST MULTIPLY BY 2", 3, "last number", 12),
        (EITHER + "c p weight -1 1 0\nc p weight 1 0", 4, "last number", 2),
        *((f"{EITHER}{comment}\n", 3, "taken for a comment", 6) for comment in MISSPELT),
        (EITHER + "c ind 1 0\nc p show 2 0\n", 1, "different projections", 3),
        ("c t pmc\n" + EITHER, 2, "no projection", 6),
        ("c t wmc\n" + EITHER, 2, "no weight", 6),
        ("p pcnf 2 1\n1 2 0\n", 1, "no projection", 3),
        ("p cnf 1 1\nw 1 3\n-1 0\n", 1, "give both weights", -2),
        ("p cnf 1 1\nc p weight 1 -0.5 0\n-1 0\n", 1, "give both weights", Fraction(3, 2)),
        ("p cnf 1 1\nc p weight 1 2 3 0\n1 0\n", 1, "weight line of its own", Complex(2, 3)),
        (dumps(Formula([[1, 2], [1]])).removesuffix("1 0\n"), 3, "cut off", 3),
    ],
)
def test_refused_unless_relaxed(text, line, cause, count):
    with pytest.raises(DimacsError, match=f"line {line}: .*{cause}.*--relaxed"):
        loads(text)
    with pytest.warns(DimacsWarning) as caught:
        assert brute.count(loads(text, relaxed=True)) == count
    assert any(cause in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (EITHER + "c p show 1 0", 2),
        (EITHER + "c ind 1 2 0\nc p show 2 1 0\n", 3),
        (EITHER + "c MUST MULTIPLY BY 2 0", 12),
        ("p cnf+ 3 1\n1 2 3 <= 0", 1),
        ("p cnf 2 1\n" * 2 + "1 2 0", 3),
    ],
)
def test_one_reading(text, count):
    assert brute.count(loads(text)) == count


def test_the_library_takes_no_lone_weight_above_one():
    with pytest.raises(BarbetError, match="give both weights"):
        Formula(weights={-1: 3})


def test_cnfgens_names():
    formula = loads("c varname 2 p_{1, 2}\nc varname 1 7\np cnf 2 0\n")
    assert formula.names == {1: "7", 2: "p_{1, 2}"}
