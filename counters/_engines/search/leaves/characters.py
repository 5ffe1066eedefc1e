"""Counts a linear component whose weights differ by powers of i, as a character sum."""

from cnftools._gf2.echelon import next_column
from cnftools._gf2.quadratic_form import make_xor, reset_form, sum_out, toggle_edge
from cnftools._kernels import Span, clock, kernel
from counters._engines.search.state import Counter
from counters._numbers.complexes import set_small_complex
from counters._numbers.numbers import double, multiply

_BETWEEN_CHECKS = 1024  # vertices


@kernel
def sum_characters(c: Counter, variables: Span, first_column: int) -> None:
    """Of `c.system`, whose columns from this one on are projected, and are in `splitter.slots`."""
    system, f, rows = c.system, c.form, 0
    vertex = len(variables) - first_column
    for pivot in system.pivots:
        rows += pivot >= first_column
    reset_form(f, vertex + rows)
    for variable in variables:
        if c.turns[variable]:
            f.turns[c.splitter.slots[variable] - first_column] = c.turns[variable]
    for row in range(len(system.pivots)):
        column = system.pivots[row]
        if column >= first_column:
            make_xor(f, vertex, system.odd[row])
            while column >= 0:
                toggle_edge(f, vertex, column - first_column)
                column = next_column(system, row, column)
            vertex += 1
    for start in range(0, max(vertex, 1), _BETWEEN_CHECKS):
        if start and clock() > c.solver.budget.deadline:  # a leaf cannot be paused
            raise TimeoutError("the time limit passed with no result")
        sum_out(f, start, min(start + _BETWEEN_CHECKS, vertex))
    c.solver.budget.spent += vertex + (vertex * len(f.edges) >> 8)
    real, imag = (0, 0) if f.is_zero else (1, f.tilts)
    for _ in range(f.turn):
        real, imag = -imag, real
    set_small_complex(c.factor, real, imag)
    multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
    double(c.arithmetic, c.product, max(f.doublings, 0))
