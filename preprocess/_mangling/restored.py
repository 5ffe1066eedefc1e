"""Which XORs with an eliminated variable `restore` gets back.

An eliminated input or output of a gate comes back as a new variable. So those are left out on the
one side, and the new ones on the other. If a short chain of the XORs then adds up to one that
`restore` wrote, what was left out has the same value on both sides, and that XOR is their sum.
"""

import numpy as np

from cnftools._formula.journal import ELIMINATED
from cnftools._formula.rows import Mask, Rows
from cnftools._formula.variables import mask_of
from cnftools._gf2.xor_span import XorSpan, without_parity
from preprocess._mangling.departures import Departures
from preprocess._mangling.followed import Followed

_MOST_SUMMED = 8  # a longer sum may be chance


def restored_xors(
    followed: Followed, rows: Rows, is_cut: Mask, departures: Departures, found: Rows, old: int
) -> Mask:
    """`rows` are the followed XORs as rewritten. Each of `found` has a variable above `old`."""
    start = followed.start.clauses
    others = start.where((start.lengths() > 1) & (start.indices_in(followed.clauses) < 0))
    is_in_gate = mask_of(len(departures.kinds) - 1, departures.stand_ins()[np.abs(others.literals)])
    is_left_out = is_in_gate & (departures.kinds == ELIMINATED)
    cut = rows.where(is_cut)
    cut = cut.with_literals(~is_left_out[np.abs(cut.literals)])
    found = found.with_literals(np.abs(found.literals) <= old)
    span, indices = XorSpan(keeps_history=True), np.flatnonzero(is_cut)
    independent = indices[span.extend(without_parity(cut))]
    twins: dict[frozenset[int], list[int]] = {}
    for index, row in zip(indices.tolist(), cut, strict=True):
        twins.setdefault(frozenset(map(abs, row)), []).append(index)
    is_back = np.zeros(len(rows), np.bool_)
    for row in filter(None, without_parity(found)):
        if same := twins.get(frozenset(map(abs, row))):
            is_back[same.pop()] = True
            continue
        summed = independent[span.summands(np.array(row, np.int32))].tolist()
        if 0 < len(summed) <= _MOST_SUMMED and _are_chained(rows, summed, departures):
            is_back[summed] = True
    return is_back


def _are_chained(rows: Rows, summed: list[int], departures: Departures) -> bool:
    """By eliminated variables, or else elimination cannot have fused them."""
    kinds = departures.kinds
    reached, *others = ({abs(x) for x in rows[at] if kinds[abs(x)] == ELIMINATED} for at in summed)
    while linked := [each for each in others if each & reached]:
        reached = reached.union(*linked)
        others = [each for each in others if each not in linked]
    return not others
