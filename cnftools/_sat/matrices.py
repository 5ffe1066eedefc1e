"""Builds the solver's matrices from its XORs, in reduced row echelon form."""

from cnftools._budget import poll_signals
from cnftools._kernels import Int64s, kernel
from cnftools._rows import is_odd, row_at, row_count
from cnftools._sat.gauss import add_row, has_column, open_column, watch_column, words_of
from cnftools._sat.state import NONE, Matrices, Solver, assign, backtrack, make_decidable
from cnftools._sorting import item_of, keyed, sort_keys
from cnftools._union_find import reset_sets, root_of, unite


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
def _append_row(s: Solver, xor_index: int) -> None:
    m, row = s.matrices, len(s.matrices.starts)
    m.owners.append(len(m.first_rows) - 1)
    m.starts.append(len(m.bits))
    m.odd.append(is_odd(row_at(m.xors, xor_index)))
    first, stop = words_of(m, row)
    m.bits.grow(len(m.bits) + stop - first, 0)
    for literal in row_at(m.xors, xor_index):
        column = m.columns[abs(literal)]
        if column >= 0:
            m.bits[m.starts[row] + (column >> 6) - first] ^= 1 << (column & 63)
        else:
            m.odd[row] ^= s.values[2 * abs(literal)] > 0


@kernel
def _eliminate_last_row(s: Solver) -> None:
    """Reduce it by the rows before it; then drop it, or clear its basic column from them."""
    m, row = s.matrices, len(s.matrices.starts) - 1
    first, stop = words_of(m, row)
    s.budget.spent += (row - m.first_rows.last()) * (1 + (stop - first) // 8)
    for other in range(m.first_rows.last(), row):
        if has_column(m, row, m.basic[other]):
            add_row(m, other, row, stop - first)
    column = open_column(m, row, -1)
    if column < 0:
        s.is_unsatisfiable |= m.odd.pop() != 0
        m.bits.truncate(m.starts.pop())
        m.owners.pop()
        return
    m.basic.append(column)
    m.basic_row[column] = row
    for other in range(m.first_rows.last(), row):
        if has_column(m, other, column):
            add_row(m, row, other, stop - first)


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
def build_matrices(s: Solver) -> None:
    m, grouped, start = s.matrices, s.ranking, 0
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
        _add_columns(s, grouped, start, stop)
        for at in range(start, stop):
            poll_signals(at << 8)
            _append_row(s, item_of(grouped[at]))
            _eliminate_last_row(s)
        m.first_rows.append(len(m.basic))
        start = stop
    _watch_rows(s)
