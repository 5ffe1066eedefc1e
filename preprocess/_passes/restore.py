"""Undoes variable elimination, which fuses a circuit's gates and XORs but does not remove them."""

import numpy as np

from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    has_empty_clause,
    literal_count,
    with_rows,
    with_xors,
)
from cnftools._formula.journal import noting_definitions
from cnftools._formula.roles import with_roles
from cnftools._formula.rows import NO_ROWS, Mask, RowBuffer, Rows, Variables
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import with_fresh_variables
from cnftools._runtime.budget import scaled
from preprocess._passes.subsume import propagated
from preprocess._replacing import replaced
from preprocess._restoring.fitting import LONGEST_BASE, SHORTEST_BASE, Fitted, fitted
from preprocess._xors.linear import with_encoded_xors

_STEPS, _STEPS_A_LITERAL = 5_000_000, 200
_BRIEF_STEPS_A_LITERAL, _MOST_BRIEF_STEPS = 60, 1_500_000
_BRIEF_EFFORT = 0.1
_LEAST_SAVING = 0.3  # of the literals


@formula_pass
def restore(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Bring back the gates and XORs that elimination fused.

    Their outputs are new defined variables. It also adds the XORs that a few clauses imply
    together, as those of "exactly one" do.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> fused = [[1, 3, -4], [1, -3, 4], [2, 3, -4], [2, -3, 4]]
        >>> restore(Formula([*fused, [-1, -2, 3, 4], [-1, -2, -3, -4]])).xors
        [[-3, 4, 5]]
    """
    formula = with_fused_gates(formula, effort)
    found = _hidden_sums(formula, effort)
    return with_xors(formula, formula.xors + found) if len(found) else formula


def with_fused_gates(formula: Formula, effort: float = 1.0) -> Formula:
    formula = with_encoded_xors(propagated(formula))
    if has_empty_clause(formula):
        return formula
    steps = scaled(_STEPS + _STEPS_A_LITERAL * literal_count(formula), effort)
    return _rewritten(formula, fitted(formula, steps))


def _hidden_sums(formula: Formula, effort: float) -> Rows:
    from preprocess._restoring.neighbourhoods import neighbourhood_xors

    return Rows.joined([NO_ROWS, *neighbourhood_xors(formula, effort)])


def with_refuting_sums(formula: Formula) -> Formula:
    """Hidden sums only slow a solver, unless they contradict each other."""
    found = _hidden_sums(formula, _BRIEF_EFFORT)
    if found.lengths().all():
        return formula
    return with_xors(formula, formula.xors + found.where(found.lengths() > 0))


def restored_if_fused(formula: Formula) -> Formula:
    """The very formula, after a brief look, unless that makes it far shorter.

    The new variables stay out of the projection, so that no support is made of them.
    """
    if not _may_be_fused(formula):
        return formula
    given = with_encoded_xors(propagated(formula))
    if has_empty_clause(given) or not _may_be_fused(given):
        return formula
    size, given = literal_count(given), changed(given, projection=counted_variables(given))
    found = fitted(given, min(_BRIEF_STEPS_A_LITERAL * size, _MOST_BRIEF_STEPS + 2 * size))
    if found.saving < _LEAST_SAVING * size:
        return formula
    return _rewritten(given, found) if found.is_whole else with_fused_gates(given)


def _may_be_fused(formula: Formula) -> bool:
    lengths = formula.clauses.lengths()
    in_bases = lengths[(lengths >= SHORTEST_BASE) & (lengths <= LONGEST_BASE)].sum()
    return bool(in_bases > _LEAST_SAVING * literal_count(formula))


def _rewritten(formula: Formula, found: Fitted) -> Formula:
    if not len(found.polynomials):
        return formula
    first = formula.num_vars + 1
    names, is_new = _names_of_nodes(found, first)
    is_product = found.operands[:, 0] != 0
    nodes = np.arange(first, len(names), dtype=np.int32)
    gates = replaced(_gate_clauses(nodes[is_product], found.operands[is_product]), names)
    result = with_fresh_variables(formula, int(is_new.sum()), counted=False)
    clauses = formula.clauses.where(~found.is_implied) + gates
    xors = formula.xors + (sums := replaced(found.sums, names)) + replaced(found.polynomials, names)
    result = with_rows(result, RowBuffer.copying(clauses), RowBuffer.copying(xors))
    if formula.projection is not None:
        result = with_roles(result, np.append(found.roles[:first], found.roles[first:][is_new]))
    defining = gates.where(np.tile(is_new[is_product], 3)), sums.where(is_new[~is_product])
    return noting_definitions(changed(result, xors=result.xors.distinct()), *defining)


def _names_of_nodes(found: Fitted, first: int) -> tuple[Variables, Mask]:
    """A literal for each variable and node, and which nodes are new: some equal an old variable."""
    pairs = found.polynomials.table(2)
    pairs = pairs[pairs[:, 1] >= first]
    names = np.arange(len(found.roles), dtype=np.int32)
    is_new = np.ones(len(names) - first, np.bool_)
    is_new[pairs[:, 1] - first] = False
    names[first:] = first - 1 + np.cumsum(is_new)
    names[pairs[:, 1]] = -pairs[:, 0]
    return names, is_new


def _gate_clauses(outputs: Variables, operands: Variables) -> Rows:
    left, right = operands.T
    tables = [left, -outputs], [right, -outputs], [-left, -right, outputs]
    return Rows.joined([Rows.of_table(np.column_stack(table)) for table in tables])
