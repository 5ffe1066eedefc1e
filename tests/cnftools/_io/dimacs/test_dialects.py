"""What is written follows the input or the program named, and Barbet reads it back whole."""

import io
import random
from fractions import Fraction

import pytest

import counters
from barbet import blast, recover
from cnftools import BarbetError, Formula, dumps, loads, write
from cnftools._formula.standing import respelt
from preprocess import eliminate, extend, preprocess, substitute, subsume
from preprocess._presets.table import PURPOSES
from tests import brute, proofs
from tests.piping import as_a_stranger_reads, named_formula
from tests.stored import FORMATS


def parities(seed=1):
    """As clauses. They cancel, so that the passes leave them as XORs."""
    rng = random.Random(seed)
    clauses = [brute.literals(rng, 40, 3) for _ in range(60)]
    for _ in range(14):
        clauses += brute.xor_clauses(brute.literals(rng, 40, 5))
    return Formula(clauses)


def test_plain_clauses_get_no_x_line_and_barbet_gets_its_xors():
    result = preprocess(parities())
    text = dumps(result)
    assert len(result.xors) and "\nx " not in text
    assert loads(text) == result
    assert "\nx " in dumps(loads(text), to="xor")
    assert "\nx " not in dumps(eliminate(loads(text)))
    assert counters.count(as_a_stranger_reads(text)).value == counters.count(parities()).value


def test_x_lines_stay_once_they_were_read_or_asked_for():
    assert "\nx " in dumps(preprocess(loads(dumps(recovered := recover(parities())))))
    assert "\nx " not in dumps(preprocess(blast(recovered)))
    assert "\nx " not in dumps(preprocess(recovered, purpose="Ganak"))


@pytest.mark.parametrize("edit", ["clause", "xors", "projection"])
def test_an_edited_file_is_read_as_its_lines_say(edit):
    lines = dumps(preprocess(parities())).splitlines()
    if edit == "clause":
        lines[-1] = "1 0"
    elif edit == "xors":
        lines = [line.replace("core-xors ", "core-xors 1 0 ") for line in lines]
    else:
        lines.append("c p show 1 2 0")
    text = "\n".join([*lines, ""])
    assert loads(text) == as_a_stranger_reads(text)


@pytest.mark.parametrize("keyword", ["c ind", "c p show", "cr"])
def test_the_projection_is_spelt_as_it_was(keyword):
    given = loads(f"{dumps(parities())}{keyword} 1 2 3 4 5 6 7 8 9 10 11 12 0\n")
    for result in given, eliminate(given), preprocess(given, purpose="approx"):
        text = dumps(result)
        assert ("\nc p " in text) == (keyword != "c ind")
        assert (
            counters.count(as_a_stranger_reads(text, [keyword])).value
            == counters.count(given).value
        )
        assert "\nc ind " in dumps(result, to="ind")
        assert "\nc ind " not in dumps(result, to="mcc")


def test_decimals_stay_decimals():
    weights = {x: Fraction(3 if x > 0 else 7, 10) for v in range(1, 9) for x in (v, -v)}
    chain = Formula([[v, v + 1] for v in range(1, 8)], weights=weights)
    text = dumps(preprocess(chain, passes=["fold"], keep=[4]))
    assert "/" not in text and len(loads(text).clauses) < len(chain.clauses)
    assert brute.count(as_a_stranger_reads(text)) == brute.count(chain)


@pytest.mark.parametrize("dialect", [None, "mcc"])
def test_a_fraction_is_rounded_only_for_the_program_that_needs_it(dialect):
    given = Formula([[1, 2]], weights={1: Fraction(1, 3)})
    text = dumps(preprocess(given, purpose="d4"), to=dialect)
    assert 0 < abs(brute.count(as_a_stranger_reads(text)) - Fraction(4, 3)) < 1e-28
    assert counters.count(loads(text), rational=True).value == Fraction(4, 3)


@pytest.mark.parametrize("program", ["tididi", "d4"])
def test_real_programs_read_the_file_as_it_is(program, tmp_path):
    package = pytest.importorskip({"tididi": "tididi_cnf", "d4": "py_d4"}[program])
    path = tmp_path / "f.cnf"
    star = Formula([[1, 2], [1, 3], [1, 4], [5, 6]], projection=range(1, 6))
    for formula, kept in (star, [1, 6]), *((named_formula(seed), []) for seed in range(12)):
        write(preprocess(formula, purpose=program, keep=kept), path)
        if program == "tididi":
            found = package.count_file(str(path)).count
        else:
            found = package.Solver(str(path)).count().getResult()
        assert float(found) == pytest.approx(float(brute.count(formula)), rel=1e-5)


@pytest.mark.parametrize("name", PURPOSES)
def test_only_cryptominisat_gets_x_lines_unasked(name):
    text = dumps(preprocess(parities(), purpose=name, passes=["eliminate"]))
    assert "\nx " not in text
    assert ("\nx " in dumps(preprocess(recover(parities()), purpose=name, passes=[]))) == (
        name in ("exact", "approx", "sample", "solve", "cryptominisat")
    )


def test_the_notes_of_version_1_open_whole():
    formula = loads(text := (FORMATS / "annotated-1-notes.cnf").read_text())
    assert (formula.stands_for, formula.intact.tolist()) == ("count", [1, 2, 3, 4, 5])
    assert list(formula.xors) == [[1, 2, 3, 4, 5]]
    assert formula.num_vars < as_a_stranger_reads(text).num_vars
    assert counters.count(formula, assume=["a"], rational=True).value == Fraction(72, 5)


@pytest.mark.parametrize(
    ("passes", "stands_for", "intact"),
    [("subsume recover", "original", [1, 2]), ("fold", "count", []), ("eliminate", "count", [1])],
)
def test_a_file_that_does_not_say_is_judged_by_its_passes(passes, stands_for, intact):
    formula = loads(f"c barbet 1\nc barbet passes {passes}\np cnf 2 1\nc p show 1 0\n1 2 0\n")
    assert (formula.stands_for, formula.intact.tolist()) == (stands_for, intact)
    assert counters.count(formula).value == 2


def test_so_is_one_for_a_solver():
    text = "c barbet 1\nc t pmc\nc barbet passes preprocess\np cnf 2 1\nc p show 0\n1 2 0\n"
    assert counters.solve(loads(text))
    with pytest.raises(BarbetError, match="satisfiability"):
        counters.count(loads(text))


def test_a_model_of_the_file_as_others_read_it(shell, tmp_path):
    """It has the variables that link the pieces of an XOR, both ways."""
    write(given := parities(), tmp_path / "f.cnf")
    write(small := preprocess(given), tmp_path / "small.cnf")
    written = as_a_stranger_reads((tmp_path / "small.cnf").read_text())
    assert written.num_vars > small.num_vars
    lines = shell("barbet solve small.cnf | tee model").stdout.splitlines()[1:]
    model = [int(word) for line in lines for word in line.split()[1:]][:-1]
    assert len(model) == written.num_vars and counters.solve(written, assume=model)
    assert shell("barbet extend f.cnf small.cnf model").returncode == 0
    assert counters.solve(given, assume=extend(given, small, model))
    with pytest.raises(BarbetError, match="no literal"):
        extend(given, small, [written.num_vars + 1])


def test_a_proof_is_of_the_file_as_others_read_it():
    clauses = [[1, 2], [-1, 2], [-2, 3], [-3, -7], [7, -3]]
    text = dumps(respelt(Formula(clauses, xors=[range(1, 9)]), x_lines=False))
    assert counters.solve(loads(text), proof=(proof := io.StringIO())) is None
    assert proofs.refutes(as_a_stranger_reads(text), proof.getvalue())


def test_a_gate_that_a_pass_removed_is_not_left_free():
    circuit = loads("INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(o)\ng = AND(a, b)\no = XOR(g, c)\n")
    assert brute.count(as_a_stranger_reads(dumps(substitute(circuit)), ())) == 4


def test_no_pass_leaves_a_projected_variable_in_no_clause():
    given = Formula([[1, 2], [1, 2, 3], [1, 4]], projection=[1, 2, 3])
    written = as_a_stranger_reads(dumps(subsume(given)))
    assert 3 in written.clauses.literals and brute.count(written) == brute.count(given)
