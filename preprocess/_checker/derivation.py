"""The live clauses of a derivation, by number, and the first fault that was found in it."""

from cnftools._formula.rows import RowBuffer, append_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel

FAULTS = (
    "",
    "this is not a list of numbers below 2^31",
    "a line of LRAT should have a number, literals, 0, hints and 0",
    "the clause should have the next free number",
    "a variable is far past those of the formulas",
    "a number is not that of a live clause",
    "a premise cannot be deleted",
    "a hint leaves more than one literal open",
    "the hints do not lead to a conflict",
    "the hints leave out a clause with the negation of the first literal, or have a wrong one",
    "a clause that it names does not imply the one that is to be shown",
    "the hints are not the clauses of XORs that add up to this one",
)
NUMBERS, SHAPE, ORDER, VARIABLE, DEAD, PREMISE, OPEN, UNPROVED, RAT, GOAL, SUM = range(1, 12)


class Derivation(State):
    arena: Int32s  # for each clause its number, its length and its literals
    starts: Int64s  # by number - 1: its place in the arena, or -1 once it is deleted
    premises: int
    garbage: int  # the part of the arena that deleted clauses take
    is_protected: Int8s  # by variable; later ones are not
    highest_allowed: int  # a variable, so that memory stays in proportion to the input
    occurrences: Int32s  # by literal: how often the live clauses have it
    is_false: Int8s  # by literal
    falsified: Int32s
    numbers: Int32s  # those of the line at hand
    places: Int8s  # by variable: from 1, its place in the XOR at hand
    patterns: Int8s  # by choice of that XOR's signs: whether it has that clause
    is_odd: Int8s  # by variable: it has been in an odd number of the XORs
    summed: Int32s  # their literals
    is_sum: Int8s  # by number: its line was a sum, so all of its XOR holds
    lines: int  # that have been read
    fault: int


@kernel
def index_of(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


@kernel
def fail(d: Derivation, fault: int) -> bool:
    d.fault = d.fault or fault
    return False


@kernel
def is_live(d: Derivation, number: int) -> bool:
    return (0 < number <= len(d.starts) and d.starts[number - 1] >= 0) or fail(d, DEAD)


@kernel
def clause_at(d: Derivation, number: int) -> Span:
    start = d.starts[number - 1]
    return d.arena.span(start + 2, d.arena[start + 1])


@kernel
def declare(d: Derivation, literals: Span) -> bool:
    for literal in literals:
        if abs(literal) > d.highest_allowed:
            return fail(d, VARIABLE)
        d.is_false.grow(2 * abs(literal) + 2, 0)
        d.occurrences.grow(2 * abs(literal) + 2, 0)
    return True


@kernel
def store(d: Derivation, literals: Span) -> None:
    d.starts.append(len(d.arena))
    d.arena.append(len(d.starts))
    d.arena.append(len(literals))
    for literal in literals:
        d.arena.append(literal)
        d.occurrences[index_of(literal)] += 1


@kernel
def _compact(d: Derivation) -> None:
    at = kept = 0
    while at < len(d.arena):
        number, size = d.arena[at], d.arena[at + 1] + 2
        if d.starts[number - 1] >= 0:
            d.starts[number - 1] = kept
            for offset in range(size):
                d.arena[kept + offset] = d.arena[at + offset]
            kept += size
        at += size
    d.arena.truncate(kept)
    d.garbage = 0


@kernel
def delete(d: Derivation, number: int) -> bool:
    if not is_live(d, number) or number <= d.premises:
        return fail(d, PREMISE)
    for literal in clause_at(d, number):
        d.occurrences[index_of(literal)] -= 1
    d.garbage += len(clause_at(d, number)) + 2
    d.starts[number - 1] = -1
    if 2 * d.garbage > len(d.arena):
        _compact(d)
    return True


@entry
def add_premises(d: Derivation, clauses: RowBuffer) -> None:
    for row in range(row_count(clauses)):
        if declare(d, row_at(clauses, row)):
            store(d, row_at(clauses, row))
    d.premises = len(d.starts)


@entry
def copy_clauses(d: Derivation, numbers: Int32s, clauses: RowBuffer) -> None:
    for number in numbers:
        if is_live(d, number):
            append_row(clauses, clause_at(d, number))
