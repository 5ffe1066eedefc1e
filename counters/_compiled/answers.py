"""What sampling, listing and marginals return, and the questions that have no answer."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cnftools._arguments import whole
from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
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


class ByVariable(dict[Any, Any]):
    """Its keys are variables' numbers, and a variable's name finds its item too."""

    def __init__(
        self, items: Iterable[tuple[int, Any]] = (), numbers: Mapping[str, int] | None = None
    ) -> None:
        super().__init__(items)
        self._numbers = numbers or {}

    def __missing__(self, key: Any) -> Any:
        if key not in self:
            raise KeyError(key)
        return self[self._numbers[key]]

    def __contains__(self, key: Any) -> bool:
        return super().__contains__(self._numbers.get(key, key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._numbers.get(key, key), default)


def numbers_by_name(formula: Formula) -> dict[str, int]:
    """Without the names that have two meanings. That of a negated variable is no key's."""
    named = {*formula.names.items(), *formula._aliases}
    meanings = Counter(name for _, name in named)
    return {name: literal for literal, name in sorted(named) if meanings[name] == 1}


@dataclass(frozen=True, kw_only=True)
class Marginals:
    """For each projected variable, by number or name, the share of the count that has it true.

    A share is 1 only if the variable is always true, and 0 only if it never is.
    """

    shares: Mapping[Any, Any]  # floats, or complex numbers if a weight is complex
    exact: bool
    samples: int = 0  # that an estimate rests on
    epsilon: float = 0.0  # of those samples
    counts: Mapping[Any, Any] | None = field(default=None, repr=False)  # as `Count.value`, if asked


def only_of(marginals: Marginals, variables: list[int], numbers: Mapping[str, int]) -> Marginals:
    def chosen(values: Mapping[int, Any]) -> ByVariable:
        return ByVariable(zip(variables, map(values.__getitem__, variables), strict=True), numbers)

    counts = marginals.counts
    return replace(marginals, shares=chosen(marginals.shares), counts=counts and chosen(counts))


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
