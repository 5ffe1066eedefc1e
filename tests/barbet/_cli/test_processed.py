"""Commands behind a pass answer for the original or refuse, and `extend` carries answers back."""

import collections

import pytest

from tests.conftest import ROOT

PHONE = ROOT / "docs" / "phone.cnf"
NAMED = "c 1 a\nc 2 b\nc 3 c\nc 4 d\np cnf 4 2\n-1 2 0\n3 -4 0\n"
WEIGHTED = "p cnf 3 1\nc p weight 1 0.9 0\nc p weight -1 0.1 0\n2 3 0\n"
KEYS = "c 1 k1\nc 2 k2\nc 3 other\np cnf 3 2\n-1 0\n3 0\n"
MITER = "INPUT(a)\nOUTPUT(x)\nOUTPUT(y)\nn = NOT(a)\nx = AND(a, n)\ny = XOR(a, a)\n"


@pytest.mark.parametrize(
    ("script", "text", "way_out"),
    [
        (f"barbet preprocess --for solve {PHONE} | barbet count", "", "original file"),
        (f"barbet preprocess --for kissat {PHONE} | barbet preprocess", "", "original file"),
        (f"barbet preprocess {PHONE} | barbet count --assume 1", "", "--keep"),
        (f"barbet preprocess {PHONE} | barbet marginals", "", "--keep"),
        (f"barbet preprocess {PHONE} | barbet sample", "", "--for sample"),
        (f"barbet preprocess --for sample {PHONE} | barbet models --names", "", "extend"),
        ("barbet preprocess | barbet count --ignore-weights", WEIGHTED, "--keep"),
        ("barbet fold | barbet solve --names", NAMED, "extend"),
        ("barbet compile", WEIGHTED, "--ignore-weights"),
        ("barbet preprocess --for approxmc", WEIGHTED, "no weights"),
        ("barbet convert --to ind", WEIGHTED, "--to mcc"),
        ("barbet solve", MITER, "--outputs"),
        ("barbet convert | barbet count", MITER, "--outputs"),
        ("barbet preprocess --keep a", MITER, "--outputs"),
        ("barbet solve --assume a", MITER, "--outputs"),
        ("barbet count --show a", MITER, "--outputs"),
        ("barbet preprocess --keep k2 | barbet count --assume 'k*'", KEYS, "--keep"),
        (
            "barbet renumber | barbet preprocess --keep k2 | barbet count --show 'k*'",
            KEYS,
            "--keep",
        ),
    ],
)
def test_refused_with_the_way_out(shell, script, text, way_out):
    result = shell(script, text)
    assert (result.returncode, result.stdout) == (1, "")
    assert way_out in result.stderr


@pytest.mark.parametrize(
    ("script", "text", "answer"),
    [
        (f"barbet preprocess --keep Phone {PHONE} | barbet count --assume 1", "", "int 9\n"),
        (f"barbet preprocess --keep Phone {PHONE} | barbet marginals", "", "1 1 Phone\n"),
        (
            f"barbet preprocess --for solve --keep 2,3 {PHONE} | barbet count --show 1,2",
            "",
            "int 2\n",
        ),
        ("barbet preprocess --keep 1-3 | barbet count --ignore-weights", WEIGHTED, "int 6\n"),
        ("barbet subsume | barbet solve --names --assume 'a d'", NAMED, "v a\nv b\nv c\nv d\n"),
        ("barbet compile --ignore-weights", WEIGHTED, "t "),
        ("barbet solve --outputs any", MITER, "s UNSATISFIABLE"),
        ("barbet preprocess --keep k1,k2 | barbet count --assume 'k*'", KEYS, "int 0\n"),
        ("barbet solve --assume x", MITER, "s UNSATISFIABLE"),
        ("barbet count --assume a", MITER, "int 1\n"),
        ("barbet count --outputs free", MITER, "int 2\n"),
        (
            "barbet convert | barbet count --assume=-x",
            "INPUT(a)\nOUTPUT(x)\nx = NOT(a)\n",
            "int 1\n",
        ),
    ],
)
def test_answered(shell, script, text, answer):
    assert answer in shell(script, text).stdout


def test_every_model_comes_back(shell):
    script = f"""barbet preprocess --for sample {PHONE} -o small.cnf
        barbet models small.cnf | barbet extend {PHONE} small.cnf --names | sort"""
    assert shell(script).stdout == shell(f"barbet models {PHONE} --names | sort").stdout != ""


def test_samples_come_back_by_their_weights(shell):
    script = """cat > f.cnf; barbet preprocess --for sample f.cnf -o small.cnf
        barbet sample -n 2000 small.cnf | barbet extend f.cnf small.cnf"""
    lines = collections.Counter(shell(script, WEIGHTED).stdout.splitlines())
    assert lines.total() == 2000
    assert set(lines) == {f"{a} {rest} 0" for a in (1, -1) for rest in ("2 3", "-2 3", "2 -3")}
    assert all(500 < n < 700 if line[0] == "1" else n < 110 for line, n in lines.items())


@pytest.mark.parametrize(
    ("first", "second", "cause"), [("--show 1", "", "same --show"), ("", "--show 1", "lacks")]
)
def test_samples_of_fewer_variables_are_refused(shell, first, second, cause):
    script = f"""cat > f.cnf; barbet preprocess --for sample {first} f.cnf -o small.cnf
        barbet sample -n 9 {second} small.cnf | barbet extend f.cnf small.cnf"""
    assert cause in shell(script, text := "p cnf 3 2\n1 2 3 0\n-1 -2 0\n").stderr
    if first:
        assert set(shell(f"{script} {first}", text).stdout.splitlines()) == {"1 0", "-1 0"}


def test_samples_that_would_be_biased_are_refused(shell):
    script = """cat > f.cnf; barbet preprocess f.cnf -o small.cnf
        printf '0\\n0\\n' | barbet extend f.cnf small.cnf"""
    assert "--for sample" in shell(script, WEIGHTED).stderr


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (
            "s SATISFIABLE\\nv 1 0\\ns SATISFIABLE\\nv -1\\nv 0\\ns UNSATISFIABLE\\n",
            ["v 1 2 0", "v -1 -2 0"],
        ),
        ("SAT\\n1 0\\nSAT\\n-1 0\\nUNSAT\\n", ["v 1 2 0", "v -1 -2 0"]),
        ("c two\\n1 0\\n-1 0\\n", ["1 2 0", "-1 -2 0"]),
        ("v1 0:2\\nv-1 0:1\\n", ["1 2 0", "1 2 0", "-1 -2 0"]),
    ],
)
@pytest.mark.parametrize("dialect", ["mcc", "anf"])
def test_what_extend_reads(shell, answer, expected, dialect):
    script = f"""cat > f.cnf; barbet preprocess --for sample --to {dialect} f.cnf -o small
        printf '{answer}' | barbet extend f.cnf small | grep -v ^s"""
    assert shell(script, "p cnf 2 2\n1 -2 0\n-1 2 0\n").stdout.splitlines() == expected


def test_a_sample_that_was_cut_off_is_refused(shell):
    script = f"printf '1 2 -3 -4 5 6 0\\n1 2' | barbet extend {PHONE} {PHONE}"
    assert "line 2: a sample should end with 0" in shell(script).stderr


@pytest.mark.parametrize("command", ["preprocess", "preprocess --for solve", "convert"])
def test_extend_takes_polynomials_with_products(shell, command):
    script = f"""barbet {command} --to anf $SAMPLES/circuit.cnf -o small.anf
        {{ barbet solve small.anf; true; }} | barbet extend $SAMPLES/circuit.cnf small.anf"""
    assert shell(script).stdout.startswith("s SATISFIABLE\nv ")
