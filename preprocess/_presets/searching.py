"""The passes that search, on a whole formula or on the parts of a large one."""

import functools
from collections.abc import Iterator

import numpy as np

from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    assemble,
    changed,
    literal_count,
    with_xors,
)
from cnftools._formula.roles import unsatisfiable
from cnftools._formula.rows import NO_ROWS, Rows, Variables
from cnftools._formula.variables import used_mask
from cnftools._listing.weighing import suits_listing
from cnftools._runtime.workers import side_by_side
from preprocess._passes._facts import with_fact_rows
from preprocess._passes._listed import listed_away
from preprocess._passes.eliminate import eliminate
from preprocess._passes.gates import gates
from preprocess._passes.prune import prune
from preprocess._passes.renumber import renumber
from preprocess._passes.shorten import shorten
from preprocess._passes.sparsify import sparsify
from preprocess._passes.substitute import substitute
from preprocess._passes.subsume import subsume
from preprocess._passes.support import with_support
from preprocess._passes.sweep import sweep, swept
from preprocess._passes.vivify import vivify
from preprocess._presets.credit import Finding, Search
from preprocess._presets.stages import Stages, size_of
from preprocess._replacing import replaced
from preprocess._xors.linear import linear, linear_beside_gates, with_encoded_xors

_LARGEST_TO_SEARCH, _PART = 2_000_000, 100_000  # literals
_MOST_ROUNDS, _LEAST_GAIN, _LEAST_GAIN_IN_A_PART = 12, 0.03, 0.01
_COPY_GROWTHS, _LARGEST_COPY = (0, 8), 0.8  # the second is a share of the variables
_MOST_AT_ONCE = 8  # parts
_LARGEST_HULL, _HULL_STEPS = 300, 2_000_000  # variables; steps


def is_too_large(stages: Stages) -> bool:
    """One model would use up a search's budget."""
    return literal_count(stages.formula) > _LARGEST_TO_SEARCH


def rounds(stages: Stages) -> Iterator[None]:
    """Until one gains little."""
    for _ in range(_MOST_ROUNDS):
        if stages.is_done() or is_too_large(stages) or stages.credit.is_spent():
            return
        before = size_of(stages.formula) + stages.formula.num_vars
        yield
        if size_of(stages.formula) + stages.formula.num_vars > (1 - _LEAST_GAIN) * before:
            return


def find_equal(stages: Stages) -> None:
    stages.search_in_turn(_SWEEP)


def find_equal_and_defined(stages: Stages, *, is_deep: bool) -> None:
    stages.search_in_turn(*[_DEEP_SWEEP] * is_deep, _SWEEP, _SUPPORT)


def _equal(
    formula: Formula, effort: float, hint: Variables, implied: Formula | None = None
) -> Finding:
    facts, model = swept(formula, effort, implied=implied, hint=hint)

    def apply(later: Formula) -> Formula:
        if facts is None:
            return unsatisfiable(later)
        is_gone = ~used_mask(later)[np.abs(facts.literals)]
        return with_fact_rows(later, facts.where(facts.with_literals(is_gone).lengths() == 0))

    return Finding(apply, model)


def _equal_on_a_copy(formula: Formula, effort: float, hint: Variables) -> Finding:
    """Hard proofs come sooner on a copy that has lost every variable that elimination can take."""
    copy = assemble(
        num_vars=formula.num_vars,
        clauses=formula.clauses,
        xors=formula.xors,
        projection=NO_VARIABLES,
    )
    for growth in _COPY_GROWTHS:
        copy = eliminate(copy, growth=growth)
    if used_mask(copy).sum() > _LARGEST_COPY * used_mask(formula).sum():
        return Finding(lambda later: later)
    return _equal(formula, effort, hint, copy)


def _defined(formula: Formula, effort: float, hint: Variables) -> Finding:
    return Finding.of(with_support(formula, effort, hint=hint))


# A sweep ends early by itself unless models are hard to find, and then needs its whole budget.
_SWEEP = Search("sweep", _equal, first_share=1)
_DEEP_SWEEP = Search("deep sweep", _equal_on_a_copy, first_share=5, is_steady=True)
_SUPPORT = Search("support", _defined)


def try_listing(stages: Stages) -> None:
    if suits_listing(stages.formula) and not stages.is_done():
        stages.run(listed_away, stages.effort, stages.jobs, name="list")


def clean_up(stages: Stages, *, sparsifies: bool) -> None:
    """Implied clauses join an exact counter's components, but help a solver."""
    stages.attempt(prune)
    stages.search(vivify)
    stages.attempt(gates)
    stages.attempt(linear_beside_gates, substitute, name="linear")
    stages.run(renumber)
    stages.search(shorten)
    stages.run(subsume)
    if sparsifies:
        stages.search(sparsify)


def with_hidden_xors(formula: Formula) -> Formula:
    """Complete recovery pays if the XORs it finds can stand in for more than their own size."""
    if used_mask(formula).sum() > _LARGEST_HULL:
        return formula
    from preprocess._xors.complete.implied_xors import implied_xors

    known = with_encoded_xors(formula)
    basis, _ = implied_xors(known, _HULL_STEPS)
    if (basis.lengths() > 1).sum() <= len(known.xors):
        return formula
    rewritten = eliminate(substitute(linear(sparsify(with_xors(known, basis)))))
    return min(formula, rewritten, key=size_of)


def search_in_parts(stages: Stages) -> None:
    if not stages.is_done():
        stages.run(_simplified_in_parts, stages.effort, stages.jobs, name="parts")
        stages.run(substitute)


def _simplified_in_parts(formula: Formula, effort: float, jobs: int) -> Formula:
    """In the order of the variables, as a circuit is numbered, until some parts gain nothing."""
    clauses = formula.clauses
    highest = np.abs(clauses.literals[clauses.offsets[1:] - 1])
    order = np.argsort(highest, kind="stable")
    parts = np.array_split(order, 1 + len(clauses.literals) // _PART)
    done, width = NO_ROWS, 2
    while parts:
        wave, parts = [clauses.at(part) for part in parts[:width]], parts[width:]
        calls = [functools.partial(_equivalent, part, effort) for part in wave]
        done += (simpler := Rows.joined(list(side_by_side(calls, jobs))))
        before, width = sum(len(part.literals) for part in wave), min(2 * width, _MOST_AT_ONCE)
        if len(simpler.literals) > (1 - _LEAST_GAIN_IN_A_PART) * before:
            break
    return changed(formula, clauses=done + clauses.at(np.concatenate([order[:0], *parts])))


def _equivalent(clauses: Rows, effort: float) -> Rows:
    """With every variable kept, the passes keep every model."""
    names, numbered = clauses.compacted()
    part = assemble(num_vars=len(names) - 1, clauses=numbered, untouched=np.arange(1, len(names)))
    simpler = subsume(vivify(sweep(part, effort=effort), effort=effort)).clauses
    return replaced(simpler, names)
