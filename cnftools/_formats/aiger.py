"""Reads AIGER, text and binary: a circuit of ANDs and inverters, counted over its inputs."""

from typing import NamedTuple

import numpy as np

from cnftools._budget import poll_signals
from cnftools._encoding.network import frozen_formula, past_limits
from cnftools._formats.aiger_header import Header, read_header
from cnftools._formats.aiger_symbols import read_symbols
from cnftools._formats.gate_order import NO_CYCLE, gate_order
from cnftools._formats.inverter_graph import encode_graph
from cnftools._formats.text import Text
from cnftools._formats.tokens import END, NEWLINE, NUMBER, Cursor, advance, found
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Rows, Variables
from cnftools._kernels import Int32s, State, entry, kernel

_CUT_OFF, _BAD_DIFFERENCE = -1, -2
_LONGEST_SHIFT = 28  # of five groups of seven bits


class _Section(NamedTuple):
    literals: Variables
    lines: Variables  # by literal


class _Circuit(NamedTuple):
    """Numbered as in a binary file: the constant, the inputs, and then the gates."""

    roots: Variables  # outputs, bad states and constraints
    operands: Variables
    order: Variables
    end: int  # the offset of the symbol table


class _Numbers(State):
    literals: Int32s
    lines: Int32s
    highest: int  # of the literals that the header allows


def read_aiger(text: Text) -> Formula:
    cursor = Cursor.over(text.content)
    header = read_header(cursor, text)
    circuit = (_read_binary if header.is_binary else _read_text)(cursor, text, header)
    named = header.outputs + header.bad_states
    outputs = circuit.roots[:named]
    names = read_symbols(text, circuit.end, header, outputs)
    asserted = circuit.roots if named == 1 else circuit.roots[named:]
    network = encode_graph(header.inputs, circuit.operands, circuit.order, outputs, asserted)
    if network.is_full:
        text.fail(header.line, past_limits())
    inputs = np.arange(1, header.inputs + 1, dtype=np.int32)
    return frozen_formula(network, declared=header.inputs + named, inputs=inputs, names=names)


def _read_section(
    cursor: Cursor, text: Text, header: Header, what: str, count: int, width: int = 1
) -> _Section:
    numbers = _Numbers(highest=2 * header.variables + 1)
    done = _read_lines(cursor, numbers, count, width)
    if done == count:
        return _Section(numbers.literals.take(), numbers.lines.take())
    place, taken = f"{what} {done + 1:,} of {count:,}", len(numbers.literals) - done * width
    if cursor.kind == END and not taken:
        cause = f"the file ends before {place}: it is cut off, or its header is wrong"
    elif cursor.kind == NUMBER and taken < width:
        cause = (
            f"the literal {found(cursor, text)} is above {numbers.highest}, "
            "the highest that the header allows"
        )
    else:
        wanted = "one literal" if width == 1 else "three literals"
        cause = f"{place} should be a line of {wanted}, but here is {found(cursor, text)}"
    text.fail(cursor.line, cause)


def _read_roots(cursor: Cursor, text: Text, header: Header) -> _Section:
    return _joined(
        _read_section(cursor, text, header, "output", header.outputs),
        _read_section(cursor, text, header, "bad state", header.bad_states),
        _read_section(cursor, text, header, "constraint", header.constraints),
    )


def _joined(*sections: _Section) -> _Section:
    return _Section(*map(np.concatenate, zip(*sections, strict=True)))


def _read_binary(cursor: Cursor, text: Text, header: Header) -> _Circuit:
    roots = _read_roots(cursor, text, header)
    if header.gates and text.content.find(b"\r", 0, cursor.stop) >= 0:
        text.fail(
            header.line, "this binary file's line ends were converted, which spoils its gates"
        )
    numbers = _Numbers()
    end = _read_differences(cursor, numbers, header.inputs + 1, header.gates)
    if end < 0:
        place = f"binary gate {len(numbers.literals) // 2 + 1:,} of {header.gates:,}"
        cause = f"{place} has an operand that does not come before it: the file is damaged"
        if end == _CUT_OFF:
            cause = f"the file ends at {place}: it is cut off, or its header is wrong"
        text.fail(cursor.line + 1, cause)
    order = np.arange(header.gates, dtype=np.int32)
    return _Circuit(roots.literals, numbers.literals.take(), order, end)


def _read_text(cursor: Cursor, text: Text, header: Header) -> _Circuit:
    inputs = _read_section(cursor, text, header, "input", header.inputs)
    roots = _read_roots(cursor, text, header)
    gates = _read_section(cursor, text, header, "gate", header.gates, 3)
    is_operand = np.tile(np.array([False, True, True]), header.gates)
    defined = _joined(inputs, _Section(gates.literals[::3], gates.lines[::3]))
    used = _joined(roots, _Section(gates.literals[is_operand], gates.lines[is_operand]))
    root_edges, operands = np.split(_renumbered(text, header, defined, used), [len(roots.lines)])
    order, cycle = gate_order(Rows.of_table((operands >> 1).reshape(-1, 2) - (header.inputs + 1)))
    if cycle != NO_CYCLE:
        cause = f"gate {gates.literals[3 * cycle]} depends on itself, through a cycle"
        text.fail(int(gates.lines[3 * cycle]), cause)
    return _Circuit(root_edges, operands, order, cursor.stop)


def _renumbered(text: Text, header: Header, defined: _Section, used: _Section) -> Variables:
    """The used literals, with the variables numbered from 1 in the order of their definitions."""

    def refuse_first(section: _Section, is_wrong: np.ndarray, cause: str) -> None:
        if is_wrong.any():
            at = is_wrong.argmax()
            text.fail(int(section.lines[at]), f"the literal {section.literals[at]} {cause}")

    refuse_first(defined, defined.literals < 2, "is a constant, and cannot be defined")
    refuse_first(defined, defined.literals & 1 == 1, "is odd, but an input or gate must be even")
    variables = np.concatenate([np.zeros(1, np.int32), defined.literals, used.literals]) >> 1
    if header.variables > len(variables):  # gaps in the numbers must cost no memory
        variables = np.unique(variables, return_inverse=True)[1]
    targets, sources = np.split(variables, [len(defined.literals) + 1])
    numbers = np.arange(len(targets), dtype=np.int32)
    nodes = np.full(variables.max() + 1, len(targets), np.int32)
    np.minimum.at(nodes, targets, numbers)
    refuse_first(defined, (nodes[targets] != numbers)[1:], "is defined twice")
    edges: Variables = nodes[sources]
    refuse_first(used, edges == len(targets), "is not defined, as an input or as a gate")
    return 2 * edges + (used.literals & 1)


@entry
def _read_lines(cursor: Cursor, numbers: _Numbers, count: int, width: int) -> int:
    """How many were in order. It stops on a line feed, since binary gates may follow that."""
    for done in range(count):
        while cursor.kind == NEWLINE:
            advance(cursor)
        for _ in range(width):
            if cursor.kind != NUMBER or cursor.value > numbers.highest:
                return done
            numbers.literals.append(cursor.value)
            numbers.lines.append(cursor.line)
            advance(cursor)
        if cursor.kind != NEWLINE and cursor.kind != END:
            return done
    return count


@kernel
def _next_difference(cursor: Cursor) -> int:
    value = shift = 0
    while shift <= _LONGEST_SHIFT:
        if cursor.stop == len(cursor.text):
            return _CUT_OFF
        byte = cursor.text[cursor.stop]
        cursor.stop += 1
        value |= (byte & 0x7F) << shift
        if byte >= 0:
            return value
        shift += 7
    return _BAD_DIFFERENCE


@entry
def _read_differences(cursor: Cursor, numbers: _Numbers, first_gate: int, count: int) -> int:
    """The offset after the gates, or a negative cause."""
    for gate in range(first_gate, first_gate + count):
        poll_signals(gate)
        literal = 2 * gate
        for _ in range(2):
            difference = _next_difference(cursor)
            if difference < 0:
                return difference
            literal -= difference
            if not 0 <= literal < 2 * gate:
                return _BAD_DIFFERENCE
            numbers.literals.append(literal)
    return cursor.stop
