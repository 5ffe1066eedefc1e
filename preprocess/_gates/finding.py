"""Finds the clauses that make a variable the output of an AND, if-then-else or XOR gate."""

from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.roles import is_projected
from cnftools._formula.rows import RowBuffer, append_row
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel, popcount
from cnftools._runtime.budget import exhausted
from preprocess._database import Database, literals_of, load, occurrences, signature_of, size_of

AND, IF_THEN_ELSE, XOR = 1, 2, 3
_LONGEST_XOR = 6  # its sign combinations fit a word
_MOST_GATES = 16  # of one kind for one output
_MOST_PAIRED = 64  # pairs of clauses are tried only for variables with this few


class Gate(State):
    """`output` is the AND of `inputs`, their XOR, or inputs[1] if inputs[0] else inputs[2]."""

    kind: int
    output: int
    inputs: Int32s
    clauses: Int32s
    projected_inputs_only: bool
    resume: int  # where in the output's list the search goes on


class Circuit(State):
    gates: RowBuffer
    kinds: Int8s


def circuit_of(formula: Formula) -> Circuit:
    """Every gate in the clauses. A variable may be the output of several."""
    circuit, database = Circuit(), load(formula, 10_000_000 + 30 * literal_count(formula))
    _list_gates(database, Gate(), circuit.gates, circuit.kinds)
    return circuit


@kernel
def _is_usable(db: Database, gate: Gate, clause: int) -> bool:
    if gate.projected_inputs_only:
        for literal in literals_of(db, clause):
            if literal != gate.output and not is_projected(db.roles, literal >> 1):
                return False
    return True


@kernel
def _begin(gate: Gate, kind: int, clause: int) -> None:
    gate.kind = kind
    gate.inputs.clear()
    gate.clauses.clear()
    gate.clauses.append(clause)


@kernel
def _partner(db: Database, binary: int, literal: int) -> int:
    return literals_of(db, binary)[0] ^ literals_of(db, binary)[1] ^ literal


@kernel
def _mark_implied(db: Database, literal: int, mark: int) -> int:
    """Mark what the literal implies by binary clauses, and return how many there are."""
    implied = 0
    for clause in occurrences(db, literal ^ 1):
        if size_of(db, clause) == 2:
            db.marks[_partner(db, clause, literal ^ 1)] = mark
            implied += 1
    return implied


@kernel
def _closes_and(db: Database, gate: Gate, clause: int) -> bool:
    for literal in literals_of(db, clause):
        if literal != gate.output and not db.marks[literal ^ 1]:
            return False
    return _is_usable(db, gate, clause)


@kernel
def _collect_and(db: Database, gate: Gate, closing: int) -> None:
    _begin(gate, AND, closing)
    for literal in literals_of(db, closing):
        if literal != gate.output:
            gate.inputs.append(literal ^ 1)
            db.marks[literal ^ 1] = 2
    for clause in occurrences(db, gate.output ^ 1):
        if size_of(db, clause) == 2 and db.marks[_partner(db, clause, gate.output ^ 1)] == 2:
            db.marks[_partner(db, clause, gate.output ^ 1)] = 1
            gate.clauses.append(clause)


@kernel
def next_and(db: Database, gate: Gate) -> bool:
    """An equivalence is an AND of one input."""
    implied = _mark_implied(db, gate.output, 1)
    candidates, found = occurrences(db, gate.output), False
    while implied and not found and gate.resume < len(candidates):
        clause = candidates[gate.resume]
        gate.resume += 1
        found = size_of(db, clause) <= implied + 1 and _closes_and(db, gate, clause)
        if found:
            _collect_and(db, gate, clause)
    _mark_implied(db, gate.output, 0)
    return found


@kernel
def _other_two(literals: Span, literal: int) -> tuple[int, int]:
    first = literals[1] if literals[0] == literal else literals[0]
    return first, literals[0] ^ literals[1] ^ literals[2] ^ literal ^ first


@kernel
def _ternary(db: Database, literal: int, second: int, third: int) -> int:
    for clause in occurrences(db, literal):
        if size_of(db, clause) == 3:
            low, high = _other_two(literals_of(db, clause), literal)
            if low == min(second, third) and high == max(second, third):
                return clause
    return -1


@kernel
def _completes_branch(db: Database, gate: Gate, first: int, condition: int, then: int) -> bool:
    """`first` says that the condition and `then` imply the output; look for the other three."""
    converse = _ternary(db, gate.output ^ 1, condition ^ 1, then)
    if converse < 0:
        return False
    for second in occurrences(db, gate.output):
        if size_of(db, second) != 3 or not _is_usable(db, gate, second):
            continue
        low, high = _other_two(literals_of(db, second), gate.output)
        otherwise = low ^ high ^ condition ^ 1
        if condition in (low, high) and otherwise >> 1 != then >> 1:
            last = _ternary(db, gate.output ^ 1, condition, otherwise)
            if last >= 0:
                _begin(gate, IF_THEN_ELSE, first)
                for clause in (converse, second, last):
                    gate.clauses.append(clause)
                for literal in (condition, then, otherwise):
                    gate.inputs.append(literal)
                return True
    return False


@kernel
def next_if_then_else(db: Database, gate: Gate) -> bool:
    candidates = occurrences(db, gate.output)
    if max(len(candidates), db.counts[gate.output ^ 1]) > _MOST_PAIRED:
        return False
    while gate.resume < len(candidates):
        clause = candidates[gate.resume]
        gate.resume += 1
        if size_of(db, clause) == 3 and _is_usable(db, gate, clause):
            low, high = _other_two(literals_of(db, clause), gate.output)
            # The branch on the positive condition finds the gate, so it is found once.
            if low & 1 and _completes_branch(db, gate, clause, low ^ 1, high ^ 1):
                return True
            if high & 1 and _completes_branch(db, gate, clause, high ^ 1, low ^ 1):
                return True
    return False


@kernel
def _sign_difference(left: Span, right: Span) -> int:
    """A bit for each literal that differs in sign, or -1 if the variables differ."""
    difference = 0
    for position in range(len(left)):
        if left[position] ^ right[position] > 1:
            return -1
        difference |= (left[position] ^ right[position]) << position
    return difference


@kernel
def _collect_xor(db: Database, gate: Gate, base: int) -> bool:
    _begin(gate, XOR, base)
    size, seen = size_of(db, base), 1
    for literal in (gate.output, gate.output ^ 1):
        for clause in occurrences(db, literal):
            if size_of(db, clause) != size or signature_of(db, clause) != signature_of(db, base):
                continue
            signs = _sign_difference(literals_of(db, base), literals_of(db, clause))
            if signs >= 0 and popcount(signs) & 1 == 0 and not seen >> signs & 1:
                if literal == gate.output and clause < base:
                    return False  # that clause was the base before
                seen |= 1 << signs
                gate.clauses.append(clause)
    for literal in literals_of(db, base):
        if literal != gate.output:
            gate.inputs.append(literal)
    gate.inputs[0] ^= 1
    return len(gate.clauses) == 1 << (size - 1)


@kernel
def next_xor(db: Database, gate: Gate) -> bool:
    candidates = occurrences(db, gate.output)
    fewer = min(len(candidates), db.counts[gate.output ^ 1])
    while len(candidates) <= _MOST_PAIRED and gate.resume < len(candidates):
        clause = candidates[gate.resume]
        gate.resume += 1
        size = size_of(db, clause)
        fits = 3 <= size <= _LONGEST_XOR and 1 << (size - 2) <= fewer
        if fits and _is_usable(db, gate, clause) and _collect_xor(db, gate, clause):
            return True
    return False


SEARCHES = 4


@kernel
def next_gate(db: Database, gate: Gate, variable: int, search: int) -> bool:
    """Go on with one of the SEARCHES; `gate.resume` is 0 at its start."""
    gate.output = 2 * variable + (search == 1)
    if search < 2:
        return next_and(db, gate)
    return next_if_then_else(db, gate) if search == 2 else next_xor(db, gate)


@entry
def _list_gates(db: Database, gate: Gate, gates: RowBuffer, kinds: Int8s) -> None:
    """A row of codes for each gate: its output, then its inputs."""
    for variable in range(1, db.num_vars + 1):
        for search in range(SEARCHES):
            gate.resume = found = 0
            while (
                found < _MOST_GATES
                and not exhausted(db.budget)
                and next_gate(db, gate, variable, search)
            ):
                gates.literals.append(gate.output)
                append_row(gates, gate.inputs.whole())
                kinds.append(gate.kind)
                found += 1


@kernel
def find_gate(db: Database, gate: Gate, variable: int) -> bool:
    for search in range(SEARCHES):
        gate.resume = 0
        if next_gate(db, gate, variable, search):
            return True
    return False
