"""Drops the clauses that have become blocked on a hidden variable, as Lagniez et al. do in d4.

A clause is blocked on a literal once every clause that it has a real resolvent with is gone.
Flipping that variable then repairs any model, so the projected count stays. The solver keeps the
clause: what it implies holds in the models that count, and is undone before a sibling is visited.
"""

from cnftools._formula.roles import HIDDEN
from cnftools._kernels import Int8s, Int32s, Span, kernel
from counters._engines.search.state import Blocking, Component, Counter, clauses_of, variables_of

_MOST_OCCURRENCES = 62
_TRIAL, _WORTH_A_CLAUSE = 200_000, 40  # steps


@kernel
def _is_tautology(c: Counter, left: int, right: int, pivot: int) -> bool:
    """Literals are in order of their variables."""
    literals = c.constraints
    while literals[left] and literals[right]:
        if literals[left] ^ literals[right] == 1 and literals[left] >> 1 != pivot:
            return True
        if literals[left] < literals[right]:
            left += 1
        else:
            right += 1
    return False


@kernel
def _sign_of(c: Counter, clause: int, variable: int) -> int:
    while c.constraints[clause] >> 1 != variable:
        clause += 1
    return c.constraints[clause] & 1


@kernel
def _note_partners(c: Counter, variable: int, clauses: Int32s) -> None:
    for clause in clauses:
        partners, sign = 0, _sign_of(c, clause, variable)
        for index in range(len(clauses)):
            if _sign_of(c, clauses[index], variable) != sign:
                partners |= (not _is_tautology(c, clause, clauses[index], variable)) << index
        c.blocking.partners.append(partners)


@kernel
def list_partners(c: Counter, is_in_xor: Int8s) -> None:
    b = c.blocking
    b.occurrences.grow(c.num_vars + 1, 0)
    b.is_open.grow(len(c.constraints), 0)
    b.is_pending.grow(c.num_vars + 1, 0)
    for clause in clauses_of(c, c.components[0]):
        at = clause
        while c.constraints[at]:
            variable, at = c.constraints[at] >> 1, at + 1
            if c.roles[variable] == HIDDEN and not is_in_xor[variable]:
                b.occurrences[variable].append(clause)
    for variable in range(c.num_vars + 1):
        if len(b.occurrences[variable]) > _MOST_OCCURRENCES:
            b.occurrences[variable].clear()
        b.starts.append(len(b.partners))
        _note_partners(c, variable, b.occurrences[variable])
    b.credit = _TRIAL if len(b.partners) else -(1 << 62)


@kernel
def _wake(c: Counter, variable: int) -> None:
    b = c.blocking
    if len(b.occurrences[variable]) and not (
        b.is_pending[variable] or c.solver.values[2 * variable]
    ):
        b.is_pending[variable] = 1
        b.pending.append(variable)


@kernel
def _drop_blocked_on(c: Counter, b: Blocking, variable: int) -> int:
    clauses, present, dropped = b.occurrences[variable], 0, 0
    for index in range(len(clauses)):
        present |= b.is_open[clauses[index]] << index
    for index in range(len(clauses)):
        if present >> index & 1 and not b.partners[b.starts[variable] + index] & present:
            b.is_open[clauses[index]], at, dropped = 0, clauses[index], dropped + 1
            while c.constraints[at]:
                _wake(c, c.constraints[at] >> 1)
                at += 1
    return dropped


@kernel
def unblocked_clauses(c: Counter, component: Component) -> Span:
    """It runs while what it drops pays for it, and else on a small share of the steps."""
    b, values, clauses = c.blocking, c.solver.values, clauses_of(c, component)
    if b.credit < 0:
        b.credit += len(clauses) >> 6
        return clauses
    for clause in clauses:
        at = clause
        while c.constraints[at] and values[c.constraints[at]] <= 0:
            at += 1
        b.is_open[clause] = not c.constraints[at]
    for variable in variables_of(c, component):
        _wake(c, variable)
    work, dropped = 4 * len(clauses), 0
    while len(b.pending):
        variable = b.pending.pop()
        b.is_pending[variable] = 0
        work, dropped = (
            work + len(b.occurrences[variable]),
            dropped + _drop_blocked_on(c, b, variable),
        )
    b.kept.clear()
    for clause in clauses:
        if b.is_open[clause]:
            b.kept.append(clause)
        b.is_open[clause] = 0
    c.solver.budget.spent += work >> 3
    b.credit, b.dropped = (
        min(b.credit + _WORTH_A_CLAUSE * dropped - (work >> 3), _TRIAL),
        b.dropped + dropped,
    )
    return b.kept.whole()
