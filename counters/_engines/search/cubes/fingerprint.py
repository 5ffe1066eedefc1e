"""What tells the formula of a checkpoint from others, and how another one differs."""

import hashlib

import numpy as np

from cnftools._formula.formula import Formula, changed, counted_variables, defined_variables
from cnftools._formula.rows import NO_ROWS, Rows

_CAUSES = {
    "units": "other unit clauses: give the same --assume",
    "weights": "other weights: give --ignore-weights in both runs or in neither",
    "rounding": "other rounding: give --rational in both runs or in neither",
    "projection": "another projection",
}


def fingerprint(formula: Formula, rational: bool = False) -> str:
    clauses, xors = formula.clauses, formula.xors
    arrays = clauses.lengths(), clauses.literals, xors.lengths(), xors.literals
    digest = hashlib.sha256(b"%d" % formula.num_vars)
    for array in (*arrays, counted_variables(formula)):
        digest.update(b" %d " % len(array) + array.astype("<i4").tobytes())
    for literal, weight in sorted(formula.weights.items()):
        digest.update(b" %d %x/%x" % (literal, weight.real.numerator, weight.real.denominator))
        if weight.imag:
            digest.update(b" i %x/%x" % (weight.imag.numerator, weight.imag.denominator))
    if rational and formula.weights:  # other counts are saved rounded
        digest.update(b" rational")
    if len(defined := defined_variables(formula)):
        digest.update(b" optshow " + defined.astype("<i4").tobytes())
    return digest.hexdigest()


def parts_of(formula: Formula, rational: bool) -> dict[str, str]:
    """A fingerprint for each thing that an option can change. Together they fix the count."""
    is_unit = formula.clauses.lengths() == 1
    units = Rows.of_table(np.unique(formula.clauses.where(is_unit).literals)[:, None])
    empty = Formula(num_vars=formula.num_vars)
    rowless = changed(formula, clauses=NO_ROWS, xors=NO_ROWS, weights={})
    constraints = changed(empty, clauses=formula.clauses.where(~is_unit), xors=formula.xors)
    return {
        "constraints": fingerprint(constraints),
        "units": fingerprint(changed(empty, clauses=units)),
        "weights": fingerprint(changed(empty, weights=formula.weights)),
        "rounding": "none" if rational or not formula.weights else "some",
        "projection": fingerprint(rowless),
    }


def difference(saved: dict[str, str], parts: dict[str, str]) -> str | None:
    """What the saved count is of, if it is not the same."""
    if saved["constraints"] != parts["constraints"]:
        return "another formula"
    names = [name for name in _CAUSES if saved[name] != parts[name]]
    if "weights" in names and "rounding" in names:
        names.remove("rounding")
    return "a count with " + "; and with ".join(map(_CAUSES.__getitem__, names)) if names else None


def guessed_difference(saved: str, formula: Formula, rational: bool) -> str:
    """For a file that has no parts."""
    if saved == fingerprint(formula, not rational):
        return f"a count with {_CAUSES['rounding']}"
    if saved == fingerprint(changed(formula, weights={})):
        return f"a count with {_CAUSES['weights']}"
    return "another formula, or of another --assume or --ignore-weights"
