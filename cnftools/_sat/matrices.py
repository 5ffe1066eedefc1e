"""Builds the solver's matrices from its XORs, in reduced row echelon form."""

from cnftools._formula.rows import is_odd, row_at, row_count
from cnftools._gf2.echelon import (
    CONTRADICTORY,
    add_column,
    begin_equation,
    end_equation,
    reset_echelon,
)
from cnftools._kernels import Int64s, Span, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._sat.gauss import open_column, watch_column
from cnftools._sat.state import NONE, Matrices, Solver, assign, backtrack, make_decidable
from cnftools._structures.sorting import item_of, keyed, sort_keys
from cnftools._structures.union_find import reset_sets, root_of, unite


@kernel
def _clear(m: Matrices) -> None:
    for variable in m.variables:
        m.columns[variable] = -1
    for vector in (m.first_rows, m.first_words, m.starts, m.owners, m.basic, m.watched):
        vector.clear()
    for vector in (m.next_watcher, m.previous_watcher, m.variables, m.basic_row, m.first_watcher):
        vector.clear()
    for words in (m.bits, m.unassigned, m.true):
        words.clear()
    m.odd.clear()
    m.first_rows.append(0)
    m.first_words.append(0)


@kernel
def _group_rows(s: Solver, grouped: Int64s) -> None:
    """List the XORs sorted by their connected set, where assigned variables connect nothing."""
    xors, parents = s.matrices.xors, s.matrices.visiting
    reset_sets(parents, s.num_vars + 1)
    grouped.clear()
    for index in range(row_count(xors)):
        first = 0
        for literal in row_at(xors, index):
            if not s.values[2 * abs(literal)]:
                first = first or abs(literal)
                unite(parents, first, abs(literal))
        grouped.append(first)
    for index in range(len(grouped)):
        grouped[index] = keyed(root_of(parents, grouped[index]), index)
    sort_keys(grouped, 0, len(grouped))


@kernel
def _add_columns(s: Solver, grouped: Int64s, start: int, stop: int) -> None:
    m = s.matrices
    for at in range(start, stop):
        for literal in row_at(m.xors, item_of(grouped[at])):
            if not s.values[2 * abs(literal)] and m.columns[abs(literal)] < 0:
                m.columns[abs(literal)] = len(m.variables)
                m.variables.append(abs(literal))
                make_decidable(s, abs(literal))
    words = (len(m.variables) + 63) >> 6
    m.variables.grow(64 * words, 0)
    m.basic_row.grow(64 * words, -1)
    m.first_watcher.grow(64 * words, -1)
    m.unassigned.grow(words, -1)
    m.true.grow(words, 0)
    m.first_words.append(words)


@kernel
def _reduce_xor(s: Solver, xor: Span, first_column: int) -> None:
    m, odd = s.matrices, is_odd(xor)
    s.budget.spent += len(m.reduced.pivots) * (1 + m.reduced.width // 8)
    begin_equation(m.reduced)
    for literal in xor:
        if m.columns[abs(literal)] >= 0:
            add_column(m.reduced, m.columns[abs(literal)] - first_column)
        else:
            odd ^= s.values[2 * abs(literal)] > 0
    s.is_unsatisfiable |= end_equation(m.reduced, odd) == CONTRADICTORY


@kernel
def _add_reduced_rows(m: Matrices, first_column: int) -> None:
    reduced = m.reduced
    for row in range(len(reduced.pivots)):
        m.basic_row[first_column + reduced.pivots[row]] = len(m.basic)
        m.basic.append(first_column + reduced.pivots[row])
        m.owners.append(len(m.first_rows) - 1)
        m.starts.append(len(m.bits))
        m.odd.append(reduced.odd[row])
        for word in range(row * reduced.width, (row + 1) * reduced.width):
            m.bits.append(reduced.bits[word])
    m.first_rows.append(len(m.basic))


@kernel
def _watch_rows(s: Solver) -> None:
    m = s.matrices
    m.explanations.grow(len(m.basic), 0)
    for vector in (m.watched, m.next_watcher, m.previous_watcher):
        vector.grow(len(m.basic), -1)
    m.synced = m.propagated = len(s.trail)
    for row in range(len(m.basic)):
        column = open_column(m, row, m.basic[row])
        if column >= 0:
            watch_column(m, row, column)
        else:
            assign(s, 2 * m.variables[m.basic[row]] + 1 - m.odd[row], NONE)


@kernel
def update_matrices(s: Solver) -> None:
    m, grouped, start = s.matrices, s.ranking, 0
    if not m.is_stale:
        return
    backtrack(s, 0)
    _clear(m)
    m.is_stale = False
    if row_count(m.xors) == 0:
        return
    _group_rows(s, grouped)
    while start < len(grouped):
        stop = start + 1
        while stop < len(grouped) and grouped[stop] >> 32 == grouped[start] >> 32:
            stop += 1
        first_column = len(m.variables)
        _add_columns(s, grouped, start, stop)
        reset_echelon(m.reduced, len(m.variables) - first_column)
        for at in range(start, stop):
            poll_signals(at << 8)
            _reduce_xor(s, row_at(m.xors, item_of(grouped[at])), first_column)
        _add_reduced_rows(m, first_column)
        start = stop
    _watch_rows(s)
