"""The kernel that reads LinPB's XORs, which are OPB comments such as `* xor x1 x2 1`."""

from cnftools._formula.row_table import find_row
from cnftools._formula.rows import RowBuffer, end_row
from cnftools._io.opb.parser import OpbParser, note_use, take_hyphens
from cnftools._io.text.tokens import (
    END,
    NAME,
    NEWLINE,
    NUMBER,
    accept,
    advance,
    go_to,
    name_number,
    number_after,
    packed_name,
    starts_with,
)
from cnftools._kernels import entry, kernel
from cnftools._limits import MAX_VARIABLES

_MINUS, _TILDE, _EQUALS, _SEMICOLON, _X = b"-~=;x"
_XOR = int.from_bytes(b"xor", "little")
_FIELDS = 4  # of a comment


@kernel
def _is_variable(parser: OpbParser) -> bool:
    """Any other word may be prose."""
    cursor = parser.cursor
    if cursor.kind != NAME:
        return False
    take_hyphens(cursor)
    if parser.by_name:
        return number_after(cursor, _X) >= 0 or find_row(parser.names, packed_name(cursor)) >= 0
    return 0 < number_after(cursor, _X) <= MAX_VARIABLES


@kernel
def _parity(parser: OpbParser, start: int) -> int:
    """That which the comment asks for, or -1 if it is no XOR."""
    cursor = parser.cursor
    go_to(cursor, start)
    if cursor.stop != cursor.start + len("xor") or not starts_with(cursor, _XOR):
        return -1
    advance(cursor)
    parity, is_empty = 0, True
    while cursor.kind in (NAME, _MINUS, _TILDE):
        parity ^= accept(cursor, _TILDE) or accept(cursor, _MINUS)
        if not _is_variable(parser):
            return -1
        is_empty = False
        advance(cursor)
    accept(cursor, _EQUALS)
    parity ^= cursor.value
    if is_empty or not accept(cursor, NUMBER) or parity > 1:
        return -1
    accept(cursor, _SEMICOLON)
    return parity if cursor.kind in (NEWLINE, END) else -1


@kernel
def _add_xor(parser: OpbParser, start: int, parity: int, xors: RowBuffer) -> None:
    cursor, sign = parser.cursor, 1 if parity else -1
    go_to(cursor, start)
    while advance(cursor) != NUMBER:
        if cursor.kind == NAME:
            take_hyphens(cursor)
            variable = number_after(cursor, _X)
            if parser.by_name:
                variable = name_number(cursor, parser.names) + 1
            note_use(parser, variable)
            xors.literals.append(sign * variable)
            sign = 1
    end_row(xors)


@entry
def take_xors(parser: OpbParser, xors: RowBuffer) -> None:
    """Move them out of the parser's comments."""
    comments, kept = parser.comments, 0
    for at in range(0, len(comments), _FIELDS):
        parser.cursor.line = comments[at + 2]
        parity = _parity(parser, comments[at])
        if parity >= 0:
            _add_xor(parser, comments[at], parity, xors)
        else:
            for field in range(_FIELDS):
                comments[kept + field] = comments[at + field]
            kept += _FIELDS
    comments.truncate(kept)
