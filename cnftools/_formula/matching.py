"""Which variables of two formulas are the same ones. Where that would be a guess, it is refused.

A shared name joins two variables, unless both are gates, which are functions of their own sides'
inputs whatever they are called. A number joins two that have no name.
"""

from typing import Any, NamedTuple, NoReturn

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE
from cnftools._formula.formula import Formula, counted_variables, declared_count
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.variables import helper_mask, mask_of, named_mask, used_mask, variables_in


class Match(NamedTuple):
    partners: Variables  # by right variable: the left literal that it is, or 0
    links: list[tuple[int, int]]  # further literals or constants, one of each side, that are equal
    names: set[str]  # those that mean the same on both sides

    def pairs(self) -> tuple[Variables, Variables]:
        """The left and the right variables that are joined or linked."""
        others = np.flatnonzero(self.partners)
        linked = np.abs(np.array(self.links, np.int32).reshape(-1, 2))
        linked[linked == TRUE] = 0
        ones = np.append(np.abs(self.partners[others]), linked[:, 0])
        return ones, np.append(others, linked[:, 1]).astype(np.int32)


class Side:
    def __init__(self, formula: Formula) -> None:
        self.formula, size = formula, formula.num_vars
        self.origins = np.append(np.int32(0), formula.origins)
        self.is_named, self.is_used = named_mask(formula), used_mask(formula)
        self.is_defined = mask_of(size, formula._defined)
        self.is_counted = mask_of(size, counted_variables(formula))
        self.is_own = (self.origins > 0) & ~helper_mask(formula)
        self.is_reduced = formula._provenance.standing is not None
        self.hides = bool((self.is_own & ~self.is_counted & ~self.is_defined).any())
        self.is_default = np.isin(self.origins, formula._provenance.default_outputs) & self.is_own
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

    def are_gates(self, literals: set[int]) -> bool:
        """Of a circuit or a builder: another file may call any variable defined."""
        is_gate = (abs(x) != TRUE and self.is_defined[abs(x)] for x in literals)
        return self.formula._provenance.hides_helpers and all(is_gate)

    def called(self, variable: int) -> str:
        name = self.formula.names.get(variable)
        return f"variable {self.origins[variable]}" if name is None else repr(name)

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


def refuse(cause: str) -> NoReturn:
    raise BarbetError(f"cannot join the formulas: {cause}")


def matched(left: Side, right: Side) -> Match:
    match = _by_name(left, right)
    ones, others = _with_equal_numbers(left, right)
    if not match.names:
        _check_default_names(left, right, ones, others)
    _add_by_number(left, right, match, ones, others)
    ones, others = match.pairs()
    is_hidden = ~left.is_counted[ones] & ~right.is_counted[others]
    if len(hidden := ones[is_hidden & left.is_used[ones] & right.is_used[others]]):
        refuse(
            f"both use {left.called(int(hidden[0]))} outside their projections, so it may be "
            "each one's own: give it another name in each, or project one on it to share it; "
            "circuits keep their gates apart if they are joined as they were read"
        )
    return match


def _by_name(left: Side, right: Side) -> Match:
    partners = np.zeros(right.formula.num_vars + 1, np.int32)
    is_taken = np.zeros(left.formula.num_vars + 1, np.bool_)
    match, theirs = Match(partners, [], set()), left.literals()
    for name, literals in right.literals().items():
        if name not in theirs or (left.are_gates(theirs[name]) and right.are_gates(literals)):
            continue
        if len(literals) > 1 or len(theirs[name]) > 1:
            refuse(f"{name!r} names two things in one of them")
        match.names.add(name)
        (one,), (other,) = theirs[name], literals
        signed = one if other > 0 else -one
        if TRUE in (abs(one), abs(other)):
            match.links.append((one, other))
        elif not partners[abs(other)] and not is_taken[abs(one)]:
            partners[abs(other)], is_taken[abs(one)] = signed, True
        elif partners[abs(other)] != signed:
            match.links.append((one, other))
    return match


def _with_equal_numbers(left: Side, right: Side) -> tuple[Variables, Variables]:
    """The pairs of variables that their authors numbered alike."""
    ones, others = (
        variables_in(side.origins[: declared_count(side.formula) + 1] > 0) for side in (left, right)
    )
    _, at_left, at_right = np.intersect1d(
        left.origins[ones], right.origins[others], return_indices=True
    )
    return ones[at_left], others[at_right]


def _check_default_names(left: Side, right: Side, ones: Variables, others: Variables) -> None:
    """AIGER's `i0` stands for a position, which the other side may have under a real name."""
    for one, other in zip(ones[:1].tolist(), others[:1].tolist(), strict=True):
        if "i0" in (left.formula.names.get(one), right.formula.names.get(other)):
            refuse(
                f"no name is in both, and {left.called(one)} may be {right.called(other)}, "
                "since 'i0' names an input by its position: give the circuit symbols"
            )


def _add_by_number(
    left: Side, right: Side, match: Match, ones: Variables, others: Variables
) -> None:
    is_bare = [side.is_own[at] & ~side.is_named[at] for side, at in ((left, ones), (right, others))]
    is_pair = is_bare[0] & is_bare[1]
    is_doubtful = (is_bare[0] | is_bare[1]) & ~is_pair
    if left.is_named.any() and right.is_named.any():
        # Their names must bear the numbers out. What both constrain and neither names is
        # likely to be an encoding's own variable in each.
        is_named = left.is_named[ones] & right.is_named[others]
        by_name = match.pairs()
        is_alike = (
            np.array_equal(left.origins[by_name[0]], right.origins[by_name[1]])
            and match.partners[others[is_named]].all()
        )
        is_doubtful |= is_pair & ((left.is_used[ones] & right.is_used[others]) | (not is_alike))
    if is_doubtful.any():
        at = is_doubtful.argmax()
        number = left.origins[ones[at]]
        refuse(
            f"variable {number} has no name in one, and may or may not be the other's variable "
            f"{number}: name it in both, as `names=other.names` does, or give it a name of its own"
        )
    match.partners[others[is_pair]] = ones[is_pair]
