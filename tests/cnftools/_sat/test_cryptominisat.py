"""One call for each question to pycryptosat, and what happens without the package."""

import sys

import pytest

from barbet import BarbetError, Formula, HashingOptions, recover, solve, support
from cnftools._runtime.child import Child
from preprocess._passes import support as support_module
from preprocess._xors.complete.prover import Prover
from tests.cnftools._sat.test_solver import pigeonhole


@pytest.fixture
def hidden(monkeypatch):
    monkeypatch.setitem(sys.modules, "pycryptosat", None)
    monkeypatch.setattr(Child, "__init__", lambda *_: pytest.fail("a child was started"))


def test_a_long_search_is_one_call(monkeypatch):
    pytest.importorskip("pycryptosat")
    calls, call = [], Child.call
    monkeypatch.setattr(Child, "call", lambda *a, **k: calls.append((a[1], k)) or call(*a, **k))
    assert solve(pigeonhole(8), oracle="cms") is None
    assert calls == [("solve", {})]


def test_asking_for_it_is_refused_at_once(hidden):
    with pytest.raises(BarbetError, match="pip install pycryptosat"):
        solve(Formula([[1]]), oracle="cms")
    with pytest.raises(BarbetError, match="pip install pycryptosat"):
        HashingOptions(oracle="cms")


def test_our_solver_takes_the_hard_calls_of_support(hidden, monkeypatch):
    holes = pigeonhole(5)
    is_false = holes.num_vars + 1
    formula = Formula([[*clause, -is_false] for clause in holes.clauses], projection=[is_false])
    monkeypatch.setattr(support_module, "_CONFLICTS", 1)
    assert len(support_module.with_support(formula, 10).projection) == 1
    assert len(support(formula).projection) == 0


def test_our_solver_takes_the_hard_calls_of_complete_recovery(hidden, monkeypatch):
    monkeypatch.setattr(Prover, "_solve_with", lambda *_: None)
    equal_through_3 = [[1, -2, 3], [1, -2, -3], [-1, 2, 4], [-1, 2, -4]]
    result = recover(Formula(equal_through_3), method="complete")
    assert result.xors_complete
    assert [sorted(map(abs, xor)) for xor in result.xors] == [[1, 2]]
