"""Simulation as a leaf of the exact search.

Between its slices the search's open components are priced, from the deepest that has taken long.
One that has cost about its price already is simulated, so a wrong guess loses a bounded share.
"""

import numpy as np

from cnftools._budget import UNLIMITED, Budget
from cnftools._formula.formula import Formula, assemble
from cnftools._formula.literals import decode
from cnftools._formula.roles import COUNTED, DEFINED
from cnftools._formula.rows import RowBuffer, end_row, end_xor
from cnftools._kernels import Int32s, entry, kernel
from counters._exact.counter import ExactCounter
from counters._exact.parts.splitting import xor_start
from counters._exact.state import Components, Counter, Frames, clauses_of, variables_of, xors_of
from counters._simulation.simulation import Simulation

_FIRST_PATIENCE = 4_000_000  # steps in one component before it is priced
_PLANNING_STEPS, _PLANNING_SHARE = 3_000_000, 1 / 30
_STEPS_IN_PYTHON = 100_000


class Leaves:
    def __init__(self, counter: ExactCounter, jobs: int) -> None:
        self._counter, self._jobs = counter, jobs
        self._plans: dict[tuple[int, int], Simulation | None] = {}  # by frame, and when it opened
        self._wasted = 0
        self.simulated = 0

    def simulate_if_cheaper(self) -> None:
        counter = self._counter
        frames = counter.state.frames.array().view(Frames.dtype)
        opened = frames["opened_at"].tolist()
        skips = counter.state.components.array().view(Components.dtype)["skips"][
            frames["component"]
        ]
        slow = [
            (at, opened[at]) for at in range(counter.state.floor + 1, len(opened)) if not skips[at]
        ]
        slow = [key for key in slow if counter.steps - key[1] >= _FIRST_PATIENCE]
        self._plans = {key: self._plans[key] for key in slow if key in self._plans}
        unpriced = [key for key in slow if key not in self._plans]
        if unpriced and self._wasted <= _PLANNING_SHARE * counter.steps:
            budget = Budget(_PLANNING_STEPS)
            self._plans[unpriced[-1]] = Simulation.planned(
                self._formula_of(unpriced[-1][0]), budget
            )
            self._wasted += _STEPS_IN_PYTHON + budget.spent
        for (at, start), plan in sorted(self._plans.items()):
            worth = (counter.steps - start) // (2 if frames["is_second"][at] else 1)
            if plan and max(plan.loops.steps, plan.spent) <= worth:
                self._simulate(at, plan, 2 * worth)
                return

    def _simulate(self, frame: int, plan: Simulation, steps: int) -> None:
        try:
            is_done = plan.run(self._jobs, steps)
        except MemoryError:  # it left a cube half done, and the search can do without it
            self._plans, self._wasted = {}, UNLIMITED
            return
        if is_done:
            self._counter.close_frame(frame, plan.scaled_count(), plan.is_satisfiable)
            self._wasted, self.simulated = 0, self.simulated + 1

    def _formula_of(self, frame: int) -> Formula:
        """The frame's component as it was before its decision, numbered from 1."""
        state, weights = self._counter.state, self._counter.formula.weights
        numbers, clauses, xors = np.zeros(state.num_vars + 1, np.int32), RowBuffer(), RowBuffer()
        _write_component(state, frame, numbers, clauses, xors)
        roles = state.roles.array()[numbers > 0]
        return assemble(
            num_vars=len(roles),
            is_rational=not self._counter.may_round,  # its count may cancel against another's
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
