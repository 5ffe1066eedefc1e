"""Circuits that may not be whole, and what is asked of their outputs."""

import numpy as np
import pytest

from cnftools import BarbetError, DimacsError, DimacsWarning, loads
from cnftools._formula.assumptions import literals_named
from cnftools._formula.outputs import check_outputs_are_settled, without_defaults_against
from tests import brute

AND = "aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n"
MITER = "INPUT(p)\nINPUT(q)\nOUTPUT(d)\nOUTPUT(e)\nd = XOR(p, p)\ne = XOR(q, q)\n"


@pytest.mark.parametrize(
    ("text", "cause", "count"),
    [
        ("aag 4 2 0 1 2\n2\n4\n6\n6 2 4\n", "gate 2 of 2", 1),
        ("aag 3 2 0 1 2\n2\n4\n6\n6 2 4\ni0 a\nc\n", "gate 2 of 2", 1),
        ("aag 3 3 0 1 0\n2\n4\n", "input 3 of 3", 4),
        ("aag 2 2 0 2 0\n2\n4\n3\n", "output 2 of 2", 2),
        ("aag 2 2 0 1 0 0 1\n2\n4\n3\n", "constraint 1 of 1", 2),
        (b"aig 4 2 0 1 2\n6\n\x02\x02\x02", "binary gate 2 of 2", 1),
        ("aag 10 2 0 1 1\n2\n20\n4\n4 3 2", "no line end", 0),
        (b"aig 5 5 0 1 0\n1", "no line end", 32),
        (AND + AND, "joined", 1),
        (AND + "c\nmade by hand\n" + AND, "joined", 1),
        (b"aig 3 2 0 1 1\n6\n\x02\x02c\n" * 2, "joined", 1),
        ("INPUT(a)\nINPUT(b)\nc = OR(a, b)\n", "no OUTPUT", 4),
    ],
)
def test_only_the_user_can_vouch_for_it(text, cause, count):
    with pytest.raises(DimacsError, match=f"{cause}.*--relaxed"):
        loads(text)
    with pytest.warns(DimacsWarning, match=cause) as caught:
        assert brute.count(loads(text, relaxed=True)) == count
    assert len(caught) == 1


@pytest.mark.parametrize("text", ["aag 4 2 0 1 2\n2\n4\n8\n6 2 4\n", b"aig 4 2 0 1 2\n8\n\x02\x02"])
def test_a_missing_gate_that_is_needed_cannot_be_vouched_for(text):
    with pytest.raises(DimacsError, match="8 is not defined"):
        loads(text, relaxed=True)


def test_no_part_of_a_file_gives_another_count():
    whole = "aag 12 2 0 1 2\n2\n4\n24\n22 3 4\n24 3 23\ni0 a\nc\n"
    counts = []
    for size in range(len("aag 1"), len(whole) + 1):
        try:
            counts.append(brute.count(loads(whole[:size])))
        except DimacsError:
            continue
    assert set(counts) == {1}


@pytest.mark.filterwarnings("error")
def test_a_last_number_that_could_be_no_longer_needs_no_line_end():
    assert brute.count(loads(AND.strip())) == 1


def test_gates_beyond_the_header_are_read():
    with pytest.warns(DimacsWarning, match="declares 1 gates, but there are 2"):
        assert brute.count(loads("aag 4 2 0 1 1\n2\n4\n9\n6 2 4\n8 6 2\ni0 a\n")) == 3


@pytest.mark.parametrize(
    "text", [MITER, "aag 2 2 0 2 0\n2\n4\n0\n0\n", "aag 2 2 0 1 0 2\n2\n4\n2\n0\n0\n"]
)
def test_several_outputs_need_a_question(text):
    with pytest.raises(BarbetError, match="--outputs"):
        check_outputs_are_settled(loads(text))
    for outputs, count in ("any", 0), ("all", 0), ("free", 4):
        check_outputs_are_settled(formula := loads(text, outputs=outputs))
        assert brute.count(formula) == count


@pytest.mark.parametrize(
    ("text", "name", "count"),
    [
        (AND, "o0", 3),
        ("aag 1 1 0 1 0\n2\n1\n", "o0", 0),
        ("aag 1 1 0 1 0 0 1\n2\n2\n2\n", "o0", 0),
        ("aag 3 2 0 2 1 1\n2\n4\n2\n4\n6\n6 2 4\n", "b0", 3),
        ("aag 2 2 0 1 0\n2\n4\n4\ni1 a\no0 a\n", "a", 2),
        ("INPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(y)\ny = OR(a, b)\n", "y", 1),
    ],
)
def test_a_lone_property_is_true_only_by_default(text, name, count):
    check_outputs_are_settled(formula := loads(text))
    (output,) = literals_named(formula, [name], "assume").tolist()
    free = without_defaults_against(formula, np.array([-output]))
    assert brute.count(brute.but(free, clauses=[*free.clauses, [-output]])) == count
