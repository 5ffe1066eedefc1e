"""The search's open components, as formulas that another engine can count in its place."""

import numpy as np

from cnftools._formula.formula import Formula, assemble
from cnftools._formula.literals import decode
from cnftools._formula.roles import COUNTED, DEFINED
from cnftools._formula.rows import RowBuffer, end_row, end_xor
from cnftools._kernels import Int32s, entry, kernel
from counters._engines.search.counter import ExactCounter
from counters._engines.search.parts.splitting import xor_start
from counters._engines.search.state import (
    Components,
    Counter,
    Frames,
    clauses_of,
    variables_of,
    xors_of,
)


def open_components(counter: ExactCounter, least_steps: int) -> dict[tuple[int, int], int]:
    """The steps that a branch has cost, by frame and when it opened, if that is long enough ago."""
    frames = counter.state.frames.array().view(Frames.dtype)
    skips = counter.state.components.array().view(Components.dtype)["skips"][frames["component"]]
    opened, is_second = frames["opened_at"].tolist(), frames["is_second"].tolist()
    return {
        (at, opened[at]): (counter.steps - opened[at]) // (2 if is_second[at] else 1)
        for at in range(counter.state.floor + 1, len(opened))
        if not skips[at] and counter.steps - opened[at] >= least_steps
    }


def component_formula(counter: ExactCounter, frame: int) -> Formula:
    """The frame's component as it was before its decision, numbered from 1."""
    state, weights = counter.state, counter.formula.weights
    numbers, clauses, xors = np.zeros(state.num_vars + 1, np.int32), RowBuffer(), RowBuffer()
    _write_component(state, frame, numbers, clauses, xors)
    roles = state.roles.array()[numbers > 0]
    return assemble(
        num_vars=len(roles),
        clauses=clauses.take(),
        xors=xors.take(),
        projection=np.flatnonzero(roles >= COUNTED) + 1,
        defined=np.flatnonzero(roles == DEFINED) + 1,
        weights={
            int(numbers[abs(literal)]) * (1 if literal > 0 else -1): weight
            for literal, weight in weights.items()
            if numbers[abs(literal)]
        },
    )


@kernel
def _write_open_literals(
    c: Counter, at: int, numbers: Int32s, keep_signs: bool, out: RowBuffer
) -> None:
    while c.constraints[at]:
        code = c.constraints[at]
        if numbers[code >> 1]:
            out.literals.append(decode(2 * numbers[code >> 1] + (code & keep_signs)))
        at += 1


@entry
def _write_component(
    c: Counter, frame: int, numbers: Int32s, clauses: RowBuffer, xors: RowBuffer
) -> None:
    component = c.components[c.frames[frame].component]
    for index in range(component.variables):
        numbers[variables_of(c, component)[index]] = index + 1
    for name in clauses_of(c, component):
        _write_open_literals(c, name, numbers, True, clauses)
        end_row(clauses)
    for name in xors_of(c, component):
        _write_open_literals(c, xor_start(c, name), numbers, False, xors)
        end_xor(xors, name != xor_start(c, name))
