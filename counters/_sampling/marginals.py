"""The one call for marginals: from a circuit if the steps allow, or else from samples."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cnftools._arguments import choice
from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import Formula
from cnftools._formula.questions import as_asked, with_shares
from cnftools._runtime.budget import time_limit as limited_to
from counters._compile import compiled
from counters._compiled.answers import ByVariable, Marginals, natural, numbers_by_name
from counters._compiled.scope import Scope, checked_formula
from counters._options import ExactOptions
from counters._sampling.sample import sampled
from counters._schedule.table import MARGINALS, RECORD

WAYS = ("auto", "exact", "samples")
DEFAULT_SAMPLES = 2500  # for a standard error of 0.01 at most


def marginals(
    formula: Formula,
    *,
    counts: bool = False,
    method: str = "auto",
    samples: int = DEFAULT_SAMPLES,
    seed: int = 1,
    assume: Iterable[int | str] = (),
    jobs: int = 1,
    time_limit: float | None = None,
    preprocess: bool = True,
    show: Iterable[int | str] | None = None,
) -> Marginals:
    """Give each projected variable's share of the count.

    Args:
        formula: Any formula.
        counts: Whether to give each variable's own count too, which rules out an estimate.
        method: "exact", "samples" to estimate, or "auto" to estimate if compiling is slow.
        samples: How many an estimate is made from.
        seed: The same seed gives the same result.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        jobs: The number of cores to use.
        time_limit: In seconds.
        preprocess: Whether to simplify the formula first.
        show: Variables that replace the projection.
    Returns: `Marginals`, whose `shares` and `counts` take a number or a name.
    Raises:
        BarbetError: If the count is 0, or an option is wrong.
        TimeoutError: At the time limit.
    Example:
        >>> marginals(Formula([[1, 2]], names={1: "rain"})).shares["rain"]
        0.6666666666666666
    """
    method = choice(method, "method", WAYS)
    if counts and method == "samples":
        raise BarbetError("counts are exact, so they cannot come from the method 'samples'")
    if not (samples := natural(samples, "samples")):
        raise BarbetError("an estimate needs at least one sample")
    with limited_to(time_limit):
        formula = as_asked(checked_formula(formula, "marginals", show), needs_factor=bool(counts))
        answered, scope = with_shares(formula), Scope(assuming(formula, assume), preprocess)
        may_estimate = method != "exact" and not counts and are_chances(scope.weights.values())
        lineup = MARGINALS if may_estimate else RECORD
        if method != "samples" and (circuit := compiled(scope, lineup, ExactOptions())):
            return circuit.marginals(counts=counts)
        true = np.zeros(len(scope.shown), np.int64)
        drawn = sampled(scope, samples, seed, jobs, "auto")
        for table in drawn._tables:
            true += table.sum(axis=0)
        estimates = _estimates(scope, true, samples)[scope.numbers[answered] - 1].tolist()
    shares = ByVariable(zip(answered.tolist(), estimates, strict=True), numbers_by_name(formula))
    return Marginals(shares=shares, exact=False, samples=samples, epsilon=drawn.epsilon)


def _estimates(scope: Scope, true: NDArray[np.int64], samples: int) -> NDArray[np.float64]:
    """A value that no sample has counts as half a sample, unless it is proved impossible."""
    from counters._sampling.backbone import proved_impossible

    constant = np.flatnonzero((true == 0) | (true == samples))
    unseen = np.where(true[constant] == 0, constant + 1, -constant - 1).astype(np.int32)
    halves = np.zeros(len(true))
    halves[constant] = np.sign(unseen) * ~proved_impossible(scope, unseen) / 2
    return (true + halves) / samples
