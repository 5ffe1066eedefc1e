"""Collects clauses, XORs and gates, and freezes them to a formula.

A gate is defined in both directions, so a helper variable never changes a count. Wherever a literal
is taken, `TRUE` and `FALSE` are too, and the functions that make a gate may return them. Equal
gates share one helper.
"""

from collections.abc import Mapping
from typing import Self

import numpy as np

from cnftools import _limits
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import TRUE as TRUE
from cnftools._formula.formula import (
    Formula,
    assemble,
    changed,
    counted_variables,
    declared_count,
    has_origins,
    with_rows,
)
from cnftools._formula.row_table import RowTable, intern_row
from cnftools._formula.rows import RowBuffer, Variables, end_row, end_xor, row_count
from cnftools._kernels import Int32s, Span, State, kernel
from cnftools._structures.sorting import sort_span

FALSE = -TRUE
_AND, _XOR, _CHOICE, _MAJORITY = range(4)


class Network(State):
    clauses: RowBuffer
    xors: RowBuffer
    num_vars: int
    gates: RowTable  # a row is a gate's inputs and then its kind
    outputs: Int32s  # by gate
    most_shared: int  # later gates are not looked up; 0 for no limit
    key: Int32s
    few: Int32s
    is_full: bool  # past a limit: a long loop should stop, and `frozen_formula` will refuse
    max_variables: int
    max_constraints: int
    max_literals: int

    @classmethod
    def over(cls, num_vars: int) -> Self:
        """Helpers are numbered after these variables."""
        return cls(
            num_vars=num_vars,
            max_variables=_limits.MAX_VARIABLES,
            max_constraints=_limits.MAX_CONSTRAINTS,
            max_literals=_limits.MAX_LITERALS,
        )


def past_limits() -> str:
    return (
        f"the encoding passes the limit of {_limits.MAX_VARIABLES:,} variables, "
        f"{_limits.MAX_CONSTRAINTS:,} clauses or {_limits.MAX_LITERALS:,} literals"
    )


def frozen_formula(
    network: Network,
    *,
    declared: int,
    inputs: Variables | None = None,
    names: Mapping[int, str] | None = None,
) -> Formula:
    """Use up the network. Variables up to `declared` mean something to the user.

    The `inputs`, by default all of those, are counted, and must define every other variable.
    """
    if network.is_full:
        raise BarbetError(past_limits())
    is_counted = np.zeros(network.num_vars + 1, np.bool_)
    is_counted[slice(1, declared + 1) if inputs is None else inputs] = True
    defined = np.flatnonzero(~is_counted)[1:]
    formula = assemble(
        num_vars=network.num_vars,
        projection=np.flatnonzero(is_counted) if len(defined) else None,
        defined=defined,
        names=dict(names or {}),
        declared=declared if declared < network.num_vars else None,
        hides_helpers=True,
    )
    return with_rows(formula, network.clauses, network.xors)


def with_network(formula: Formula, network: Network) -> Formula:
    """Add the rows of a network over the formula's variables, which define its helpers."""
    added = frozen_formula(network, declared=formula.num_vars)
    helpers = np.arange(formula.num_vars + 1, added.num_vars + 1)
    result = changed(
        formula,
        num_vars=added.num_vars,
        clauses=formula.clauses + added.clauses,
        xors=formula.xors + added.xors,
    )
    if not len(helpers):
        return result
    if has_origins(formula):
        result = changed(result, origins=np.concatenate([formula.origins, 0 * helpers]))
    if formula.projection is None:
        result = changed(result, projection=counted_variables(formula), defined=helpers)
    return changed(result, declared=declared_count(formula), hides_helpers=True)


@kernel
def fresh_variable(network: Network) -> int:
    if network.num_vars < network.max_variables:
        network.num_vars += 1
    else:
        network.is_full = True
    return network.num_vars


@kernel
def _check_size(network: Network) -> None:
    rows = row_count(network.clauses) + row_count(network.xors)
    literals = len(network.clauses.literals) + len(network.xors.literals)
    network.is_full |= rows > network.max_constraints or literals > network.max_literals


@kernel
def _end_clause(network: Network) -> None:
    """End the row being written, without its constants."""
    literals, start = network.clauses.literals, network.clauses.offsets.last()
    kept = start
    for at in range(start, len(literals)):
        if literals[at] == TRUE:
            literals.truncate(start)
            return
        if literals[at] != FALSE:
            literals[kept] = literals[at]
            kept += 1
    literals.truncate(kept)
    end_row(network.clauses)
    _check_size(network)


@kernel
def add_clause(network: Network, literals: Span) -> None:
    for literal in literals:
        network.clauses.literals.append(literal)
    _end_clause(network)


@kernel
def add_short_clause(network: Network, first: int, second: int, third: int) -> None:
    """Pad it with `FALSE`."""
    network.clauses.literals.append(first)
    network.clauses.literals.append(second)
    network.clauses.literals.append(third)
    _end_clause(network)


@kernel
def add_unit(network: Network, literal: int) -> None:
    add_short_clause(network, literal, FALSE, FALSE)


@kernel
def define_xor(network: Network, output: int, inputs: Span) -> None:
    """With `TRUE` for the output this is a plain XOR: an odd number of the inputs is true."""
    odd = False
    for at in range(len(inputs) + 1):
        literal = inputs[at] if at < len(inputs) else output
        odd ^= literal == TRUE or FALSE < literal < 0
        if abs(literal) != TRUE:
            network.xors.literals.append(abs(literal))
    end_xor(network.xors, odd)
    _check_size(network)


@kernel
def define_and(network: Network, output: int, inputs: Span) -> None:
    for literal in inputs:
        add_short_clause(network, -output, literal, FALSE)
    for literal in inputs:
        network.clauses.literals.append(-literal)
    network.clauses.literals.append(output)
    _end_clause(network)


@kernel
def _gate_for_key(network: Network, kind: int) -> int:
    """The output of the gate over `key`: negated if it is new, and so still to be defined."""
    if 0 < network.most_shared <= len(network.outputs):
        return -fresh_variable(network)
    network.key.append(kind)
    gate = intern_row(network.gates, network.key.whole())
    network.key.pop()
    if gate < len(network.outputs):
        return network.outputs[gate]
    network.outputs.append(fresh_variable(network))
    return -network.outputs.last()


@kernel
def and_of(network: Network, inputs: Span) -> int:
    key = network.key
    key.clear()
    for literal in inputs:
        if literal == FALSE:
            return FALSE
        if literal != TRUE:
            key.append(2 * abs(literal) + (literal < 0))
    sort_span(key.whole())
    kept = previous = 0
    for at in range(len(key)):
        code = key[at]
        if code == previous ^ 1:
            return FALSE
        if code != previous:
            key[kept] = -(code >> 1) if code & 1 else code >> 1
            kept += 1
        previous = code
    key.truncate(kept)
    if kept < 2:
        return key[0] if kept else TRUE
    output = _gate_for_key(network, _AND)
    if output < 0:
        define_and(network, -output, key.whole())
    return abs(output)


@kernel
def xor_of(network: Network, inputs: Span) -> int:
    key, sign = network.key, 1
    key.clear()
    for literal in inputs:
        if literal == TRUE or FALSE < literal < 0:
            sign = -sign
        if abs(literal) != TRUE:
            key.append(abs(literal))
    sort_span(key.whole())
    kept = 0
    for at in range(len(key)):
        if kept and key[kept - 1] == key[at]:
            kept -= 1
        else:
            key[kept] = key[at]
            kept += 1
    key.truncate(kept)
    if kept < 2:
        return sign * (key[0] if kept else FALSE)
    output = _gate_for_key(network, _XOR)
    if output < 0:
        define_xor(network, -output, key.whole())
    return sign * abs(output)


@kernel
def _triple(items: Int32s, first: int, second: int, third: int) -> Span:
    items.clear()
    items.append(first)
    items.append(second)
    items.append(third)
    return items.whole()


@kernel
def both(network: Network, left: int, right: int) -> int:
    return and_of(network, _triple(network.few, left, right, TRUE))


@kernel
def either(network: Network, left: int, right: int) -> int:
    return -both(network, -left, -right)


@kernel
def parity(network: Network, first: int, second: int, third: int) -> int:
    return xor_of(network, _triple(network.few, first, second, third))


@kernel
def choice(network: Network, condition: int, then: int, otherwise: int, rises: bool) -> int:
    """A node of a reduced decision diagram, as a gate.

    It `rises` if `otherwise` implies `then`, and two clauses are shorter for that.
    """
    if abs(condition) == TRUE or then == otherwise:
        return otherwise if condition == FALSE else then
    if then == -otherwise:
        return parity(network, condition, otherwise, FALSE)
    if abs(then) == TRUE:
        sign = 1 if then == FALSE else -1
        return sign * both(network, -condition, sign * otherwise)
    if abs(otherwise) == TRUE:
        sign = 1 if otherwise == FALSE else -1
        return sign * both(network, condition, sign * then)
    _triple(network.key, condition, then, otherwise)
    output = _gate_for_key(network, _CHOICE)
    if output < 0:
        add_short_clause(network, -condition, -then, -output)
        add_short_clause(network, FALSE if rises else -condition, then, output)
        add_short_clause(network, FALSE if rises else condition, -otherwise, -output)
        add_short_clause(network, condition, otherwise, output)
    return abs(output)


@kernel
def majority(network: Network, first: int, second: int, third: int) -> int:
    """Only the third may be a constant."""
    if abs(third) == TRUE:
        return both(network, first, second) if third == FALSE else either(network, first, second)
    _triple(network.key, first, second, third)
    output = _gate_for_key(network, _MAJORITY)
    if output < 0:
        for sign in range(-1, 2, 2):
            add_short_clause(network, sign * first, sign * second, sign * output)
            add_short_clause(network, sign * first, sign * third, sign * output)
            add_short_clause(network, sign * second, sign * third, sign * output)
    return abs(output)
