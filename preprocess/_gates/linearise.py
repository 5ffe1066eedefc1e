"""Units and equivalences that follow once each product of two variables is a variable of its own.

AND and if-then-else gates are quadratic equations. With the XORs substituted into their inputs,
different gates come to share products, and Gauss-Jordan elimination cancels those (ElimLin, as in
Bosphorus).
"""

import numpy as np

from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.graphs import peeled
from cnftools._formula.row_table import RowTable, intern_row
from cnftools._formula.rows import RowBuffer, Rows, end_xor, is_odd, row_at, row_count, tidy
from cnftools._gf2.basis import Basis, extend_basis, row_led_by
from cnftools._kernels import Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.sorting import sort_span
from preprocess._gates.finding import AND, IF_THEN_ELSE, Circuit, circuit_of
from preprocess._xors.reduced_xors import NEEDED_COUNTED, NEEDED_HIDDEN, reduced_xors

_LONGEST_FORM, _MOST_PRODUCTS = 12, 500_000
_STEPS, _STEPS_A_LITERAL = 3_000_000, 20


class _Lineariser(State):
    circuit: Circuit
    basis: Basis
    forms: Lists  # by variable: earlier ones that sum to it, where 0 is the constant 1
    products: RowTable  # row i is the pair whose product is variable len(forms) + i
    pair: Int32s
    terms: Int32s
    equations: RowBuffer


def linearised_facts(formula: Formula) -> Rows:
    """XORs of at most two variables."""
    budget = Budget(_STEPS + _STEPS_A_LITERAL * literal_count(formula))
    state = _Lineariser(circuit=circuit_of(formula), basis=Basis(budget=budget))
    _write_equations(state, RowBuffer.reading(formula.xors), formula.num_vars)
    short, long = tidy(RowBuffer(), state.equations)
    equations, size = (short + long).distinct(), formula.num_vars + len(state.products.rows.take())
    # A product that is in one equation cannot cancel.
    equations = equations.where(
        peeled(equations, size, np.abs(equations.literals) > formula.num_vars) == 0
    )
    if not len(equations) or not equations.lengths().all():
        return equations.where(equations.lengths() == 0)
    ranks = np.where(np.arange(size + 1) > formula.num_vars, NEEDED_HIDDEN, NEEDED_COUNTED)
    roles = np.zeros(size + 1, np.int8)
    facts, _ = reduced_xors(formula.xors + equations, ranks.astype(np.int8), roles, budget)
    products = facts.with_literals(np.abs(facts.literals) > formula.num_vars)
    return facts.where(products.lengths() == 0)


@kernel
def _cancel_pairs(terms: Int32s) -> None:
    sort_span(terms.whole())
    kept = 0
    for term in terms:
        if kept and terms[kept - 1] == term:
            kept -= 1
        else:
            terms[kept] = term
            kept += 1
    terms.truncate(kept)


@kernel
def _find_form(s: _Lineariser, variable: int) -> None:
    row, form = row_led_by(s.basis, variable), s.forms[variable]
    for index in range(1, len(row)):
        for term in s.forms[row[index]]:
            form.append(term)
    _cancel_pairs(form)
    if not len(row) or len(form) > _LONGEST_FORM:
        form.clear()
        form.append(variable)


@kernel
def _product(s: _Lineariser, left: int, right: int) -> int:
    if left == right or not left or not right:
        return max(left, right)
    s.pair.clear()
    s.pair.append(min(left, right))
    s.pair.append(max(left, right))
    return len(s.forms) + intern_row(s.products, s.pair.whole())


@kernel
def _add_product(s: _Lineariser, left: int, right: int) -> None:
    """Of two literal codes. A negated variable is itself plus 1."""
    lefts, rights = s.forms[left >> 1], s.forms[right >> 1]
    for i in range(-(left & 1), len(lefts)):
        s.basis.budget.spent += len(rights)
        for j in range(-(right & 1), len(rights)):
            s.terms.append(_product(s, lefts[i] if i >= 0 else 0, rights[j] if j >= 0 else 0))


@entry
def _write_equations(s: _Lineariser, xors: RowBuffer, num_vars: int) -> None:
    for index in range(row_count(xors)):
        if not exhausted(s.basis.budget):
            extend_basis(s.basis, row_at(xors, index), is_odd(row_at(xors, index)))
    s.forms.grow(num_vars + 1, 0)
    s.forms[0].append(0)
    for variable in range(1, num_vars + 1):
        _find_form(s, variable)
    for index in range(row_count(s.circuit.gates)):
        gate, kind = row_at(s.circuit.gates, index), s.circuit.kinds[index]
        if exhausted(s.basis.budget) or row_count(s.products.rows) > _MOST_PRODUCTS:
            return
        if kind != IF_THEN_ELSE and (kind != AND or len(gate) != 3):
            continue
        s.terms.clear()
        s.terms.append(gate[0] >> 1)
        _add_product(s, gate[1], gate[2])
        if kind == IF_THEN_ELSE:
            _add_product(s, gate[1] ^ 1, gate[3])
        odd = gate[0] & 1 != 0
        for term in s.terms:
            odd ^= term == 0
            if term:
                s.equations.literals.append(term)
        end_xor(s.equations, odd)
