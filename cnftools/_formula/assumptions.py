"""Literals as users give them, by number or by name, and a formula in which they are true."""

from collections.abc import Iterable, Mapping

import numpy as np

from cnftools._arguments import assignment, each, integer, members
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE
from cnftools._formula.bounds import bound_clauses
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    declared_count,
    is_equivalent,
    with_rows,
)
from cnftools._formula.name_index import (
    BOUND,
    NAMED,
    NUMBER,
    PATTERN,
    RANGE,
    VALUE,
    NameIndex,
    Term,
    numbered,
)
from cnftools._formula.outputs import asking_about, without_defaults_against
from cnftools._formula.questions import REMEDY, check_intact, check_numbers
from cnftools._formula.rows import RowBuffer, Rows, Variables, tidy_clauses

_AFTER_PASSES = f"; if passes removed it, {REMEDY}"


def literals_named(
    formula: Formula, items: Iterable[int | str], what: str, named: NameIndex | None = None
) -> Variables:
    literals, clauses = conditions_named(formula, items, what, named)
    if len(clauses):
        raise BarbetError(
            f"{what}: a bound on a word takes clauses, and here only literals will do"
        )
    return literals


def conditions_named(
    formula: Formula, items: Iterable[int | str], what: str, named: NameIndex | None = None
) -> tuple[Variables, Rows]:
    """The literals that are to be true, and the other clauses that bounds on words take.

    A string is a name, with `-` before it for false, or a list of names and numbers. A mapping
    gives the truth of each of its keys, which is one name or number, or a word's value.
    """
    if isinstance(items, Mapping) and any(isinstance(key, str) for key in items):
        named = named or NameIndex(formula)
        items = dict(_with_words_spelt(key, value, named) for key, value in items.items())
    truths = assignment(items, what)
    if truths is not None:
        given, signs = [key for key, _ in truths], [1 if truth else -1 for _, truth in truths]
    else:
        given, signs = [items] if isinstance(items, str) else each(items, what), None
    literals, clauses = [], []
    for place, (text, term) in enumerate(_terms(formula, given, what, named, signs is None)):
        sign, name = signs[place] if signs else 1, text.removeprefix("-")
        if term.kind == RANGE:  # `1-2` is more likely `1 -2` with a space lost
            raise BarbetError(f"{what} takes literals, not a range such as {text!r}")
        if term.kind in (VALUE, BOUND) and sign < 0:
            raise BarbetError(f"{what}: {text!r} cannot be negated")
        if len(term.bits) > 1 and term.kind not in (PATTERN, VALUE, BOUND):
            raise BarbetError(
                f"{what}: {name!r} has {len(term.bits)} bits: "
                f"name one, as '{name}[1]', or give a value, as '{name}=0x2'"
            )
        if MISSING in term.bits:
            raise BarbetError(f"{what}: a bit of {name!r} has no variable in this formula")
        if term.kind == BOUND:
            # One that always holds still asks about the word, as a circuit's outputs need.
            always = [[bit, -bit] for bit in term.bits if abs(bit) != TRUE][:1]
            clauses += bound_clauses(term.bits, *term.bound) or always
        else:
            literals += [bit * sign for bit in term.bits]
    literals += [clause[0] if clause else -TRUE for clause in clauses if len(clause) < 2]
    if -TRUE in literals:
        literals += _contradiction(formula, what)
    longer = Rows.of(clause for clause in clauses if len(clause) > 1)
    return np.array([literal for literal in literals if abs(literal) != TRUE], np.int32), longer


def word_named(formula: Formula, item: int | str, what: str, named: NameIndex) -> list[int]:
    """The bits of one word, lowest first, or those that a pattern matches, or one literal."""
    [(text, term)] = _terms(formula, [item], what, named, are_lists=False)
    return _bits_in_order(text, term, what, named)


def sum_named(formula: Formula, text: str, what: str) -> tuple[list[int], bool]:
    """Literals, and whether they are the bits of one word, lowest first."""
    terms = _terms(formula, [text], what, named := NameIndex(formula), are_lists=True)
    bits = [bit for part, term in terms for bit in _bits_in_order(part, term, what, named)]
    return bits, len(terms) == 1 and terms[0][1].kind == NAMED


def _bits_in_order(text: str, term: Term, what: str, named: NameIndex) -> list[int]:
    if term.kind in (VALUE, BOUND):
        raise BarbetError(f"{what} takes names, not a value such as {text!r}")
    if MISSING in term.bits:
        raise BarbetError(f"{what}: a bit of {text!r} has no variable in this formula")
    if term.kind != NAMED or len(term.bits) == 1:
        return term.bits
    bits = named.word(text[term.is_negated :])
    return [-bit for bit in bits] if term.is_negated else bits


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
    for text, (is_negated, bits, kind, _) in _terms(formula, given, what, None, are_lists=True):
        if is_negated:
            raise BarbetError(f"{what} takes variables, not negated literals")
        if kind in (VALUE, BOUND):
            raise BarbetError(f"{what} takes variables, not a value such as {text!r}")
        if needs_all and MISSING in bits and not is_equivalent(formula):
            raise BarbetError(f"{what}: passes may have removed a part of {text!r}: {REMEDY}")
        variables += [abs(bit) for bit in bits if abs(bit) not in (TRUE, MISSING)]
    return np.array(variables, np.int32)


def _terms(
    formula: Formula, items: list[int | str], what: str, named: NameIndex | None, are_lists: bool
) -> list[tuple[str, Term]]:
    """They must mean what they did in the original."""
    items = [x if isinstance(x, str) else integer(x, f"each literal of {what}") for x in items]
    terms = []
    try:
        for item in items:
            if not isinstance(item, str):
                terms.append(("", numbered(item, declared_count(formula))))
                continue
            named = named or NameIndex(formula)
            text = " ".join(item.split())
            terms += named.terms(text) if are_lists else [(text, named.term(text))]
    except BarbetError as error:
        hint = "" if is_equivalent(formula) or REMEDY in str(error) else _AFTER_PASSES
        raise BarbetError(f"{what}: {error}{hint}") from None
    by_number = (term for _, term in terms if term.kind in (NUMBER, RANGE))
    check_numbers(formula, _variables_of(by_number), f"{what}: ")
    check_intact(formula, _variables_of(term for _, term in terms), f"{what}: ")
    return terms


def _variables_of(terms: Iterable[Term]) -> Variables:
    variables = np.abs(np.array([bit for term in terms for bit in term.bits], np.int32))
    return np.asarray(variables[(variables != TRUE) & (variables != MISSING)])


def _contradiction(formula: Formula, what: str) -> list[int]:
    """What stands for a name that is always false."""
    if not formula.num_vars:
        raise BarbetError(f"{what}: a name that is always false leaves no model")
    variable = int(next(iter(counted_variables(formula)), 1))
    return [variable, -variable]


def assuming(formula: Formula, items: Iterable[int | str], *, in_each_row: bool = False) -> Formula:
    """`in_each_row` is for the cubes of a DNF."""
    if in_each_row:
        return with_true(formula, literals_named(formula, items, "assume"), in_each_row=True)
    literals, clauses = conditions_named(formula, items, "assume")
    return with_clauses(with_true(formula, literals), clauses)


def with_clauses(formula: Formula, clauses: Rows) -> Formula:
    if not len(clauses):
        return formula
    formula, added = asking_about(formula, clauses.literals), tidy_clauses(clauses)
    return changed(formula, clauses=formula.clauses + added, xors_complete=None)


def with_true(formula: Formula, literals: Variables, *, in_each_row: bool = False) -> Formula:
    if not len(literals):
        return formula
    formula = asking_about(without_defaults_against(formula, literals), literals)
    rows = formula.clauses
    if not in_each_row:
        units = Rows.of_table(literals[:, None])
        return changed(formula, clauses=rows + units, xors_complete=None)
    ends = np.repeat(rows.offsets[1:], len(literals))
    longer = np.insert(rows.literals, ends, np.tile(literals, len(rows)))
    cubes = Rows.of_lengths(longer, rows.lengths() + len(literals))
    return with_rows(formula, RowBuffer.copying(cubes), RowBuffer())
