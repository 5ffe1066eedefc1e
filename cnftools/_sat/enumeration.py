"""Lists the assignments to some variables that extend to models, without leaving the kernel."""

from cnftools._formula.rows import RowBuffer, end_xor
from cnftools._kernels import Int8s, Int32s, State, entry
from cnftools._sat.analyze import shorten_false_clause
from cnftools._sat.clauses import add_clause
from cnftools._sat.search import solve
from cnftools._sat.state import SATISFIABLE, Solver


class Enumeration(State):
    sampled: Int32s
    models: Int8s  # a row of values for each
    found: int
    solver_calls: int
    goes_on: bool  # past the limit, in a later call, so the last model is blocked too


@entry
def enumerate_models(s: Solver, e: Enumeration, limit: int, conflicts: int) -> int:
    """SATISFIABLE at the limit, UNSATISFIABLE when there are no more, or else UNKNOWN."""
    last_conflict, blocking = s.schedule.conflicts + conflicts, s.analysis.learnt
    while e.found < limit:
        e.solver_calls += 1
        outcome = solve(s, last_conflict - s.schedule.conflicts)
        if outcome != SATISFIABLE:
            return outcome
        e.found += 1
        blocking.clear()
        for variable in e.sampled:
            e.models.append(s.values[2 * variable] > 0)
            blocking.append(2 * variable + e.models.last())
        if e.found < limit or e.goes_on:
            shorten_false_clause(s)
            add_clause(s, blocking.whole())
    return SATISFIABLE


@entry
def append_hash(xors: RowBuffer, sampled: Int32s, rows: Int8s) -> None:
    """Each row has a flag for each sampled variable, and then the parity."""
    for start in range(0, len(rows), len(sampled) + 1):
        for column in range(len(sampled)):
            if rows[start + column]:
                xors.literals.append(sampled[column])
        end_xor(xors, rows[start + len(sampled)] != 0)
