"""BIRD on each core. The solvers share nothing, and differ in where they start."""

import functools

import numpy as np

from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.variables import used_mask, variables_in
from cnftools._runtime.routine import Routine
from cnftools._sat.loading import prefer_variables
from cnftools._sat.oracles.cdcl import values_of
from cnftools._sat.phases import randomise_phases
from cnftools._sat.state import Solver
from counters._engines.engine import Engine
from counters._options import Request
from counters._result import Verdict
from preprocess._presets.inprocess import inprocess
from preprocess._xors.bird import Bird, Inprocessing


def _start_apart(solver: Solver, formula: Formula, seed: int) -> None:
    """With a seed of 0 it keeps the solver's own order."""
    if seed:
        variables = variables_in(used_mask(formula))
        if seed > 1:  # else as numbered: an encoder's inputs come first
            variables = np.random.default_rng(seed).permutation(variables)
        prefer_variables(solver, variables)
        solver.random.seed = seed
        randomise_phases(solver)


class Solving(Engine[Verdict]):
    def __init__(self, formula: Formula, request: Request, *, first_conflicts: int) -> None:
        self._formula, self.seats = formula, request.jobs
        inprocessing = Inprocessing(inprocess, first_conflicts)
        self._birds = [Bird(NO_VARIABLES, inprocessing) for _ in range(request.jobs)]
        self._routines = [Routine(functools.partial(self._solve, n)) for n in range(self.seats)]
        self._idle = self._routines[::-1]

    def advance(self, steps: int) -> int:
        routine = self._idle.pop()
        try:
            return routine.advance(steps)
        finally:
            self._idle.append(routine)

    def _solve(self, seed: int) -> None:
        formula, bird, literals = self._formula, self._birds[seed], None
        _start_apart(solver := bird.solver_for(formula), formula, seed)
        solver, last = bird.run(solver, lambda: formula, 1)
        if bird.enumeration.found:
            survivors = variables_in(used_mask(last or formula)[: formula.num_vars + 1])
            literals = np.where(values_of(solver, survivors), survivors, -survivors)
        self.answer = Verdict(formula, literals)

    def findings(self) -> str:
        solvers = [bird.solver for bird in self._birds if bird.solver]
        return f"{sum(solver.schedule.conflicts for solver in solvers):,} conflicts"

    def close(self) -> None:
        for routine in self._routines:
            routine.close()
