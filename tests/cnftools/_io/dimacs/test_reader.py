import bz2
import gzip
import io
import lzma
import pickle
import warnings
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

import cnftools
from cnftools import DimacsError, DimacsWarning, Formula, _limits, dumps, loads
from cnftools._io.text import decoding
from tests import brute
from tests.stored import FORMATS

CLEAN = "p cnf 6 3\nc p show 1 2 6 0\n3 -1 0\n-2 4 5 0\nx 1 -4 5 0\n"
EXPECTED = Formula([[-1, 3], [-2, 4, 5]], xors=[[1, -4, 5]], projection=[1, 2, 6])
SPELLINGS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", " \t"),
    "fixed spaces": CLEAN.replace(" ", "\u00a0"),
    "latin-1 fixed spaces": CLEAN.replace(" ", "\u00a0").encode("latin-1"),
    "minus signs": CLEAN.replace("-", "\u2212"),
    "capitals": CLEAN.upper(),
    "indented": CLEAN.replace("\n", "\n\n  "),
    "no last newline": CLEAN.strip(),
    "plus": CLEAN.replace("3 -1", "+3 -01"),
    "wrapped": CLEAN.replace("3 -1 0\n-2 4", "3\nc why\n-1 0 -2\n4"),
    "trailing comment": CLEAN.replace("-1 0", "-1 0 c 7 8 9"),
    "glued x": CLEAN.replace("x ", "x"),
    "xnf": CLEAN.replace("cnf", "xnf"),
    "xors not in header": CLEAN.replace("6 3", "6 2"),
    "ind": CLEAN.replace("c p show 1 2 6 0", "c ind 6 0\nc index 5 0") + "c ind 2 1 2 0\n",
    "vp": CLEAN.replace("cnf 6 3", "pcnf 6 3 3").replace("c p show", "vp"),
    "satlib": CLEAN + "%\n0\n",
    "dos end": CLEAN + "\x1a",
    "repeats": CLEAN.replace("3 -1", "3 -1 3").replace("x 1", "x 2 1 2"),
    "stranger's optshow": CLEAN + "c p optshow 1 2 3 4 5 6 0\n",
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    **{packer.__name__: packer.compress(CLEAN.encode()) for packer in [gzip, bz2, lzma]},
    "packed twice": gzip.compress(bz2.compress(CLEAN.encode())),
    "packed utf-16": gzip.compress(CLEAN.encode("utf-16")),
}


@pytest.mark.parametrize("chunk_bytes", [1, 7, 1 << 20])
@pytest.mark.parametrize("name", SPELLINGS)
def test_any_spelling_gives_the_clean_formula(name, chunk_bytes, monkeypatch):
    monkeypatch.setattr(decoding, "_CHUNK_BYTES", chunk_bytes)
    formula = loads(SPELLINGS[name])
    assert formula == EXPECTED
    assert "optshow" not in dumps(formula)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("c only words\n", 2, "empty"),
        ("p cnf 2 1\r\n\r\n1 two 0\r\n", 3, "'two' is not a literal"),
        ("p cnf 2 1\n1 - 2 0\n", 2, "'-' is not"),
        ("p cnf 2 1\n1,2,0\n", 2, "not a literal"),
        ("p cnf 2 3\n1 0\n1 2", 3, "cut off"),
        ("p cnf 2 1\n1 2 0\n0\n", 3, "empty clause"),
        ("p cnf 2 2\n1 2\nx 1 2 0\n", 3, "has not ended"),
        ("p cnf 2 1\n%\n1 0\n", 3, "follows the %"),
        ("p cnf 2\n", 1, "expected `p cnf"),
        ("p cnf -2 1\n", 1, "negative"),
        ("p cnf 2 0\np cnf 3 0\n", 2, "differs"),
        ("p cnf 100000001 0\n", 1, "limit"),
        ("p cnf 1 1\n-100000001 0\n", 2, "limit"),
        ("p wcnf 1 1 2\n2 1 0\n", 1, "MaxSAT"),
        ("p cnf 1 1\ne 1 0\n", 2, "QDIMACS"),
        ("c ind 3 0\np cnf 2 0\n", 1, "variable 3"),
        ("p cnf 2 0\nc ind 1,2 0\n", 2, "integer"),
        ("p cnf 2 0\nc p show -1 0\n", 2, "negative"),
        ("p cnf 2 0\nc p weight 1 0,5 0\n", 2, "not a decimal"),
        ("p cnf 2 0\nc p weight 1 1/0 0\n", 2, "zero"),
        ("p cnf 2 0\nc p weight 1 1e999999999 0\n", 2, "limit"),
        ("p cnf 2 0\nw 1 0.5\nw 1 0.6\n", 3, "another weight"),
        ("p cnf 99999999 0\nw 1 0.5\n", 1, "limit"),
        ("c barbet 3\np cnf 0 0\n", 1, "newer"),
        ("c barbet 1\np cnf 2 2\n1 0\n", 2, "cut off"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], 1, "damaged or cut off"),
        (lzma.compress(CLEAN.encode())[:-20], 1, "damaged or cut off"),
        (bz2.compress(CLEAN.encode())[:-5], 1, "damaged or cut off"),
        (b"PK\x03\x04zipped", 1, "zip"),
    ],
)
def test_bad_input_names_line_and_cause(text, line, cause):
    with pytest.raises(DimacsError, match=f"line {line}: .*{cause}"):
        loads(text)


@pytest.mark.parametrize(
    "limit", ["MAX_BYTES", "MAX_LINE_BYTES", "MAX_LITERALS", "MAX_CONSTRAINTS"]
)
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(_limits, limit, 50)
    with pytest.raises(DimacsError, match="limit"):
        loads(gzip.compress(b"1 2 0 " * 100))


@pytest.mark.parametrize(
    ("text", "doubt", "count"),
    [
        ("p cnf 2 1\n1 2 0\n1 0\n", "1 clauses declared, 2 found", 2),
        ("p cnf 1 1\n1 2 0\n", "variable 2", 3),
        ("1 3 0\n", "no `p cnf`", 6),
        ("p cnf 2 1\n1 2\nc no line end", "does not end", 3),
        ("p cnf 1 1\nc p weight -1 0.25 0\n1 0\n", "1 - w", Fraction(3, 4)),
        ("p cnf 3 1\nw 1 0.3\nw 3 -1\n1 2 0\n", "Cachet", Fraction(13, 10)),
        ("p cnf 2 0\nc ind 1 0\nc p weight 2 3 0\nc p weight -2 3 0\n", "not projected", 2),
    ],
)
def test_doubtful_input_warns(text, doubt, count):
    with pytest.warns(DimacsWarning, match=doubt):
        assert brute.count(loads(text)) == count


@pytest.mark.parametrize("factor", [*range(20), 1000, "3/8", "-2", "0.5"])
@pytest.mark.parametrize("show", ["", "c p show 1 2 0\n"])
def test_multiplier_becomes_part_of_the_formula(factor, show):
    formula = loads(f"p cnf 2 1\n{show}c MUST MULTIPLY BY {factor} 0\n1 2 0\n")
    assert brute.count(formula) == 3 * Fraction(factor)


def test_other_tools_notations():
    assert brute.count(loads("p cnf 2 1\n1 2 0\nc MUST MUTIPLY BY 2**3\n")) == 24
    text = "c weights are below\nc weights 0.3 0.7 0.4 0.6\np cnf 2 1\n1 2 0\n"
    assert brute.count(loads(text)) == Fraction(58, 100)


def test_long_multipliers():
    assert brute.count(loads("p cnf 0 0\nc MUST MULTIPLY BY 524281\n")) == 524281
    assert loads("p cnf 0 0\nc MUST MULTIPLY BY 2**9000\n") == Formula(num_vars=9000)


def test_a_weight_at_the_limit_is_written_so_that_it_can_be_read():
    formula = loads("p cnf 1 0\nw 1 1e-50000\n")
    assert loads(dumps(formula)) == formula


def test_a_name_in_latin_1_is_split_like_any_other():
    assert loads(b"c 1 caf\xe9\x1a\np cnf 1 0\n").names == {1: "caf\xe9"}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le", "utf-32", "utf-32-be"])
@pytest.mark.parametrize("name", ["\xe9", "gr\xf6\xdfe", "\u20acuro\u2019s", "voil\xe0"])
@pytest.mark.parametrize("clauses", [0, 100_000])
def test_a_name_survives_any_encoding_however_late_it_comes(encoding, name, clauses):
    text = f"p cnf 1 {clauses}\n" + "1 0\n" * clauses + f"c 1 {name}\n"
    assert loads(text.encode(encoding)).names == {1: name}


def test_a_pipe_may_give_a_byte_at_a_time():
    class Dribble(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 1))

    assert cnftools.read(Dribble(SPELLINGS["packed utf-16"])) == EXPECTED


def test_a_suffix_does_not_make_a_file_packed(tmp_path):
    (tmp_path / "f.gz").write_text(CLEAN, "utf-16")
    assert cnftools.read(tmp_path / "f.gz") == EXPECTED


def test_names_are_told_from_prose():
    formula = loads("c 3 nodes in all\nc 1 CONFIG_A\nc 2 Two words\nc 9 BEYOND\np cnf 3 0\n")
    assert formula.names == {1: "CONFIG_A", 2: "Two words"}


def test_reads_paths_and_open_files(tmp_path):
    (tmp_path / "f").write_text(CLEAN)
    sources = [tmp_path / "f", str(tmp_path / "f"), io.StringIO(CLEAN), io.BytesIO(CLEAN.encode())]
    assert [cnftools.read(source) for source in sources] == [EXPECTED] * 4


def test_errors_survive_pickling():
    assert str(pickle.loads(pickle.dumps(DimacsError("f", 2, "why")))) == "f: line 2: why"


RICH = (FORMATS / "annotated-1.cnf").read_bytes()


def test_format_version_1_opens_whole():
    formula = loads(RICH)
    assert list(formula.clauses) == [[1, -2], [-3, 4, 6]]
    assert list(formula.xors) == [[-1, 5, 6]]
    assert formula.projection.tolist() == [1, 2, 5]
    assert formula.weights == {1: Fraction(1, 3), -1: Fraction(7, 10)}
    assert formula.origins.tolist() == [2, 3, 4, 9, 0, 0]
    assert formula.names == {2: "CONFIG_X"}
    assert (formula.stands_for, formula.intact.tolist()) == ("count", [1, 2, 3, 4])
    assert set(dumps(formula).encode().splitlines()) > set(RICH.splitlines())


@pytest.mark.parametrize(
    "text", [RICH, dumps(Formula(projection=[2], weights={2: 3, -2: -2})).encode()]
)
def test_our_files_are_whole_or_refused(text):
    for length in range(len(text) - 1):
        with pytest.raises(DimacsError):
            loads(text[:length])


EDITS = st.tuples(
    st.integers(0, 300),
    st.integers(0, 4),
    st.binary(max_size=3) | st.sampled_from([b"0", b"-", b"\n", b" ", b"x", b"%", b"99", b":"]),
)


@pytest.mark.long
@settings(max_examples=1500)
@given(
    st.sampled_from([RICH, RICH[11:], gzip.compress(RICH, mtime=0), CLEAN.encode("utf-16")]),
    st.lists(EDITS, max_size=4),
)
def test_mutated_bytes_give_a_formula_or_a_clean_error(text, edits):
    for at, dropped, added in edits:
        text = text[:at] + added + text[at + dropped :]
    try:
        with warnings.catch_warnings(action="ignore"):
            formula = loads(text)
    except DimacsError as error:
        assert "\n" not in str(error)
    else:
        assert loads(dumps(formula)) == formula
