"""The notes that say what a file stands for, in DIMACS and among polynomials alike."""

from collections.abc import Iterator

import numpy as np

from cnftools._formula.formula import Formula, changed, standing_by_passes
from cnftools._formula.provenance import LEVELS, ORIGINAL, Standing
from cnftools._formula.standing import weights_by_origin
from cnftools._io.dimacs.notes import Notes, runs_note, weight_notes
from cnftools._io.text.words import BadLineError

_FLAGS = {"weighted": "was_weighted", "factor": "had_factor", "folded": "is_folded"}


def standing_notes(formula: Formula) -> Iterator[str]:
    if formula._provenance.has_open_outputs:
        yield "c barbet open-outputs"
    if formula._provenance.default_outputs:
        yield runs_note("outputs", np.array(formula._provenance.default_outputs, np.int32))
    if (standing := formula._provenance.standing) is None:
        if formula._provenance.passes:
            yield f"c barbet stands-for {ORIGINAL}"
        return
    flags = [word for word, field in _FLAGS.items() if getattr(standing, field)]
    yield " ".join(["c barbet stands-for", standing.stands_for, *flags])
    yield runs_note("intact", intact := np.sort(formula.origins[formula.intact - 1]))
    yield runs_note("original-variables", standing.own)
    yield runs_note("original-counted", standing.counted)
    if standing.weights or formula.weights:
        written = weights_by_origin(formula)
        yield from weight_notes("original-weight", intact.tolist(), standing.weights, written)


def with_noted_standing(formula: Formula, notes: Notes) -> Formula:
    formula = changed(formula, passes=tuple(notes.words.get("passes", ())))
    return changed(
        formula,
        standing=_standing(formula, notes),
        has_open_outputs="open-outputs" in notes.words,
        default_outputs=tuple(notes.numbers("outputs").tolist()),
    )


def _standing(formula: Formula, notes: Notes) -> Standing | None:
    if "stands-for" not in notes.words:
        return standing_by_passes(formula)
    level, *flags = notes.words["stands-for"] or [""]
    if level not in LEVELS or not set(flags) <= set(_FLAGS):
        raise BadLineError(f"`c barbet stands-for` should name one of {', '.join(LEVELS)}")
    if level == ORIGINAL:
        return None
    if not {"original-variables", "original-counted"} <= set(notes.runs):
        raise BadLineError("`c barbet stands-for` has lost the `c barbet original` lines after it")
    intact = np.unique(notes.numbers("intact"))
    weights = notes.weights("original-weight", weights_by_origin(formula))
    is_intact = set(intact.tolist()) if weights else ()
    return Standing(
        level,
        intact[intact > 0],
        np.unique(notes.numbers("original-variables")),
        np.unique(notes.numbers("original-counted")),
        {literal: w for literal, w in weights.items() if abs(literal) in is_intact},
        *(word in flags for word in _FLAGS),
    )
