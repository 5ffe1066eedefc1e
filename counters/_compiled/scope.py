"""A formula simplified around its projection, and the way between its numbers and the user's."""

import functools
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from barbet._linear import with_encoded_xors
from cnftools._budget import seconds_left, time_limit
from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    counted_variables,
    declared_count,
)
from cnftools._formula.variables import keeping
from preprocess._presets import reduce_circuit, tidy_circuit
from preprocess._stages import Stages

Weights = Mapping[int, Fraction]


def checked_formula(formula: object, call: str) -> Formula:
    if not isinstance(formula, Formula):
        raise BarbetError(f"{call} takes a Formula, not {type(formula).__name__}")
    return formula


class Scope:
    """Item i of `variables`, the given projection, is variable i + 1 of `formula`, and is kept."""

    def __init__(self, given: Formula, preprocess: bool) -> None:
        self.given, self.preprocess = given, bool(preprocess)
        self.variables = counted_variables(given)
        self.shown = self.variables[self.variables <= declared_count(given)]
        self.numbers = np.zeros(given.num_vars + 1, np.int32)  # 0 outside the projection
        self.numbers[self.variables] = np.arange(1, len(self.variables) + 1)
        self.weights = self.renumbered(given.weights)

    def renumbered(self, weights: Weights) -> dict[int, Fraction]:
        return {
            int(self.numbers[abs(literal)]) * (1 if literal > 0 else -1): weight
            for literal, weight in weights.items()
        }

    @functools.cached_property
    def formula(self) -> Formula:
        """After the cheap passes, with no weights, and as its own original."""
        bare = changed(self.given, weights={}, names={}, untouched=NO_VARIABLES)
        stages = Stages(keeping(bare, self.variables), None)
        if self.preprocess:
            with time_limit(seconds_left() / 2):
                tidy_circuit(stages)
                reduce_circuit(stages)
                stages.run(with_encoded_xors)
        return changed(stages.formula, origins=None, passes=())
