"""Judges each XOR at one stage.

All fates but the last three follow from the clauses and the departures alone. What the formula
implies is asked only of the XORs that are left, so neither effort nor models move any other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, has_empty_clause
from cnftools._formula.journal import ELIMINATED, SUBSTITUTED
from cnftools._formula.rows import Mask, Rows
from cnftools._gf2.xor_span import XorSpan, without_parity
from preprocess._mangling.departures import REFUTED, REMOVED, Departures
from preprocess._mangling.followed import Followed
from preprocess._mangling.implication import FAILS, HOLDS, implications
from preprocess._mangling.recovery import Finds, Recovery
from preprocess._mangling.restored import restored_xors

FATES = {
    "intact": "all its clauses are there",
    "mangled": "changed, but found by Barbet",
    "merged": "merged into others, or longer than --max-size",
    "implied": "found only by complete recovery",
    "absorbed": "by units, equivalences or elimination",
    "removed": "a variable is gone, and nothing says how",
    "lost": "no longer implied, though its variables remain",
    "undecided": "the budget ran out",
}
_CODES = {name: code for code, name in enumerate(FATES)}


class Verdict(NamedTuple):
    fates: NDArray[np.int8]  # as indices of `FATES`
    recovered: dict[str, int]  # how many of the XORs each method gets back
    restored: int  # how many of those that elimination absorbed `restore` gets back


def judge(
    followed: Followed,
    formula: Formula,
    has_clause: Mask,
    departures: Departures,
    recovery: Recovery,
    steps: int,
) -> Verdict:
    """`has_clause` says which of the followed clauses the formula still has."""
    rows, is_odd = departures.rewrite(followed.xors)
    is_intact, is_constant = _intact(followed, formula, has_clause, recovery), rows.lengths() == 0
    is_cut = departures.has_kind(rows, ELIMINATED)
    # A substitute is left only where a record goes round in a circle.
    is_unknown = departures.has_kind(rows, REMOVED) | departures.has_kind(rows, SUBSTITUTED)
    is_trivial = is_constant & (~is_odd | has_empty_clause(formula))

    def found_by(finds: Finds) -> Mask:
        in_sums = _in_found_sums(rows, is_cut & ~is_intact, finds)
        in_span = np.where(is_intact, finds.span.contains(followed.xors), finds.span.contains(rows))
        return np.asarray(in_span & (is_intact | ~is_constant) | in_sums)

    is_found = found_by(recovery.longer)
    cases = {
        "intact": is_intact,
        "mangled": ~is_constant & recovery.barbet.span.contains(rows),
        "merged": is_found,
        "absorbed": is_trivial | is_cut | departures.has_kind(rows, REFUTED),
        "removed": is_unknown,
    }
    codes = [_CODES[name] for name in cases]
    fates = np.select(list(cases.values()), codes, _CODES["undecided"]).astype(np.int8)
    left = np.flatnonzero(fates == _CODES["undecided"])
    answers = implications(rows.at(left), formula, recovery, steps)
    fates[left[answers == HOLDS]], fates[left[answers == FAILS]] = _CODES["implied"], _CODES["lost"]
    by_barbet = is_found if recovery.barbet is recovery.longer else found_by(recovery.barbet)
    new = recovery.over_new_variables
    by_restore = is_found | found_by(recovery.restore)
    by_restore |= restored_xors(
        followed, rows, is_cut & ~is_intact, departures, new, formula.num_vars
    )
    recovered = {
        "heule": found_by(recovery.heule).sum(),
        "barbet": by_barbet.sum(),
        "restore": by_restore.sum(),
        "complete": (is_intact | is_found).sum() + (answers == HOLDS).sum(),
    }
    restored = int((by_restore & is_cut & (fates == _CODES["absorbed"])).sum())
    return Verdict(fates, {method: int(count) for method, count in recovered.items()}, restored)


def _intact(followed: Followed, formula: Formula, has_clause: Mask, recovery: Recovery) -> Mask:
    """A piece may have become an `x` line, and another tool may cut a line on its own links."""
    xors, whole, pieces = followed.xors, recovery.heule.xors, len(followed.pieces)
    at_first, now = (
        np.bincount(owners, minlength=pieces)
        for owners in (followed.piece_of_clause, followed.piece_of_clause[has_clause])
    )
    is_there = (now == np.maximum(at_first, 1)) | (followed.pieces.indices_in(whole) >= 0)
    broken = followed.xor_of_piece[~is_there]
    is_intact = (np.bincount(broken, minlength=len(xors)) == 0) | (xors.indices_in(whole) >= 0)
    if len(lines := np.flatnonzero(~is_intact & (xors.indices_in(followed.start.xors) >= 0))):
        has_link = np.abs(whole.literals[whole.offsets[1:] - 1]) > followed.start.num_vars
        chains = XorSpan()
        chains.extend(whole.where(has_link))
        is_intact[lines] = chains.contains(xors.at(lines))
    return np.asarray(is_intact)


def _in_found_sums(rows: Rows, is_cut: Mask, finds: Finds) -> Mask:
    """Which XORs with eliminated variables are part of a sum that is still found.

    Each gets a tag variable, numbered below all others. A sum that the found XORs cancel leaves
    a row of tags alone. One that is itself a sum of others goes with those.
    """
    is_merged, cut = np.zeros(len(rows), np.bool_), np.flatnonzero(is_cut)
    if not len(cut):
        return is_merged
    is_new = XorSpan().extend(without_parity(rows.at(cut)))
    chosen, sums = cut[is_new], cut[~is_new]
    tags, lost = len(chosen), rows.at(chosen)

    def shifted(xors: Rows) -> Rows:
        return Rows(xors.literals + tags * np.sign(xors.literals), xors.offsets)

    tagged = np.insert(shifted(lost).literals, lost.offsets[1:], np.arange(1, tags + 1))
    span = XorSpan()
    span.extend(shifted(finds.with_units) + Rows.of_lengths(tagged, lost.lengths() + 1))
    is_merged[chosen] = span.variables_below(tags + 1)[1:]
    if len(sums):
        span = XorSpan()
        span.extend(without_parity(finds.with_units + rows.where(is_merged)))
        is_merged[sums] = span.contains(without_parity(rows.at(sums)))
    return is_merged
