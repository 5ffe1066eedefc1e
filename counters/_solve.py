"""A SAT solver for clauses and XORs: BIRD after the cheap passes, with simulation beside it."""

from collections.abc import Iterable

import numpy as np

from barbet._bird import Bird, Inprocessing
from barbet._linear import with_encoded_xors
from cnftools._budget import check_time, seconds_left
from cnftools._budget import time_limit as limited_to
from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, literal_count
from cnftools._formula.rows import Variables
from cnftools._formula.variables import used_mask, variables_in
from cnftools._sat.oracles.cdcl import Cdcl, values_of
from cnftools._sat.oracles.cryptominisat import CryptoMiniSat
from cnftools._sat.oracles.oracle import Oracle, checked_model
from counters._options import check_oracle
from preprocess._extend import carried_back
from preprocess._inprocess import inprocess
from preprocess._presets import reduce_circuit, tidy_circuit
from preprocess._stages import Stages

_EARLY_STEPS, _EARLY_STEPS_A_LITERAL = 500_000, 10
_FIRST_CONFLICTS = 5000


def solve(
    formula: Formula,
    *,
    oracle: str = "bird",
    time_limit: float | None = None,
    assume: Iterable[int | str] = (),
) -> list[int] | None:
    """Return a checked model, as a literal for each variable, or None if there is none.

    It has the literals of `assume`, by number or name. Raises `TimeoutError` at the time limit.
    """
    check_oracle(oracle)
    formula = assuming(formula, assume)
    with limited_to(time_limit):
        bare = assemble(num_vars=formula.num_vars, clauses=formula.clauses, xors=formula.xors)
        steps = _EARLY_STEPS + _EARLY_STEPS_A_LITERAL * literal_count(bare)
        solver: Oracle = Cdcl(bare, steps) if oracle == "bird" else CryptoMiniSat(bare)
        outcome = solver.solve()
        if outcome is None:
            check_time()
            completer = _solver_with_model(bare)
            outcome, solver = completer is not None, completer or solver
        return list(checked_model(formula, solver).tolist()) if outcome else None


def _solver_with_model(formula: Formula) -> Oracle | None:
    """A model goes back a stage at a time, since each undoes what it did with little search."""
    stages = Stages(formula, None)
    with limited_to(seconds_left() / 2):
        stages.run(with_encoded_xors)
        chain = [stages.formula]
        for run_passes in tidy_circuit, reduce_circuit:
            run_passes(stages)
            chain.append(stages.formula)
    found = _partial_model(*chain[1:])
    if found is None:
        return None
    stage, literals = found
    solver = Cdcl(chain[stage])
    has_model = solver.solve(literals.tolist())
    while has_model and stage:
        literals, stage = checked_model(chain[stage], solver), stage - 1
        solver = Cdcl(chain[stage], any_matrix=True)
        has_model = carried_back(solver, chain[stage], chain[stage + 1], literals)
    if not has_model:
        check_time()
        raise AssertionError("a model was lost in preprocessing: please report this bug")
    return solver


def _partial_model(circuit: Formula, reduced: Formula) -> tuple[int, Variables] | None:
    """Literals that extend to a model of the first formula (1) or the second (2), and which."""
    from counters._rivals import Rivals

    rivals = Rivals(circuit, None, jobs=1)
    rivals.wants_one_model = True
    with rivals.between_passes() as take_turn:

        def simplify(formula: Formula) -> Formula:
            take_turn()
            return inprocess(formula)

        take_turn()
        bird = Bird(NO_VARIABLES, Inprocessing(simplify, _FIRST_CONFLICTS))
        solver, last = bird.run(bird.solver_for(reduced), lambda: reduced, 1)
        if not bird.enumeration.found:
            return None
        survivors = variables_in(used_mask(last or reduced)[: reduced.num_vars + 1])
        return 2, np.where(values_of(solver, survivors), survivors, -survivors)
    model = rivals.simulation and rivals.simulation.model
    return None if model is None else (1, np.array(model, np.int32))
