"""Files that start like several formats, each read in chunks of several sizes."""

import gzip
import warnings

import pytest

from cnftools import DimacsError, DimacsWarning, loads, read
from cnftools._io.text import decoding
from tests import brute


@pytest.fixture(autouse=True, params=[1, 13, 1 << 20])
def _chunk_size(request, monkeypatch):
    monkeypatch.setattr(decoding, "_CHUNK_BYTES", request.param)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("c1 c2 c3\nc1*c2\n0\n", 6),
        ("c1 c2 c3\nc1*c2 + c3\n", 4),
        ("cin a b\ncin*a + b\n", 4),
        ("alpha beta gamma delta\nalpha + beta + gamma = 1;\n", 8),
        ("c, alpha, beta, gamma\nalpha + beta + gamma = 1;\n", 8),
        ("k1 k2 k3 k4\nk1 + 1\nk2*k3\n", 6),
        ("x(1) = x(2) + x(3)\n", 8),
        ("x1 = x(2)*x(3)\n", 8),
        ("x1\nx2\n0\n", 2),
        ("x1 +1\n", 2),
        ("c barbet anf 1 2 2\nx1\n0\n", 2),
        ("y = AND(a, b)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\n", 1),
        ("x1 + x2 + x3 = 1", 8),
        ("x1 + x2 + x3 = 2\n", 3),
        ("x1 + x2 + x3 = 1;\nx1 + x2 >= 1;", 2),
        ("x1 + x2 + x3 = 1;\nx1*x2 = 0;", 6),
        ("x1 + x2 + x3 = 1;\n* (a comment)\n", 3),
        ("* sums\nx1 + x2 + x3 = 1;", 3),
        ("+1 x1 +1 x2 +1 x3 = 1;", 3),
        ("+1*x1 +1*x2 +1*x3 = 1\n", 3),
        ("x1 + x2\n+ x3 >= 1;", 7),
        ("1 x1 1 x2\n>= 1;\n", 3),
        ("c UNSAT : true\np cnf 2 1\n1 0\n", 2),
        ("c barbet anf 1 2 2\np cnf 2 1\n1 0\n", 2),
        ("c1 c2\nc1*c2\np cnf 2 1\n1 0\n", 2),
    ],
)
def test_files_with_one_reading(text, count):
    assert brute.count(loads(text)) == count


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("x1 2 0 c a -> b\n", 2),
        ("x-1 2\n3 0\n", 4),
        ("x1 +2\n0\n", 2),
        ("1 c foo\n0\n", 1),
        ("cipher, rounds\n1+2 0\n", 2),
        ("c barbet anf 1 2 2\n1 2 0\n", 3),
    ],
)
def test_dimacs_with_no_header(text, count):
    with pytest.warns(DimacsWarning, match="no `p cnf` header"):
        assert brute.count(loads(text)) == count


def test_wdsats_products_may_run_over_lines_and_chunks(monkeypatch):
    monkeypatch.setattr(decoding, "_CHUNK_BYTES", 1)
    assert brute.count(loads("p cnf 3 2\n-3 0\nx 3 .2 1\n2 T T 0\n")) == 1


@pytest.mark.parametrize(
    ("text", "cause", "counts"),
    [
        ("x1 + x2 + x3 = 1;\n", "OPB", {"opb": 3, "anf": 8}),
        ("x1 - x2 = 0; x2 + x3 = 1;\n", "OPB", {"opb": 2}),
        ("a[2] + b + d = 1 ;\n", "OPB", {"opb": 3}),
        ("x1\n0\n", "DIMACS", {"cnf": 1, "anf": 2}),
    ],
)
def test_the_suffix_settles_two_readings(tmp_path, text, cause, counts):
    with pytest.raises(DimacsError, match=f"{cause}.*--relaxed"):
        loads(text)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no `p cnf` header")
        with pytest.warns(DimacsWarning):
            assert brute.count(loads(text, relaxed=True)) == next(iter(counts.values()))
        for suffix, count in counts.items():
            path = tmp_path / f"f.{suffix.upper()}.gz"
            path.write_bytes(gzip.compress(text.encode()))
            assert brute.count(read(path)) == count


@pytest.mark.parametrize(("text", "count"), [("x1 + x2 + x3 = 1\n", 3), ("cat + dog >= 1;\n", 3)])
def test_what_only_a_suffix_makes_opb(tmp_path, text, count):
    (tmp_path / "f.opb").write_text(text)
    assert brute.count(read(tmp_path / "f.opb")) == count


@pytest.mark.parametrize("suffix", ["cnf", "opb", "anf", "ms"])
def test_no_suffix_makes_an_empty_file_a_formula(tmp_path, suffix):
    (tmp_path / f"f.{suffix}").touch()
    with pytest.raises(DimacsError, match="empty"):
        read(tmp_path / f"f.{suffix}")
