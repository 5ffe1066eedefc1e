"""An AIGER file's first line, and all that can be refused on seeing it."""

import re
from typing import NamedTuple

from cnftools import _limits
from cnftools._io.text.other_formats import UNROLLING
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import END, NEWLINE, Cursor
from cnftools._io.text.words import quoted

_LINE = re.compile(rb"\s*([^\n]*)\n?")
_HEADER = re.compile(r"(a[ai]g)((?:\s+[0-9]+){5,9})", re.IGNORECASE)
_MOST_DIGITS = 18


class Header(NamedTuple):
    line: int
    is_binary: bool
    variables: int
    inputs: int
    latches: int
    outputs: int
    gates: int
    bad_states: int = 0
    constraints: int = 0
    justice: int = 0
    fairness: int = 0


def read_header(cursor: Cursor, text: Text) -> Header:
    """Leave the cursor on the end of its line."""
    first = _LINE.match(text.content)
    assert first
    line, written = text.line_at(first.start(1)), first[1].decode(errors="replace").strip()
    if not (fields := _HEADER.fullmatch(written)):
        text.fail(
            line,
            "an AIGER header is 'aag M I L O A' or 'aig M I L O A', perhaps with 'B C J F' "
            f"after it, not {quoted(written)}",
        )
    # A number that is cut short here is still past every limit.
    numbers = [int(word.lstrip("0")[:_MOST_DIGITS] or 0) for word in fields[2].split()]
    header = Header(line, fields[1].lower() == "aig", *numbers)
    if cause := _refusal(header):
        text.fail(line, cause)
    cursor.kind = NEWLINE if first.end() > first.end(1) else END
    cursor.line, cursor.start, cursor.stop = line, first.end(1), first.end()
    return header


def _refusal(header: Header) -> str | None:
    defined = header.inputs + header.gates
    if header.latches:
        return f"the circuit has a latch, and {UNROLLING.format('aig')}"
    if header.justice or header.fairness:
        return "justice and fairness properties are about endless runs, and are not read"
    if max(header.variables, defined + header.outputs + header.bad_states) > _limits.MAX_VARIABLES:
        return f"the header promises more than the limit of {_limits.MAX_VARIABLES:,} variables"
    if 3 * header.gates + header.constraints > _limits.MAX_CONSTRAINTS:
        return f"the header promises more than the limit of {_limits.MAX_CONSTRAINTS:,} clauses"
    if header.is_binary and header.variables != defined:
        return (
            f"the header's highest variable is {header.variables:,}, "
            f"but its inputs and gates make {defined:,}"
        )
    return None
