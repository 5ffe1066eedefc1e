import pytest

from cnftools import Formula, from_pysat, to_pysat
from tests import brute

CNF = pytest.importorskip("pysat.formula").CNF


def test_a_round_trip_keeps_the_count():
    for seed in range(100):
        formula = brute.random_formula(seed)
        assert brute.count(from_pysat(to_pysat(formula))) == brute.count(formula)


def test_comments_give_the_projection():
    cnf = CNF(from_string="c ind 1 3 0\np cnf 3 2\n1 2 0\n-3 0\n")
    assert from_pysat(cnf) == Formula([[1, 2], [-3]], projection=[1, 3])


def test_weights_follow_the_header(tmp_path):
    cnf = to_pysat(Formula([[1, 2]], weights={1: 0.25}))
    cnf.to_file(str(tmp_path / "f.cnf"))
    expected = "c t wmc\np cnf 2 1\nc p weight 1 0.25 0\nc p weight -1 0.75 0\n1 2 0"
    assert (tmp_path / "f.cnf").read_text() == expected + "\n"
    assert cnf.to_dimacs() == cnf.copy().to_dimacs() == expected


def test_other_notations_in_comments():
    assert from_pysat(CNF(from_string="cr 1 0\np cnf 2 1\n1 2 0\n")).projection.tolist() == [1]
