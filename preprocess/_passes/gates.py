"""Structural hashing: gates of one kind on the same inputs have the same output.

Outputs that are merged make further gates equal, so the gates are read through a union-find of
literals. Circuits are mostly numbered from their inputs, and one reading then finds nearly all.
"""

from cnftools._formula.formula import Formula
from cnftools._formula.rows import RowBuffer, append_row, clear_rows, row_at, row_count, slot_for
from cnftools._formula.standing import formula_pass
from cnftools._kernels import Int32s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.sorting import sort_span
from cnftools._structures.union_find import reset_sets, root_of, unite
from preprocess._gates.finding import AND, IF_THEN_ELSE, Circuit, circuit_of
from preprocess._passes._facts import append_equivalence, with_facts

_MOST_READINGS = 20


class _Merger(State):
    circuit: Circuit
    parents: Int32s  # by literal
    key: Int32s  # a gate's inputs in normal form, then its kind
    keys: RowBuffer
    outputs: Int32s  # by key
    table: Int32s
    facts: RowBuffer


@formula_pass
def gates(formula: Formula) -> Formula:
    """Find AND, XOR and if-then-else gates, and merge equal ones.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> twins = [[1, -3], [2, -3], [-1, -2, 3], [1, -4], [2, -4], [-1, -2, 4]]
        >>> gates(Formula(twins)).clauses
        [[1, -3], [2, -3], [-1, -2, 3]]
    """
    merger = _Merger(circuit=circuit_of(formula))
    _merge_all(merger, formula.num_vars)
    return with_facts(formula, merger.facts)


@kernel
def _normalise_and(key: Int32s) -> None:
    sort_span(key.whole())
    kept = 1
    for literal in key:
        if literal != key[kept - 1]:
            key[kept] = literal
            kept += 1
    key.truncate(kept)


@kernel
def _normalise(merger: _Merger, gate: Span, kind: int) -> int:
    """Fill `key`, and return the literal that the normal form computes."""
    key, output = merger.key, gate[0]
    key.clear()
    for position in range(1, len(gate)):
        key.append(root_of(merger.parents, gate[position]))
    if kind == AND:
        _normalise_and(key)
    elif kind == IF_THEN_ELSE:
        if key[0] & 1:
            key[0], key[1], key[2] = key[0] ^ 1, key[2], key[1]
        sign = key[1] & 1
        key[1], key[2], output = key[1] ^ sign, key[2] ^ sign, output ^ sign
    else:
        for position in range(len(key)):
            output ^= key[position] & 1
            key[position] &= ~1
        sort_span(key.whole())
    key.append(kind)
    return output


@kernel
def _merge(merger: _Merger, left: int, right: int) -> None:
    if root_of(merger.parents, left) != root_of(merger.parents, right):
        append_equivalence(merger.facts, left, right)
        unite(merger.parents, left, right)
        unite(merger.parents, left ^ 1, right ^ 1)


@kernel
def _read_gates(merger: _Merger) -> None:
    circuit, key = merger.circuit, merger.key
    clear_rows(merger.keys)
    merger.outputs.clear()
    for slot in range(len(merger.table)):
        merger.table[slot] = 0
    for index in range(row_count(circuit.gates)):
        poll_signals(index)
        output = _normalise(merger, row_at(circuit.gates, index), circuit.kinds[index])
        slot = slot_for(merger.keys, merger.table, key.whole())
        if len(key) == 2:  # an AND of one input
            _merge(merger, output, key[0])
        elif merger.table[slot]:
            _merge(merger, output, merger.outputs[merger.table[slot] - 1])
        else:
            append_row(merger.keys, key.whole())
            merger.outputs.append(output)
            merger.table[slot] = len(merger.outputs)


@entry
def _merge_all(merger: _Merger, num_vars: int) -> None:
    reset_sets(merger.parents, 2 * num_vars + 2)
    while len(merger.table) <= 2 * row_count(merger.circuit.gates):
        merger.table.grow(max(2, 2 * len(merger.table)), 0)
    for _ in range(_MOST_READINGS):
        known = row_count(merger.facts)
        _read_gates(merger)
        if row_count(merger.facts) == known:
            return
