"""A formula simplified around its projection, and the way between its numbers and the user's."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cnftools._complex import Weight
from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    counted_variables,
    declared_count,
    defined_variables,
)
from cnftools._formula.projection import project
from cnftools._formula.roles import COUNTED, roles_of
from cnftools._formula.rows import Variables
from cnftools._formula.standing import untracked
from cnftools._formula.variables import keeping, named_mask
from cnftools._runtime.budget import seconds_left, time_limit
from counters._account import tell_pass
from preprocess._passes.support import with_support
from preprocess._presets.circuit import reduce_circuit, tidy_circuit
from preprocess._presets.stages import Stages
from preprocess._xors.linear import with_encoded_xors

Weights = Mapping[int, Weight]
_EFFORT = 3


def checked_formula(formula: object, call: str, show: Iterable[int | str] | None) -> Formula:
    if not isinstance(formula, Formula):
        raise BarbetError(f"{call} takes a Formula, not {type(formula).__name__}")
    return formula if show is None else project(formula, show)


def defined_features(formula: Formula) -> Variables:
    """A feature model may give an independent support for a projection, and name much more."""
    if not (roles_of(formula)[named_mask(formula)] < COUNTED).any():
        return NO_VARIABLES
    return defined_variables(with_support(formula, _EFFORT, shrink=False))


class Scope:
    """Item i of `variables`, the given projection, is variable i + 1 of `formula`, and is kept."""

    def __init__(self, given: Formula, preprocess: bool, defined: Variables = NO_VARIABLES) -> None:
        """Any `defined` variables follow the projection, and are not shown."""
        self.given, self.preprocess = given, bool(preprocess)
        counted = counted_variables(given)
        self.variables = np.concatenate([counted, defined])
        self.shown = counted[counted <= declared_count(given)]
        self.numbers = np.zeros(given.num_vars + 1, np.int32)  # 0 outside the projection
        self.numbers[self.variables] = np.arange(1, len(self.variables) + 1)
        self.weights = self.renumbered(given.weights)

    def __reduce__(self) -> tuple[Any, ...]:
        defined = self.variables[len(counted_variables(self.given)) :]
        return Scope, (self.given, self.preprocess, defined)

    def renumbered(self, weights: Weights) -> dict[int, Weight]:
        return {
            int(self.numbers[abs(literal)]) * (1 if literal > 0 else -1): weight
            for literal, weight in weights.items()
        }

    @functools.cached_property
    def formula(self) -> Formula:
        """After the cheap passes, with no weights, and as its own original."""
        bare = changed(untracked(self.given), weights={}, names={}, untouched=NO_VARIABLES)
        bare = changed(bare, projection=np.sort(self.variables), defined=NO_VARIABLES)
        stages = Stages(keeping(bare, self.variables), tell_pass)
        if self.preprocess:
            with time_limit(seconds_left() / 2):
                tidy_circuit(stages)
                reduce_circuit(stages)
                stages.run(with_encoded_xors)
        return changed(stages.formula, origins=None, passes=())
