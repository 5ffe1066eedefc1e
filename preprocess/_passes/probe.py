"""Failed-literal probing: assume each literal in turn, and see what propagation makes of it.

A conflict gives a unit. So does a literal that both values of a variable imply, and one that
follows the variable is equivalent to it.
"""

from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.rows import RowBuffer
from cnftools._formula.standing import formula_pass
from cnftools._kernels import Int32s, State, entry, kernel
from cnftools._runtime.budget import exhausted, reward, scaled
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import add_short_clause
from cnftools._sat.loading import new_solver
from cnftools._sat.order import is_decidable
from cnftools._sat.propagate import propagate
from cnftools._sat.search import settle
from cnftools._sat.state import NONE, Solver, backtrack, decide
from preprocess._passes._facts import append_equivalence, with_facts

_REWARD = 10_000


class _Prober(State):
    solver: Solver
    num_vars: int
    implied_by: Int32s  # by literal: the latest variable whose truth implied it
    is_merged: Int32s
    units: Int32s
    facts: RowBuffer


@formula_pass
def probe(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Find units and equivalences by propagating each literal.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> probe(Formula([[-1, 2], [-1, 3], [-2, -3]])).clauses
        [[-1], [-2, -3]]
    """
    steps = scaled(3_000_000 + min(literal_count(formula), 2_000_000), effort)
    prober = _Prober(solver=new_solver(formula, steps), num_vars=formula.num_vars)
    _probe_all(prober)
    return with_facts(formula, prober.facts, prober.solver)


@kernel
def _survives(prober: _Prober, literal: int) -> bool:
    s = prober.solver
    backtrack(s, 0)
    decide(s, literal)
    conflict = propagate(s)
    if conflict != NONE:
        analyze(s, conflict)
        prober.units.append(s.analysis.learnt[0])
    return conflict == NONE


@kernel
def _probe_variable(prober: _Prober, variable: int) -> None:
    s = prober.solver
    if not _survives(prober, 2 * variable):
        return
    for index in range(s.level_starts[0] + 1, len(s.trail)):
        prober.implied_by[s.trail[index]] = variable
    if not _survives(prober, 2 * variable + 1):
        return
    for index in range(s.level_starts[0] + 1, len(s.trail)):
        literal = s.trail[index]
        if prober.implied_by[literal] == variable:
            prober.units.append(literal)
        elif prober.implied_by[literal ^ 1] == variable and literal >> 1 <= prober.num_vars:
            append_equivalence(prober.facts, 2 * variable + 1, literal)
            prober.is_merged[literal >> 1] = 1
            reward(s.budget, _REWARD)


@entry
def _probe_all(prober: _Prober) -> None:
    s = prober.solver
    prober.implied_by.grow(len(s.values), 0)
    prober.is_merged.grow(s.num_vars + 1, 0)
    for variable in range(1, prober.num_vars + 1):
        if not settle(s) or exhausted(s.budget):
            return
        if (
            is_decidable(s.order, variable)
            and not s.values[2 * variable]
            and not prober.is_merged[variable]
        ):
            _probe_variable(prober, variable)
        while len(prober.units):
            add_short_clause(s, prober.units.pop(), 0, 0)
            reward(s.budget, _REWARD)
