"""What other programs are handed, and what they are told, where they are known to be strict."""

import importlib.metadata
import re
import sys
from decimal import Decimal
from fractions import Fraction

import pytest

from cnftools import Formula, dumps, loads
from counters import External, count
from counters._external import package
from preprocess import plain
from tests import brute
from tests.counters._external.test_external import CORE, printing

# The weighted variable is fixed, so no weight is left to hand over.
FIXED_WEIGHT = Formula([*CORE.clauses, [5]], weights={5: "0.3"})
ONLY_OF_KIND = """
import sys, cnftools, counters
text = sys.stdin.read()
assert f"\\nc t {sys.argv[1]}\\n" in text
print("c s type", sys.argv[1])
print("c s exact arb float", counters.count(cnftools.loads(text)).value)
"""
GANAKS_PART = r"\d+(/\d+|(\.\d+)?(e-?\d+)?)"


@pytest.mark.parametrize(
    ("formula", "to", "kind"),
    [
        (FIXED_WEIGHT, "mcc", "wmc"),
        (FIXED_WEIGHT, "plain", "wmc"),
        (Formula(CORE.clauses, weights={9: 2, -9: 5}), "plain", "wmc"),
        (brute.but(FIXED_WEIGHT, projection=[1, 2, 5]), "mcc", "pwmc"),
        (brute.but(FIXED_WEIGHT, projection=[1, 2, 3, 4, 5]), "plain", "wmc"),
        (brute.but(CORE, projection=[1, 2, 3, 4]), "mcc", "pmc"),
    ],
)
def test_a_command_gets_the_originals_kind(formula, to, kind):
    external = External(command=[sys.executable, "-c", ONLY_OF_KIND, kind], to=to)
    assert Fraction(count(formula, external=external, preprocess=False).value) == brute.count(
        formula
    )


@pytest.mark.parametrize("weights", [{1: "1/3", 2: "5/14"}, {1: "10/33", -1: f"1/{7**60}"}])
def test_a_command_gets_no_fraction(weights):
    formula = Formula(CORE.clauses, weights=weights)
    command = [sys.executable, "-c", f"{ONLY_OF_KIND}assert '/' not in text", "wmc"]
    result = count(formula, external=External(command=command), preprocess=False)
    assert float(result.value) == pytest.approx(float(brute.count(formula)), rel=1e-14)


@pytest.mark.parametrize("to", ["mcc", "plain"])
@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        ("1 0\n1 2 0\nc p weight 1 1 0\nc p weight -1 0.3 0", "p?wmc"),
        ("1 0\n-1 0\nc p weight 2 0.7 0\nc p weight -2 0.3 0", "p?wmc"),
        (
            "1 0\n2 0\nc p weight 1 i 0\nc p weight -1 1 0\nc p weight 2 3i 0\nc p weight -2 1 0",
            "amc-complex",
        ),
    ],
)
def test_a_written_file_has_the_inputs_kind(shell, to, lines, kind):
    text = f"p cnf 2 2\n{lines}\n"
    written = shell(f"barbet preprocess --to {to}", text).stdout
    assert re.search(f"^c t {kind}$", written, re.MULTILINE)
    assert brute.count(loads(written)) == brute.count(loads(text))


def test_a_long_weight_that_never_counts_leaves_the_file_weighted():
    written = dumps(Formula([[1]], weights={1: 1, -1: "1e-400"}), to="mcc")
    assert ("\nc t wmc\n" in written, brute.count(loads(written))) == (True, 1)


@pytest.mark.parametrize("projection", [None, [], [1]])
@pytest.mark.parametrize("clauses", [[], [[]], [[], [1, 2]], [[1, 2]]])
def test_counters_get_nothing_empty(clauses, projection):
    formula = Formula(clauses, projection=projection)
    for given in formula, plain(formula):
        written = dumps(given, to="mcc")
        assert not re.search(r"^(0|c p show 0|p cnf 0 .*)$", written, re.MULTILINE)
        assert brute.count(loads(written)) == brute.count(formula)
    assert plain(formula).kind == "mc"


@pytest.mark.parametrize("projection", [None, [1, 2]])
def test_complex_weights_are_written_as_ganak_reads_them(projection):
    weights = {1: "1/3-1e-30i", -1: -3, 2: 1j, -2: "1e30"}
    formula = Formula([[1, 2, 3]], weights=weights, projection=projection)
    written = dumps(formula, to="mcc")
    assert "\nc t amc-complex\n" in written
    pattern = rf"^c p weight -?\d -?{GANAKS_PART}[-+]{GANAKS_PART}i 0$"
    assert len(re.findall(pattern, written, re.MULTILINE)) == 4
    assert loads(written) == formula


@pytest.mark.parametrize("options", ["", "--rational"])
@pytest.mark.parametrize(
    ("true", "false", "real", "imag"),
    [
        ("9-100i", "1", "log10-estimate-real 1", "neglog10-estimate-imag 2"),
        ("-1+i", "-9-i", "neglog10-estimate-real 1", "log10-estimate-imag -inf"),
        ("i", "0", "log10-estimate-real -inf", "log10-estimate-imag 0"),
    ],
)
def test_a_complex_count_has_a_logarithm_for_each_part(shell, options, true, false, real, imag):
    text = f"p cnf 1 0\nc p weight 1 {true} 0\nc p weight -1 {false} 0\n"
    lines = shell(f"barbet count {options}", text).stdout.splitlines()
    assert lines[1:4] == ["c s type amc-complex", f"c s {real}", f"c s {imag}"]


@pytest.mark.parametrize("text", ["c s type wpmc\nc s exact double prec-sci 0.5", "s wpmc 0.5"])
def test_the_other_spelling_of_pwmc(text):
    formula = Formula(CORE.clauses, projection=[1, 2], weights={1: "0.3"})
    assert count(formula, external=printing(text), preprocess=False).value == Decimal("0.5")


@pytest.mark.parametrize(("version", "bits"), [("2.6.2", 64), ("2.6.3", 128), ("2.10.0", 128)])
def test_ganaks_risk_follows_its_hash(monkeypatch, version, bits):
    monkeypatch.setattr(importlib.metadata, "version", lambda _: version)
    assert package._ganak_risk(1) == 1e16 / 2**bits


@pytest.mark.parametrize("answer", ["c solver\ns UNSATISFIABLE\n", "UNSAT\n"])
def test_extend_passes_on_that_there_is_no_model(shell, tmp_path, answer):
    (tmp_path / "in").write_text("p cnf 1 2\n1 0\n-1 0\n")
    done = shell("barbet preprocess --to mcc in -o out; barbet extend in out", answer)
    assert (done.returncode, done.stdout) == (20, "s UNSATISFIABLE\n")
    assert shell("barbet extend in out", f"v 1\n{answer}").returncode == 1


def test_a_complex_file_with_real_weights_stays_complex(shell):
    text = "c t amc-complex\np cnf 2 1\nc p weight 1 -3+0i 0\nc p weight -1 1+0i 0\n1 2 0\n"
    written = shell("barbet convert --to mcc", text).stdout
    assert ("c t amc-complex" in written, "c p weight 1 -3+0i 0" in written) == (True, True)
    assert brute.count(loads(written)) == -5
    assert shell("barbet count", text).stdout.splitlines()[1:5] == [
        "c s type amc-complex",
        "c s neglog10-estimate-real 0.698970004336019",
        "c s log10-estimate-imag -inf",
        "c s exact double float -5.000000000000000e+0 + 0.000000000000000e+0i",
    ]


@pytest.mark.parametrize(
    ("purpose", "kind"), [("exact", "pmc"), ("ganak", "pmc"), ("d4", "mc"), ("tididi", "mc")]
)
def test_only_counters_that_need_no_mode_lose_a_full_projection(shell, purpose, kind):
    given = "p cnf 3 2\nc p show 1 2 0\n1 2 3 0\n1 2 -3 0\n"
    written = shell(f"barbet preprocess --for {purpose} --to mcc", given).stdout
    assert (loads(written).kind, brute.count(loads(written))) == (kind, 3)
