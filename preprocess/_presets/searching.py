"""The passes that search, on a whole formula or on the parts of a large one."""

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
from cnftools._formula.rows import NO_ROWS, Rows
from cnftools._formula.variables import used_mask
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
from preprocess._presets.stages import Stages, size_of
from preprocess._replacing import replaced
from preprocess._xors.linear import linear, linear_beside_gates, with_encoded_xors

_LARGEST_TO_SEARCH, _PART = 2_000_000, 100_000  # literals
_MOST_ROUNDS, _LEAST_GAIN, _LEAST_GAIN_IN_A_PART = 12, 0.03, 0.01
_COPY_GROWTHS, _LARGEST_COPY = (0, 8), 0.8  # the second is a share of the variables
_LARGEST_HULL, _HULL_STEPS = 300, 2_000_000  # variables; steps


def is_too_large(stages: Stages) -> bool:
    """One model would use up a search's budget."""
    return literal_count(stages.formula) > _LARGEST_TO_SEARCH


def rounds(stages: Stages) -> Iterator[None]:
    """Until one gains little."""
    for _ in range(_MOST_ROUNDS):
        if stages.is_done() or is_too_large(stages):
            return
        before = size_of(stages.formula) + stages.formula.num_vars
        yield
        if size_of(stages.formula) + stages.formula.num_vars > (1 - _LEAST_GAIN) * before:
            return


def find_equal(stages: Stages) -> None:
    """It ends early by itself unless models are hard to find, and then needs its whole budget."""
    stages.search(sweep, first_share=1)


def swept_deeply(formula: Formula, effort: float) -> Formula:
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
        return formula
    return swept(formula, effort, constants_only=False, implied=copy)


def find_defined(stages: Stages) -> None:
    stages.search(with_support, name="support")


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
        stages.run(_simplified_in_parts, stages.effort, name="parts")
        stages.run(substitute)


def _simplified_in_parts(formula: Formula, effort: float) -> Formula:
    """In the order of the variables, as a circuit is numbered, until a part gains nothing."""
    clauses = formula.clauses
    highest = np.abs(clauses.literals[clauses.offsets[1:] - 1])
    order = np.argsort(highest, kind="stable")
    parts = np.array_split(order, 1 + len(clauses.literals) // _PART)
    done = NO_ROWS
    while parts:
        part = clauses.at(parts.pop(0))
        done += (simpler := _equivalent(part, effort))
        if len(simpler.literals) > (1 - _LEAST_GAIN_IN_A_PART) * len(part.literals):
            break
    return changed(formula, clauses=done + clauses.at(np.concatenate([order[:0], *parts])))


def _equivalent(clauses: Rows, effort: float) -> Rows:
    """With every variable kept, the passes keep every model."""
    names, numbered = clauses.compacted()
    part = assemble(num_vars=len(names) - 1, clauses=numbered, untouched=np.arange(1, len(names)))
    simpler = subsume(vivify(sweep(part, effort=effort), effort=effort)).clauses
    return replaced(simpler, names)
