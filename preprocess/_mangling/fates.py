"""Judges each XOR at one stage, by spans and implication."""

from typing import NamedTuple

import numpy as np

from barbet._complete.xor_span import XorSpan
from cnftools._formula.rows import Mask, Rows
from preprocess._mangling.recovery import Recovery
from preprocess._mangling.stand_ins import Rewritten, StandIns

FATES = {
    "intact": "all its clauses are there",
    "mangled": "changed, but found by Barbet",
    "merged": "merged into others, or longer than --max-size",
    "implied": "found only by complete recovery",
    "absorbed": "by units, equivalences or elimination",
    "lost": "no longer implied, though its variables remain",
    "undecided": "the budget ran out",
}


class Fate(NamedTuple):
    name: str
    causes: dict[str, list[int]]


def judge(xors: Rows, num_vars: int, recovery: Recovery, stand_ins: StandIns) -> list[Fate]:
    if recovery.is_unsatisfiable:
        return [Fate("absorbed", {"contradiction": []})] * len(xors)
    rewritten = [stand_ins.rewrite(xor) for xor in xors]
    rows = Rows.of(xor.literals() if xor.variables else [] for xor in rewritten)
    is_intact, is_found = recovery.intact.contains(xors), recovery.barbet.contains(rows)
    is_gone = np.array([not stand_ins.has_all(xor.variables) for xor in rewritten], np.bool_)
    is_merged = recovery.longer.contains(rows) | _in_found_sums(rows, is_gone, num_vars, recovery)

    def name(index: int, xor: Rewritten) -> str:
        if is_intact[index]:
            return "intact"
        if not xor.variables:
            return "lost" if xor.odd else "absorbed"
        if is_found[index]:
            return "mangled"
        if is_merged[index] or is_gone[index]:
            return "merged" if is_merged[index] else "absorbed"
        return {True: "implied", False: "lost", None: "undecided"}[recovery.implies(xor.literals())]

    return [Fate(name(index, xor), xor.causes) for index, xor in enumerate(rewritten)]


def _in_found_sums(rows: Rows, is_gone: Mask, num_vars: int, recovery: Recovery) -> Mask:
    """Which XORs with eliminated variables are part of a sum that is still found.

    Each gets a tag variable, numbered below all others. A sum that the found XORs cancel leaves
    a row of tags alone.
    """
    chosen = np.flatnonzero(is_gone)
    chosen = chosen[XorSpan(num_vars).extend(rows.at(chosen))]
    tags, lost = len(chosen), rows.at(chosen)

    def shifted(xors: Rows) -> Rows:
        return Rows(xors.literals + tags * np.sign(xors.literals), xors.offsets)

    tagged = np.insert(shifted(lost).literals, lost.offsets[1:], np.arange(1, tags + 1))
    span = XorSpan(num_vars + tags)
    span.extend(shifted(recovery.found_at_any_size) + Rows.of_lengths(tagged, lost.lengths() + 1))
    is_merged = np.zeros(len(rows), np.bool_)
    is_merged[chosen] = span.variables_below(tags + 1)[1:]
    return is_merged
