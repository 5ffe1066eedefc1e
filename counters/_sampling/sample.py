"""The one call that samples: from a circuit if the steps allow, or else by hashing."""

from collections.abc import Iterable, Iterator

import numpy as np

from cnftools._arguments import choice
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.questions import listable
from cnftools._formula.rows import Mask
from cnftools._runtime.budget import time_limit as limited_to
from counters._compiled.answers import Samples, natural, no_models, refuse_signs
from counters._compiled.draws import drawn_tables
from counters._compiled.record import Record
from counters._compiled.scope import Scope, checked_formula
from counters._compiled.values import Evaluation
from counters._numbers.weights import IntegerWeights
from counters._options import Request
from counters._schedule import table
from counters._schedule.race import Race

SAMPLERS = ("auto", "exact", "hashing")


def sample(
    formula: Formula,
    n: int = 1,
    *,
    method: str = "auto",
    seed: int = 1,
    assume: Iterable[int | str] = (),
    jobs: int = 1,
    time_limit: float | None = None,
    preprocess: bool = True,
    show: Iterable[int | str] | None = None,
) -> Samples:
    """Draw projected models, uniformly or in proportion to their weights.

    Args:
        formula: A formula with no negative weight.
        n: How many to draw.
        method: "exact", "hashing", or "auto" for whichever is ready first.
        seed: The same seed gives the same result.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        jobs: The number of cores to use.
        time_limit: In seconds.
        preprocess: Whether to simplify the formula first.
        show: Variables that replace the projection.
    Returns: `Samples`, an iterator of lists of literals.
    Raises:
        BarbetError: If there is no model, or an option is wrong.
        TimeoutError: At the time limit.
    Example:
        >>> list(sample(Formula([[1], [-2]]), 2))
        [[1, -2], [1, -2]]
    """
    with limited_to(time_limit):
        formula = listable(checked_formula(formula, "sample", show))
        scope = Scope(assuming(formula, assume), preprocess)
        return sampled(scope, n, seed, jobs, choice(method, "method", SAMPLERS))


def sampled(scope: Scope, n: int, seed: int, jobs: int, method: str) -> Samples:
    n, seed = natural(n, "n"), natural(seed, "seed")
    if not (jobs := natural(jobs, "jobs")):
        raise BarbetError("jobs must be at least 1")
    refuse_signs(scope.weights)
    weights = {x: w for x, w in scope.weights.items() if w != scope.weights[-x] or not w}
    reduced = changed(scope.formula, weights=weights)
    # Any variable that is not weighted may go, since those that stay then define it.
    given = changed(reduced, untouched=np.array(sorted(v for v in weights if v > 0), np.int32))
    automatic = table.WEIGHTED_SAMPLE if weights else table.SAMPLE
    lineup = {"auto": automatic, "exact": table.RECORD, "hashing": table.HASHED_SAMPLE}[method]
    request = Request(seed=seed, preprocess=scope.preprocess)
    source = Race(lineup, {"given": given, "reduced": reduced}, request, samples=n, jobs=jobs).run()
    if not isinstance(source, Record):
        tables = _completed(scope, source.formula, source.tables(n))
        return Samples(scope.shown, tables, source.epsilon, source.plan.delta)
    evaluation = Evaluation(source.nodes, IntegerWeights(source.formula))
    if not evaluation.total().mantissa:
        raise no_models(bool(weights))
    tables = _completed(scope, source.formula, drawn_tables(evaluation, n, seed))
    return Samples(scope.shown, tables, 0.0, source.delta)


def _completed(scope: Scope, formula: Formula, tables: Iterator[Mask]) -> Iterator[Mask]:
    """From the columns of the formula's variables to those of the user's projection."""
    counted, wanted = counted_variables(formula), len(scope.shown)
    known = formula.origins[counted - 1]
    if len(known) == len(scope.variables):
        columns = counted[np.argsort(known)]
        return (each.take(columns, axis=1) for each in tables)
    from counters._sampling.completion import Completion

    complete = Completion(scope.formula, known, wanted)
    return (complete(each.take(counted, axis=1)) for each in tables)
