import importlib.metadata
import itertools
import random
import sys
from decimal import Decimal
from fractions import Fraction

import pytest

from cnftools import BarbetError, Formula, write
from counters import External, count
from tests import brute

CORE = Formula([[1, 2], [-2, 3, 4], [-1, -4]], num_vars=14)
WEIGHTED = Formula(CORE.clauses, weights={1: 0.3})
PROJECTED = Formula(CORE.clauses, projection=[1, 2])


def peer(package):
    pytest.importorskip({"tididi": "tididi_cnf", "d4": "py_d4"}.get(package, f"py{package}"))
    return External(package=package)


def printing(text, status=0):
    return External(command=[sys.executable, "-c", f"print({text!r}); exit({status})"])


@pytest.mark.long
@pytest.mark.parametrize("package", ["ganak", "tididi", "d4"])
@pytest.mark.parametrize("preprocess", [True, False])
def test_packages_return_the_originals_count(package, preprocess):
    for seed in range(15):
        formula = brute.random_formula(seed)
        result = count(formula, external=peer(package), preprocess=preprocess)
        assert float(result.value) == pytest.approx(float(brute.count(formula)), rel=1e-9), seed
        assert result.satisfiable == (len(brute.models(formula)) > 0)


def test_approxmc_counts_or_is_refused_by_version():
    if not [*importlib.metadata.distributions(name="pyapproxmc")]:  # pyganak may bundle a copy
        pytest.skip("pyapproxmc is not installed")
    options = {"external": peer("approxmc"), "preprocess": False}
    if importlib.metadata.version("pyapproxmc") in ("4.3.4", "4.4.0"):
        with pytest.raises(BarbetError, match=r"4\.1\.24"):
            count(CORE, **options)
    else:
        result = count(CORE, **options)
        assert (result.value, result.exact, result.epsilon) == (brute.count(CORE), False, 0.8)


def test_a_pyapproxmc_that_drops_free_variables_is_refused(monkeypatch, tmp_path):
    (tmp_path / "pyapproxmc.py").write_text(
        "from types import SimpleNamespace as Fake\n"
        "Counter = lambda **_: Fake(add_clauses=len, count=lambda variables: (3, 0))\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(BarbetError, match=r"pyapproxmc==4\.1\.24"):
        count(CORE, external=External(package="approxmc"), preprocess=False)


def test_a_missing_package_names_the_extra(monkeypatch, tmp_path):
    (tmp_path / "pyganak.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(BarbetError, match=r"\[external\]"):
        count(CORE, external=External(package="ganak"), preprocess=False)


@pytest.mark.parametrize("command", ["barbet count {}", "barbet count"])
def test_a_real_program(command):
    formula = Formula(
        CORE.clauses, xors=[[1, 3, 4, 5, 6, 7]], num_vars=9, weights={1: 0.3, 9: 2, -9: 3}
    )
    result = count(formula, external=External(command=command), preprocess=False)
    assert Fraction(result.value) == brute.count(formula)


@pytest.mark.parametrize(
    ("text", "value", "exact", "delta"),
    [
        ("s SATISFIABLE\nc s exact arb int 7", 7, True, 0),
        ("c s approx arb int 7\nc s pac guarantees epsilon: 0.5 delta: 0.1", 7, False, 0.1),
        ("c s exact double prec-sci 7.0e+0", 7, True, 0),
        ("c s exact double prec-sci 1.26765e+30", 126765 * 10**25, False, 0),
        ("c d4\ns 30", 30, True, 0),
        ("c s exact arb int 1.26765e+30", 126765 * 10**25, False, 0),
        ("s mc 7", 7, False, 1),
        ("s UNSATISFIABLE", 0, True, 0),
    ],
)
def test_answers_are_multiplied_by_the_free_variables(text, value, exact, delta):
    result = count(CORE, external=printing(text, 10), preprocess=False)
    assert (result.value, result.exact, result.delta) == (value << 10, exact, delta)


@pytest.mark.parametrize(
    ("external", "cause"),
    [
        (printing("c s exact double log10 2"), "logarithm"),
        (printing("c s exact parity 1"), "no count"),
        (printing("hello"), "no `c s exact`"),
        (printing("c s exact arb int seven"), "not a decimal"),
        (printing("c s exact arb int 0.5"), "no count"),
        (printing("c s exact arb int 7", 1), "status 1"),
    ],
)
def test_bad_answers_are_errors(external, cause):
    with pytest.raises(BarbetError, match=cause):
        count(CORE, external=external, preprocess=False)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (WEIGHTED, "c s type mc\nc s exact arb int 5"),
        (WEIGHTED, "s mc 5"),
        (PROJECTED, "c s type mc\nc s exact arb int 5"),
        (CORE, "c s type wmc\nc s exact arb int 5"),
        (CORE, "s pmc 5"),
    ],
)
def test_an_answer_of_another_type_is_an_error(formula, text):
    with pytest.raises(BarbetError, match=f"was handed {formula.kind}"):
        count(formula, external=printing(text), preprocess=False)


def test_the_command_is_told_the_type():
    external = printing("c s type {type}\nc s exact arb prec-sci 4.36e-1")
    assert count(WEIGHTED, external=external, preprocess=False).value == Decimal("0.436")


def test_a_counter_that_knows_no_projection(shell, tmp_path):
    (tmp_path / "d4").write_text(
        '! grep -q "c p show" "$1" && barbet count "$1" | sed -n "s/c s exact arb int/s/p"'
    )
    rng = random.Random(1)
    gates = [[[31 + v, -v - 1, -v - 2], [-31 - v, v + 1], [-31 - v, v + 2]] for v in range(29)]
    clauses = [brute.literals(rng, 59, 4) for _ in range(200)]
    clauses = [*itertools.chain(clauses, *gates)]
    script = "barbet count --with-command 'sh d4 {}' f.cnf"
    for projection, option in (None, ""), (range(1, 31), "--to plain"):
        write(Formula(clauses, projection=projection), tmp_path / "f.cnf")
        expected = shell("barbet count --method exact f.cnf").stdout.splitlines()[:4]
        assert shell(f"{script} {option}").stdout.splitlines()[:4] == expected
    assert "--to plain" in shell(script).stderr


def extreme_formulas():
    chain = [[v, v + 1] for v in range(1, 60)]
    for true, false in ("1e-9", "3e-9"), ("1e9", "3e9"), ("1e-400", "3e-400"), ("1e-30", "1"):
        weights = dict.fromkeys(range(1, 61), true) | {-v: false for v in range(1, 61)}
        yield Formula(chain, weights=weights)
    yield Formula([[1, 2], [-1, -2]], weights={1: "1e-400", -1: "-1e-400"})
    yield Formula([[1, 2], [1, -2]], weights={1: 0, -1: 1, 2: "1e-400", -2: "1e-400"})
    yield Formula([range(v, v + 10) for v in range(1, 1100, 10)], weights={1: 0.5})


IN_DOUBLES = """
import sys, cnftools, counters
formula = cnftools.read()
assert all(0 < abs(float(w)) < 1e308 for w in formula.weights.values() if w)
print("c s type wmc\\nc s exact double prec-sci", float(counters.count(formula).value))
"""


@pytest.mark.long
@pytest.mark.parametrize("formula", list(extreme_formulas()))
@pytest.mark.parametrize("counter", ["ganak", "tididi", "d4", "program"])
def test_weighted_counts_beyond_a_double(counter, formula):
    is_program = counter == "program"
    external = External(command=[sys.executable, "-c", IN_DOUBLES]) if is_program else peer(counter)
    result, expected = count(formula, external=external, preprocess=False), count(formula).value
    assert abs(result.value - expected) <= expected * Decimal("1e-9")
    assert result.satisfiable


def test_an_underflow_is_not_taken_for_zero():
    with pytest.raises(BarbetError, match="too small"):
        external = printing("c s type wmc\nc s exact double prec-sci 0")
        count(WEIGHTED, external=external, preprocess=False)


def test_a_package_may_pass_a_long_count_as_text(monkeypatch, tmp_path):
    (tmp_path / "pyganak.py").write_text(
        "from types import SimpleNamespace as Fake\n"
        "Counter = lambda **_: Fake(new_vars=int, add_clauses=len, count=lambda: int('9' * 5000))\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    result = count(CORE, external=External(package="ganak"), preprocess=False)
    assert result.value + 1024 == 10**5000 << 10


def test_ganaks_cache_is_a_risk():
    result = count(CORE, external=peer("ganak"), preprocess=False)
    assert (result.exact, result.delta > 0) == (True, True)


def test_d4_gives_every_digit_of_a_weighted_count():
    formula = Formula(CORE.clauses, weights={1: "1/3", 2: "0.123456789012345", 3: -2, -3: 7})
    assert count(formula, external=peer("d4"), preprocess=False).value == count(formula).value


def test_d4_is_stopped_at_the_time_limit():
    rng = random.Random(1)
    clauses = [[rng.choice((v, -v)) for v in rng.sample(range(1, 301), 3)] for _ in range(700)]
    with pytest.raises(TimeoutError):
        count(Formula(clauses), external=peer("d4"), preprocess=False, time_limit=2)


def test_limits_are_enforced():
    with pytest.raises(TimeoutError):
        count(CORE, external=External(command="sleep 600"), preprocess=False, time_limit=0.3)
    hungry = External(command=[sys.executable, "-c", "bytearray(2 << 30)"], memory_limit=300)
    with pytest.raises(MemoryError):
        count(CORE, external=hungry, preprocess=False)


def test_no_shell_is_involved(tmp_path):
    with pytest.raises(BarbetError, match="cannot read the answer"):
        count(
            CORE, external=External(command=f"echo {{}} ; touch {tmp_path}/ran"), preprocess=False
        )
    assert list(tmp_path.iterdir()) == []
