"""Component search on masks: the same branching, splitting and caching, with no learning.

Counts are two doubles. It gives up, with a negative count, when `work` runs out.
"""

from cnftools._kernels import kernel, popcount, trailing_zeros
from counters._engines.search.bits.masks import Masks
from counters._engines.search.bits.table import expect, recall, remember
from counters._engines.search.bits.truth_table import WORD_VARIABLES, count_rows
from counters._numbers.doubles import plus, times

GAVE_UP = -1.0
WEIGHT_DOUBLES = 6
_TRUE, _FALSE, _EITHER = 0, 2, 4
_LARGEST_TABLE = 10  # variables


@kernel
def _weighed(m: Masks, high: float, low: float, variables: int, which: int) -> tuple[float, float]:
    while variables:
        at = WEIGHT_DOUBLES * m.variables[trailing_zeros(variables)].number + which
        high, low = times(high, low, m.weights[at], m.weights[at + 1])
        variables &= variables - 1
    return high, low


@kernel
def _propagate(
    m: Masks, variables: int, clauses: int, true: int, false: int
) -> tuple[int, int, int]:
    """Return the clauses left, or -1 on a conflict, and all that is true and false."""
    while (true | false) & variables:
        at = trailing_zeros((true | false) & variables)
        variable, is_true = m.variables[at], true >> at & 1
        variables &= ~(1 << at)
        clauses &= ~(variable.positive if is_true else variable.negative)
        shortened = clauses & (variable.positive | variable.negative)
        while shortened:
            clause = m.clauses[trailing_zeros(shortened)]
            shortened, left = shortened & (shortened - 1), clause.variables & variables
            unit = left if left & (left - 1) == 0 else 0
            true, false = true | unit & clause.positive, false | unit & ~clause.positive
            if not left or true & false:
                return -1, 0, 0
    return clauses, true, false


@kernel
def _without_pure_clauses(m: Masks, hidden: int, clauses: int) -> int:
    """A hidden variable with one sign satisfies its clauses at no cost to the count."""
    while hidden:
        variable = m.variables[trailing_zeros(hidden)]
        hidden &= hidden - 1
        if not variable.positive & clauses or not variable.negative & clauses:
            clauses &= ~(variable.positive | variable.negative)
    return clauses


@kernel
def _part_around(m: Masks, variables: int, clauses: int) -> tuple[int, int, int, int]:
    """The variables and clauses that are connected to the first clause, and their hash."""
    reached, fresh, found, low, high = clauses & -clauses, clauses & -clauses, 0, 0, 0
    while fresh:
        new = 0
        while fresh:
            clause, fresh = m.clauses[trailing_zeros(fresh)], fresh & (fresh - 1)
            new, low, high = new | clause.variables, low ^ clause.low_code, high ^ clause.high_code
        new &= variables & ~found
        found |= new
        while new:
            variable, new = m.variables[trailing_zeros(new)], new & (new - 1)
            fresh |= variable.positive | variable.negative
            low, high = low ^ variable.low_code, high ^ variable.high_code
        fresh &= clauses & ~reached
        reached |= fresh
    return found, reached, low, high


@kernel
def _best_variable(m: Masks, candidates: int, clauses: int) -> int:
    best, top = 0, -1.0
    while candidates:
        variable = m.variables[trailing_zeros(candidates)]
        score = variable.bias + popcount((variable.positive | variable.negative) & clauses)
        if score > top:
            best, top = candidates & -candidates, score
        candidates &= candidates - 1
    return best


@kernel
def push_part(m: Masks, variables: int, clauses: int, low_code: int, high_code: int) -> None:
    expect(m.table, low_code)
    m.parts.grow(len(m.parts) + 1, 0)
    part = m.parts.last()
    part.variables, part.clauses = variables, clauses
    part.low_code, part.high_code = low_code, high_code


@kernel
def _open_branch(
    m: Masks, variables: int, clauses: int, true: int, false: int
) -> tuple[float, float]:
    """Push the parts that need a search, and return the count of the rest."""
    left, true, false = _propagate(m, variables, clauses, true, false)
    if left < 0:
        return 0.0, 0.0
    rest, rows = variables & ~(true | false), 1
    left = _without_pure_clauses(m, rest & ~m.counted, left)
    while left and rows:
        part, part_clauses, low_code, high_code = _part_around(m, rest, left)
        rest, left, hidden = rest ^ part, left ^ part_clauses, popcount(part & ~m.counted)
        m.work -= 1
        fits_a_table = popcount(part) <= _LARGEST_TABLE and hidden <= WORD_VARIABLES
        if popcount(part_clauses) == 1 and not part & m.weighted:
            rows *= (1 << popcount(part & m.counted)) - (not hidden)
        elif fits_a_table and not part & m.weighted:
            rows *= count_rows(m, part, part_clauses)
        else:
            push_part(m, part, part_clauses, low_code, high_code)
    rows <<= popcount(rest & m.counted & ~m.weighted)
    high = 1.0 * rows
    high, low = _weighed(m, high, 1.0 * (rows - int(high)), true & m.weighted, _TRUE)
    high, low = _weighed(m, high, low, false & m.weighted, _FALSE)
    return _weighed(m, high, low, rest & m.weighted, _EITHER)


@kernel
def count_part(m: Masks, index: int) -> tuple[float, float]:
    """Of a connected part with no unit clause, which the table does not have.

    Both branches are split first, so that their parts' slots come from memory meanwhile.
    """
    if m.work < 0:
        return GAVE_UP, 0.0
    variables, clauses, first = m.parts[index].variables, m.parts[index].clauses, len(m.parts)
    choice = _best_variable(m, variables & m.counted or variables, clauses)
    branch, error = _open_branch(m, variables, clauses, choice, 0)
    start, stop, high, low = first, len(m.parts), 0.0, 0.0
    other, other_error = _open_branch(m, variables, clauses, 0, choice)
    for _ in range(2):
        while start < stop and branch:
            factor, factor_error = recall(
                m.table, m.parts[start].low_code, m.parts[start].high_code
            )
            m.lookups += 1
            if not factor:
                factor, factor_error = count_part(m, start)
                if factor == GAVE_UP:
                    return GAVE_UP, 0.0
            branch, error = times(branch, error, max(factor, 0.0), factor_error)
            start += 1
        high, low = plus(high, low, branch, error)
        if high and not variables & m.counted:
            break
        branch, error, start, stop = other, other_error, stop, len(m.parts)
    m.parts.truncate(first)
    remember(m.table, m.parts[index].low_code, m.parts[index].high_code, high, low)
    m.stored += 1
    return high, low
