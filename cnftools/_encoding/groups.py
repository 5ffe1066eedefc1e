"""Uses "exactly one of these" in the other linear constraints.

If a sum has a weight for each member of such a group, the same amount can come off all of those
and off the bound. What is left is what a choice costs beyond the best one. Without that, the
encoding knows nothing of a group's cost until its choice is made, and bounds prune too late.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.rows import NO_ROWS, Mask, Rows

Numbers = NDArray[np.int64]
_HEAVIEST = 1 << 30  # so that no sum of shifted weights can overflow


def disjoint_groups(rows: Rows, weights: Numbers, is_one: Mask) -> tuple[Rows, Mask]:
    """Among the rows that must sum to one, those of ones with no variable of an earlier one."""
    is_group = is_one & (rows.lengths() > 1)
    if not is_group.any():
        return NO_ROWS, is_group
    is_group &= rows.with_literals(weights != 1).lengths() == 0
    groups = rows.where(is_group)
    is_first = np.zeros(len(groups.literals), np.bool_)
    is_first[np.unique(np.abs(groups.literals), return_index=True)[1]] = True
    is_group[is_group] = groups.with_literals(~is_first).lengths() == 0
    return rows.where(is_group), is_group


def shifts(rows: Rows, weights: Numbers, groups: Rows, by_most: Mask) -> tuple[Numbers, Numbers]:
    """What comes off each weight and each row: a whole group's least weight, or else its most."""
    of_weights, of_rows = np.zeros(len(weights), np.int64), np.zeros(len(rows), np.int64)
    order = np.argsort(groups.literals)
    terms = np.flatnonzero(np.isin(rows.literals, groups.literals) & (np.abs(weights) < _HEAVIEST))
    members = order[np.searchsorted(groups.literals, rows.literals[terms], sorter=order)]
    owners = rows.owners()[terms].astype(np.int64)
    firsts = np.unique(owners << 32 | members, return_index=True)[1]  # by row, then by group
    terms, members, owners = terms[firsts], members[firsts], owners[firsts]
    if not len(terms):
        return of_weights, of_rows
    which = groups.owners()[members]
    starts = np.flatnonzero(np.diff(owners << 32 | which, prepend=-1))
    sizes, owners = np.diff(starts, append=len(terms)), owners[starts]
    least, most = (each.reduceat(weights[terms], starts) for each in (np.minimum, np.maximum))
    amounts = np.where(by_most[owners], most, least) * (sizes == groups.lengths()[which[starts]])
    of_weights[terms] = np.repeat(amounts, sizes)
    np.add.at(of_rows, owners, amounts)
    return of_weights, of_rows
