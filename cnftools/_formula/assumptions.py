"""Literals as users give them, by number or by name, and a formula in which they are true."""

import warnings
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from cnftools._arguments import assignment, each, integer, members
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    declared_count,
    is_equivalent,
    with_rows,
)
from cnftools._formula.name_index import PATTERN, RANGE, REMEDY, VALUE, NameIndex, Term, numbered
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.variables import kept_mask, mask_of


def variables_by_name(formula: Formula) -> NameIndex:
    return NameIndex(formula)


def literals_named(
    formula: Formula, items: Iterable[int | str], what: str, named: NameIndex | None = None
) -> Variables:
    """A string is a name, with `-` before it for false, or a list of names and numbers.

    A mapping gives the truth of each of its keys, which is one name or number, or a word's value.
    """
    if isinstance(items, Mapping) and any(isinstance(key, str) for key in items):
        named = named or NameIndex(formula)
        items = dict(_with_words_spelt(key, value, named) for key, value in items.items())
    truths = assignment(items, what)
    if truths is not None:
        given, signs = [key for key, _ in truths], [1 if truth else -1 for _, truth in truths]
    else:
        given, signs = [items] if isinstance(items, str) else each(items, what), None
    literals = []
    for place, (text, term) in enumerate(_terms(formula, given, what, named, signs is None)):
        sign, name = signs[place] if signs else 1, text.removeprefix("-")
        if term.kind == RANGE:  # `1-2` is more likely `1 -2` with a space lost
            raise BarbetError(f"{what} takes literals, not a range such as {text!r}")
        if term.kind == VALUE and sign < 0:
            raise BarbetError(f"{what}: {text!r} cannot be negated")
        if len(term.bits) > 1 and term.kind not in (PATTERN, VALUE):
            raise BarbetError(
                f"{what}: {name!r} has {len(term.bits)} bits: "
                f"name one, as '{name}[1]', or give a value, as '{name}=0x2'"
            )
        if MISSING in term.bits:
            raise BarbetError(f"{what}: a bit of {name!r} has no variable in this formula")
        literals += [bit * sign for bit in term.bits]
    if -TRUE in literals:
        literals += _contradiction(formula, what)
    return np.array([literal for literal in literals if abs(literal) != TRUE], np.int32)


def _with_words_spelt(key: int | str, value: object, named: NameIndex) -> tuple[int | str, object]:
    is_number = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if isinstance(key, str) and is_number and named.is_word(key):
        return f"{key}={integer(value, key):#x}", True
    return key, value


def variables_named(
    formula: Formula, items: Iterable[int | str], what: str, *, needs_all: bool = False
) -> Variables:
    """A literal's name stands for its variable, and a vector's for all of its variables.

    `needs_all` refuses a vector from which passes may have taken a bit.
    """
    variables = []
    given = [items] if isinstance(items, str) else members(items, what)
    for text, (is_negated, bits, kind) in _terms(formula, given, what, None, are_lists=True):
        if is_negated:
            raise BarbetError(f"{what} takes variables, not negated literals")
        if kind == VALUE:
            raise BarbetError(f"{what} takes variables, not a value such as {text!r}")
        if needs_all and MISSING in bits and not is_equivalent(formula):
            raise BarbetError(f"{what}: passes may have removed a part of {text!r}: {REMEDY}")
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
    if not is_equivalent(formula):
        is_same &= mask_of(size, counted_variables(formula))
    return np.asarray(~is_same & ~kept_mask(formula) & bool(formula._passes))


def warn_if_changed(is_doubtful: Mask, literals: Variables) -> None:
    """The answer is for the formula as it is, but its user may have the original in mind."""
    if len(doubtful := np.abs(literals)[is_doubtful[np.abs(literals)]]):
        warnings.warn(
            f"passes may have changed what variable {doubtful[0]} means: {REMEDY}",
            stacklevel=4,
        )
