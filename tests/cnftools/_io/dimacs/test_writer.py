import pickle
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

import cnftools
from cnftools import BarbetError, Formula, dumps, loads
from cnftools._io.output import atomic_output
from cnftools._number_text import format_integer, format_number, parse_number
from preprocess import renumber, substitute
from tests import brute


@pytest.mark.parametrize("dialect", ["xor", "xnf", "mcc"])
def test_written_formulas_keep_their_count(dialect):
    for seed in range(200):
        formula = brute.random_formula(seed)
        text = dumps(formula, to=dialect)
        assert brute.count(loads(text)) == brute.count(formula)
        assert "\nx " not in text if dialect == "mcc" else loads(text) == formula
        assert ("\np xnf " in text) == (dialect == "xnf")


def test_every_width_of_literal():
    row = [sign * (10**power - (sign < 0)) for power in range(1, 9) for sign in (-1, 1)]
    assert dumps(Formula([row])).endswith(" ".join(map(str, row)) + " 0\n")


@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=40).map(Fraction))
def test_numbers_are_exact(number):
    assert parse_number(format_number(number)) == number == Fraction(format_number(number))


def test_long_integers():
    assert format_integer(10**30_000 + 7) == "1" + "0" * 29_999 + "7"


@pytest.mark.parametrize(
    ("suffix", "magic"), [("gz", b"\x1f\x8b"), ("bz2", b"BZ"), ("xz", b"\xfd7"), ("zst", b"(\xb5")]
)
def test_packed_by_suffix(tmp_path, suffix, magic):
    formula, path = brute.random_formula(1), tmp_path / f"f.cnf.{suffix}"
    cnftools.write(formula, path)
    assert path.read_bytes().startswith(magic)
    assert cnftools.read(path) == formula
    cnftools.write(formula, other := tmp_path / f"other.{suffix}")
    assert other.read_bytes() == path.read_bytes()
    with pytest.raises(cnftools.DimacsError, match="damaged or cut off"):
        cnftools.loads(path.read_bytes()[:-3])


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_output(tmp_path / "f") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


def test_writing_follows_links_and_keeps_the_mode(tmp_path):
    (tmp_path / "f").touch(0o600)
    (tmp_path / "link").symlink_to("f")
    cnftools.write(Formula([[1]]), tmp_path / "link")
    assert cnftools.read(tmp_path / "f") == Formula([[1]])
    assert (tmp_path / "f").stat().st_mode & 0o777 == 0o600


def test_a_name_cannot_start_a_line():
    assert list(loads(dumps(Formula([[1]], names={1: "a\n-1 0"}))).clauses) == [[1]]


def test_formulas_are_immutable_values():
    formula = Formula([[2, -1, 2], [1, -1]], xors=[[3, 1, -2], [4, 4, 2]], weights={1: 0.1})
    assert (list(formula.clauses), list(formula.xors)) == ([[-1, 2], [2]], [[-1, 2, 3]])
    assert formula.weights == {1: Fraction(1, 10), -1: Fraction(9, 10)}
    assert pickle.loads(pickle.dumps(formula)) == formula
    with pytest.raises(AttributeError):
        formula.num_vars = 9
    with pytest.raises(ValueError, match="read-only"):
        formula.clauses.literals[0] = 4


@pytest.mark.parametrize(
    "arguments",
    [
        {"clauses": [[1, 0]]},
        {"clauses": [[2**40]]},
        {"clauses": [[3]], "num_vars": 2},
        {"projection": [-1]},
        {"projection": [1], "weights": {2: 0.5}},
        {"weights": {1: "heavy"}},
    ],
)
def test_bad_formulas_are_refused(arguments):
    with pytest.raises(BarbetError):
        Formula(**arguments)


LONG_WEIGHTS = [
    Fraction(1, 10**400),
    Fraction(-3 * 10**450),
    Fraction(123457, 10**6) ** 12,
    Fraction(10**70 + 1, 10**75),
    Fraction(2, 21) ** 50,
]


@pytest.mark.parametrize("weight", LONG_WEIGHTS, ids=range(len(LONG_WEIGHTS)))
@pytest.mark.parametrize("clauses", [[[1]], [[-1]], [[1, 2], [-1, 3]]])
@pytest.mark.parametrize("projection", [None, [1, 2]])
def test_other_counters_get_short_weights(weight, clauses, projection):
    weights = {1: weight, -1: 1 - weight if clauses == [[1]] else Fraction(1, 2)}
    formula = Formula(clauses, projection=projection, weights=weights)
    text = dumps(formula, to="mcc")
    words = [line.split()[4] for line in text.splitlines() if line.startswith("c p weight")]
    assert all(len(word) <= 40 and 1e-300 < abs(Fraction(word)) < 1e300 for word in words)
    assert brute.count(loads(text)) == brute.count(formula)


@pytest.mark.parametrize("units", [[], [[1]], [[-1]]])
def test_a_long_product_is_written_as_copies_with_its_factors(units):
    weights = {v: Fraction(10**17 + 7 * v, 10**18) for v in range(1, 8)}
    equal = [[s * v, s * (v + 1)] for v in range(1, 7) for s in (1, -1)]
    given = Formula([*equal, [1, 8, 9], *units], weights=weights)
    for merged in (substitute(given), renumber(substitute(given))):
        written = loads(dumps(merged, to="mcc"))
        assert brute.count(written) == brute.count(given)
        assert written.num_vars <= merged.num_vars + 7
        assert all(len(format_number(weight)) <= 40 for weight in written.weights.values())
