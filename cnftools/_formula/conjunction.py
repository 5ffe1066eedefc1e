"""Two formulas as one. Their users' variables are matched, and their helpers stay apart.

The result has the left side's own variables, then the right side's others, then all the helpers.
"""

from typing import Any

import numpy as np

from cnftools._complex import Weight
from cnftools._formula.bit_vectors import TRUE, BitVectors
from cnftools._formula.factors import factor_mask
from cnftools._formula.formula import Formula, assemble, changed, with_rows
from cnftools._formula.matching import Match, Side, matched, refuse
from cnftools._formula.outputs import without_defaults_against
from cnftools._formula.provenance import Spelling, Standing
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.standing import shown_spelling, spelling_of, standing_of
from cnftools._formula.variables import kept_mask, mask_of, variables_in
from cnftools._limits import MAX_VARIABLES


@Formula.__and__.register(Formula)
def conjunction(first: Formula, second: Formula) -> Formula:
    left, right = Side(first), Side(second)
    if right.is_reduced:
        left, right = right, left
    match = matched(left, right)
    if left.is_reduced:
        _check_kept(left, right, match)
    _settle_defaults(left, right, match)
    declared, size = _number(left, right, match.partners)
    is_shown, is_defined = _roles(left, right, size)
    origins = _origins(left, right, declared, size)
    is_default = left.moved_mask(left.is_default, size) | right.moved_mask(right.is_default, size)
    kept = [np.abs(side.moved(side.formula._untouched)) for side in (left, right)]
    result = assemble(
        num_vars=size,
        projection=None if is_shown[1:].all() else variables_in(is_shown),
        defined=variables_in(is_defined),
        weights=_weights(left, right, is_shown),
        origins=None if np.array_equal(origins, np.arange(size + 1)) else origins[1:],
        passes=left.formula._provenance.passes,
        standing=_standing(left.formula, right.formula),
        untouched=np.array([*dict.fromkeys(np.concatenate(kept).tolist())], np.int32),
        declared=declared if declared < size else None,
        hides_helpers=first._provenance.hides_helpers or second._provenance.hides_helpers,
        says_complex=first._provenance.says_complex or second._provenance.says_complex,
        default_outputs=tuple(origins[is_default].tolist()),
        has_open_outputs=_has_open_outputs(left, right, match),
        **_names(left, right, match.names),
    )
    clauses = left.moved_rows(left.formula.clauses) + right.moved_rows(right.formula.clauses)
    xors = left.moved_rows(left.formula.xors) + right.moved_rows(right.formula.xors)
    clauses += _equalities(left, right, match.links)
    result = with_rows(result, RowBuffer.copying(clauses), RowBuffer.copying(xors))
    return changed(result, spelling=_spelling(result, left.formula, right.formula))


def _standing(left: Formula, right: Formula) -> Standing | None:
    """The right side speaks only of kept variables, so all that the left knows still holds."""
    if (standing := left._provenance.standing) is None:
        return None
    return standing._replace(had_factor=standing.had_factor or standing_of(right).had_factor)


def _spelling(result: Formula, left: Formula, right: Formula) -> Spelling:
    one, other = spelling_of(left), spelling_of(right)
    return (shown_spelling(result) if left._provenance.standing is None else one)._replace(
        x_lines=one.x_lines or other.x_lines,
        keyword=other.keyword if one.keyword == "show" else one.keyword,
    )


def _check_kept(left: Side, right: Side, match: Match) -> None:
    """A variable that the left side seems to lack may be one that its passes removed."""
    is_safe = kept_mask(left.formula)[np.abs(match.partners[right.is_own])].all()
    if not is_safe or match.links or right.is_reduced or right.hides or right.formula.weights:
        refuse(
            "passes may have changed what the variables of one mean; "
            "join them first, or keep all of the other's variables, "
            "which must have no weights and no projection"
        )


def _settle_defaults(left: Side, right: Side, match: Match) -> None:
    """An output that is true by default gives way to the other side's unit clause on it."""
    ones, others = match.pairs()
    for side, mine, other, theirs in (left, ones, right, others), (right, others, left, ones):
        for at in np.flatnonzero(side.is_default[mine]).tolist():
            output, variable = int(mine[at]), int(theirs[at])
            if variable and not other.is_used[variable]:
                continue
            rows = other.formula.clauses
            units = rows.literals[rows.offsets[:-1][rows.lengths() == 1]]
            units = units[np.abs(units) == variable]
            if not len(units) or other.is_default[variable] or not match.partners[others[at]]:
                refuse(
                    f"the output {side.called(output)} is true only by default, and the other "
                    'formula uses it: read the circuit with outputs="all" or outputs="free"'
                )
            if (units[0] > 0) != (match.partners[others[at]] > 0):
                side.formula = without_defaults_against(side.formula, np.array([-output], np.int32))
            side.is_default[output] = False


def _has_open_outputs(left: Side, right: Side, match: Match) -> bool:
    """A side that constrains a gate of the other has said what is asked of that circuit."""
    ones, others = match.pairs()
    return any(
        side.formula._provenance.has_open_outputs
        and not (side.is_defined[mine] & other.is_used[theirs]).any()
        for side, mine, other, theirs in [(left, ones, right, others), (right, others, left, ones)]
    )


def _origins(left: Side, right: Side, declared: int, size: int) -> Variables:
    """By variable. A left variable keeps its own, as does one that has no name to go by."""
    origins = np.zeros(size + 1, np.int32)
    is_bare = right.is_own & ~right.is_named
    origins[right.numbers[is_bare]] = right.origins[is_bare]
    origins[left.numbers[left.is_own]] = left.origins[left.is_own]
    rest = variables_in(origins[: declared + 1] == 0)
    is_taken = np.isin(rest, origins)
    origins[rest[~is_taken]] = rest[~is_taken]
    origins[rest[is_taken]] = origins.max() + 1 + np.arange(is_taken.sum())
    return origins


def _number(left: Side, right: Side, partners: Variables) -> tuple[int, int]:
    """Fill in `numbers`, and return how many own variables the result has, and how many in all."""
    own, is_new = variables_in(left.is_own), right.is_own & (partners == 0)
    new = variables_in(is_new)
    size = declared = len(own) + len(new)
    left.numbers[own] = np.arange(1, len(own) + 1)
    # A new variable keeps its number if that is free, so that a third formula can match it.
    stays = (right.origins[new] > len(own)) & (right.origins[new] <= declared)
    right.numbers[new[stays]] = right.origins[new[stays]]
    is_free = ~mask_of(declared, left.numbers, right.numbers)
    right.numbers[new[~stays]] = variables_in(is_free)
    for side, is_helper in (left, ~left.is_own), (right, ~right.is_own & (partners == 0)):
        helpers = variables_in(is_helper)
        side.numbers[helpers] = np.arange(size + 1, size + len(helpers) + 1)
        size += len(helpers)
    if size > MAX_VARIABLES:
        refuse(f"the result would pass the limit of {MAX_VARIABLES:,} variables")
    right.numbers[partners != 0] = left.moved(partners[partners != 0])
    return declared, size


def _roles(left: Side, right: Side, size: int) -> tuple[Mask, Mask]:
    """What is counted, and what that is known to define."""
    is_shown, is_defined = mask_of(size), mask_of(size)
    deciding = [side for side in (left, right) if side.hides or side.is_reduced] or [left, right]
    for side in left, right:
        mask = side.is_counted if side in deciding else factor_mask(side.formula)
        is_shown |= side.moved_mask(mask, size)
    for side in left, right:
        if is_shown[side.moved_mask(side.is_counted, size)].all():
            is_defined |= mask_of(size, side.moved(side.formula._defined))
    return is_shown, is_defined & ~is_shown


def _weights(left: Side, right: Side, is_shown: Mask) -> dict[int, Weight]:
    weights: dict[int, Weight] = {}
    for side in left, right:
        given = side.formula.weights
        for literal, moved in zip(given, side.moved(list(given)).tolist(), strict=True):
            if weights.setdefault(moved, given[literal]) != given[literal]:
                cause = "has different weights in the two"
            elif not is_shown[abs(moved)]:
                cause = "has a weight in one, and is outside the other's projection"
            else:
                continue
            refuse(f"{side.called(abs(literal))} {cause}")
    return weights


def _names(left: Side, right: Side, shared: set[str]) -> dict[str, Any]:
    """A shared name is given once, as the left side has it. Gates that stay apart keep theirs."""
    names: dict[int, str] = {}
    vector_names: list[str] = []
    aliases, bits = [], []
    for side, taken in (left, set()), (right, {*shared, *left.formula._vectors.names}):
        formula, vectors = side.formula, side.formula._vectors
        named = [*formula.names.items(), *formula._aliases]
        moved = side.moved([literal for literal, _ in named]).tolist()
        for at, (literal, (_, name)) in enumerate(zip(moved, named, strict=True)):
            if name in taken:
                continue
            if at < len(formula.names) and literal > 0 and literal not in names:
                names[literal] = name
            else:
                aliases.append((literal, name))
        vectors = vectors.where(np.array([name not in taken for name in vectors.names], np.bool_))
        vector_names += vectors.names
        bits.append(side.moved_rows(vectors.bits))
    _check_widths(left.formula._vectors, right.formula._vectors)
    vectors = BitVectors(tuple(vector_names), Rows.joined(bits))
    return {"names": names, "aliases": tuple(aliases), "vectors": vectors}


def _check_widths(left: BitVectors, right: BitVectors) -> None:
    widths = dict(zip(left.names, left.bits.lengths().tolist(), strict=True))
    for name, width in zip(right.names, right.bits.lengths().tolist(), strict=True):
        if widths.get(name, width) != width:
            refuse(f"{name!r} has {widths[name]} bits in one, and {width} in the other")


def _equalities(left: Side, right: Side, links: list[tuple[int, int]]) -> Rows:
    ones = left.moved([one for one, _ in links]).tolist()
    others = right.moved([other for _, other in links]).tolist()
    pairs = zip(ones, others, strict=True)
    clauses = [clause for one, other in pairs for clause in ([one, -other], [-one, other])]
    return Rows.of([x for x in clause if x != -TRUE] for clause in clauses if TRUE not in clause)
