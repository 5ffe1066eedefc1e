"""Literals as users give them, by number or by name, and a formula in which they are true."""

import re
import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from cnftools._arguments import each, integer
from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    declared_count,
    with_rows,
)
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.variables import kept_mask, mask_of

_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
_KEEP_ALL_VARIABLES = {"blast", "recover", "subsume", "vivify", "shorten", "sparsify", "support"}
Named = dict[str, list[int]]


def variables_by_name(formula: Formula) -> Named:
    named: Named = {}
    for variable, name in formula.names.items():
        named.setdefault(name, []).append(variable)
    return named


def literals_named(
    formula: Formula, items: Iterable[int | str], what: str, named: Named | None = None
) -> Variables:
    """A string is a name, with `-` before it for false, or a list of names and numbers."""
    literals: list[int] = []
    for item in [items] if isinstance(items, str) else each(items, what):
        if isinstance(item, str):
            named = variables_by_name(formula) if named is None else named
            literals += _literals_in(item, named, what)
        else:
            literals.append(integer(item, f"each literal of {what}"))
    highest = declared_count(formula)
    for literal in literals:
        if not 0 < abs(literal) <= highest:
            raise BarbetError(f"{what}: {abs(literal)} is not one of the {highest} variables")
    return np.array(literals, np.int32)


def _literals_in(text: str, named: Named, what: str) -> Iterator[int]:
    whole = " ".join(text.split())
    words = [whole] if whole.removeprefix("-") in named else whole.replace(",", " ").split()
    ends_as_in_dimacs = len(words) > 1 and words[-1] == "0"
    for word in words[: len(words) - ends_as_in_dimacs]:
        name = word if word in named else word.removeprefix("-")
        if _NUMBER.fullmatch(word):
            yield int(word)
        elif len(found := named.get(name, [])) == 1:
            yield found[0] if name == word else -found[0]
        elif found:
            raise BarbetError(f"{what}: {name!r} names both {found[0]} and {found[1]}")
        else:
            raise BarbetError(f"{what}: no variable is named {name!r}")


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
