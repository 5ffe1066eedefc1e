"""A method's scheme, with the cells that its rounds count."""

import copy
from fractions import Fraction
from typing import Any, NamedTuple

from cnftools._formula.formula import Formula, counted_variables
from counters._engines.hashing import schemes
from counters._engines.hashing.cells import BirdCells, Cells, CmsCells
from counters._engines.hashing.dnf_cells import DnfCells
from counters._engines.hashing.parts import conjunction
from counters._engines.hashing.tilted_cells import TiltedCells
from counters._options import Request
from preprocess._presets.inprocess import inprocess
from preprocess._xors.bird import Inprocessing


class Variant(NamedTuple):
    scheme: type[schemes.Scheme]
    first_conflicts: int = 2000  # in one cell, before inprocessing
    blasts: bool = True


VARIANTS = {
    "approx": Variant(schemes.Rounding, 200_000),
    "weightmc": Variant(schemes.ApproxMc2, 200_000),
    "approxmc1": Variant(schemes.ApproxMc1, blasts=False),
    "approxmc2": Variant(schemes.ApproxMc2, blasts=False),
    "approxmc3": Variant(schemes.ApproxMc2),
    "sparsecount": Variant(schemes.SparseCount),
    "sparsecount2": Variant(schemes.SparseCount2),
}


class Round(NamedTuple):
    estimate: Fraction | int | None
    solver_calls: int


class Rounds:
    """Runs any round by its number. A copy, for another thread or process, has its own cells."""

    def __init__(self, formula: Formula, request: Request, is_dnf: bool) -> None:
        self.request, self.is_dnf = request, is_dnf
        width = len(counted_variables(formula))
        self.scheme = VARIANTS[request.method].scheme(request.epsilon, request.delta, width)
        self.formula = formula if formula.weights else conjunction([formula] * self.scheme.copies)
        self._cells: Cells | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "scheme": copy.copy(self.scheme), "_cells": None}

    @property
    def cells(self) -> Cells:
        if self._cells is None:
            formula = self.formula
            self._cells = DnfCells(formula) if self.is_dnf else cells_of(formula, self.request)
        return self._cells

    def __call__(self, index: int) -> Round:
        before = self.cells.solver_calls
        estimate = self.scheme.run_round(self.cells, (self.request.seed, index))
        return Round(estimate, self.cells.solver_calls - before)


def cells_of(formula: Formula, request: Request) -> Cells:
    variant, options = VARIANTS[request.method], request.hashing
    if options.oracle == "cms" and not formula.weights:
        return CmsCells(formula, inprocesses=variant.blasts)
    cut = options.cut if variant.blasts else None
    cells = BirdCells(formula, Inprocessing(inprocess, variant.first_conflicts, cut))
    return TiltedCells(formula, cells) if formula.weights else cells
