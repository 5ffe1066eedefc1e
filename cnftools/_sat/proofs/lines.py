"""The text of a DRAT proof, a line for each clause that is added or deleted."""

from cnftools._formula.literals import decode
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._io.text.row_lines import append_number
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel, popcount
from cnftools._runtime.budget import poll_signals

ADDED, DELETED = False, True
FULL_TEXT = 1 << 22  # bytes, at which a kernel stops for Python to take them
_NEWLINE, _SPACE, _ZERO, _D = b"\n 0d"


class Lines(State):
    text: Int8s  # until Python takes it
    count: int
    is_silent: bool  # only a core is wanted
    is_finished: bool  # by the empty clause
    has_new_unit: bool  # so the checker may have fixed variables that the solver has not
    clause: Int32s
    splits: Int32s


@kernel
def write_clause(lines: Lines, literals: Span, is_deleted: bool) -> None:
    """Units stay, since checkers differ on what deleting one means."""
    if lines.is_finished or (is_deleted and len(literals) < 2):
        return
    lines.has_new_unit |= len(literals) == 1
    lines.is_finished = len(literals) == 0
    if lines.is_silent:
        return
    lines.count += 1
    poll_signals(lines.count)
    if is_deleted:
        lines.text.append(_D)
        lines.text.append(_SPACE)
    for literal in literals:
        append_number(lines.text, literal)
    lines.text.append(_ZERO)
    lines.text.append(_NEWLINE)


@kernel
def write_codes(lines: Lines, codes: Span, is_deleted: bool) -> None:
    lines.clause.clear()
    for code in codes:
        lines.clause.append(decode(code))
    write_clause(lines, lines.clause.whole(), is_deleted)


@entry
def write_rows(lines: Lines, rows: RowBuffer, is_deleted: bool) -> None:
    for row in range(row_count(rows)):
        write_clause(lines, row_at(rows, row), is_deleted)


@kernel
def _derive(lines: Lines, depth: int) -> None:
    """Add `clause`, which propagation refutes once the splits from this one on have values."""
    clause, size = lines.clause, len(lines.clause)
    for at in range(depth, len(lines.splits)):
        clause.append(lines.splits[at])
        _derive(lines, at + 1)
        clause[len(clause) - 1] = -lines.splits[at]
    clause.truncate(size)
    write_clause(lines, clause.whole(), ADDED)
    for at in range(depth, len(lines.splits)):
        clause.append(lines.splits[at])
        write_clause(lines, clause.whole(), DELETED)
        clause[len(clause) - 1] = -lines.splits[at]
    clause.truncate(size)


@kernel
def write_xor(lines: Lines, variables: Span, odd: bool, is_deleted: bool) -> None:
    """Add its clauses, by cases on `splits`, which are used up; or delete them.

    If the first variable is fresh, the clauses define it, and need no splits.
    """
    for assignment in range(1 << len(variables)):
        if popcount(assignment) & 1 != odd:
            lines.clause.clear()
            for at in range(len(variables)):
                lines.clause.append(-variables[at] if assignment >> at & 1 else variables[at])
            if is_deleted:
                write_clause(lines, lines.clause.whole(), DELETED)
            else:
                _derive(lines, 0)
    lines.splits.clear()
