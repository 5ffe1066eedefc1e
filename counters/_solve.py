"""A SAT solver for clauses and XORs: BIRD after the cheap passes, with simulation beside it."""

from collections.abc import Iterable

import numpy as np

from barbet._bird import Bird, Inprocessing
from barbet._linear import with_encoded_xors
from cnftools._budget import check_time, seconds_left
from cnftools._budget import time_limit as limited_to
from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, changed, literal_count
from cnftools._formula.rows import NO_ROWS, Rows, Variables
from cnftools._formula.variables import mask_of, used_mask, variables_in
from cnftools._sat.oracles.cdcl import Cdcl, values_of
from cnftools._sat.oracles.cryptominisat import CryptoMiniSat
from cnftools._sat.oracles.oracle import Oracle, checked_model
from cnftools._sat.search import settle
from cnftools._sat.xor_plan import MOST_BLASTED, long_xor_literals
from cnftools._strict_time import strict_time
from counters._options import check_oracle
from preprocess._extend import carried_back
from preprocess._inprocess import inprocess
from preprocess._presets.circuit import reduce_circuit, tidy_circuit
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
        if oracle == "bird" and (eliminated := _clauses_then_xors(bare)):
            return list(checked_model(formula, eliminated).tolist())
        solver: Oracle = _brief_solver(bare) if oracle == "bird" else CryptoMiniSat(bare)
        outcome = solver.solve()
        if outcome is None:
            check_time()
            completer = _solver_with_model(bare)
            outcome, solver = completer is not None, completer or solver
        return list(checked_model(formula, solver).tolist()) if outcome else None


def _clauses_then_xors(formula: Formula) -> Cdcl | None:
    """A solver with a model, if the XORs can be met by what one model of the clauses leaves free.

    A conflict on a huge matrix costs a pass over it, and teaches next to nothing.
    """
    if long_xor_literals(formula) <= MOST_BLASTED or not len(formula.clauses):
        return None
    clauses = changed(formula, xors=NO_ROWS)
    if not (oracle := _brief_solver(clauses)).solve():
        return None
    needed = _satisfying(formula.clauses, checked_model(clauses, oracle))
    oracle = _brief_solver(changed(formula, clauses=Rows.of_table(needed[:, None])))
    return oracle if oracle.solve() else None


def _satisfying(clauses: Rows, model: Variables) -> Variables:
    """Few of the model's literals: each clause's only true one, and then the others' first."""
    is_true = model[np.abs(clauses.literals) - 1] == clauses.literals
    literals, owners = clauses.literals[is_true], clauses.owners()[is_true]
    is_needed = mask_of(len(model), literals[np.bincount(owners)[owners] == 1])
    is_met = np.bincount(owners, is_needed[np.abs(literals)]) > 0
    is_first = np.diff(owners, prepend=-1) > 0
    is_needed[np.abs(literals[is_first & ~is_met[owners]])] = True
    return model[is_needed[1:]]


def _brief_solver(formula: Formula) -> Cdcl:
    """Where long XORs are most of the formula, elimination does most of the work, at any cost."""
    steps, long = (
        _EARLY_STEPS + _EARLY_STEPS_A_LITERAL * literal_count(formula),
        long_xor_literals(formula),
    )
    if long <= len(formula.clauses.literals):
        return Cdcl(formula, steps)
    oracle = Cdcl(formula, steps, any_matrix=True)
    with strict_time():
        settle(oracle.solver)
    oracle.solver.budget.spent = 0
    return oracle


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
        with strict_time():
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
