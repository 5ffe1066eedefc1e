"""Runs a preset for a counter, and certifies that its result has the given formula's count."""

import time
from collections.abc import Callable

from cnftools._errors import BarbetError
from cnftools._formula.formula import NO_VARIABLES, Formula, changed
from cnftools._formula.history import last_name_of, links_of, passing, traced, untraced
from cnftools._formula.provenance import COUNT
from cnftools._formula.roles import unsatisfiable
from cnftools._formula.short_weights import with_short_weights
from cnftools._formula.standing import narrowed, respelt, stands_for
from cnftools._io.dimacs.dialects import blasted_along_tree
from cnftools._io.dimacs.for_counters import for_counters, rounded_weights
from cnftools._runtime.budget import check_time, seconds_left, strict_time, time_limit, untimed
from cnftools._sat.proofs.files import Target, Write, held_back, proof_output
from preprocess._checker.clauses import is_refuted
from preprocess._passes.renumber import renumber
from preprocess._presets.stages import Observer, Run
from preprocess._presets.table import PURPOSES
from preprocess._proofs.steps import NotDerivedError, begin, finish, followed

UNCERTIFIED = frozenset({"fold", "list", "quantify"})  # they count, and leave no clauses to derive


def certifiable(formula: Formula, purpose: str) -> Formula:
    """Without its file's word on defined variables, which has no proof."""
    if PURPOSES[purpose].stands_for != COUNT or not stands_for(formula, COUNT):
        raise BarbetError("a certificate is of a count: it needs a counter, and a file for one")
    if PURPOSES[purpose].spelling.get("rounds") and rounded_weights(formula) != formula.weights:
        raise BarbetError(
            "a weight has no finite decimal: rounding changes the count, so it has no certificate"
        )
    return changed(formula, defined=NO_VARIABLES, as_written=None, has_foreign_optshow=False)


def certified(
    original: Formula,
    run: Run,
    concluded: Callable[[Formula], Formula],
    target: Target,
    observer: Observer | None,
    effort: float,
) -> Formula:
    """What the two functions make of the formula, in a form that no dialect changes."""
    with proof_output(target) as write:
        certificate = _Certificate(original, effort, write)
        certificate.follow_preset(run, observer or (lambda *_: None))
        return certificate.ended_at(concluded(certificate.formula))


class _Certificate:
    """It takes a link's steps only once they are all there, so it is always of its `formula`."""

    def __init__(self, original: Formula, effort: float, write: Write) -> None:
        self._held, self._effort, self._write = begin(original, write), effort, write
        self.formula: Formula = traced(original, self._held.last_name)

    def follow_preset(self, run: Run, tell: Observer) -> None:
        """The preset gets half of the time that is left, and the proof the rest."""
        aside = set(UNCERTIFIED)
        try:
            while True:
                with time_limit(seconds_left() / 2):
                    result = run(self.formula, aside)
                start = time.perf_counter()
                if (failed := self._follow(result)) is None:
                    return tell("certify", self.formula, time.perf_counter() - start)
                check_time()
                if not failed:
                    raise AssertionError("a preset cannot be certified: please report this bug")
                aside.add(failed)
                tell(f"undo {failed}", self.formula, time.perf_counter() - start)
        except TimeoutError:
            return tell("undo", self.formula, 0)

    def ended_at(self, formula: Formula) -> Formula:
        with untimed():
            formula = with_short_weights(passing(blasted_along_tree(formula)), only_products=True)
            formula = for_counters(respelt(formula, splits_weights=False))
            if self._follow(formula) is not None:
                raise BarbetError("the result cannot be certified in the form that is asked for")
        if self._held.is_refuted and not is_refuted(formula.clauses):
            return self.ended_at(self.formula)
        finish(self._held, formula, self._write)
        return untraced(formula)

    def _follow(self, formula: Formula) -> str | None:
        """Return the stage at which it stopped short of the formula, if any."""
        self._held = self._held.reserving(last_name_of(formula))
        reached, failed = self.formula, None
        try:
            for link in () if self._held.is_refuted else links_of(formula):
                failed = link.stage
                with held_back(self._write) as hold, strict_time():
                    held = followed(self._held, link, self._effort, hold)
                self._held, reached = held, narrowed(link.after, link.stage)
                if held.is_refuted:
                    reached = renumber(unsatisfiable(reached))
                    break
        except NotDerivedError:
            return failed
        finally:
            self.formula = traced(reached, self._held.last_name)
        return None
