"""Cuts the outermost open component off a running search, as cubes that others can count.

    the open branch = factor * the later siblings * (the child's first branch + its second)

The search goes on in whichever branch of the child is open, and loses no work.
"""

from typing import NamedTuple

import numpy as np

from cnftools._formula.rows import Variables
from cnftools._kernels import Int32s, Int64s, State, entry, kernel
from counters._engines.search.state import Counter, key_of, steps_of
from counters._numbers.reals import copy_words
from counters._numbers.tally import ZERO, Tally, tally_of

_NEGLIGIBLE = 1e-6


class Cube(NamedTuple):
    """Part of the formula under some literals. All the rest is known to have a model there."""

    literals: Variables  # as codes
    elements: Variables  # of a key, in rising order


class Peel(NamedTuple):
    factor: Tally
    siblings: Cube | None
    first_branch: Tally  # zero while it is the open one
    open_branch: Cube
    second_branch: Cube | None  # unless it is the open one
    siblings_share: float
    branch_share: float


class _Parts(State):
    trail: Int32s
    factor: Int64s
    siblings: Int32s
    child: Int32s
    decision: int
    first_branch: Int64s  # empty while it is open
    has_models: bool
    siblings_share: float
    child_share: float


def peel(counter: Counter, least_steps: int) -> Peel | None:
    """Only a component that has been open for so many steps is worth handing over."""
    if not _can_peel(counter, least_steps):
        return None
    _peel(counter, parts := _Parts())
    trail, child, siblings = parts.trail.take(), parts.child.take(), parts.siblings.take()
    first_branch = parts.first_branch.take().tolist()

    def branch(literal: int) -> Cube:
        return Cube(np.append(trail, np.int32(literal)), child)

    return Peel(
        factor=tally_of(parts.factor.take().tolist(), True),
        siblings=Cube(trail, np.sort(siblings)) if len(siblings) else None,
        first_branch=tally_of(first_branch, parts.has_models) if first_branch else ZERO,
        open_branch=branch(parts.decision ^ bool(first_branch)),
        second_branch=None if first_branch else branch(parts.decision ^ 1),
        siblings_share=parts.siblings_share,
        branch_share=parts.child_share / 2,
    )


@kernel
def _shares(c: Counter, index: int) -> tuple[float, float]:
    """Of the frame's branch, by variables: the child being counted, and those after it."""
    frame, total, later = c.frames[index], 0, 0
    for at in range(frame.first_child, c.frames[index + 1].first_child):
        size = c.components[at].variables * (c.components[at].choice > 0)
        total, later = total + size, later + size * (at >= frame.next_child)
    return c.components[frame.next_child - 1].variables / total, later / total


@entry
def share_left(c: Counter) -> float:
    """Of the branch being counted, taking the two branches of a component for equal."""
    left, share = 0.0, 1.0
    for index in range(c.floor, len(c.frames) - 1):
        child, later = _shares(c, index)
        left, share = left + share * later, share * child / 2
        left += 0.0 if c.frames[index + 1].is_second else share
        if share < _NEGLIGIBLE:
            break
    return left + share


@entry
def _can_peel(c: Counter, least_steps: int) -> bool:
    """The siblings may go only once the child is known to have a model, as they are."""
    if len(c.frames) <= c.floor + 1 or steps_of(c) - c.frames[c.floor + 1].opened_at < least_steps:
        return False
    for index in range(c.floor + 1, len(c.frames)):
        if c.frames[index].has_models or c.frames[index].is_witnessed:
            return True
    return _shares(c, c.floor)[1] == 0


@kernel
def _copy_saved(c: Counter, index: int, number: Int64s) -> None:
    stop = c.saved_starts[index + 1] if index + 1 < len(c.saved_starts) else len(c.saved)
    copy_words(number, c.saved, c.saved_starts[index], stop)


@entry
def _peel(c: Counter, parts: _Parts) -> None:
    s, frame = c.solver, c.frames[c.floor + 1]
    for index in range(s.level_starts[c.floor + 1]):
        if s.trail[index] >> 1 <= c.num_vars:
            parts.trail.append(s.trail[index])
    for index in range(frame.component + 1, frame.first_child):
        if c.components[index].choice > 0:
            for element in key_of(c, c.components[index]):
                parts.siblings.append(element)
    for element in key_of(c, c.components[frame.component]):
        parts.child.append(element)
    _copy_saved(c, frame.first_saved, parts.factor)
    if frame.is_second:
        _copy_saved(c, frame.first_saved + 1, parts.first_branch)
    parts.decision, parts.has_models = c.components[frame.component].choice, frame.has_models
    parts.child_share, parts.siblings_share = _shares(c, c.floor)
    c.floor += 1
