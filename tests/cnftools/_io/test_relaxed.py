"""Files that may be cut off, or have two readings: refused, or read if `relaxed`."""

import re

import pytest

import counters
from cnftools import DimacsError, DimacsWarning, loads

EITHER = "+1 a +1 b >= 1 ;\n"
OPB = "* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1 ;\n"
WDSAT = "p cnf 3 1\nx .2 1 2 3 0\n"


@pytest.mark.parametrize(
    ("text", "line", "cause", "count"),
    [
        (OPB.replace("= 1\n", "= 2\n"), 1, "2 constraints declared, 1 found", 3),
        ("* #variable= 2 #constraint= 1\n", 1, "0 found", 4),
        (OPB + OPB, 3, "two files joined", 3),
        (OPB + OPB.replace("= 2", "= 3"), 3, "two files joined", 6),
        (OPB.replace("x2", "x5"), 2, "variable 5 is used, but 2 are declared", 24),
        ("+1 x1 +1 x3 >= 1 ;\n", 1, "no header declares it", 6),
        ("+9 x1 +9 x2 >= 1", 1, "cut off", 3),
        (OPB + "* ind 1", 3, "cut off", 2),
        (OPB + "* w 1 3\n* w -1 2", 4, "cut off", 8),
        (OPB + "* p shw 1 0\n", 3, "not understood", 3),
        (OPB + "* indd 1 0\n", 3, "not understood", 3),
        (OPB + "* xnor x1 x2 1\n", 3, "not understood", 3),
        (OPB + "* xor 1 2 0\n", 3, "`* xor x1 x2 1`", 3),
        (OPB + "* xor x1 x2\n", 3, "`* xor x1 x2 1`", 3),
        (EITHER + "* xor y z 1\n", 2, "not understood", 3),
        (EITHER + "* ind 1 0\n", 2, "not understood", 3),
        (EITHER + "* p show a z 0\n", 2, "not understood", 3),
        (EITHER + "* w z 0.3\n", 2, "not understood", 3),
        (EITHER + "* show a 0\n", 2, "not understood", 3),
        (EITHER + "preserved: a;\n* ind b 0\n", 2, "another projection", 3),
        ("+1 x1-x2 >= 1;", 1, "one name", 1),
        ("+1 a-2 b >= 1;", 1, "one name", 1),
        ("a-b + d >= 1;", 1, "one name", 3),
        ("+1 x1^2 +1 x1 >= 1;", 1, "no powers", 3),
        ("+1 x1 \u20131 x2 >= 1;", 1, "signs in ASCII", 1),
        (WDSAT.replace("3 1", "3 2"), 1, "2 clauses declared, 1 found", 4),
        (WDSAT + WDSAT, 3, "two files may have been joined", 4),
        (2 * "p cnf 3 2\nx .2 1 2 3 0\n1 0\n", 4, "two files may have been joined", 2),
        (WDSAT.replace("3 0", "5 0"), 2, "variable 5 is used", 16),
        ("x0*x10\nx2 + x1", 2, "cut off", 3 << 8),
        ("k, key\nkey + k", 2, "cut off", 2),
        pytest.param("x0 + x1\n" * 600 + "x0", 601, "cut off", 1, id="long"),
        ("s,t\n2\ns*t,\n", 3, "cut off", 3),
    ],
)
def test_only_the_user_can_vouch(text, line, cause, count):
    with pytest.raises(DimacsError, match=f"line {line}: .*{re.escape(cause)}.*--relaxed"):
        loads(text)
    with pytest.warns(DimacsWarning) as doubts:
        assert counters.count(loads(text, relaxed=True)).value == count
    assert any(cause in str(doubt.message) for doubt in doubts)
