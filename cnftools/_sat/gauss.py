"""Gauss-Jordan elimination during search, in the simplex style of Han and Jiang.

Each row keeps an unassigned basic column while it has any unassigned one, and watches one more.
When the basic column is assigned another takes its place, and is eliminated from the other rows.
Row operations stay valid, so backtracking undoes none. A fully assigned row is never added to,
so it can be turned into a reason clause later, if the analysis asks.
"""

from cnftools._gf2.packed import add_words, bit_at
from cnftools._kernels import Span, kernel, popcount, trailing_zeros
from cnftools._sat.state import FIRST_ROW, NONE, Matrices, Solver, assign

WIDE_ROW = 1 << 15  # columns
_WIDE_WORDS = WIDE_ROW >> 6


@kernel
def _words_of(m: Matrices, row: int) -> tuple[int, int]:
    """The range of the row's matrix among the words of all columns."""
    return m.first_words[m.owners[row]], m.first_words[m.owners[row] + 1]


@kernel
def _has_column(m: Matrices, row: int, column: int) -> bool:
    return bit_at(m.bits, m.starts[row] - m.first_words[m.owners[row]], column) != 0


@kernel
def open_column(m: Matrices, row: int, other_than: int) -> int:
    """An unassigned column of the row, or -1.

    A wide row is searched round from its watch, or assigning it in order would take quadratic time.
    """
    first, stop = _words_of(m, row)
    if stop - first > _WIDE_WORDS and m.watched[row] >= 0:
        column = _open_column_in(m, row, other_than, m.watched[row] >> 6, stop)
        if column >= 0:
            return column
    return _open_column_in(m, row, other_than, first, stop)


@kernel
def _open_column_in(m: Matrices, row: int, other_than: int, start: int, stop: int) -> int:
    offset = m.starts[row] - m.first_words[m.owners[row]]
    for word in range(start, stop):
        candidates = m.bits[offset + word] & m.unassigned[word]
        if word == other_than >> 6:
            candidates &= ~(1 << (other_than & 63))
        if candidates:
            return 64 * word + trailing_zeros(candidates)
    return -1


@kernel
def _remaining_parity(m: Matrices, row: int) -> int:
    """What the row's unassigned columns must sum to."""
    first, stop = _words_of(m, row)
    offset, folded = m.starts[row] - first, 0
    for word in range(first, stop):
        folded ^= m.bits[offset + word] & m.true[word]
    return (popcount(folded) ^ m.odd[row]) & 1


@kernel
def watch_column(m: Matrices, row: int, column: int) -> None:
    earlier, later = m.previous_watcher[row], m.next_watcher[row]
    if later >= 0:
        m.previous_watcher[later] = earlier
    if earlier >= 0:
        m.next_watcher[earlier] = later
    elif m.watched[row] >= 0:
        m.first_watcher[m.watched[row]] = later
    m.watched[row], m.previous_watcher[row] = column, -1
    m.next_watcher[row] = m.first_watcher[column]
    if m.first_watcher[column] >= 0:
        m.previous_watcher[m.first_watcher[column]] = row
    m.first_watcher[column] = row


@kernel
def _is_open(m: Matrices, column: int) -> bool:
    return bit_at(m.unassigned, 0, column) != 0


@kernel
def _sync(s: Solver) -> None:
    m = s.matrices
    for index in range(m.synced, len(s.trail)):
        column = m.columns[s.trail[index] >> 1]
        if column >= 0:
            m.unassigned[column >> 6] &= ~(1 << (column & 63))
            m.true[column >> 6] |= (~s.trail[index] & 1) << (column & 63)
    m.synced = len(s.trail)


@kernel
def _rewatch_or_imply(s: Solver, row: int, latest: int) -> None:
    """For a row whose basic column is open. `latest` is a column of it from the current level."""
    m = s.matrices
    column = open_column(m, row, m.basic[row])
    watch_column(m, row, column if column >= 0 else latest)
    if column < 0:
        m.explanations[row].clear()
        assign(s, 2 * m.variables[m.basic[row]] + 1 - _remaining_parity(m, row), FIRST_ROW - row)
        _sync(s)


@kernel
def _pivot(s: Solver, row: int, column: int) -> None:
    m = s.matrices
    leaving, matrix = m.basic[row], m.owners[row]
    m.basic_row[leaving], m.basic_row[column], m.basic[row] = -1, row, column
    first, stop = _words_of(m, row)
    first_row, stop_row = m.first_rows[matrix], m.first_rows[matrix + 1]
    at, bit = m.starts[first_row] + (column >> 6) - first, 1 << (column & 63)
    s.budget.spent += 1 + (stop_row - first_row) // 8
    for other in range(first_row, stop_row):
        if m.bits[at] & bit and other != row:
            add_words(m.bits, m.starts[other], m.starts[row], stop - first)
            m.odd[other] ^= m.odd[row]
            s.budget.spent += 1 + (stop - first) // 8
            if _has_column(m, other, m.watched[other]):
                pass
            elif _is_open(m, m.basic[other]):
                _rewatch_or_imply(s, other, leaving)
            else:  # its own turn is still to come
                watch_column(m, other, leaving)
        at += stop - first
    _rewatch_or_imply(s, row, leaving)


@kernel
def _is_violated_after_update(s: Solver, row: int) -> bool:
    m = s.matrices
    s.budget.spent += 1
    if _is_open(m, m.basic[row]):
        _rewatch_or_imply(s, row, m.watched[row])
        return False
    column = open_column(m, row, -1)
    if column >= 0:
        _pivot(s, row, column)
    return column < 0 and _remaining_parity(m, row) != 0


@kernel
def propagate_xors(s: Solver) -> int:
    """Handle one assignment after another until a row implies something or conflicts."""
    m, length = s.matrices, len(s.trail)
    _sync(s)
    while m.propagated < len(s.trail) == length:
        column = m.columns[s.trail[m.propagated] >> 1]
        m.propagated += 1
        if column < 0:
            continue
        m.visiting.clear()
        row = m.first_watcher[column]
        while row >= 0:
            m.visiting.append(row)
            row = m.next_watcher[row]
        if m.basic_row[column] >= 0:
            m.visiting.append(m.basic_row[column])
        for row in m.visiting:
            if column in (m.watched[row], m.basic[row]) and _is_violated_after_update(s, row):
                m.explanations[row].clear()
                return FIRST_ROW - row
    return NONE


@kernel
def explain_row(s: Solver, row: int) -> Span:
    """The row's variables, each as its false literal: even the one that the row implied."""
    m = s.matrices
    clause = m.explanations[row]
    if not len(clause):
        first, stop = _words_of(m, row)
        for word in range(first, stop):
            rest = m.bits[m.starts[row] + word - first]
            while rest:
                variable = m.variables[64 * word + trailing_zeros(rest)]
                clause.append(2 * variable + (s.values[2 * variable] > 0))
                rest &= rest - 1
    return clause.whole()
