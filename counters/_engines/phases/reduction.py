"""Sums out the variables that are only in XORs and phase gates, and weigh powers of i.

What is left has the same count, on the other variables: for a quantum circuit, those of its T
gates. Its models are not the original's, so this is no pass.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._complex import POWERS_OF_I, Complex, quarter_turns
from cnftools._formula.factors import times_weights
from cnftools._formula.formula import Formula, changed, has_empty_clause, paired_weights, with_rows
from cnftools._formula.graphs import row_components
from cnftools._formula.roles import COUNTED, DEFINED, HIDDEN, roles_of, unsatisfiable, with_roles
from cnftools._formula.rows import (
    Mask,
    RowBuffer,
    Rows,
    Variables,
    end_row,
    end_xor,
    is_odd,
    row_at,
    row_count,
)
from cnftools._formula.variables import mask_of, used_mask, variables_in, with_fresh_variables
from cnftools._gf2.quadratic_form import (
    CONSTRAINS,
    STAYS,
    TO_SUM,
    Form,
    list_neighbours,
    make_xor,
    reset_form,
    sum_out,
    toggle_edge,
)
from cnftools._kernels import Int32s, entry
from cnftools._runtime.budget import check_time
from counters._engines.phases.gates import Gate, phase_gates
from preprocess._passes.renumber import renumber
from preprocess._passes.substitute import substitute
from preprocess._xors.linear import with_encoded_xors

MOST_VERTICES = 50_000  # whose edges take 300 MB
_BETWEEN_CHECKS = 16  # vertices
Turns = NDArray[np.int8]


class Reduction(NamedTuple):
    formula: Formula
    left: int  # of the given formula's variables, that a search may have to branch on


def summed(formula: Formula) -> Reduction | None:
    """None if it would not halve the variables. One sum may turn gates into phase gates."""
    if not (_turns(formula) > 0).any():
        return None
    roles = roles_of(formula)
    roles[roles == DEFINED] = COUNTED
    formula, best = with_roles(formula, roles), None
    given = int(used_mask(formula).sum())
    while (latest := _sum_once(formula)) and (not best or latest.left < best.left):
        formula, best = latest.formula, latest
    return best if best and 2 * best.left <= given else None


def _turns(formula: Formula) -> Turns:
    turns, weights = np.zeros(formula.num_vars + 1, np.int8), formula.weights
    for variable in (literal for literal in weights if literal > 0):
        turns[variable] = quarter_turns(weights[variable], weights[-variable])
    return turns


def _beside_hidden(formula: Formula) -> Mask:
    """A sum cannot move past a quantifier, so those components stay as they are."""
    _, labels = row_components(formula.clauses + formula.xors, formula.num_vars)
    return mask_of(formula.num_vars, labels[roles_of(formula) == HIDDEN])[labels]


def _sum_once(formula: Formula) -> Reduction | None:
    formula = renumber(substitute(with_encoded_xors(formula)))
    if has_empty_clause(formula):
        return Reduction(formula, 0)
    size, xors, turns = formula.num_vars, formula.xors, _turns(formula)
    turns[_beside_hidden(formula)] = -1
    is_taken, in_xor = np.zeros(len(formula.clauses), np.bool_), mask_of(size, xors.literals)
    gates = [*phase_gates(formula.clauses, np.where(in_xor, 0, turns), is_taken)]
    clauses = formula.clauses.where(~is_taken)
    goes = used_mask(formula) & (turns >= 0) & ~mask_of(size, clauses.literals)
    is_summed = np.bincount(xors.owners()[goes[np.abs(xors.literals)]], minlength=len(xors)) > 0
    is_vertex = mask_of(size, xors.where(is_summed).literals)
    is_vertex[[variable for gate in gates for variable in gate.inputs]] = True
    if is_vertex.sum() + is_summed.sum() > MOST_VERTICES:
        return None
    variables = variables_in(is_vertex)
    form = _form_of(gates, xors.where(is_summed), variables, np.where(goes, turns, 0), goes)
    for start in range(0, len(form.states), _BETWEEN_CHECKS):
        check_time()
        sum_out(form, start, start + _BETWEEN_CHECKS)
    if form.is_zero:
        return Reduction(unsatisfiable(formula), 0)
    rest = changed(formula, clauses=clauses, xors=xors.where(~is_summed))
    is_open = mask_of(size, clauses.where(clauses.lengths() > 1).literals, xors.literals)
    left = int(((is_open | is_vertex) & ~goes).sum())
    return Reduction(_with_form(rest, form, variables, goes), left)


def _form_of(gates: list[Gate], xors: Rows, variables: Variables, turns: Turns, goes: Mask) -> Form:
    vertices = np.zeros(len(goes), np.int32)
    vertices[variables] = np.arange(len(variables))
    totals, ends = turns.astype(np.int64), list[int]()
    for _, inputs, phase in gates:
        totals[inputs] += np.array(phase.singles, np.int64)
        ends += [inputs[position] for pair in phase.pairs for position in pair]
    reset_form(form := Form(), len(variables) + len(xors))
    form.turn = sum(gate.phase.constant for gate in gates)
    form.turns.assign(np.append(totals[variables] % 4, np.zeros(len(xors))))
    form.states.assign(np.append(np.where(goes[variables], TO_SUM, STAYS), [TO_SUM] * len(xors)))
    _connect(form, vertices, np.array(ends, np.int32), RowBuffer.reading(xors))
    return form


def _with_form(formula: Formula, form: Form, variables: Variables, goes: Mask) -> Formula:
    """Each variable's products with those before it become a gate on it and their XOR."""
    weights: dict[int, Any] = {x: w for x, w in formula.weights.items() if not goes[abs(x)]}
    factors: list[Any] = [w for x, w in formula.weights.items() if x < 0 and goes[-x]]
    tilt = Complex(1, 1) if form.tilts else 1
    factors.append(Fraction(2) ** form.doublings * POWERS_OF_I[form.turn] * tilt)
    for variable, turns in zip(variables.tolist(), form.turns.array().tolist(), strict=False):
        if turns and not goes[variable]:
            weights.setdefault(-variable, Fraction(1))
            weights[variable] = weights.get(variable, Fraction(1)) * POWERS_OF_I[turns]
    xors, clauses = RowBuffer.copying(formula.xors), RowBuffer.copying(formula.clauses)
    last = _write_form(form, variables, formula.num_vars, clauses, xors)
    for sign in range(formula.num_vars + 2, last + 1, 2):
        weights |= {sign: Fraction(-1), -sign: Fraction(1)}
    rest = changed(
        formula, projection=variables_in((roles_of(formula) >= COUNTED) & ~goes), weights={}
    )
    rest = with_rows(with_fresh_variables(rest, last - rest.num_vars, counted=True), clauses, xors)
    return times_weights(changed(rest, weights=paired_weights(weights)), factors)


@entry
def _connect(f: Form, vertices: Int32s, ends: Int32s, xors: RowBuffer) -> None:
    for at in range(0, len(ends), 2):
        toggle_edge(f, vertices[ends[at]], vertices[ends[at + 1]])
    for index in range(row_count(xors)):
        vertex = len(f.states) - row_count(xors) + index
        make_xor(f, vertex, is_odd(row_at(xors, index)))
        for literal in row_at(xors, index):
            toggle_edge(f, vertex, vertices[abs(literal)])


@entry
def _write_form(f: Form, variables: Int32s, last: int, clauses: RowBuffer, xors: RowBuffer) -> int:
    """Fresh variables come in pairs after `last`, a sum and then a sign. Return the new last."""
    for vertex in range(len(f.states)):
        if f.states[vertex] not in (STAYS, CONSTRAINS):
            continue
        list_neighbours(f, vertex, f.left)
        for other in f.left:
            if f.states[other] == STAYS and (f.states[vertex] == CONSTRAINS or other < vertex):
                xors.literals.append(variables[other])
        if f.states[vertex] == CONSTRAINS:
            end_xor(xors, f.turns[vertex] != 0)
        elif len(xors.literals) > xors.offsets.last():
            last += 2
            xors.literals.append(last - 1)
            end_xor(xors, False)
            for literal in (variables[vertex], last - 1):
                clauses.literals.append(literal)
                clauses.literals.append(-last)
                end_row(clauses)
            for literal in (-variables[vertex], 1 - last, last):
                clauses.literals.append(literal)
            end_row(clauses)
    return last
