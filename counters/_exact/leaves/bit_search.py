"""Component search on masks: the same branching, splitting and caching, with no learning.

Counts are two doubles. It gives up, with a negative count, when `work` runs out.
"""

from cnftools._kernels import kernel, popcount, trailing_zeros
from counters._exact.arithmetic.doubles import plus, times
from counters._exact.leaves.masks import Masks
from counters._exact.leaves.table import recall, remember
from counters._exact.leaves.truth_table import WORD_VARIABLES, count_rows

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
def _part_around(m: Masks, variables: int, clauses: int) -> tuple[int, int]:
    """The variables and clauses that are connected to the first clause."""
    reached, fresh, found = clauses & -clauses, clauses & -clauses, 0
    while fresh:
        new = 0
        while fresh:
            new, fresh = new | m.clauses[trailing_zeros(fresh)].variables, fresh & (fresh - 1)
        new &= variables & ~found
        found |= new
        while new:
            variable = m.variables[trailing_zeros(new)]
            fresh, new = fresh | variable.positive | variable.negative, new & (new - 1)
        fresh &= clauses & ~reached
        reached |= fresh
    return found, reached


@kernel
def _hash(m: Masks, variables: int, clauses: int) -> tuple[int, int]:
    low = high = 0
    while variables:
        variable = m.variables[trailing_zeros(variables)]
        low, high = low ^ variable.low_code, high ^ variable.high_code
        variables &= variables - 1
    while clauses:
        clause = m.clauses[trailing_zeros(clauses)]
        low, high = low ^ clause.low_code, high ^ clause.high_code
        clauses &= clauses - 1
    return low, high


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
def count_part(m: Masks, variables: int, clauses: int) -> tuple[float, float]:
    """Of a connected part with no unit clause."""
    m.work -= 1
    fits_a_table = popcount(variables) <= _LARGEST_TABLE and not variables & m.weighted
    if fits_a_table and popcount(variables & ~m.counted) <= WORD_VARIABLES:
        return 1.0 * count_rows(m, variables, clauses), 0.0
    low_code, high_code = _hash(m, variables, clauses)
    m.lookups += 1
    high, low = recall(m.table, low_code, high_code)
    if high:
        return max(high, 0.0), low
    if m.work < 0:
        return GAVE_UP, 0.0
    choice = _best_variable(m, variables & m.counted or variables, clauses)
    for true in (choice, 0):
        left, true, false = _propagate(m, variables, clauses, true, choice ^ true)
        if left < 0:
            continue
        rest = variables & ~(true | false)
        left = _without_pure_clauses(m, rest & ~m.counted, left)
        branch, error = _weighed(m, 1.0, 0.0, true & m.weighted, _TRUE)
        branch, error = _weighed(m, branch, error, false & m.weighted, _FALSE)
        while left and branch:
            part, part_clauses = _part_around(m, rest, left)
            rest, left = rest ^ part, left ^ part_clauses
            factor, factor_error = count_part(m, part, part_clauses)
            if factor == GAVE_UP:
                return GAVE_UP, 0.0
            branch, error = times(branch, error, factor, factor_error)
        branch, error = _weighed(m, branch, error, rest & m.weighted, _EITHER)
        doubling = 1.0 * (1 << popcount(rest & m.counted & ~m.weighted))
        high, low = plus(high, low, branch * doubling, error * doubling)
        if high and not variables & m.counted:
            break
    remember(m.table, low_code, high_code, high, low)
    m.stored += 1
    return high, low
