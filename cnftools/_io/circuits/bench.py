"""Reads BENCH, the ISCAS netlists: every signal is a named variable, and the inputs are counted."""

import numpy as np

from cnftools import _limits
from cnftools._encoding.network import (
    FALSE,
    TRUE,
    Network,
    add_short_clause,
    define_and,
    define_xor,
    frozen_formula,
    past_limits,
)
from cnftools._formula.formula import Formula
from cnftools._formula.outputs import with_outputs
from cnftools._formula.rows import RowBuffer, Rows, Variables, row_at
from cnftools._io.circuits import bench_scanner as scanner
from cnftools._io.circuits.bench_scanner import LUT, MUX, NOR, OR, XNOR, XOR, Netlist
from cnftools._io.circuits.gate_order import NO_CYCLE, gate_order
from cnftools._io.circuits.lookup_table import define_by_table
from cnftools._io.circuits.name_numbers import name_numbers
from cnftools._io.text.other_formats import UNROLLING
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import Cursor, found
from cnftools._io.text.words import quoted
from cnftools._kernels import Int8s, Int32s, Span, State, check_signals, entry, kernel
from cnftools._runtime.budget import poll_signals

_CAUSES = {
    scanner.NO_NAME: "expected a signal's name, but found {found}",
    scanner.NO_EQUALS: "expected 'INPUT(a)', 'OUTPUT(a)' or 'a = GATE(b, c)', but found {found}",
    scanner.NO_OPENING: "expected '(', but found {found}",
    scanner.NO_CLOSING: "expected ',' or ')', but found {found}",
    scanner.NO_LINE_END: "expected the end of the line, but found {found}",
    scanner.UNKNOWN_GATE: (
        "{found} is not a gate: those are AND, NAND, OR, NOR, XOR, XNOR, NXOR, NOT, INV, BUF, "
        "BUFF, MUX, LUT, gnd and vdd"
    ),
    scanner.LATCH: "{found} is a latch, and " + UNROLLING.format("bench"),
    scanner.NOT_UNARY: "NOT and BUF take one signal",
    scanner.NOT_TERNARY: "MUX takes three signals: a selector, and the two that it chooses from",
    scanner.NO_TABLE: "expected a LUT's truth table, such as 0x8, but found {found}",
    scanner.LONG_TABLE: "the LUT's truth table has more bits than its inputs have assignments",
    scanner.WIDE_LUT: f"a LUT may have at most {scanner.MOST_LUT_INPUTS} inputs",
}
_OPEN_MUX = (
    "tools differ on the order of a MUX's operands: give --mux then-else if MUX(s, a, b) is a "
    "when s is true, as in ABC, or --mux else-then if it is b, as in logic-locking benchmarks"
)
_LONG_TABLE_WIDTH = 8


class _Gates(State):
    first: int  # the first gate's variable, which the others' follow
    kinds: Int8s
    operands: RowBuffer  # variables
    tables: RowBuffer
    is_else_first: bool  # in a MUX
    scratch: Int32s


def read_bench(text: Text) -> Formula:
    netlist = _scanned(text)
    inputs, lines = len(netlist.inputs), netlist.lines.take()
    definitions = np.concatenate([netlist.inputs.take(), netlist.targets.take()])  # by variable - 1
    if len(definitions) > _limits.MAX_VARIABLES or len(lines) > _limits.MAX_LITERALS:
        text.fail(int(lines[-1]), past_limits())
    variables, names = _resolved(text, netlist.mentions, lines, definitions)
    read = netlist.operands.take()
    operands = Rows(variables[read.literals], read.offsets)
    _, cycle = gate_order(Rows(operands.literals - (inputs + 1), operands.offsets))
    if cycle != NO_CYCLE:
        cause = f"{quoted(names[inputs + 1 + cycle])} depends on itself, through a cycle"
        text.fail(int(lines[definitions[inputs + cycle]]), cause)
    kinds, outputs = netlist.kinds.take(), variables[netlist.outputs.take()]
    if text.choices.mux is None and len(muxes := np.flatnonzero(kinds == MUX)):
        text.fail(int(lines[definitions[inputs + muxes[0]]]), _OPEN_MUX)
    if not len(outputs):
        last_line = text.line_at(len(text.content) - 1)
        text.suspect(last_line, "the circuit has no OUTPUT line, so the file may be cut off")
    gates = _Gates(
        first=inputs + 1,
        kinds=kinds,
        operands=RowBuffer.reading(operands),
        tables=netlist.tables,
        is_else_first=text.choices.mux == "else-then",
    )
    network = Network.over(len(definitions))
    _define_gates(gates, network)
    if network.is_full:
        text.fail(int(lines[-1]), past_limits())
    counted = np.arange(1, inputs + 1, dtype=np.int32)
    circuit = frozen_formula(network, declared=len(definitions), inputs=counted, names=names)
    return with_outputs(circuit, outputs, text.choices.outputs)


def _scanned(text: Text) -> Netlist:
    cursor, netlist = Cursor.over(text.content, scanner.NAME_CHARACTERS), Netlist()
    if (fault := scanner.scan_bench(cursor, netlist)) != scanner.FINE:
        text.fail(cursor.line, _CAUSES[fault].format(found=found(cursor)))
    return netlist


def _resolved(
    text: Text, mentions: RowBuffer, lines: Variables, definitions: Variables
) -> tuple[Variables, dict[int, str]]:
    """Each mention's variable, and each variable's name."""
    signals, names = name_numbers(mentions, len(definitions), text)
    by_signal = np.zeros(len(names), np.int32)
    by_signal[signals[definitions]] = np.arange(1, len(definitions) + 1)
    if np.count_nonzero(by_signal) < len(definitions):
        in_order = np.sort(definitions)
        _, firsts, which = np.unique(signals[in_order], return_index=True, return_inverse=True)
        earliest = in_order[firsts[which]]
        at = (earliest != in_order).argmax()
        name, first = names[signals[in_order[at]]], lines[earliest[at]]
        text.fail(
            int(lines[in_order[at]]), f"{quoted(name)} is defined twice, first on line {first}"
        )
    variables = by_signal[signals]
    if not variables.all():
        mention = variables.argmin()
        cause = f"{quoted(names[signals[mention]])} is not defined, as an input or by a gate"
        text.fail(int(lines[mention]), cause)
    return variables, dict(enumerate(np.array(names, object)[signals[definitions]].tolist(), 1))


@kernel
def _define_lut(gates: _Gates, network: Network, output: int, inputs: Span, digits: Span) -> None:
    if len(inputs) > _LONG_TABLE_WIDTH:
        check_signals()
    values = gates.scratch
    values.clear()
    values.grow(1 << len(inputs), FALSE)
    for row in range(min(len(values), 4 * len(digits))):
        if digits[row >> 2] >> (row & 3) & 1:
            values[row] = TRUE
    define_by_table(network, output, inputs, values)


@kernel
def _define_or(gates: _Gates, network: Network, output: int, inputs: Span) -> None:
    gates.scratch.clear()
    for literal in inputs:
        gates.scratch.append(-literal)
    define_and(network, -output, gates.scratch.whole())


@kernel
def _define_mux(gates: _Gates, network: Network, output: int, inputs: Span) -> None:
    takes_first = -inputs[0] if gates.is_else_first else inputs[0]
    add_short_clause(network, -takes_first, -inputs[1], output)
    add_short_clause(network, -takes_first, inputs[1], -output)
    add_short_clause(network, takes_first, -inputs[2], output)
    add_short_clause(network, takes_first, inputs[2], -output)


@entry
def _define_gates(gates: _Gates, network: Network) -> None:
    luts = 0
    for gate in range(len(gates.kinds)):
        poll_signals(gate)
        if network.is_full:
            return
        kind, inputs = gates.kinds[gate], row_at(gates.operands, gate)
        output = -(gates.first + gate) if kind & 1 else gates.first + gate
        if kind == LUT:
            _define_lut(gates, network, output, inputs, row_at(gates.tables, luts))
            luts += 1
        elif kind == MUX:
            _define_mux(gates, network, output, inputs)
        elif kind in (XOR, XNOR):
            define_xor(network, output, inputs)
        elif kind in (OR, NOR):
            _define_or(gates, network, output, inputs)
        else:
            define_and(network, output, inputs)
