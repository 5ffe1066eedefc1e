"""Reads AIGER, text and binary: a circuit of ANDs and inverters, counted over its inputs."""

import functools
from typing import NamedTuple

import numpy as np

from cnftools import _limits
from cnftools._encoding.network import frozen_formula, past_limits
from cnftools._formula.formula import Formula
from cnftools._formula.outputs import with_outputs
from cnftools._formula.rows import Rows, Variables
from cnftools._io.circuits.aiger_header import Header, read_header
from cnftools._io.circuits.aiger_symbols import read_symbols
from cnftools._io.circuits.gate_order import NO_CYCLE, gate_order
from cnftools._io.circuits.inverter_graph import encode_graph
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import END, NAME, NEWLINE, NUMBER, Cursor, advance, found
from cnftools._kernels import Int32s, State, entry, kernel
from cnftools._runtime.budget import poll_signals

_CUT_OFF, _BAD_DIFFERENCE = -1, -2
_LONGEST_SHIFT = 28  # of five groups of seven bits
_UNDEFINED = "is not defined, as an input or as a gate"


class _Section(NamedTuple):
    literals: Variables
    lines: Variables  # by literal


class _Circuit(NamedTuple):
    """Numbered as in a binary file: the constant, the inputs, and then the gates."""

    header: Header  # with the numbers of rows that the file does have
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
    reader = _Reader(cursor, text, read_header(cursor, text))
    circuit = reader.binary_circuit() if reader.header.is_binary else reader.text_circuit()
    header = circuit.header
    outputs, constraints = np.split(circuit.roots, [header.outputs + header.bad_states])
    names, variables = read_symbols(text, circuit.end, header, outputs)
    network = encode_graph(header.inputs, circuit.operands, circuit.order, outputs, constraints)
    if network.is_full:
        text.fail(header.line, past_limits())
    inputs, declared = np.arange(1, header.inputs + 1, dtype=np.int32), header.inputs + len(outputs)
    formula = frozen_formula(network, declared=declared, inputs=inputs, names=names)
    # Beside a bad state, outputs are only names.
    others, properties = np.split(variables, [header.outputs if header.bad_states else 0])
    return with_outputs(formula, properties, text.choices.outputs, others)


class _Reader:
    """The sections between the header and the symbols."""

    def __init__(self, cursor: Cursor, text: Text, header: Header) -> None:
        self._cursor, self._text, self.header = cursor, text, header
        self._highest = 2 * header.variables + 1
        self._is_short = False

    def binary_circuit(self) -> _Circuit:
        cursor, text, declared = self._cursor, self._text, self.header.gates
        roots = self._roots()
        if declared and text.content.find(b"\r", 0, cursor.stop) >= 0:
            cause = "this binary file's line ends were converted, which spoils its gates"
            text.fail(self.header.line, cause)
        numbers = _Numbers()
        end = _read_differences(cursor, numbers, self.header.inputs + 1, declared)
        gates = len(numbers.literals) // 2
        place = f"binary gate {gates + 1:,} of {declared:,}"
        if end == _BAD_DIFFERENCE:
            cause = f"{place} has an operand that does not come before it: the file is damaged"
            text.fail(cursor.line + 1, cause)
        if end == _CUT_OFF:
            self._suspect_shortage(cursor.line + 1, place)
            _refuse_first(text, roots, roots.literals >> 1 > self.header.inputs + gates, _UNDEFINED)
        operands, order = numbers.literals.take()[: 2 * gates], np.arange(gates, dtype=np.int32)
        return _Circuit(self.header, roots.literals, operands, order, cursor.stop)

    def text_circuit(self) -> _Circuit:
        inputs = self._section("input", self.header.inputs)
        self.header = self.header._replace(inputs=len(inputs.lines))
        roots = self._roots()
        gates = self._section("gate", self.header.gates, width=3, most=_limits.MAX_VARIABLES)
        text, header = self._text, self.header
        is_operand = np.arange(len(gates.lines)) % 3 > 0
        defined = _joined(inputs, _Section(gates.literals[::3], gates.lines[::3]))
        used = _joined(roots, _Section(gates.literals[is_operand], gates.lines[is_operand]))
        edges, operands = np.split(_renumbered(text, header, defined, used), [len(roots.lines)])
        read = (operands >> 1).reshape(-1, 2) - (header.inputs + 1)
        order, cycle = gate_order(Rows.of_table(read))
        if cycle != NO_CYCLE:
            cause = f"gate {gates.literals[3 * cycle]} depends on itself, through a cycle"
            text.fail(int(gates.lines[3 * cycle]), cause)
        return _Circuit(header, edges, operands, order, self._cursor.start)

    def _roots(self) -> _Section:
        outputs = self._section("output", self.header.outputs)
        bad_states = self._section("bad state", self.header.bad_states)
        constraints = self._section("constraint", self.header.constraints)
        self.header = self.header._replace(
            outputs=len(outputs.lines), bad_states=len(bad_states.lines)
        )
        return _joined(outputs, bad_states, constraints)

    def _section(self, what: str, count: int, width: int = 1, most: int = 0) -> _Section:
        """`most` is for the last, whose further rows cannot be another section's."""
        cursor, text, numbers = self._cursor, self._text, _Numbers(highest=self._highest)
        done = _read_lines(cursor, numbers, max(count, most), width)
        place, taken = f"{what} {done + 1:,} of {count:,}", len(numbers.literals) - done * width
        if done < max(count, most) and cursor.kind == NUMBER and taken < width:
            cause = f"is above {self._highest}, the highest that the header allows"
            text.fail(cursor.line, f"the literal {found(cursor)} {cause}")
        # Symbols may follow the last gate, but where else rows are missing is anyone's guess.
        if taken or (done < count and cursor.kind != END and not (most and cursor.kind == NAME)):
            wanted = "one literal" if width == 1 else "three literals"
            cause = f"{place} should be a line of {wanted}, but here is {found(cursor)}"
            text.fail(cursor.line, cause)
        section = _Section(numbers.literals.take(), numbers.lines.take())
        if done < count:
            self._suspect_shortage(cursor.line, place)
        elif done > count:
            cause = f"the header declares {count:,} {what}s, but there are {done:,}"
            text.doubt(self.header.line, cause)
        if done and cursor.kind == END and text.content[-1:].isdigit():
            self._suspect_open_number(int(section.literals[-1]))
        return section

    def _suspect_shortage(self, line: int, place: str) -> None:
        if not self._is_short:
            cause = f"the circuit ends before {place}: the file is cut off, or its header is wrong"
            self._text.suspect(line, cause)
        self._is_short = True

    def _suspect_open_number(self, last: int) -> None:
        if 0 < 10 * last <= self._highest:
            cause = f"the last line has no line end, so its {last} may be a number that was cut off"
            self._text.suspect(self._cursor.line, cause)


def _joined(*sections: _Section) -> _Section:
    return _Section(*map(np.concatenate, zip(*sections, strict=True)))


def _refuse_first(text: Text, section: _Section, is_wrong: np.ndarray, cause: str) -> None:
    if is_wrong.any():
        at = is_wrong.argmax()
        text.fail(int(section.lines[at]), f"the literal {section.literals[at]} {cause}")


def _renumbered(text: Text, header: Header, defined: _Section, used: _Section) -> Variables:
    """The used literals, with the variables numbered from 1 in the order of their definitions."""
    refuse_first = functools.partial(_refuse_first, text)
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
    refuse_first(used, edges == len(targets), _UNDEFINED)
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
