"""A formula on its way through passes, with a report on each step."""

import contextlib
import functools
import time
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    counted_variables,
    has_empty_clause,
    literal_count,
)
from cnftools._formula.history import passing
from cnftools._formula.rows import Variables
from cnftools._formula.standing import narrowed
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import metered, seconds_left
from cnftools._runtime.workers import side_by_side
from preprocess._presets.credit import Credit, Finding, Search, Sizes

Observer = Callable[[str, Formula, float], None]  # a pass's name, its result, and its seconds
Run = Callable[[Formula, Collection[str]], Formula]  # a preset, without the stages of these names

_WORTH_THREADS = 10_000  # literals


def size_of(formula: Formula) -> int:
    """In clauses, with each XOR as the clauses it would become."""
    return len(formula.clauses) + int(np.maximum(2, 4 * (formula.xors.lengths() - 2)).sum())


def support_size(formula: Formula) -> int:
    return int(used_mask(formula)[counted_variables(formula)].sum())


def _sizes(formula: Formula) -> Sizes:
    return Sizes(literal_count(formula), int(used_mask(formula).sum()), support_size(formula))


class _Outcome(NamedTuple):
    search: Search
    finding: Finding
    result: Formula
    steps: int
    seconds: float


def _outcome(search: Search, formula: Formula, effort: float, hint: Variables) -> _Outcome:
    start = time.perf_counter()
    with metered() as steps:
        result = (finding := search.find(formula, effort, hint)).apply(formula)
        return _Outcome(search, finding, result, steps(), time.perf_counter() - start)


class Stages:
    def __init__(
        self,
        formula: Formula,
        observer: Observer | None,
        effort: float = 1,
        done: Collection[str] = (),
        jobs: int = 1,
        aside: Collection[str] = (),
    ) -> None:
        """`done` names the parts of a preset that the formula has been through.

        `aside` names stages that are not to run.
        """
        self.aside = aside
        self.formula, self._observer, self._done, self.jobs = formula, observer, done, jobs
        self.credit = Credit(effort)
        self._model = NO_VARIABLES  # the last that a search met, in the original's numbers

    @property
    def effort(self) -> float:
        return self.credit.effort

    def unless_done(self, part: Callable[["Stages"], None]) -> None:
        if part.__name__ not in self._done:
            part(self)

    def run(
        self, function: Callable[..., Formula], *arguments: Any, name: str = "", **options: Any
    ) -> None:
        """Do nothing once the time is up."""
        if (name := name or function.__name__) not in self.aside and seconds_left() > 0:
            start = time.perf_counter()
            result = function(self.formula, *arguments, **options)
            self._reach(result, name, time.perf_counter() - start)

    def _reach(self, result: Formula, name: str, seconds: float) -> None:
        result = narrowed(result, name)
        self.formula = result if result is self.formula else passing(result, name)
        if self._observer:
            self._observer(name, self.formula, seconds)

    def attempt(self, function: Callable[..., Formula], *arguments: Any, name: str = "") -> None:
        """Run a costly pass, if the credit allows it."""

        def find(formula: Formula, *_: Any) -> Finding:
            return Finding.of(function(formula, *arguments))

        self.search_in_turn(Search(name or function.__name__, find))

    def search(self, function: Callable[..., Formula]) -> None:
        """Attempt a pass that takes an `effort`: more if it gained last time, and else less."""

        def find(formula: Formula, effort: float, _: Variables) -> Finding:
            return Finding.of(function(formula, effort=effort))

        self.search_in_turn(Search(function.__name__, find))

    def search_in_turn(self, *searches: Search) -> None:
        """They all look at one formula until one gains, so other cores can start on the next.

        The findings of all but the last must apply to what later searches make of the formula.
        """
        searches = tuple(each for each in searches if each.name not in self.aside)
        while searches and not self.is_done() and (outcomes := self._until_a_gain(searches)):
            *earlier, last = outcomes
            self._note_model(max((each.finding.model for each in outcomes[::-1]), key=len))
            self._reach(last.result, last.search.name, last.seconds)
            for each in earlier:
                self._reach(each.finding.apply(self.formula), each.search.name, each.seconds)
            searches = searches[searches.index(last.search) + 1 :]

    def _until_a_gain(self, searches: tuple[Search, ...]) -> list[_Outcome]:
        formula, credit, outcomes = self.formula, self.credit, []
        if not (due := [each for each in searches if credit.allows(each, literal_count(formula))]):
            return []
        before, hint = _sizes(formula), self.hint()
        efforts = [credit.effort * credit.share_of(each, before.literals) for each in due]
        calls = [
            functools.partial(_outcome, each, formula, effort, hint)
            for each, effort in zip(due, efforts, strict=True)
        ]
        jobs = self.jobs if before.literals >= _WORTH_THREADS else 1
        with contextlib.closing(side_by_side(calls, jobs)) as coming:
            for outcome in coming:
                outcomes.append(outcome)
                after = _sizes(outcome.result)
                has_gained = credit.book(outcome.search, before, after, outcome.steps)
                if has_gained or credit.is_spent() or seconds_left() <= 0:
                    break
        return outcomes

    def _note_model(self, literals: Variables) -> None:
        if len(literals):
            origins = self.formula.origins[np.abs(literals) - 1] * np.sign(literals)
            self._model = origins[origins != 0]

    def hint(self) -> Variables:
        """What is left of the last model that a search met, to spare the next one the trouble."""
        if not len(self._model):
            return NO_VARIABLES
        origins = self.formula.origins
        signs = np.isin(origins, self._model).astype(np.int32) - np.isin(-origins, self._model)
        return np.asarray((np.arange(1, len(signs) + 1) * signs)[signs != 0], np.int32)

    def go_back_to(self, earlier: Formula) -> None:
        """Even once the time is up."""
        if earlier is not self.formula:
            self.formula = earlier
            if self._observer:
                self._observer("undo", earlier, 0)

    def is_done(self) -> bool:
        formula = self.formula
        only_units = len(formula.clauses) == literal_count(formula)
        return only_units or has_empty_clause(formula) or seconds_left() <= 0
