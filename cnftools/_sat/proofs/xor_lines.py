"""The clauses of a short XOR in a proof: its definition, its derivation, or its deletion.

One is derived from a few other XORs, its `grounds`, by cases on a few variables, its `splits`.
For LRAT the hints come from propagating on just those XORs.
"""

from cnftools._formula.rows import RowBuffer, clear_rows, end_xor, is_odd, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Span, State, kernel, popcount
from cnftools._sat.proofs.ledger import number_in
from cnftools._sat.proofs.lines import (
    ADDED,
    DELETED,
    Lines,
    number_of,
    unit_number,
    write_clause,
    write_numbered,
)


class XorLines(State):
    lines: Lines
    splits: Int32s
    grounds: RowBuffer
    clause: Int32s
    numbers: Int32s  # of the cases, or of a definition's clauses
    values: Int8s  # by variable
    assigned: Int32s
    reason: Int32s
    part: Int32s


@kernel
def add_ground(x: XorLines, variables: Span, odd: bool) -> None:
    if x.lines.has_hints:
        for variable in variables:
            x.grounds.literals.append(variable)
        end_xor(x.grounds, odd)


@kernel
def _assign(x: XorLines, literal: int) -> None:
    x.values[abs(literal)] = 1 if literal > 0 else -1
    x.assigned.append(abs(literal))


@kernel
def _value_of(x: XorLines, variable: int) -> int:
    """A fixed variable brings in its unit."""
    x.values.grow(variable + 1, 0)
    fixed = x.lines.fixed
    if not x.values[variable] and variable < len(fixed) and fixed[variable]:
        x.lines.hints.append(unit_number(x.lines, variable * fixed[variable]))
        _assign(x, variable * fixed[variable])
    return x.values[variable]


@kernel
def _hint_reason(x: XorLines, implied: int) -> bool:
    """A shorter clause may stand in for it. Return whether the hint is a conflict."""
    number, chosen = number_in(x.lines.ledger, x.reason.whole()), (1 << len(x.reason)) - 1
    is_conflict = not implied
    while not number and chosen > 1:
        chosen, is_conflict = chosen - 1, True
        x.part.clear()
        for at in range(len(x.reason)):
            if chosen >> at & 1:
                x.part.append(x.reason[at])
                is_conflict &= x.reason[at] != implied
        number = number_in(x.lines.ledger, x.part.whole())
    x.lines.hints.append(number or number_of(x.lines, x.reason.whole()))
    return is_conflict


@kernel
def _propagate_on(x: XorLines, xor: Span) -> bool:
    """Return whether it ends in a conflict."""
    odd, open_variable, open_count = is_odd(xor), 0, 0
    x.reason.clear()
    for literal in xor:
        value = _value_of(x, abs(literal))
        odd ^= value > 0
        if value:
            x.reason.append(-value * abs(literal))
        else:
            open_variable, open_count = abs(literal), open_count + 1
    if open_count > 1 or not (open_count or odd):
        return False
    implied = open_variable if odd else -open_variable
    if implied:
        x.reason.append(implied)
        _assign(x, implied)
    return _hint_reason(x, implied)


@kernel
def hint_by_grounds(x: XorLines, clause: Span) -> None:
    lines, is_refuted, before = x.lines, x.lines.is_finished, -1
    for literal in clause:
        x.values.grow(abs(literal) + 1, 0)
        _assign(x, -literal)
        is_true = abs(literal) < len(lines.fixed) and lines.fixed[abs(literal)] * literal > 0
        if is_true and not is_refuted:
            lines.hints.append(unit_number(lines, literal))
            is_refuted = True
    while not is_refuted and before < len(x.assigned):
        before, row = len(x.assigned), 0
        while not is_refuted and row < row_count(x.grounds):
            is_refuted, row = _propagate_on(x, row_at(x.grounds, row)), row + 1
    while len(x.assigned):
        x.values[x.assigned.pop()] = 0
    if not is_refuted:
        raise AssertionError("a sum does not follow from its parts: please report this bug")


@kernel
def _derive(x: XorLines, depth: int) -> None:
    """Add `clause`, which propagation refutes once the splits from this one on have values."""
    lines, clause, size, cases = x.lines, x.clause, len(x.clause), len(x.numbers)
    for at in range(depth, len(x.splits)):
        clause.append(x.splits[at])
        _derive(x, at + 1)
        if lines.has_hints:
            x.numbers.append(number_of(lines, clause.whole()))
        clause[len(clause) - 1] = -x.splits[at]
    if lines.has_hints:
        for at in range(cases, len(x.numbers)):
            lines.hints.append(x.numbers[at])
        x.numbers.truncate(cases)
        hint_by_grounds(x, clause.whole())
    clause.truncate(size)
    write_clause(lines, clause.whole(), ADDED)
    for at in range(depth, len(x.splits)):
        clause.append(x.splits[at])
        write_clause(lines, clause.whole(), DELETED)
        clause[len(clause) - 1] = -x.splits[at]
    clause.truncate(size)


@kernel
def _forbid(x: XorLines, variables: Span, assignment: int) -> Span:
    x.clause.clear()
    for at in range(len(variables)):
        x.clause.append(-variables[at] if assignment >> at & 1 else variables[at])
    return x.clause.whole()


@kernel
def derive_xor(x: XorLines, variables: Span, odd: bool) -> None:
    """It uses up the grounds and the splits."""
    for assignment in range(1 << len(variables)):
        if popcount(assignment) & 1 != odd:
            _forbid(x, variables, assignment)
            _derive(x, 0)
    x.splits.clear()
    clear_rows(x.grounds)


@kernel
def restate_xor(x: XorLines, variables: Span, odd: bool) -> int:
    """Write its clauses with consecutive numbers, outside the ledger. Return the first."""
    first = x.lines.last_number + 1
    clear_rows(x.grounds)
    add_ground(x, variables, odd)
    for assignment in range(1 << len(variables)):
        if popcount(assignment) & 1 != odd:
            hint_by_grounds(x, _forbid(x, variables, assignment))
            write_numbered(x.lines, x.clause.whole())
    return first


@kernel
def delete_xor(x: XorLines, variables: Span, odd: bool) -> None:
    for assignment in range(1 << len(variables)):
        if popcount(assignment) & 1 != odd:
            write_clause(x.lines, _forbid(x, variables, assignment), DELETED)


@kernel
def define_sum(x: XorLines, variables: Span) -> None:
    """The first variable is fresh, and becomes the sum of the others."""
    lines = x.lines
    for sign in range(2):
        for assignment in range(sign, 1 << len(variables), 2):
            if popcount(assignment) & 1:
                for at in range(sign * len(x.numbers)):  # each resolvent is a tautology
                    lines.hints.append(-x.numbers[at])
                write_clause(lines, _forbid(x, variables, assignment), ADDED)
                if lines.has_hints and not sign:
                    x.numbers.append(lines.last_number)
    x.numbers.clear()
