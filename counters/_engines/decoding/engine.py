"""Decoding as an engine. It only proposes values, and the solver makes a model of them.

Models of the clauses alone show which variables of the XORs lean to one value, and how many of
those may differ at once. No encoding of the bound has to be recognised.
"""

import numpy as np

from cnftools._formula.formula import changed
from cnftools._formula.rows import NO_ROWS, Mask, RowBuffer, Variables
from cnftools._formula.variables import mask_of, variables_in
from cnftools._gf2.echelon import Echelon
from cnftools._runtime.budget import Budget
from cnftools._sat.loading import prefer_variables
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model
from cnftools._sat.phases import randomise_phases
from cnftools._structures.random import seeded
from counters._engines.decoding.nearby import Walk, find_nearby, load_system
from counters._engines.engine import StraightEngine
from counters._result import Verdict

_MOST_VARIABLES = 4096  # in the XORs
_SAMPLES, _LEANING = 128, 0.65  # the share of those that must agree on a variable
_CONFLICTS, _MOST_PROPOSALS = 200, 32


class Decoding(StraightEngine[Verdict]):
    _findings = ""

    def work(self) -> Verdict | None:
        formula = self._formula
        variables = variables_in(mask_of(formula.num_vars, formula.xors.literals))
        bound = variables[mask_of(formula.num_vars, formula.clauses.literals)[variables]]
        if not len(bound) or len(variables) > _MOST_VARIABLES:
            return None
        if (samples := self._samples(bound)) is None:
            return None
        shares = samples.mean(axis=0)
        leans = np.maximum(shares, 1 - shares) >= _LEANING
        leaning, values = bound[leans], shares[leans] > 1 / 2
        radius = int((samples[:, leans] != values).sum(axis=1).max())
        self._findings = f"up to {radius} of {len(leaning)} variables differ"
        order = np.concatenate([np.setdiff1d(variables, leaning), leaning])
        columns, first = np.zeros(formula.num_vars + 1, np.int32), len(order) - len(leaning)
        columns[order] = np.arange(len(order))
        centre = mask_of(formula.num_vars, leaning[values]).view(np.int8)
        walk = Walk(radius=radius, random=seeded(self._request.seed), budget=Budget())
        xors = RowBuffer.reading(formula.xors)
        is_solvable = load_system(walk, Echelon(budget=walk.budget), xors, columns, centre, first)
        if not (is_solvable and len(walk.basic) and len(walk.free)):
            return None
        return self._propose(walk, np.where(values, leaning, -leaning), first)

    def _samples(self, variables: Variables) -> Mask | None:
        oracle, rows = Cdcl(changed(self._formula, xors=NO_ROWS)), []
        random = np.random.default_rng(self._request.seed)
        for _ in range(_SAMPLES):
            randomise_phases(oracle.solver)
            prefer_variables(oracle.solver, random.permutation(variables))
            if not oracle.solve(conflicts=_CONFLICTS):
                return None
            rows.append(oracle.values(variables))
        return np.array(rows)

    def _propose(self, walk: Walk, centre: Variables, first: int) -> Verdict | None:
        oracle = Cdcl(self._formula)
        for _ in range(_MOST_PROPOSALS):
            walk.budget = Budget()
            if not find_nearby(walk):
                return None
            literals = centre.copy()
            literals[walk.ones.array() - first] *= -1
            if oracle.solve(literals.tolist(), _CONFLICTS):
                return Verdict(self._formula, checked_model(self._formula, oracle))
        return None

    def findings(self) -> str:
        return self._findings
