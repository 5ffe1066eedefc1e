import io
from fractions import Fraction

import pytest

import counters
from cnftools import Complex, DimacsError, DimacsWarning, Formula, dumps, loads, read_cnf_or_dnf

BODY = "p cnf 2 1\n1 2 0\n"


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ("c MUST SHIFT BY 10 0", 3072),
        ("c MUST SHIFT BY 10", 3072),
        ("C\tmust  Shift by\t+2", 12),
        ("cMUST SHIFT BY 2", 12),
        ("c MUST SHIFT BY 0", 3),
        ("c MUST SHIFT BY 0 0", 3),
        ("c MUST SHIFT BY 2 0\nc MUST MULTIPLY BY 5 0\nc MUST SHIFT BY 1 0", 120),
        ("c MUST SHIFT BY 3 0\nc p show 1 0", 16),
        ("c MUST SHIFT BY 3 0\nc p weight 1 3 0\nc p weight -1 2 0", 64),
        ("c must be satisfiable\nc mustard 3\nc MUSTANG 2", 3),
    ],
)
def test_a_shift_multiplies_by_a_power_of_two(lines, count):
    for text in f"{lines}\n{BODY}", f"{BODY}{lines}\n":
        assert counters.count(loads(dumps(loads(text)))).value == count


def test_a_shift_may_have_more_digits_than_a_multiplier():
    assert loads("c MUST SHIFT BY 1000000 0\np cnf 0 0\n") == Formula(num_vars=1_000_000)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("c MUST DIVIDE BY 3", "may change the count"),
        ("c must divide by 3", "may change the count"),
        ("c MUST", "may change the count"),
        ("c MUST SHIFT 3", "may change the count"),
        ("c MUST_SHIFT_BY 3", "may change the count"),
        ("c MUST: MULTIPLY BY 3", "may change the count"),
        ("c MUST SHIFT BY", "expected"),
        ("c MUST SHIFT BY 1 2", "expected"),
        ("c MUST SHIFT BY 1.5", "integer"),
        ("c MUST SHIFT BY -1", "negative"),
        ("c MUST SHIFT BY 100000000", "limit"),
        (f"c MUST SHIFT BY {10**30}", "limit"),
    ],
)
def test_no_other_demand_passes(line, cause):
    with pytest.raises(DimacsError, match=cause):
        loads(f"{line}\n{BODY}")


def test_a_sentence_that_may_be_a_demand_gets_a_warning():
    with pytest.warns(DimacsWarning, match="must add 3"):
        assert loads(f"c must add 3\n{BODY}") == loads(BODY)


def test_a_dnf_takes_no_shift():
    with pytest.raises(DimacsError, match="multiplier"):
        read_cnf_or_dnf(io.StringIO("c MUST SHIFT BY 1\np dnf 1 1\n1 0\n"))


@pytest.mark.parametrize("start", ["", "c barbet 2\n"])
def test_ganaks_complex_kind_and_weights(start):
    weights = "c p weight 1 1/2 + -4i 0\nc p weight -1 -3+0i 0\n"
    formula = loads(f"{start}c t amc-complex\np cnf 1 0\n{weights}")
    assert formula.weights == {1: Complex(Fraction(1, 2), -4), -1: -3}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("p inccnf\n1 2 0\na 1 0\n", "incremental"),
        ("p cnf 2 1\n1 2 0\na 1 0\n", "incremental"),
        ("a 1 2 0\na -1 0\n", "incremental"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "QDIMACS"),
        ("o 1 0\nt 2 0\n1 2 1 0\n", r"d4's \.nnf"),
        ("a 1 0\r\no 2 0\r\nt 3 0\r\n", r"d4's \.nnf"),
        ("f 1 0", r"d4's \.nnf"),
        ("c compiled\nnnf 1 0 1\nL 1\n", r"c2d's \.nnf"),
        ("sdd 1\nT 0\n", "SDD"),
        ("vtree 1\nL 0 1\n", "vtree"),
        ("; a comment\n(set-logic QF_BV)\n", "SMT-LIB"),
        ("p anf 3 1\n1 2 0\n", "`p anf`"),
        ("module top(a, b);\nendmodule\n", "formats read are .* AIGER"),
        ('{"clauses": []}', "formats read are .* OPB"),
        ("1 2 0\nd 1 2 0\n0\n", "DRAT"),
        ("a\x02\x04\x00d\x02\x04\x00", "DRAT"),
        ("s SATISFIABLE\nv 1 0\n", "answer"),
    ],
)
def test_another_format_is_named(text, name):
    with pytest.raises(DimacsError, match=name):
        loads(text)
