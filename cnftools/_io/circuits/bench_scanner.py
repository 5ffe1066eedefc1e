"""Cuts a BENCH file into declarations and gates. Each mention of a signal has its own index."""

from cnftools._formula.rows import RowBuffer, append_row, end_row
from cnftools._io.text.tokens import (
    END,
    NEWLINE,
    NUMBER,
    Cursor,
    accept,
    advance,
    is_digit,
    packed_name,
    skip_line_ends,
    take_as_name,
)
from cnftools._kernels import Int8s, Int32s, State, entry, kernel

# An odd kind is the negation of the one before it. A buffer and a constant are ANDs.
AND, NAND, OR, NOR, XOR, XNOR, LUT, _, MUX = range(9)
MOST_LUT_INPUTS = 16
NAME_CHARACTERS = bytes(code for code in range(33, 127) if code not in b"(),=#")

(
    FINE,
    NO_NAME,
    NO_EQUALS,
    NO_OPENING,
    NO_CLOSING,
    NO_LINE_END,
    UNKNOWN_GATE,
    LATCH,
    NOT_UNARY,
    NOT_TERNARY,
    NO_TABLE,
    LONG_TABLE,
    WIDE_LUT,
) = range(13)

_OPEN, _CLOSE, _COMMA, _EQUALS, _HASH, _SPACE, _ZERO, _A, _F, _X = b"(),=# 0afx"
_LOWER_CASE = 0x20
_LONGEST_KEYWORD = 7
_INPUT, _OUTPUT, _LUT, _GND, _VDD = map(int.from_bytes, b"input output lut gnd vdd".split())
_AND, _NAND, _OR, _NOR, _XOR, _XNOR = map(int.from_bytes, b"and nand or nor xor xnor".split())
_NOT, _INV, _BUF, _BUFF = map(int.from_bytes, b"not inv buf buff".split())
_NXOR, _MUX = map(int.from_bytes, b"nxor mux".split())
_DFF, _DFFRSE, _LATCH = map(int.from_bytes, b"dff dffrse latch".split())


class Netlist(State):
    mentions: RowBuffer  # packed names
    lines: Int32s  # by mention
    inputs: Int32s
    outputs: Int32s
    targets: Int32s  # by gate
    kinds: Int8s
    operands: RowBuffer
    tables: RowBuffer  # by LUT: its hexadecimal digits, the lowest first, without leading zeros


@kernel
def _keyword(cursor: Cursor) -> int:
    """The token in lower case as one number, or 0 if it is too long for a keyword."""
    if cursor.stop - cursor.start > _LONGEST_KEYWORD:
        return 0
    word = 0
    for at in range(cursor.start, cursor.stop):
        word = word << 8 | cursor.text[at] & 0xFF | _LOWER_CASE
    return word


@kernel
def _is_at_name(cursor: Cursor) -> bool:
    """If so, the token is now all of that name."""
    if cursor.kind <= _SPACE or cursor.kind in (END, _OPEN, _CLOSE, _COMMA, _EQUALS, _HASH):
        return False
    take_as_name(cursor)
    return True


@kernel
def _mention(cursor: Cursor, netlist: Netlist) -> int:
    """Of the name that was packed last."""
    append_row(netlist.mentions, cursor.packed.whole())
    netlist.lines.append(cursor.line)
    return len(netlist.lines) - 1


@kernel
def _scan_list(cursor: Cursor, netlist: Netlist, signals: Int32s) -> int:
    """`(a, b)`, which may go on to the next line after a comma."""
    if not accept(cursor, _OPEN):
        return NO_OPENING
    while _is_at_name(cursor):
        packed_name(cursor)
        signals.append(_mention(cursor, netlist))
        advance(cursor)
        if not accept(cursor, _COMMA):
            return FINE if accept(cursor, _CLOSE) else NO_CLOSING
        skip_line_ends(cursor)
    return NO_NAME


@kernel
def _scan_table(cursor: Cursor, digits: Int32s) -> bool:
    if cursor.kind != NUMBER:
        return False
    take_as_name(cursor)
    text, start, before = cursor.text, cursor.start, len(digits)
    if cursor.stop < start + 3 or text[start] != _ZERO or text[start + 1] | _LOWER_CASE != _X:
        return False
    for at in range(cursor.stop - 1, start + 1, -1):
        if is_digit(text[at]):
            digits.append(text[at] - _ZERO)
        elif _A <= text[at] | _LOWER_CASE <= _F:
            digits.append((text[at] | _LOWER_CASE) - _A + 10)
        else:
            return False
    while len(digits) > before and digits.last() == 0:
        digits.pop()
    advance(cursor)
    return True


@kernel
def _scan_lut(cursor: Cursor, netlist: Netlist) -> int:
    digits, operands = netlist.tables.literals, netlist.operands
    if not _scan_table(cursor, digits):
        return NO_TABLE
    fault = _scan_list(cursor, netlist, operands.literals)
    if fault != FINE:
        return fault
    width = len(operands.literals) - operands.offsets.last()
    length = len(digits) - netlist.tables.offsets.last()
    if width > MOST_LUT_INPUTS:
        return WIDE_LUT
    if length > max((1 << width) >> 2, 1) or (width == 1 and length == 1 and digits.last() > 3):
        return LONG_TABLE
    end_row(netlist.tables)
    return FINE


@kernel
def _kind_of(word: int) -> int:
    if word in (_AND, _BUF, _BUFF, _VDD):
        return AND
    if word in (_NAND, _NOT, _INV, _GND):
        return NAND
    if word in (_OR, _NOR):
        return OR if word == _OR else NOR
    if word in (_XOR, _XNOR, _NXOR):
        return XOR if word == _XOR else XNOR
    if word == _MUX:
        return MUX
    return LUT if word == _LUT else -1


@kernel
def _scan_gate(cursor: Cursor, netlist: Netlist) -> int:
    """What follows the `=`."""
    word, operands = _keyword(cursor), netlist.operands
    kind = _kind_of(word)
    if kind < 0:
        return LATCH if word in (_DFF, _DFFRSE, _LATCH) else UNKNOWN_GATE
    advance(cursor)
    fault = FINE
    if kind == LUT:
        fault = _scan_lut(cursor, netlist)
    elif word not in (_GND, _VDD):
        fault = _scan_list(cursor, netlist, operands.literals)
    elif accept(cursor, _OPEN) and not accept(cursor, _CLOSE):
        fault = NO_LINE_END
    width = len(operands.literals) - operands.offsets.last()
    if fault == FINE and width > 1 and word in (_NOT, _INV, _BUF, _BUFF):
        return NOT_UNARY
    if fault == FINE and width != 3 and kind == MUX:
        return NOT_TERNARY
    netlist.kinds.append(kind)
    end_row(operands)
    return fault


@kernel
def _scan_statement(cursor: Cursor, netlist: Netlist) -> int:
    if not _is_at_name(cursor):
        return NO_NAME
    word = _keyword(cursor)
    packed_name(cursor)
    advance(cursor)
    if accept(cursor, _EQUALS):
        netlist.targets.append(_mention(cursor, netlist))
        return _scan_gate(cursor, netlist)
    if word == _INPUT:
        return _scan_list(cursor, netlist, netlist.inputs)
    return _scan_list(cursor, netlist, netlist.outputs) if word == _OUTPUT else NO_EQUALS


@entry
def scan_bench(cursor: Cursor, netlist: Netlist) -> int:
    """`FINE`, or what is wrong where the cursor has stopped."""
    advance(cursor)
    skip_line_ends(cursor)
    while cursor.kind != END:
        fault = _scan_statement(cursor, netlist)
        if fault != FINE:
            return fault
        if cursor.kind not in (NEWLINE, _HASH, END):
            return NO_LINE_END
        skip_line_ends(cursor)
    return FINE
