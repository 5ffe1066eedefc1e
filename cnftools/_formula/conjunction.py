"""Two formulas as one. Their users' variables are matched, and their helpers stay apart.

The result has the left side's own variables, then the right side's others, then all the helpers.
"""

from typing import Any

import numpy as np

from cnftools._complex import Weight
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE, BitVectors
from cnftools._formula.factors import factor_mask
from cnftools._formula.formula import (
    Formula,
    assemble,
    counted_variables,
    is_equivalent,
    with_rows,
)
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.variables import helper_mask, kept_mask, mask_of, named_mask, variables_in
from cnftools._limits import MAX_VARIABLES

_Pairs = list[tuple[int, int]]  # a literal or constant of each side, which are to be equal


class _Side:
    def __init__(self, formula: Formula) -> None:
        self.formula, size = formula, formula.num_vars
        self.origins = np.append(np.int32(0), formula.origins)
        self.is_named, is_defined = named_mask(formula), mask_of(size, formula._defined)
        self.is_counted = mask_of(size, counted_variables(formula))
        self.is_own = (self.origins > 0) & ~helper_mask(formula)
        self.is_reduced = not is_equivalent(formula) or "support" in formula._passes
        self.hides = bool((self.is_own & ~self.is_counted & ~is_defined).any())
        self.numbers = np.zeros(size + 1, np.int32)  # each variable's literal in the result

    def literals(self) -> dict[str, set[int]]:
        """What each name means, a bit at a time."""
        formula, vectors = self.formula, self.formula._vectors
        named = [*formula.names.items(), *formula._aliases]
        for name, bits in zip(vectors.names, vectors.bits, strict=True):
            named += [(bit, f"{name}[{at}]" if bits[1:] else name) for at, bit in enumerate(bits)]
        found: dict[str, set[int]] = {}
        for literal, name in named:
            if literal != MISSING:
                found.setdefault(name, set()).add(literal)
        return found

    def moved(self, literals: Any) -> Variables:
        """Constants stay as they are."""
        moved = np.array(literals, np.int32)
        at = np.abs(moved) != TRUE
        moved[at] = self.numbers[np.abs(moved[at])] * np.sign(moved[at])
        return moved

    def moved_rows(self, rows: Rows) -> Rows:
        return Rows(self.moved(rows.literals), rows.offsets)

    def moved_mask(self, mask: Mask, size: int) -> Mask:
        return mask_of(size, self.numbers[variables_in(mask)])


def conjunction(first: Formula, second: Formula) -> Formula:
    left, right = _Side(first), _Side(second)
    if right.is_reduced:
        left, right = right, left
    partners, links = _matched(left, right)
    if left.is_reduced:
        _check_kept(left, right, partners, links)
    declared, size = _number(left, right, partners)
    is_shown, is_defined = _roles(left, right, size)
    origins = np.arange(size + 1)
    origins[declared + 1 :] = 0
    origins[left.numbers[left.is_own]] = left.origins[left.is_own]
    kept = [np.abs(side.moved(side.formula._untouched)) for side in (left, right)]
    result = assemble(
        num_vars=size,
        projection=None if is_shown[1:].all() else variables_in(is_shown),
        defined=variables_in(is_defined),
        weights=_weights(left, right, is_shown),
        origins=None if np.array_equal(origins, np.arange(size + 1)) else origins[1:],
        passes=left.formula._passes,
        untouched=np.array([*dict.fromkeys(np.concatenate(kept).tolist())], np.int32),
        declared=declared if declared < size else None,
        hides_helpers=first._hides_helpers or second._hides_helpers,
        is_rational=first._is_rational or second._is_rational,
        says_complex=first._says_complex or second._says_complex,
        **_names(left, right),
    )
    clauses = left.moved_rows(left.formula.clauses) + right.moved_rows(right.formula.clauses)
    xors = left.moved_rows(left.formula.xors) + right.moved_rows(right.formula.xors)
    clauses += _equalities(left, right, links)
    return with_rows(result, RowBuffer.copying(clauses), RowBuffer.copying(xors))


def _matched(left: _Side, right: _Side) -> tuple[Variables, _Pairs]:
    """The left literal that each right variable is, or 0; and what else shared names demand."""
    partners = np.zeros(right.formula.num_vars + 1, np.int32)
    is_taken = np.zeros(left.formula.num_vars + 1, np.bool_)
    links, theirs = [], left.literals()
    for name, literals in right.literals().items():
        if name not in theirs:
            continue
        if len(literals) > 1 or len(theirs[name]) > 1:
            raise BarbetError(f"cannot join the formulas: {name!r} names two things in one of them")
        (one,), (other,) = theirs[name], literals
        signed = one if other > 0 else -one
        if TRUE in (abs(one), abs(other)):
            links.append((one, other))
        elif not partners[abs(other)] and not is_taken[abs(one)]:
            partners[abs(other)], is_taken[abs(one)] = signed, True
        elif partners[abs(other)] != signed:
            links.append((one, other))
    _, at_left, at_right = np.intersect1d(
        left.origins[left.is_own], right.origins[right.is_own], return_indices=True
    )
    ones, others = variables_in(left.is_own)[at_left], variables_in(right.is_own)[at_right]
    by_number = ~left.is_named[ones] | ~right.is_named[others]
    ones, others = ones[by_number], others[by_number]
    if len(clashes := others[(partners[others] != 0) | is_taken[ones]]):
        raise BarbetError(
            f"cannot join the formulas: variable {right.origins[clashes[0]]} has no name in one, "
            "and in the other a name that has another number in the first; name it in both"
        )
    partners[others] = ones
    return partners, links


def _check_kept(left: _Side, right: _Side, partners: Variables, links: _Pairs) -> None:
    """A variable that the left side seems to lack may be one that its passes removed."""
    is_safe = kept_mask(left.formula)[np.abs(partners[right.is_own])].all()
    if not is_safe or links or right.is_reduced or right.hides or right.formula.weights:
        raise BarbetError(
            "cannot join the formulas: passes may have changed what the variables of one mean; "
            "join them first, or keep all of the other's variables, "
            "which must have no weights and no projection"
        )


def _number(left: _Side, right: _Side, partners: Variables) -> tuple[int, int]:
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
        raise BarbetError(f"the result would pass the limit of {MAX_VARIABLES:,} variables")
    right.numbers[partners != 0] = left.moved(partners[partners != 0])
    return declared, size


def _roles(left: _Side, right: _Side, size: int) -> tuple[Mask, Mask]:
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


def _weights(left: _Side, right: _Side, is_shown: Mask) -> dict[int, Weight]:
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
            name = side.formula.names.get(abs(literal))
            which = f"variable {abs(literal)}" if name is None else repr(name)
            raise BarbetError(f"cannot join the formulas: {which} {cause}")
    return weights


def _names(left: _Side, right: _Side) -> dict[str, Any]:
    """A shared name is given once, as the left side has it."""
    names: dict[int, str] = {}
    vector_names: list[str] = []
    aliases, bits = [], []
    for side, taken in (left, set()), (right, {*left.literals(), *left.formula._vectors.names}):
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
            raise BarbetError(
                f"cannot join the formulas: {name!r} has {widths[name]} bits in one, "
                f"and {width} in the other"
            )


def _equalities(left: _Side, right: _Side, links: _Pairs) -> Rows:
    ones = left.moved([one for one, _ in links]).tolist()
    others = right.moved([other for _, other in links]).tolist()
    pairs = zip(ones, others, strict=True)
    clauses = [clause for one, other in pairs for clause in ([one, -other], [-one, other])]
    return Rows.of([x for x in clause if x != -TRUE] for clause in clauses if TRUE not in clause)
