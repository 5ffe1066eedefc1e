"""Counts a few unweighted variables by trying all their values, 64 to a word."""

from cnftools._kernels import kernel, popcount, trailing_zeros
from counters._engines.search.bits.masks import Masks

WORD_VARIABLES = 6
_TRUE_AT = (  # the rows in which each of the first variables is true
    ~0x5555555555555555,
    ~0x3333333333333333,
    ~0x0F0F0F0F0F0F0F0F,
    ~0x00FF00FF00FF00FF,
    ~0x0000FFFF0000FFFF,
    ~0x00000000FFFFFFFF,
)


@kernel
def _place(m: Masks, variables: int, placed: int) -> tuple[int, int]:
    """Give them the word's next positions. Return how many are taken, and the variables left."""
    while variables and placed < WORD_VARIABLES:
        m.variables[trailing_zeros(variables)].pattern = _TRUE_AT[placed]
        variables, placed = variables & (variables - 1), placed + 1
    return placed, variables


@kernel
def count_rows(m: Masks, variables: int, clauses: int) -> int:
    """The hidden variables must fit a word. They take its first positions, and are folded away."""
    hidden, _ = _place(m, variables & ~m.counted, 0)
    placed, outer = _place(m, variables & m.counted, hidden)
    always, words = -1 if placed == WORD_VARIABLES else (1 << (1 << placed)) - 1, m.words
    words.clear()
    while clauses:
        clause, rows = m.clauses[trailing_zeros(clauses)], 0
        clauses, inner = clauses & (clauses - 1), clause.variables & variables & ~outer
        while inner:
            at = trailing_zeros(inner)
            rows |= m.variables[at].pattern ^ ((clause.positive >> at & 1) - 1)
            inner &= inner - 1
        if clause.variables & outer:
            words.append(clause.variables & outer)
            words.append(~clause.positive & clause.variables & outer)
            words.append(rows)
        else:
            always &= rows
    total, values = 0, outer
    while True:
        rows = always
        for at in range(0, len(words), 3):
            rows &= words[at + 2] | -(values & words[at] != words[at + 1])
        for position in range(hidden):
            rows = (rows | rows >> (1 << position)) & ~_TRUE_AT[position]
        total += popcount(rows)
        if not values:
            return total
        values = (values - 1) & outer
