"""Splitting a formula into parts whose counts multiply, and joining copies of one."""

from collections.abc import Iterator

import numpy as np

from cnftools._formula.formula import Formula, assemble, counted_variables, defined_variables
from cnftools._formula.graphs import row_components
from cnftools._formula.rows import Rows
from cnftools._formula.variables import mask_of, restricted_to, used_mask


def without_free_variables(formula: Formula) -> tuple[Formula, int]:
    """For an unweighted formula: also how many counted variables, each a factor of 2, went."""
    used = used_mask(formula)
    return restricted_to(formula, used), int((~used[counted_variables(formula)]).sum())


def components(formula: Formula, most: int) -> Iterator[Formula]:
    """Of an unweighted formula with no empty clause, each numbered from 1.

    Beyond `most` of them, the last has all the rest.
    """
    rows = formula.clauses + formula.xors
    if not len(rows):
        return
    is_counted = mask_of(formula.num_vars, counted_variables(formula))
    is_defined = mask_of(formula.num_vars, defined_variables(formula))
    labels, _ = row_components(rows, formula.num_vars)
    order = np.argsort(labels, kind="stable")
    for indices in np.split(order, np.flatnonzero(np.diff(labels[order]))[: most - 1] + 1):
        names, part = rows.at(indices).compacted()
        variables = names[1:]
        is_clause = indices < len(formula.clauses)
        yield assemble(
            num_vars=len(variables),
            clauses=part.where(is_clause),
            xors=part.where(~is_clause),
            projection=np.flatnonzero(is_counted[variables]) + 1,
            defined=np.flatnonzero(is_defined[variables]) + 1,
        )


def conjunction(parts: list[Formula]) -> Formula:
    """Of unweighted formulas, each on variables of its own."""
    starts = np.cumsum([0, *(part.num_vars for part in parts)]).tolist()

    def shifted(rows_of_parts: list[Rows]) -> Rows:
        moved = [
            Rows(rows.literals + start * np.sign(rows.literals), rows.offsets)
            for rows, start in zip(rows_of_parts, starts, strict=False)
        ]
        return Rows.joined(moved)

    counted = [counted_variables(part) + start for part, start in zip(parts, starts, strict=False)]
    return assemble(
        num_vars=starts[-1],
        clauses=shifted([part.clauses for part in parts]),
        xors=shifted([part.xors for part in parts]),
        projection=np.concatenate(counted),
    )
