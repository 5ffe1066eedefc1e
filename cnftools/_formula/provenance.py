"""The record that travels with a formula: what its file said, and what passes made of that."""

from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from cnftools._complex import Weight
from cnftools._formula.rows import Rows, Variables

Written = TypeVar("Written")  # a formula

# What a formula can stand for. Each answers the questions of those before it, and more.
SATISFIABILITY, COUNT, SAMPLES, ORIGINAL = LEVELS = "satisfiability", "count", "samples", "original"
KEEP_ALL_MODELS = {"blast", "recover", "restore", "subsume", "vivify", "shorten", "sparsify"}
KEEPS_ALL_BUT_PROJECTION = "support"
XOR_PASSES = {"recover", "reconstruct", "linear", "restore"}
UNKNOWN: Variables = np.zeros(1, np.int32)  # a set of variables that is never intact


class Standing(NamedTuple):
    """What a formula that passes have changed knows of its original, in the original's numbers.

    An assignment to the intact variables has a model just if it had one in the original, and has
    the same count if the formula stands for that.
    """

    stands_for: str
    intact: Variables
    own: Variables  # all that the original's author knows of
    counted: Variables
    weights: Mapping[int, Weight]  # those of the intact variables, at least
    was_weighted: bool = False
    had_factor: bool = False
    is_folded: bool = False  # a model may stand for several of the original's

    @property
    def knows_original(self) -> bool:
        return bool(self.counted.all())


class Spelling(NamedTuple):
    """What the program that reads the output is known to understand."""

    x_lines: bool = False
    keyword: str = "show"  # of the projection: "show", "ind" or "cr"
    needs_projection: bool = False  # it was started for one, so gets one even on all variables
    needs_weight: Weight | None = None  # likewise: a weight of the kind that it was started for
    has_fractions: bool = True  # if not, passes make no weight that lacks a finite decimal
    rounds: bool = False  # it reads no fraction, so any that the input had is rounded
    ties_free: bool = True  # it may miss a projected variable that is in no clause
    splits_weights: bool = True  # it may fail on a long one; False once that has been seen to


class AsCircuit(NamedTuple):
    outputs: Variables
    gate_clauses: int  # the later clauses say what is required of the outputs


class Objective(NamedTuple):
    texts: tuple[str, ...]  # OPB's sums, of which there should be one
    is_by_name: bool  # or else x3 is variable 3
    groups: Rows  # in each, exactly one literal is true


class Provenance(NamedTuple, Generic[Written]):
    """Empty for a formula made from lists. Equality and the count do not depend on it."""

    origins: Variables | None = None  # by variable - 1; 0 for one that we made, None if unchanged
    passes: tuple[str, ...] = ()
    standing: Standing | None = None  # None in an original, and while passes have lost nothing
    spelling: Spelling | None = None
    as_written: Written | None = None  # its file as others read it, if that has more
    declared: int | None = None  # variables in the file, if reading it made more
    hides_helpers: bool = False  # those later variables are left out of a model that is written
    says_complex: bool = False  # its file asked for a complex count, whatever its weights are
    has_zero_factor: bool = False  # its file's multiplier is 0, for which an empty clause stands
    default_outputs: tuple[int, ...] = ()  # by origin: true only since nothing else was asked
    has_open_outputs: bool = False  # a circuit with several, of which nothing has been asked
    untidy: Variables | None = None  # if its file is plain CNF: the clauses that `tidy` changed
    has_foreign_optshow: bool = False  # its file's `optshow` line says more than `defined` does
    circuit: AsCircuit | None = None  # while its clauses are those that were read
    objective: Objective | None = None


def presumed_standing(
    passes: tuple[str, ...],
    origins: Variables,
    counted: Variables,
    kept: Variables,
    weighted: Variables,
) -> Standing | None:
    """For a stored formula that lists its passes, but does not say what it stands for."""
    if set(passes) <= KEEP_ALL_MODELS:
        return None
    has_preset = any(name.startswith("preprocess") for name in passes)
    intact = origins[kept - 1]
    if set(passes) <= {*KEEP_ALL_MODELS, KEEPS_ALL_BUT_PROJECTION}:
        intact = origins
    elif not has_preset and not {"fold", "plain"} & set(passes):
        intact = np.append(intact, origins[counted - 1])
    # The preset for solvers drops no variable, and counts only the kept ones.
    own, shown = origins[origins > 0], origins[counted - 1]
    is_for_solver = (
        has_preset
        and len(kept) < len(own) == own.max(initial=0)
        and np.isin(shown[shown > 0], intact).all()
        and not origins[weighted - 1].any()  # a unit that we made may have one
    )
    level, intact = SATISFIABILITY if is_for_solver else COUNT, np.unique(intact[intact > 0])
    return Standing(
        level, intact, UNKNOWN, UNKNOWN, {}, bool(len(weighted)), is_folded="fold" in passes
    )
