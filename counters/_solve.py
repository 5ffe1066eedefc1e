"""A SAT solver for clauses and XORs: BIRD after the cheap passes, with simulation beside it."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.assumptions import conditions_named, with_clauses, with_true
from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, changed
from cnftools._formula.outputs import (
    asking_about,
    check_outputs_are_settled,
    without_defaults_against,
)
from cnftools._formula.rows import Variables
from cnftools._formula.standing import untracked
from cnftools._runtime.budget import UNLIMITED, check_time, strict_time, time_limit as limited_to
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model
from counters._options import Request, check_oracle
from counters._result import Verdict
from counters._schedule.race import Race
from counters._schedule.table import BRIEF_SOLVE, PROVE, SOLVE
from preprocess._xors.linear import with_encoded_xors

if TYPE_CHECKING:
    from cnftools._sat.proofs.files import Target
    from counters._optimise import Optimum

Search = Callable[[], Variables | None]  # for literals that extend to a model


def solve(
    formula: Formula,
    *,
    oracle: str = "bird",
    time_limit: float | None = None,
    assume: Iterable[int | str] = (),
    jobs: int = 1,
    proof: "Target | None" = None,
    minimize: bool | str | Mapping[int, int] | None = None,
    maximize: bool | str | Mapping[int, int] | None = None,
    on_model: "Callable[[Optimum], object] | None" = None,
) -> list[int] | None:
    """Find a model, and check it.

    Args:
        formula: Any formula.
        oracle: "bird" for our solver, or "cms" for pycryptosat.
        time_limit: In seconds.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        jobs: So many solvers race, so with several the model may differ from run to run.
        proof: A path or an open file, which gets a refutation if there is no model. That is LRAT
            if the name ends in .lrat, and else DRAT.
        minimize, maximize: A word's name, for its value; a text of other names, for how many are
            true; a mapping from literals to weights; or True, for an OPB file's objective.
        on_model: With one of those, it is called with each better model as that comes.
    Returns: A literal for each variable, or None if there is no model. If something is optimised,
        that list is an `Optimum`, and at the time limit it is the best so far.
    Raises:
        BarbetError: If an option is wrong.
        TimeoutError: At the time limit, with no model.
    Example:
        >>> solve(Formula([[1]], xors=[[1, 2]]))
        [1, -2]
    """
    check_oracle(oracle)
    literals, bounds = conditions_named(formula, assume, "assume")
    goals = [(x, s) for x, s in ((minimize, 1), (maximize, -1)) if x is not None and x is not False]
    if len(goals) > 1:
        raise BarbetError("give minimize or maximize, not both")
    if proof is not None and (goals or len(bounds)):
        raise BarbetError(
            "a proof is of a file's clauses and literals: it takes no bound or optimum"
        )
    measured = NO_VARIABLES
    if goals:
        from counters._optimise import cost_of, optimum

        cost = cost_of(formula, *goals[0])
        measured = np.array([abs(x) for x in cost.literals if abs(x) <= formula.num_vars], np.int32)
    formula = without_defaults_against(formula, np.append(literals, -measured))
    assumed, request = with_clauses(with_true(formula, literals), bounds), Request(jobs=jobs)
    check_outputs_are_settled(asking_about(assumed, measured))
    with limited_to(time_limit):
        if goals:
            return optimum(assumed, cost, lambda each: _model(each, oracle, request), on_model)
        if proof is None:
            model = _model(assumed, oracle, request)
        else:
            model = _model_or_proof(formula, assumed, oracle, request, proof)
    return None if model is None else list(model.tolist())


def _model(
    formula: Formula,
    oracle: str,
    request: Request,
    logged: Search | None = None,
    steps: int = UNLIMITED,
) -> Variables | None:
    """If there is a `logged` search, only that may say that there is no model."""
    bare = assemble(num_vars=formula.num_vars, clauses=formula.clauses, xors=formula.xors)
    bare = untracked(bare)
    if oracle == "cms":
        verdict: Verdict | None = Verdict(bare, _by_cryptominisat(bare))
    else:
        verdict = Race(BRIEF_SOLVE, {"given": bare}, request).run()
    if not verdict:
        return _after_passes(bare, request, logged, steps)
    if verdict.literals is None and logged and logged() is not None:
        raise AssertionError("a refuted formula has a model: please report this bug")
    return verdict.literals


def _model_or_proof(
    formula: Formula, assumed: Formula, oracle: str, request: Request, proof: "Target"
) -> Variables | None:
    from cnftools._sat.proofs.files import Withdrawn, is_lrat, proof_output
    from counters._refute import logged_search

    units = assumed.clauses.where(np.arange(len(assumed.clauses)) >= len(formula.clauses))
    with proof_output(proof) as write:
        logged = functools.partial(logged_search, formula, units, write, is_lrat=is_lrat(proof))
        if (model := _model(assumed, oracle, request, logged)) is not None:
            raise Withdrawn
    return model


def model_within(formula: Formula, steps: int) -> Variables | None:
    """On one core. It raises `TimeoutError` once the steps are spent."""
    return _model(formula, "bird", Request(jobs=1), steps=steps)


def has_model(formula: Formula) -> bool:
    return solve(changed(formula, has_open_outputs=False)) is not None


def _by_cryptominisat(formula: Formula) -> Variables | None:
    from cnftools._sat.oracles.cryptominisat import CryptoMiniSat

    if (outcome := (oracle := CryptoMiniSat(formula)).solve()) is None:
        raise TimeoutError("the time limit passed with no result")
    return checked_model(formula, oracle) if outcome else None


def _after_passes(
    formula: Formula, request: Request, logged: Search | None, steps: int
) -> Variables | None:
    """A model goes back a stage at a time, since each undoes what it did with little search."""
    from counters._preparation import cheap_stages
    from preprocess._extend import carried_back

    check_time()
    chain = [recovered := with_encoded_xors(formula), *cheap_stages(recovered)]
    formulas = dict(zip(("given", "circuit", "reduced"), chain, strict=True))
    race = Race(PROVE if logged else SOLVE, formulas, request, search=logged)
    if (verdict := race.run(steps)) is None:
        raise TimeoutError("the steps ran out with no result")
    if verdict.literals is None:
        return None
    stage = next(at for at, each in enumerate(chain) if each is verdict.formula)
    solver = Cdcl(chain[stage])
    is_found = solver.solve(verdict.literals.tolist())
    while is_found and stage:
        literals, stage = checked_model(chain[stage], solver), stage - 1
        solver = Cdcl(chain[stage], any_matrix=True)
        with strict_time():
            is_found = carried_back(solver, chain[stage], chain[stage + 1], literals)
    if not is_found:
        check_time()
        raise AssertionError("a model was lost in preprocessing: please report this bug")
    return checked_model(formula, solver)
