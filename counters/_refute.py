"""Why a formula has no model: a proof, or the constraints that one needs."""

import itertools
from collections.abc import Collection, Iterable

import numpy as np

from cnftools._formula.assumptions import literals_named
from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, changed
from cnftools._formula.outputs import without_defaults_against
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.standing import untracked
from cnftools._formula.variables import mask_of, variables_in
from cnftools._formula.xor_clauses import DEFAULT_CUT, clause_counts, xors_as_clauses
from cnftools._runtime.budget import time_limit as limited_to
from cnftools._sat.proofs.files import Write, as_checked, as_numbered, refuse_zero_factor
from cnftools._sat.proofs.prover import Prover
from counters._account import tell_pass
from preprocess._passes.restore import restored_if_fused, with_refuting_sums
from preprocess._passes.substitute import substitute
from preprocess._presets.inprocess import inprocess
from preprocess._presets.stages import Stages
from preprocess._proofs.derivation import derived
from preprocess._proofs.reaching import know_spelt_xors
from preprocess._xors.linear import with_encoded_xors

_FIRST_STEPS = 6_000_000
_KEPT_GLUE = 2


def logged_search(given: Formula, units: Rows, write: Write, *, is_lrat: bool) -> Variables | None:
    """Search with a log, and simplify with a derivation, for twice as long each time.

    Return literals that extend to a model, or None once the refutation is written.
    """
    if is_lrat:
        cnf, numbering = as_numbered(given, units)
    else:
        cnf, numbering = changed(cnf := as_checked(given), clauses=cnf.clauses + units), None
    formula = assemble(num_vars=cnf.num_vars, clauses=cnf.clauses, projection=NO_VARIABLES)
    formula, aside = untracked(formula), set[str]()
    prover = Prover(formula.clauses, formula.num_vars, write, numbering)
    for cycle in itertools.count():
        know_spelt_xors(prover, formula.clauses)
        if (is_refuted := prover.refute(_FIRST_STEPS << cycle)) is not None:
            break
        prover.derive(lemmas := prover.short_lemmas(_KEPT_GLUE), _FIRST_STEPS)
        lemmas = lemmas.where(lemmas.indices_in(prover.clauses) >= 0)
        formula = changed(formula, clauses=formula.clauses + lemmas)
        formula = derived(prover, formula, _simplified, tell_pass, aside)
        prover.keep_only(formula.clauses)
    if is_refuted:
        return None
    left = variables_in(mask_of(formula.num_vars, formula.clauses.literals)[: given.num_vars + 1])
    return np.where(prover.values(left), left, -left)


def _simplified(formula: Formula, aside: Collection[str]) -> Formula:
    stages = Stages(formula, tell_pass, aside=aside)
    stages.run(with_encoded_xors, name="recover")
    stages.run(restored_if_fused, name="restore")
    stages.run(with_refuting_sums, name="parities")
    stages.run(substitute)
    stages.run(inprocess)
    return stages.formula


def core(
    formula: Formula, *, assume: Iterable[int | str] = (), time_limit: float | None = None
) -> tuple[Formula, list[int]] | None:
    """Find constraints and assumptions that have no model together, though fewer may do.

    Args:
        formula: Any formula.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        time_limit: In seconds.
    Returns: The constraints as a formula, and the assumed literals; or None if there is a model.
    Raises:
        BarbetError: If an assumption is unknown.
        TimeoutError: At the time limit.
    Example:
        >>> core(Formula([[1, 2], [3, 4]]), assume=[-1, -2, 4])
        (<Formula (mc): 4 variables, 1 clauses, 0 XORs>, [-1, -2])
    """
    refuse_zero_factor(formula)
    assumed = literals_named(formula, assume, "assume")
    formula = without_defaults_against(formula, assumed)
    cnf = xors_as_clauses(formula)
    with limited_to(time_limit):
        used = _used_clauses(changed(cnf, clauses=cnf.clauses + Rows.of_table(assumed[:, None])))
    if used is None:
        return None
    is_clause, is_piece, is_assumed = np.split(used, [len(formula.clauses), len(cnf.clauses)])
    owners = np.repeat(np.arange(len(formula.xors)), clause_counts(formula.xors, DEFAULT_CUT))
    needed = assemble(
        num_vars=formula.num_vars,
        clauses=formula.clauses.where(is_clause),
        xors=formula.xors.at(np.unique(owners[is_piece])),
        names=dict(formula.names),
    )
    return needed, list(assumed[is_assumed].tolist())


def _used_clauses(cnf: Formula) -> Mask | None:
    prover = Prover(cnf.clauses, cnf.num_vars, None)
    prover.know(with_encoded_xors(assemble(num_vars=cnf.num_vars, clauses=cnf.clauses)).xors)
    if not prover.refute():
        return None
    used, summed = prover.used()
    spelt = prover.clauses_of(prover.xors.where(summed))
    used[spelt.indices_in(cnf.clauses)] = True
    return used
