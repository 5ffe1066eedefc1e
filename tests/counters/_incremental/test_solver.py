import copy
import itertools
import operator
import os
import random
import signal
import threading

import numpy as np
import pytest

import barbet
from barbet import BarbetError, Formula, Solver, loads
from cnftools._sat import xor_plan
from counters._incremental import session
from tests import brute, proofs
from tests.seeds import seeded

RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, "!=": operator.ne}
SIZE = 13


class Mirror:
    """The models of all that a solver was given, as a table of all assignments."""

    def __init__(self):
        self.numbers = np.arange(1 << SIZE)
        self.holds = np.ones(1 << SIZE, bool)

    def truth(self, item):
        if isinstance(item, str):
            _, relation, value = item.split()
            return RELATIONS[relation](self.numbers & 15, int(value))
        return (self.numbers >> abs(item) - 1 & 1) == (item > 0)

    def add(self, literals, is_xor):
        true = sum((self.truth(x) for x in literals), np.zeros(1 << SIZE, int))
        self.holds &= true % 2 == 1 if is_xor else true > 0

    def under(self, items):
        return np.all([self.holds, *map(self.truth, items)], axis=0)


def some_literals(rng, length, highest):
    """They may repeat or clash."""
    return [rng.choice([1, -1]) * rng.randint(1, highest) for _ in range(length)]


def ask(rng, solver, mirror, highest):
    assumed = some_literals(rng, rng.randint(0, 5), highest)
    if rng.random() < 0.3:
        assumed.append(f"K {rng.choice([*RELATIONS])} {rng.randint(0, 17)}")
    solver.conf_budget(rng.choice([1, 1, -1]))
    answer = rng.choice([solver.solve, solver.solve_limited])(assumed)
    assert answer in (None, mirror.under(assumed).any())
    if answer:
        model = solver.get_model()
        assert [*map(abs, model)] == [*range(1, solver.nof_vars() + 1)]
        assert mirror.under(assumed)[sum(1 << x - 1 for x in model if x > 0)]
    elif answer is False:
        core = solver.get_core() or []
        assert set(core) <= set(assumed)
        assert not mirror.under(core).any()
    return answer


@seeded(120)
def test_random_calls_against_brute_force(seeds, monkeypatch):
    answers = []
    for rng in map(random.Random, seeds):
        for name in "_FIRST_CONFLICTS", "_FIRST_LISTING", "_FIRST_HELP":
            monkeypatch.setattr(session, name, rng.choice([1, 2, 1000]))
        monkeypatch.setattr(xor_plan, "_LARGEST_MATRIX", rng.choice([0, 1 << 24]))
        monkeypatch.setattr(xor_plan, "_ELIMINATION_A_LITERAL", 0)
        start = Formula([brute.literals(rng, 6, 3)], names={v: f"K[{v - 1}]" for v in range(1, 5)})
        solver, mirror = Solver(start), Mirror()
        mirror.add(start.clauses[0], False)
        for step in range(70):
            highest, kind = min(SIZE, 6 + step // 3), rng.random()
            literals = some_literals(rng, rng.choice([2, 3, 3, 3, 4, 4, 5, 8]), highest)
            if kind < 0.45:
                solver.add_clause(literals)
                mirror.add(literals, False)
            elif kind < 0.52:
                solver.add_xor(literals)
                mirror.add(literals, True)
            elif kind < 0.55:
                for clause in brute.xor_clauses(brute.literals(rng, highest, 4)):
                    mirror.add(clause, False)
                    assert solver.add_clause(clause, no_return=False) or not mirror.holds.any()
            elif kind < 0.58:
                solver.set_phases(brute.literals(rng, 6, 3))
            else:
                answers.append(ask(rng, solver, mirror, highest))
    assert min(map(answers.count, (True, False))) > len(seeds)
    assert None in answers


def test_a_script_for_pysat():
    with Solver(name="g3", bootstrap_with=[[-1, 2], [-2, 3]]) as solver:
        assert solver.solve(assumptions=[1, -3, 4]) is solver.get_status() is False
        assert (solver.get_model(), solver.get_core()) == (None, [1, -3])
        assert len(list(solver.enum_models([-4]))) == 4
        assert (solver.nof_vars(), solver.nof_clauses()) == (4, 2)
        assert solver.add_clause([-4], no_return=False) is not None
        assert (solver.solve(), solver.get_core()) == (False, None)


def test_a_copy_would_share_its_memory():
    with pytest.raises(TypeError, match="cannot be copied"):
        copy.deepcopy(Solver(with_proof=False))


def test_xors_are_found_among_clauses_that_come_one_at_a_time():
    solver = Solver()
    first, *rest = barbet.blast(proofs.tseitin(random.Random(1), 300, 4)).clauses
    for number, clause in enumerate(rest):
        solver.add_clause(clause)
        if number % 500 == 0:
            assert solver.solve()
    solver.add_clause(first)
    solver.conf_budget(1500)
    assert solver.solve_limited() is False


def pigeons(holes):
    """They fit if the last variable is false."""
    seats = np.arange(1, holes * holes + holes + 1).reshape(holes + 1, holes).tolist()
    apart = [[-a[h], -b[h]] for a, b in itertools.combinations(seats, 2) for h in range(holes)]
    return Solver(Formula([*seats[1:], [*seats[0], -999], *apart], xors=[range(990, 999)]))


def test_a_time_limit_ctrl_c_and_an_interrupt_leave_it_fit():
    solver = pigeons(13)
    with pytest.raises(TimeoutError):
        solver.solve([999], time_limit=0.05)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve([999])
    threading.Timer(0.1, solver.interrupt).start()
    assert solver.solve_limited([999], expect_interrupt=True) is None
    assert solver.get_status() is None
    solver.clear_interrupt()
    assert solver.solve_limited([-999])
    assert not solver.solve([-999, 1, 14])
    assert solver.get_core() == [1, 14]


def test_a_formulas_helpers_are_not_the_users_new_variables():
    formula = loads("* #variable= 9\n" + " ".join(f"+{v} x{v}" for v in range(1, 10)) + " = 20;")
    solver = Solver(formula)
    assert formula.num_vars > solver.nof_vars() == 9
    solver.append_formula([[10], [-11]])
    assert len(list(solver.enum_models())) == barbet.count(formula).value


def test_names_and_a_circuits_output():
    text = "INPUT(a[0])\nINPUT(a[1])\nOUTPUT(y)\ny = AND(a[0], a[1])\n"
    solver = Solver(circuit := loads(text))
    assert (solver.solve(["a=2"]), solver.get_core()) == (False, ["a=2"])
    assert solver.solve({"a": 2, "y": False})
    solver.add_clause(["-y"])
    solver.add_xor(["a[0]", 2], odd=False)
    assert solver.solve()
    assert barbet.values_by_name(circuit, solver.get_model()) == {"a": 0, "y": False}
    several = Solver(loads(f"{text}OUTPUT(z)\nz = OR(a[0], a[1])\n"))
    with pytest.raises(BarbetError, match="several outputs"):
        several.solve(["a=1"])
    assert several.solve(["z"])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s: s.add_clause([-1, 7, "nobody"]), "no variable is named"),
        (lambda s: s.append_formula([[-1], [7, 0]]), "0 is not a literal"),
        (lambda s: s.add_clause([-1, 2**40]), "past the limit"),
        (lambda s: s.add_xor([7, "K"]), "has 2 bits"),
        (lambda s: s.add_clause([True]), "not True or False"),
        (lambda s: s.solve([7, "K=4"]), "does not fit"),
        (lambda s: s.solve([1.5]), "should be an integer"),
    ],
)
def test_a_wrong_call_changes_nothing(call, cause):
    solver = Solver(Formula([[1, 2]], names={1: "K[0]", 2: "K[1]"}))
    with pytest.raises(BarbetError, match=cause):
        call(solver)
    assert len(list(solver.enum_models())) == 3


def test_only_what_passes_kept_can_be_asked():
    formula = Formula([[1, 2], [-2, 3], [3, 4, 5], [-4, -5]], projection=[1, 3])
    solver = Solver(barbet.preprocess(formula, keep=[1]))
    assert solver.solve([-1, 6])
    with pytest.raises(BarbetError, match="--keep"):
        solver.add_clause([5])
