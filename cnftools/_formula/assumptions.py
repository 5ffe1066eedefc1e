"""Literals as users give them, by number or by name, and a formula in which they are true."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from cnftools._arguments import assignment, each, integer, members
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    declared_count,
    with_rows,
)
from cnftools._formula.name_index import NameIndex, Term, numbered
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.variables import kept_mask, mask_of

_KEEP_ALL_VARIABLES = {"blast", "recover", "subsume", "vivify", "shorten", "sparsify", "support"}


def variables_by_name(formula: Formula) -> NameIndex:
    return NameIndex(formula)


def literals_named(
    formula: Formula, items: Iterable[int | str], what: str, named: NameIndex | None = None
) -> Variables:
    """A string is a name, with `-` before it for false, or a list of names and numbers.

    A mapping gives the truth of each of its keys, which is one name or number.
    """
    truths = assignment(items, what)
    if truths is not None:
        given, signs = [key for key, _ in truths], [1 if truth else -1 for _, truth in truths]
    else:
        given, signs = [items] if isinstance(items, str) else each(items, what), None
    literals = []
    for place, (text, (_, bits)) in enumerate(_terms(formula, given, what, named, signs is None)):
        if len(bits) > 1:
            name = text.removeprefix("-")
            raise BarbetError(f"{what}: {name!r} has {len(bits)} bits: name one, as '{name}[0]'")
        literals.append(bits[0] * (signs[place] if signs else 1))
    if -TRUE in literals:
        literals += _contradiction(formula, what)
    return np.array([literal for literal in literals if abs(literal) != TRUE], np.int32)


def variables_named(formula: Formula, items: Iterable[int | str], what: str) -> Variables:
    """A literal's name stands for its variable, and a vector's for all of its variables."""
    variables = []
    given = [items] if isinstance(items, str) else members(items, what)
    for _, (is_negated, bits) in _terms(formula, given, what, None, are_lists=True):
        if is_negated:
            raise BarbetError(f"{what} takes variables, not negated literals")
        variables += [abs(bit) for bit in bits if abs(bit) not in (TRUE, MISSING)]
    return np.array(variables, np.int32)


def _terms(
    formula: Formula, items: list[int | str], what: str, named: NameIndex | None, are_lists: bool
) -> Iterator[tuple[str, Term]]:
    highest = declared_count(formula)
    items = [x if isinstance(x, str) else integer(x, f"each literal of {what}") for x in items]
    try:
        for item in items:
            if not isinstance(item, str):
                yield "", numbered(item, highest)
                continue
            named = named or NameIndex(formula)
            text = " ".join(item.split())
            yield from named.terms(text) if are_lists else [(text, named.term(text))]
    except BarbetError as error:
        raise BarbetError(f"{what}: {error}") from None


def _contradiction(formula: Formula, what: str) -> list[int]:
    """What stands for a name that is always false."""
    if not formula.num_vars:
        raise BarbetError(f"{what}: a name that is always false leaves no model")
    variable = int(next(iter(counted_variables(formula)), 1))
    return [variable, -variable]


def assuming(formula: Formula, items: Iterable[int | str], *, in_each_row: bool = False) -> Formula:
    """`in_each_row` is for the cubes of a DNF."""
    if not len(literals := literals_named(formula, items, "assume")):
        return formula
    warn_if_changed(may_have_changed(formula), literals)
    rows = formula.clauses
    if not in_each_row:
        units = Rows.of_table(literals[:, None])
        return changed(formula, clauses=rows + units, xors_complete=None)
    ends = np.repeat(rows.offsets[1:], len(literals))
    longer = np.insert(rows.literals, ends, np.tile(literals, len(rows)))
    cubes = Rows.of_lengths(longer, rows.lengths() + len(literals))
    return with_rows(formula, RowBuffer.copying(cubes), RowBuffer())


def may_have_changed(formula: Formula) -> Mask:
    """By variable: whether passes may have made it mean something else than in the original."""
    size = formula.num_vars
    is_same = np.append(True, formula.origins == np.arange(1, size + 1))
    if not set(formula._passes) <= _KEEP_ALL_VARIABLES:
        is_same &= mask_of(size, counted_variables(formula))
    return np.asarray(~is_same & ~kept_mask(formula) & bool(formula._passes))


def warn_if_changed(is_doubtful: Mask, literals: Variables) -> None:
    """The answer is for the formula as it is, but its user may have the original in mind."""
    if len(doubtful := np.abs(literals)[is_doubtful[np.abs(literals)]]):
        warnings.warn(
            f"passes may have changed what variable {doubtful[0]} means: "
            "use the original file, or preprocess that with --keep",
            stacklevel=4,
        )
