"""Heule's recovery: sort the clauses by their variables, and take each full set of one parity."""

import numpy as np

from cnftools._formula.rows import NO_ROWS, Mask, Rows


def matched_xors(clauses: Rows, max_size: int | None) -> tuple[Rows, Mask]:
    """The XORs whose clauses are all among the distinct `clauses`, and which those are."""
    xors, replaced = NO_ROWS, np.zeros(len(clauses), np.bool_)
    widest = len(clauses).bit_length()
    for size in range(2, min(widest, max_size or widest) + 1):
        table = clauses.table(size)
        if len(table) < 1 << (size - 1):
            continue
        keys = np.abs(table)
        keys[(table < 0).sum(axis=1) % 2 == 1, 0] *= -1  # each row is now its clause's XOR
        order = np.lexsort(keys.T)
        keys = keys[order]
        starts = np.flatnonzero(np.concatenate([[True], (keys[1:] != keys[:-1]).any(axis=1)]))
        group_sizes = np.diff(starts, append=len(keys))
        is_full = group_sizes == 1 << (size - 1)
        xors += Rows.of_table(keys[starts[is_full]])
        replaced[np.flatnonzero(clauses.lengths() == size)[order]] = np.repeat(is_full, group_sizes)
    return xors, replaced
