"""BIRD on each core. The solvers share nothing, and differ in where they start."""

import functools

import numpy as np

from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.variables import used_mask, variables_in
from cnftools._runtime.routine import Routine
from cnftools._sat.loading import prefer_variables
from cnftools._sat.oracles.cdcl import values_of
from cnftools._sat.search import randomise_phases
from cnftools._sat.state import Solver
from counters._engines.engine import Engine
from counters._options import Request
from counters._result import Verdict
from preprocess._presets.inprocess import inprocess
from preprocess._xors.bird import Bird, Inprocessing


class _SeededBird(Bird):
    """With a seed of 0 it keeps the solver's own order."""

    def __init__(self, inprocessing: Inprocessing, seed: int) -> None:
        super().__init__(NO_VARIABLES, inprocessing)
        self._seed, self.conflicts_before = seed, 0
        self.solver: Solver | None = None

    def conflicts(self) -> int:
        return self.conflicts_before + (self.solver.schedule.conflicts if self.solver else 0)

    def solver_for(self, formula: Formula) -> Solver:
        self.conflicts_before, self.solver = self.conflicts(), super().solver_for(formula)
        if self._seed:
            variables = variables_in(used_mask(formula))
            if self._seed == 1:  # an encoder's inputs come first, and are worth deciding first
                prefer_variables(self.solver, variables)
            else:
                random = np.random.default_rng((self._seed, self.cycles))
                prefer_variables(self.solver, random.permutation(variables))
            self.solver.random.seed = self._seed + (self.cycles << 20)
            randomise_phases(self.solver)
        return self.solver


class Solving(Engine[Verdict]):
    def __init__(self, formula: Formula, request: Request, *, first_conflicts: int) -> None:
        self._formula, self.seats = formula, request.jobs
        inprocessing = Inprocessing(inprocess, first_conflicts)
        self._birds = [_SeededBird(inprocessing, seed) for seed in range(request.jobs)]
        self._routines = [Routine(functools.partial(self._solve, bird)) for bird in self._birds]
        self._idle = self._routines[::-1]

    def advance(self, steps: int) -> int:
        routine = self._idle.pop()
        try:
            return routine.advance(steps)
        finally:
            self._idle.append(routine)

    def _solve(self, bird: Bird) -> None:
        formula, literals = self._formula, None
        solver, last = bird.run(bird.solver_for(formula), lambda: formula, 1)
        if bird.enumeration.found:
            survivors = variables_in(used_mask(last or formula)[: formula.num_vars + 1])
            literals = np.where(values_of(solver, survivors), survivors, -survivors)
        self.answer = Verdict(formula, literals)

    def findings(self) -> str:
        return f"{sum(bird.conflicts() for bird in self._birds):,} conflicts"

    def close(self) -> None:
        for routine in self._routines:
            routine.close()
