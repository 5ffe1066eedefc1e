"""What sampling, listing and marginals return, and the questions that have no answer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cnftools._arguments import whole
from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.rows import Mask, Variables
from cnftools._runtime.budget import seconds_left, time_limit


class Assignments:
    """Lists of literals, made as they are asked for, within the call's time limit."""

    def __init__(self, variables: Variables, tables: Iterator[Mask]) -> None:
        """A table has a row for each assignment, and starts with a column for each variable."""
        self._variables = variables
        self._tables: Iterator[Mask] = (
            table[:, : len(variables)] for table in _timed(tables, seconds_left())
        )
        self._signed: Iterator[Variables] = iter(())  # the rest of the current table

    def __iter__(self) -> Iterator[list[int]]:
        return self

    def __next__(self) -> list[int]:
        while (row := next(self._signed, None)) is None:
            self._signed = iter(np.where(next(self._tables), self._variables, -self._variables))
        return list(row.tolist())

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("models are found as they are asked for: pickle or copy a list of them")


def _timed(tables: Iterator[Mask], seconds: float) -> Iterator[Mask]:
    """A generator runs under its caller's limit, which by then is no longer the one given."""
    while True:
        with time_limit(seconds):
            table, seconds = next(tables, None), seconds_left()
        if table is None:
            return
        yield table


class Samples(Assignments):
    """Each has every model's chance within a factor 1 + `epsilon`, but for a risk of `delta`.

    `exact` samples are independent too.
    """

    def __init__(
        self, variables: Variables, tables: Iterator[Mask], epsilon: float, delta: float
    ) -> None:
        super().__init__(variables, tables)
        self.epsilon, self.delta, self.exact = epsilon, delta, not epsilon

    def __reduce__(self) -> tuple[Any, ...]:
        """Draws the samples that are left, which this and the copy then both give."""
        begun = [row[None] > 0 for row in self._signed]
        tables = [*begun, *self._tables]
        self._tables = iter(tables)
        return Samples, (self._variables, iter(tables), self.epsilon, self.delta)


@dataclass(frozen=True, kw_only=True)
class Marginals:
    """For each projected variable, the share of the count that has it true.

    A share is 1 only if the variable is always true, and 0 only if it never is.
    """

    shares: Mapping[int, Any]  # floats, or complex numbers if a weight is complex
    exact: bool
    samples: int = 0  # that an estimate rests on
    epsilon: float = 0.0  # of those samples
    counts: Mapping[int, Any] | None = field(default=None, repr=False)  # as `Count.value`, if asked


def only_of(marginals: Marginals, variables: list[int]) -> Marginals:
    shares, counts = marginals.shares, marginals.counts
    return replace(
        marginals,
        shares={variable: shares[variable] for variable in variables},
        counts=counts and {variable: counts[variable] for variable in variables},
    )


def natural(value: Any, name: str) -> int:
    if (number := whole(value, name)) < 0:
        raise BarbetError(f"{name} is {number}, and cannot be negative")
    return number


def refuse_signs(weights: Mapping[int, Any]) -> None:
    if not are_chances(weights.values()):
        raise BarbetError("the formula has negative or complex weights, which are no chances")


def no_models(is_weighted: bool) -> BarbetError:
    if is_weighted:
        return BarbetError("the count is 0: the formula is unsatisfiable, or weighs nothing in all")
    return BarbetError("the formula is unsatisfiable, with the assumptions if any")
