"""The one call that counts: it checks the request, and picks the counter."""

import dataclasses
import os
import time
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cnftools._arguments import choice
from cnftools._complex import Complex, are_chances, has_complex
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import assuming
from cnftools._formula.dnf import Dnf, cubes_of
from cnftools._formula.formula import NO_VARIABLES, Formula, changed
from cnftools._formula.outputs import check_outputs_are_settled
from cnftools._formula.projection import project
from cnftools._formula.questions import countable, unweighted
from cnftools._formula.standing import untracked
from cnftools._runtime.budget import time_limit as limited_to
from counters._methods.names import METHODS, counter_for
from counters._numbers.weights import rounded
from counters._options import GROUPED, ExactOptions, External, HashingOptions, Request, grouped
from counters._result import Count, Interrupted, Value


def count(
    formula: Formula | Dnf,
    *,
    method: str = "auto",
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    jobs: int = 1,
    time_limit: float | None = None,
    preprocess: bool = True,
    ignore_weights: bool = False,
    hashing: HashingOptions | None = None,
    exact: ExactOptions | None = None,
    external: External | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    assume: Iterable[int | str] = (),
    rational: bool = False,
    show: Iterable[int | str] | None = None,
    **options: Any,
) -> Count:
    """Count a formula's models, exactly or within a tolerance.

    At the time limit, or if memory runs out, the result is any estimate so far, with the larger
    `delta` that it has earned.

    Args:
        formula: A `Formula` or a `Dnf`.
        method: "auto", "exact", "approx", or another of the command's.
        epsilon, delta: An estimate is within a factor 1 + `epsilon`, but for a chance of `delta`.
        seed: The same seed gives the same result.
        jobs: The number of cores to use.
        time_limit: In seconds.
        preprocess: Whether to simplify the formula first.
        ignore_weights: Whether to count as if there were none.
        hashing, exact, external: Groups of the `options`.
        scheduler: The address of a Dask cluster.
        checkpoint: A file in which an exact count is saved, and from which it resumes.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        rational: Whether to count exactly and round nothing.
        show: Variables that replace the projection.
        options: Fields of `ExactOptions` and `HashingOptions`, and for another counter `with_`,
            `with_command`, `to` and `memory_limit`.
    Returns: A `Count`.
    Raises:
        BarbetError: If an option is wrong, or passes have lost what is asked.
        TimeoutError, MemoryError: At a limit, with no estimate.
        Interrupted: On Ctrl-C, if there is an estimate.
    Example:
        >>> count(Formula([[1, 2], [-2, 3]]), assume=[3]).value
        3
    """
    if unknown := sorted(options.keys() - GROUPED):
        raise TypeError(f"count() got an unexpected keyword argument {unknown[0]!r}")
    if not isinstance(formula, Formula | Dnf):
        raise BarbetError(f"count takes a Formula or a Dnf, not {type(formula).__name__}")
    method = choice(method, "method", METHODS)
    groups = grouped(dict(options, method=method, hashing=hashing, exact=exact, external=external))
    formula, external = formula if show is None else project(formula, show), groups["external"]
    if checkpoint is not None and not (isinstance(checkpoint, str | os.PathLike) and checkpoint):
        raise BarbetError(f"checkpoint should be a path, not {checkpoint!r}")
    start, given = time.perf_counter(), cubes_of(formula) if isinstance(formula, Dnf) else formula
    if rational and (external or method not in ("auto", "exact", "simulate")):
        raise BarbetError("only exact and simulate give a rational count")
    if method == "auto" and not external:
        if rational:
            method = "exact"
        elif isinstance(formula, Dnf):
            method = "approx" if are_chances(given.weights.values()) else "exact"
        elif checkpoint or (scheduler and formula.weights and not ignore_weights):
            method = "exact"
        elif scheduler:
            method = "approx"
    request = Request(
        method=method,
        epsilon=epsilon,
        delta=delta,
        seed=seed,
        jobs=jobs,
        preprocess=preprocess,
        rational=rational,
        hashing=groups["hashing"],
        exact=groups["exact"],
        external=external,
        scheduler=scheduler,
        checkpoint=os.fspath(checkpoint) if checkpoint else None,
    )
    given = countable(unweighted(given) if ignore_weights else given)
    if (assumed := assuming(given, assume, in_each_row=isinstance(formula, Dnf))) is given:
        check_outputs_are_settled(given)
    given = changed(untracked(assumed), untouched=NO_VARIABLES)

    def labelled(result: Count) -> Count:
        seconds = time.perf_counter() - start
        value = _as_promised(result.value, given, request.rational)
        return dataclasses.replace(result, value=value, kind=given.kind, seconds=seconds)

    try:
        with limited_to(time_limit):
            return labelled(_counted(given, request, isinstance(formula, Dnf)))
    except Interrupted as stop:
        raise Interrupted(labelled(stop.count)) from None


def _as_promised(value: Value, given: Formula, rational: bool) -> Value:
    """Its type follows the given weights, of which preprocessing may have left none."""
    convert: Any = Fraction if rational else rounded if given.weights else int
    if has_complex(given.weights.values()):
        return Complex(convert(value.real), convert(value.imag))
    real: Value = convert(value)
    return real


def _counted(formula: Formula, request: Request, is_dnf: bool) -> Count:
    if is_dnf:
        from counters._methods.dnf import count_dnf

        return count_dnf(formula, request)
    if request.external:
        from counters._methods.externally import count_externally

        return count_externally(formula, request.external, request)
    return counter_for(request.method)(formula, request)
