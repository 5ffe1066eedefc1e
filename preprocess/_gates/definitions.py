"""Gates first: the part of an independent support that needs no solver.

Knowledge spreads from the support through gates and XORs. Where it stops, the next projected
variable that is still unknown joins the support. No variable can then depend on itself.
"""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.roles import COUNTED, DEFINED, WEIGHTED, Roles
from cnftools._formula.rows import RowBuffer, Rows, Variables, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from preprocess._gates.finding import XOR, circuit_of


class _Spread(State):
    rules: RowBuffer  # variables: gates with the output first, then XORs
    num_gates: int
    roles: Int8s
    is_known: Int8s
    unknown: Int32s  # by rule: its inputs not yet passed on
    lists: Lists  # by variable
    known: Int32s


def gate_rules(formula: Formula) -> tuple[Rows, Variables]:
    """Each gate's variables, output first; and the outputs that cannot be read backwards."""
    circuit = circuit_of(formula)
    gates = circuit.gates.take()
    rules = Rows(gates.literals >> 1, gates.offsets)
    is_directed = (circuit.kinds.take() != XOR) & (rules.lengths() > 2)
    return rules, rules.literals[rules.offsets[:-1]][is_directed]


def define_by_gates(formula: Formula, gates: Rows, seeds: Variables, roles: Roles) -> None:
    """Mark as DEFINED what follows from the units and the earlier `seeds`. Weighted ones stay."""
    spread = _Spread(rules=RowBuffer.reading(gates + formula.xors), num_gates=len(gates))
    spread.roles.borrow(roles)
    _spread_all(spread, np.abs(formula.clauses.table(1)[:, 0]), seeds)


@kernel
def _learn(spread: _Spread, variable: int, is_derived: bool) -> None:
    if spread.is_known[variable]:
        return
    spread.is_known[variable] = 1
    spread.known.append(variable)
    if is_derived and spread.roles[variable] <= COUNTED:
        spread.roles[variable] = DEFINED


@kernel
def _pass_on(spread: _Spread) -> None:
    while len(spread.known):
        for index in spread.lists[spread.known.pop()]:
            spread.unknown[index] -= 1
            if index < spread.num_gates and spread.unknown[index] == 0:
                _learn(spread, row_at(spread.rules, index)[0], True)
            elif index >= spread.num_gates and spread.unknown[index] == 1:
                for literal in row_at(spread.rules, index):
                    _learn(spread, abs(literal), True)


@entry
def _spread_all(spread: _Spread, units: Int32s, seeds: Int32s) -> None:
    spread.lists.grow(len(spread.roles), 0)
    spread.is_known.grow(len(spread.roles), 0)
    for index in range(row_count(spread.rules)):
        poll_signals(index)
        rule, first_input = row_at(spread.rules, index), int(index < spread.num_gates)
        spread.unknown.append(len(rule) - first_input)
        for position in range(first_input, len(rule)):
            spread.lists[abs(rule[position])].append(index)
    for variable in range(len(spread.roles)):
        if spread.roles[variable] == WEIGHTED:
            _learn(spread, variable, False)
    for variable in units:
        _learn(spread, variable, True)
    for variable in seeds:
        _pass_on(spread)
        _learn(spread, variable, False)
    _pass_on(spread)
