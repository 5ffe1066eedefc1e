import importlib.metadata
import sys
import types
from fractions import Fraction

import pytest

from cnftools import BarbetError, Formula
from counters import External, count
from tests import brute

CORE = Formula([[1, 2], [-2, 3, 4], [-1, -4]], num_vars=14)


def printing(text, status=0):
    return External(command=[sys.executable, "-c", f"print({text!r}); exit({status})"])


@pytest.mark.parametrize("package", ["ganak", "tididi"])
@pytest.mark.parametrize("preprocess", [True, False])
def test_packages_return_the_originals_count(package, preprocess):
    for seed in range(25):
        formula = brute.random_formula(seed)
        result = count(formula, external=External(package=package), preprocess=preprocess)
        assert float(result.value) == pytest.approx(float(brute.count(formula)), rel=1e-9), seed
        assert result.satisfiable == (len(brute.models(formula)) > 0)


def test_approxmc_counts_or_is_refused_by_version():
    options = {"external": External(package="approxmc"), "preprocess": False}
    if importlib.metadata.version("pyapproxmc") in ("4.3.4", "4.4.0"):
        with pytest.raises(BarbetError, match=r"4\.1\.24"):
            count(CORE, **options)
    else:
        result = count(CORE, **options)
        assert (result.value, result.exact, result.epsilon) == (brute.count(CORE), False, 0.8)


def test_a_pyapproxmc_that_drops_free_variables_is_refused(monkeypatch):
    faulty = types.SimpleNamespace(add_clauses=len, count=lambda variables: (3, 0))
    monkeypatch.setitem(
        sys.modules, "pyapproxmc", types.SimpleNamespace(Counter=lambda **_: faulty)
    )
    with pytest.raises(BarbetError, match=r"pyapproxmc==4\.1\.24"):
        count(CORE, external=External(package="approxmc"), preprocess=False)


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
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
        (printing("hello"), "no `c s exact`"),
        (printing("c s exact arb int seven"), "not a decimal"),
        (printing("c s exact arb int 0.5"), "no count"),
        (printing("c s exact arb int 7", 1), "status 1"),
    ],
)
def test_bad_answers_are_errors(external, cause):
    with pytest.raises(BarbetError, match=cause):
        count(CORE, external=external, preprocess=False)


def test_an_underflow_is_not_taken_for_zero():
    weights = dict.fromkeys([1, -1, 2, -2], "1e-200")
    with pytest.raises(BarbetError, match="too small"):
        count(
            Formula([[1, 2]], weights=weights), external=External(package="ganak"), preprocess=False
        )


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
