"""Linear elimination: what Gauss-Jordan finds in a formula's XORs, and what it can take out."""

from collections.abc import Callable

import numpy as np

from cnftools._formula.formula import Formula, changed, with_xors
from cnftools._formula.graphs import peeled
from cnftools._formula.history import passing
from cnftools._formula.journal import noting_all_gone, noting_sums
from cnftools._formula.roles import COUNTED, HIDDEN, Roles, roles_of, with_roles
from cnftools._formula.rows import Mask, Rows
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import kept_mask, mask_of
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._runtime.budget import Budget
from preprocess._xors.covered_xors import covered_xors
from preprocess._xors.reconstruct import reconstruct
from preprocess._xors.reduced_xors import (
    NEEDED_COUNTED,
    NEEDED_HIDDEN,
    SPARE_COUNTED,
    SPARE_HIDDEN,
    reduced_xors,
)

_STEPS = 300_000_000


@formula_pass
def linear(formula: Formula) -> Formula:
    """Simplify the XORs by Gauss-Jordan elimination.

    It works on the given and the recovered XORs. It adds the units and equivalences that they
    imply, drops dependent XORs, and eliminates variables that are in no clause where that leaves
    the XORs no longer in total.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> linear(Formula([[1, 4], [2, 4], [3, 4]], xors=[[1, 2, 3], [1, 2]])).clauses
        [[1, 4], [2, 4], [3, 4], [-3]]
    """
    return _reduced(with_encoded_xors(formula))


def linear_beside_gates(formula: Formula, tidy: Callable[[Formula], Formula]) -> Formula:
    """`linear` and then `tidy`, with XOR gates in clauses, where resolution can have them.

    A gate that comes through unchanged keeps the clauses that it had. Only new ones are blasted.
    """
    whole, found, replaced = _recovered(formula)
    result = tidy(_reduced(whole))
    if result.num_vars == formula.num_vars:  # or else the variables have new numbers
        xors = result.xors
        stays = _gate_mask(result) & (xors.indices_in(found) >= 0)
        kept = replaced.where(_unsigned(replaced).indices_in(_unsigned(xors.where(stays))) >= 0)
        result = changed(result, clauses=result.clauses + kept, xors=xors.where(~stays))
    return with_gate_xors_as_clauses(result)


def _unsigned(rows: Rows) -> Rows:
    return Rows(np.abs(rows.literals), rows.offsets)


def _reduced(formula: Formula) -> Formula:
    """The clauses must be distinct."""
    budget = Budget(_STEPS)
    formula = _without_spare_variables(noting_sums(formula), budget)
    mangled, _ = covered_xors(formula.clauses, formula.num_vars)
    ranks = np.full(formula.num_vars + 1, NEEDED_COUNTED, np.int8)
    facts, _ = reduced_xors(formula.xors + mangled, ranks, roles_of(formula), budget)
    return passing(with_xors(noting_sums(formula, mangled), formula.xors + facts))


def with_encoded_xors(formula: Formula) -> Formula:
    """Trade each full set of an XOR's clauses for the XOR."""
    return _recovered(formula)[0]


def _recovered(formula: Formula) -> tuple[Formula, Rows, Rows]:
    """Also the XORs that it gains, and the clauses that it loses."""
    clauses = formula.clauses.distinct()
    found, replaced = covered_xors(clauses, formula.num_vars, intact_only=True)
    xors = (formula.xors + found).distinct()
    whole = changed(formula, clauses=clauses.where(~replaced), xors=xors)
    return whole, found, clauses.where(replaced)


def _gate_mask(formula: Formula) -> Mask:
    """The short XORs that have a variable of their own. The others can cancel in a matrix."""
    return (formula.xors.lengths() <= DEFAULT_CUT) & (peeled(formula.xors, formula.num_vars) > 0)


def with_gate_xors_as_clauses(formula: Formula) -> Formula:
    xors, is_gate = formula.xors, _gate_mask(formula)
    blasted = xors_as_clauses(changed(formula, xors=xors.where(is_gate)))
    return changed(blasted, xors=xors.where(~is_gate))


def _without_spare_variables(formula: Formula, budget: Budget) -> Formula:
    """The steps with no fill-in come first, and often leave little for a dense matrix."""
    formula = _without_private_variables(reconstruct(_without_private_variables(formula)))
    roles = roles_of(formula)
    _, kept = reduced_xors(formula.xors, _ranks(formula, roles), roles, budget)
    return noting_all_gone(with_roles(with_xors(formula, kept), roles), formula)


def _ranks(formula: Formula, roles: Roles) -> Roles:
    is_needed = mask_of(formula.num_vars, formula.clauses.literals) | (roles > COUNTED)
    is_needed |= kept_mask(formula)
    hidden = np.where(is_needed, NEEDED_HIDDEN, SPARE_HIDDEN)
    counted = np.where(is_needed, NEEDED_COUNTED, SPARE_COUNTED)
    return np.where(roles >= COUNTED, counted, hidden).astype(np.int8)


def _without_private_variables(formula: Formula) -> Formula:
    """An XOR says nothing more than the value of a variable that is nowhere else."""
    xors, roles = formula.xors, roles_of(formula)
    ranks, owners = _ranks(formula, roles)[np.abs(xors.literals)], xors.owners()
    has_hidden = np.zeros(len(xors), np.bool_)
    has_hidden[owners[ranks <= NEEDED_HIDDEN]] = True
    is_defined = (ranks == SPARE_COUNTED) & ~has_hidden[owners]
    pivots = peeled(xors, formula.num_vars, is_defined | (ranks == SPARE_HIDDEN))
    roles[pivots] = HIDDEN
    return noting_all_gone(
        with_roles(changed(formula, xors=xors.where(pivots == 0)), roles), formula
    )
