"""The preset for hashing counters, which pay for a formula's size and for its support."""

from cnftools._formula.formula import literal_count
from preprocess._passes.eliminate import eliminate
from preprocess._passes.fold import fold
from preprocess._presets.circuit import finish, keep_phase_gates, reduce_circuit, tidy_circuit
from preprocess._presets.searching import (
    clean_up,
    find_equal_and_defined,
    is_too_large,
    rounds,
    search_in_parts,
    try_listing,
    with_hidden_xors,
)
from preprocess._presets.stages import Stages, support_size

_GROWTHS = (0, 4)  # elimination's bound, raised each time the passes stall
_WORTH = 10_000  # steps for each literal: the most that a deeper search may take in vain


def for_other_hashing(stages: Stages) -> None:
    for_hashing(stages, lists=True)


def for_hashing(stages: Stages, *, lists: bool = False) -> None:
    """It `lists` for a program that would not do that itself."""
    for_hashed_samples(stages, lists=lists)
    unfolded = stages.formula
    if not stages.is_done():
        stages.run(fold)
    if support_size(stages.formula) < support_size(unfolded):
        finish(stages)
    else:
        stages.go_back_to(unfolded)


def for_hashed_samples(stages: Stages, *, lists: bool = False) -> None:
    """With no `fold`, the variables that stay define those that go, so models correspond."""
    if keep_phase_gates(stages):
        return
    stages.unless_done(tidy_circuit)
    if lists:
        try_listing(stages)
    stages.unless_done(reduce_circuit)
    if is_too_large(stages):
        search_in_parts(stages)
    _shrink(stages)
    while not stages.is_done() and stages.credit.deepen(_WORTH * literal_count(stages.formula)):
        _shrink(stages)
    stages.attempt(with_hidden_xors, name="complete")
    finish(stages)


def _shrink(stages: Stages) -> None:
    for growth in _GROWTHS:
        for _ in rounds(stages):
            find_equal_and_defined(stages, is_deep=False)
            stages.run(eliminate, growth=growth)
            clean_up(stages, sparsifies=False)
