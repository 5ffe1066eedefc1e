"""Joins XORs on their links: variables that are in exactly two XORs and nothing else.

The XORs are the nodes of a graph whose edges are links. A round contracts a spanning forest and
sums each tree once, which is linear however long the chains are.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, with_rows
from cnftools._formula.journal import noting_all_gone
from cnftools._formula.roles import COUNTED, HIDDEN, Roles, roles_of, with_roles
from cnftools._formula.rows import Mask, RowBuffer, Rows
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import kept_mask, mask_of, restricted_to, used_mask
from cnftools._kernels import Int8s, Int32s, entry
from cnftools._structures.union_find import root_of


@formula_pass
def reconstruct(formula: Formula) -> Formula:
    """Join the pieces of XORs that were cut up.

    Two XORs are joined on a variable that occurs nowhere else and does not add to the count.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> reconstruct(Formula(xors=[[1, 2, 5], [3, 4, 5]], projection=[1, 2, 3, 4])).xors
        [[-1, 2, 3, 4]]
    """
    formula = noting_all_gone(joined(formula), formula)
    is_ours = np.concatenate([[False], formula.origins == 0])
    spent_links = is_ours & (roles_of(formula) == HIDDEN) & ~used_mask(formula)
    return restricted_to(formula, ~spent_links | kept_mask(formula))


def joined(formula: Formula, *, only_hidden: bool = False) -> Formula:
    roles = roles_of(formula)
    while True:
        occurrences = np.bincount(np.abs(formula.xors.literals), minlength=formula.num_vars + 1)
        is_link = (occurrences == 2) & ~mask_of(formula.num_vars, formula.clauses.literals)
        is_link &= ~kept_mask(formula)
        # Hidden links go first, since a sum without them may define a projected link.
        is_hidden = is_link & (roles < COUNTED)
        chosen = is_hidden if only_hidden or is_hidden.any() else is_link & (roles == COUNTED)
        groups = _groups(formula.xors, chosen, roles)
        if np.array_equal(groups, np.arange(len(groups))):
            break
        sums = RowBuffer.copying(_sums(formula.xors, groups))
        formula = with_rows(formula, RowBuffer.copying(formula.clauses), sums)
    return with_roles(formula, roles)


def _groups(xors: Rows, is_link: Mask, roles: Roles) -> NDArray[np.int32]:
    """For each XOR, the first of those to be summed with it. Joined links become hidden."""
    variables, owners = np.abs(xors.literals), xors.owners()
    all_projected = np.ones(len(xors), np.int8)
    all_projected[owners[roles[variables] < COUNTED]] = 0
    ends = np.flatnonzero(is_link[variables])
    # Blasting numbers its links last, and they should go before any original variable.
    ends = ends[np.argsort(-variables[ends], kind="stable")]
    parents = np.arange(len(xors), dtype=np.int32)
    _contract(variables[ends[::2]], owners[ends], roles, all_projected, parents)
    return parents


def _sums(xors: Rows, groups: NDArray[np.int32]) -> Rows:
    """Each group's literals in one row, not yet tidy."""
    is_first = groups == np.arange(len(groups))
    literals = xors.literals.copy()
    literals[xors.offsets[:-1][~is_first]] *= -1  # so that only the first row of a group is odd
    order = np.argsort(groups, kind="stable")
    ordered = Rows(literals, xors.offsets).at(order)
    return Rows(ordered.literals, ordered.offsets[np.append(is_first[order], True)])


@entry
def _contract(
    links: Int32s, ends: Int32s, roles: Int8s, all_projected: Int8s, parents: Int32s
) -> None:
    for index in range(len(links)):
        left, right = root_of(parents, ends[2 * index]), root_of(parents, ends[2 * index + 1])
        is_defined = all_projected[left] or all_projected[right]
        if left != right and (roles[links[index]] < COUNTED or is_defined):
            roles[links[index]] = HIDDEN
            parents[max(left, right)] = min(left, right)
            all_projected[min(left, right)] = all_projected[left] & all_projected[right]
    for node in range(len(parents)):
        parents[node] = root_of(parents, node)
