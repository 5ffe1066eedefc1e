"""The working form of a formula for passes that edit clauses: an arena with occurrence lists.

Clauses hold sorted literal codes. Deleting or shortening one leaves its list entries behind, and
`occurrences` drops them on the next visit, so that no edit costs the length of a list.
"""

from cnftools._formula.formula import Formula, changed
from cnftools._formula.history import Edits, Traced, Witnessed, editing, implied, passing
from cnftools._formula.literals import decode, encode
from cnftools._formula.roles import roles_of, unsatisfiable, with_roles
from cnftools._formula.rows import (
    RowBuffer,
    append_coded_row,
    end_row,
    end_xor,
    is_odd,
    row_at,
    row_count,
)
from cnftools._formula.variables import kept_mask
from cnftools._kernels import Int8s, Int32s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import Budget, poll_signals

_SIZE, _FLAGS, _SIGNATURE, _FALSIFIED, _HEADER = range(5)
DELETED, QUEUED, IN_GATE, _SHORTENED = 1, 2, 4, 8
_FULL_ARENA = (1 << 31) - (1 << 27)


class Database(State):
    num_vars: int
    roles: Int8s
    is_kept: Int8s
    arena: Int32s
    clauses: Int32s  # offsets into the arena, deleted ones too
    lists: Lists  # by literal
    counts: Int32s  # by literal: the live clauses that have it
    values: Int8s  # by literal: 1 true, -1 false
    units: Int32s
    propagated: int
    contradiction: bool
    xors: RowBuffer  # never edited: assigned variables drop out on export
    xor_lists: Lists  # by variable
    xor_open: Int32s  # by XOR: its variables not yet propagated
    queue: Int32s  # new and shortened clauses, which may subsume others
    touched: Int8s  # by variable: one of its clauses came, went or changed
    marks: Int8s  # by literal; clear between uses
    scratch: Int32s
    weakened: Int32s  # clauses with false literals still in them
    is_traced: bool  # for a proof, which needs the next three
    added: RowBuffer
    retired: RowBuffer
    witnesses: Int32s
    budget: Budget


def load(formula: Formula, steps: int) -> Database:
    database = Database(
        num_vars=formula.num_vars,
        roles=roles_of(formula),
        is_kept=kept_mask(formula),
        xors=RowBuffer.reading(formula.xors),
        budget=Budget(steps),
    )
    _load(database, RowBuffer.reading(formula.clauses))
    database.is_traced = isinstance(formula, Traced)
    return database


def unload(database: Database, formula: Formula) -> Formula:
    """The formula that was loaded, with the database's constraints and roles."""
    clauses, xors = RowBuffer(), RowBuffer()
    _export(database, clauses, xors)
    if has_retired := len(database.witnesses) > 0:
        formula = passing(formula)
    if database.is_traced:
        retired = Witnessed(database.retired.take(), database.witnesses.take())
        formula = editing(formula, Edits(implied(database.added.take()), retired))
    if database.contradiction:
        formula = unsatisfiable(formula)
    else:
        formula = changed(formula, clauses=clauses.take(), xors=xors.take().distinct())
    formula = with_roles(formula, database.roles.array())
    return passing(formula) if has_retired else formula


@kernel
def literals_of(db: Database, clause: int) -> Span:
    return db.arena.span(clause + _HEADER, db.arena[clause + _SIZE])


@kernel
def size_of(db: Database, clause: int) -> int:
    return db.arena[clause + _SIZE]


@kernel
def signature_of(db: Database, clause: int) -> int:
    return db.arena[clause + _SIGNATURE]


@kernel
def has_flag(db: Database, clause: int, flag: int) -> bool:
    return db.arena[clause + _FLAGS] & flag != 0


@kernel
def set_flag(db: Database, clause: int, flag: int, on: bool) -> None:
    db.arena[clause + _FLAGS] = db.arena[clause + _FLAGS] & ~flag | flag * on


@kernel
def literal_on(literals: Span, variable: int) -> int:
    """The variable's literal among sorted ones, or 0."""
    low, high = 0, len(literals)
    while low < high:
        middle = (low + high) >> 1
        if literals[middle] >> 1 < variable:
            low = middle + 1
        else:
            high = middle
    return literals[low] if low < len(literals) and literals[low] >> 1 == variable else 0


@kernel
def occurrences(db: Database, literal: int) -> Int32s:
    """The live clauses with the literal. Edits made while reading it leave stale entries."""
    entries = db.lists[literal]
    db.budget.spent += len(entries) + 1
    if len(entries) != db.counts[literal]:
        kept = 0
        for clause in entries:
            if has_flag(db, clause, DELETED):
                continue
            if not has_flag(db, clause, _SHORTENED) or literal_on(
                literals_of(db, clause), literal >> 1
            ):
                entries[kept] = clause
                kept += 1
        entries.truncate(kept)
    return entries


@kernel
def degree(db: Database, variable: int) -> int:
    return db.counts[2 * variable] + db.counts[2 * variable + 1]


@kernel
def _is_in_xor(db: Database, variable: int) -> bool:
    return len(db.xor_lists) > 0 and len(db.xor_lists[variable]) > 0


@kernel
def is_pinned(db: Database, variable: int) -> bool:
    """No pass may quantify it away."""
    return db.is_kept[variable] != 0 or _is_in_xor(db, variable)


@kernel
def has_room(db: Database) -> bool:
    return len(db.arena) < _FULL_ARENA


@kernel
def assign(db: Database, literal: int) -> None:
    if db.values[literal] < 0:
        db.contradiction = True
    elif db.values[literal] == 0:
        db.values[literal], db.values[literal ^ 1] = 1, -1
        db.units.append(literal)


@kernel
def enqueue(db: Database, clause: int) -> None:
    if not has_flag(db, clause, QUEUED):
        set_flag(db, clause, QUEUED, True)
        db.queue.append(clause)


@kernel
def delete_clause(db: Database, clause: int) -> None:
    set_flag(db, clause, DELETED, True)
    for literal in literals_of(db, clause):
        db.counts[literal] -= 1
        db.touched[literal >> 1] = 1


@kernel
def retire_clause(db: Database, clause: int, witness: int) -> None:
    """Delete one that nothing subsumes. Flipping the `witness`, if any, repairs a model."""
    if db.is_traced:
        append_coded_row(db.retired, literals_of(db, clause))
        db.witnesses.append(witness)
    delete_clause(db, clause)


@kernel
def _announce(db: Database, clause: int) -> None:
    """Bring the rest up to date with a clause that is new or shorter."""
    literals, signature = literals_of(db, clause), 0
    db.budget.spent += 1 + len(literals) // 4
    for literal in literals:
        signature |= 1 << ((literal >> 1) % 31)
        db.touched[literal >> 1] = 1
    db.arena[clause + _SIGNATURE] = signature
    if db.is_traced:
        append_coded_row(db.added, literals)
    if len(literals) > 1:
        enqueue(db, clause)
        return
    delete_clause(db, clause)
    if len(literals):
        assign(db, literals[0])
    else:
        db.contradiction = True


@kernel
def add_clause(db: Database, literals: Span) -> None:
    """Add sorted literals of distinct variables."""
    for literal in literals:
        if db.values[literal] > 0:
            return
    clause = len(db.arena)
    db.arena.grow(clause + _HEADER, 0)
    for literal in literals:
        if db.values[literal] == 0:
            db.arena.append(literal)
            db.lists[literal].append(clause)
            db.counts[literal] += 1
    db.arena[clause + _SIZE] = len(db.arena) - clause - _HEADER
    db.clauses.append(clause)
    _announce(db, clause)


@kernel
def strengthen(db: Database, clause: int, dropped: int) -> None:
    """Take a literal (or 0 for none) out of a clause, and any false ones with it."""
    literals, kept = literals_of(db, clause), 0
    for literal in literals:
        if literal == dropped or db.values[literal] < 0:
            db.counts[literal] -= 1
            db.touched[literal >> 1] = 1
        else:
            literals[kept] = literal
            kept += 1
    db.arena[clause + _SIZE], db.arena[clause + _FALSIFIED] = kept, 0
    set_flag(db, clause, _SHORTENED, True)
    _announce(db, clause)


@kernel
def _propagate_xor(db: Database, index: int) -> None:
    xor, open_variable = row_at(db.xors, index), 0
    odd = is_odd(xor)
    for literal in xor:
        odd ^= db.values[2 * abs(literal)] > 0
        if db.values[2 * abs(literal)] == 0:
            open_variable = abs(literal)
    if open_variable:
        assign(db, 2 * open_variable + (not odd))
    elif odd:
        db.contradiction = True


@kernel
def _falsify(db: Database, literal: int) -> None:
    """Only count false literals for now, so that a long clause is not rewritten for each."""
    for clause in occurrences(db, literal):
        db.arena[clause + _FALSIFIED] += 1
        if db.arena[clause + _FALSIFIED] >= size_of(db, clause) - 1:
            strengthen(db, clause, 0)
        elif db.arena[clause + _FALSIFIED] == 1:
            db.weakened.append(clause)


@kernel
def propagate(db: Database) -> None:
    """Afterwards no clause has an assigned variable, unless there is a contradiction."""
    while db.propagated < len(db.units) and not db.contradiction:
        literal = db.units[db.propagated]
        db.propagated += 1
        poll_signals(db.propagated)
        for clause in occurrences(db, literal):
            delete_clause(db, clause)
        _falsify(db, literal ^ 1)
        if _is_in_xor(db, literal >> 1):
            for index in db.xor_lists[literal >> 1]:
                db.xor_open[index] -= 1
                if db.xor_open[index] <= 1:
                    _propagate_xor(db, index)
    while len(db.weakened) and not db.contradiction:
        clause = db.weakened.pop()
        if db.arena[clause + _FALSIFIED] and not has_flag(db, clause, DELETED):
            strengthen(db, clause, 0)


@entry
def _load(db: Database, clauses: RowBuffer) -> None:
    slots = 2 * db.num_vars + 2
    db.lists.grow(slots, 0)
    db.counts.grow(slots, 0)
    db.values.grow(slots, 0)
    db.marks.grow(slots, 0)
    db.touched.grow(db.num_vars + 1, 0)
    for index in range(row_count(db.xors)):
        db.xor_lists.grow(db.num_vars + 1, 0)
        db.xor_open.append(len(row_at(db.xors, index)))
        for literal in row_at(db.xors, index):
            db.xor_lists[abs(literal)].append(index)
    for index in range(row_count(clauses)):
        poll_signals(index)
        db.scratch.clear()
        for literal in row_at(clauses, index):
            db.scratch.append(encode(literal))
        add_clause(db, db.scratch.whole())
    propagate(db)
    db.budget.spent = 0


@kernel
def _export_xor(db: Database, xor: Span, xors: RowBuffer) -> None:
    odd = is_odd(xor)
    for literal in xor:
        odd ^= db.values[2 * abs(literal)] > 0
        if db.values[2 * abs(literal)] == 0:
            xors.literals.append(abs(literal))
    end_xor(xors, odd)


@entry
def _export(db: Database, clauses: RowBuffer, xors: RowBuffer) -> None:
    propagate(db)
    for literal in range(2, len(db.values)):
        if db.values[literal] > 0:
            clauses.literals.append(decode(literal))
            end_row(clauses)
    for clause in db.clauses:
        if not has_flag(db, clause, DELETED):
            append_coded_row(clauses, literals_of(db, clause))
    for index in range(row_count(db.xors)):
        _export_xor(db, row_at(db.xors, index), xors)
