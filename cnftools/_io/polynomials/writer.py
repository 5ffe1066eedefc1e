"""Writes a formula as polynomials over GF(2), in Bosphorus's format. Variable v is x(v - 1).

A clause says that the product of its literals' negations is 0, and each positive literal doubles
its monomials, so a clause with many is cut. An AND gate's clauses become one polynomial, or none
where a hidden output can be replaced by its monomial.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from cnftools._formula.bit_vectors import TRUE
from cnftools._formula.formula import Formula, counted_variables, has_origins
from cnftools._formula.row_table import RowTable, find_row, intern_row
from cnftools._formula.rows import RowBuffer, Variables, is_odd, row_at, row_count
from cnftools._formula.variables import helper_mask, variables_in
from cnftools._io.dimacs.notes import runs_note, weight_texts
from cnftools._io.dimacs.standing_notes import standing_notes
from cnftools._io.polynomials.notes import ANF_FORMAT, CONSTANT_BITS
from cnftools._io.text.row_lines import append_number
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.sorting import sort_span

_MOST_POSITIVE = 4
_HIGHEST_DEGREE = 64  # of a monomial that is written out wherever its gate is used
_BYTES_A_CHUNK = 1 << 20
_NEWLINE, _SPACE, _PLUS, _TIMES, _ZERO, _ONE, _X = b"\n +*01x"


class _Writer(State):
    clauses: RowBuffer
    xors: RowBuffer
    last_fixed: int  # variables up to this one keep their numbers
    pairs: RowTable  # the binary clauses
    is_in_gate: Int8s  # by pair
    outputs: Int32s  # by clause: the literal that is the AND of the others' negations, or 0
    definitions: Int32s  # by variable: 1 + the clause whose monomial replaces it, or 0
    is_factor: Int8s  # by variable: whether it is in such a monomial
    numbers: Int32s  # by variable: its number in the file
    num_vars: int
    key: Int32s
    positives: Int32s
    negatives: Int32s
    monomial: Int32s
    text: Int8s
    is_line_open: bool
    polynomials: int
    highest: int


def anf_chunks(formula: Formula) -> Iterator[bytes]:
    counted, size = counted_variables(formula), formula.num_vars + 1
    writer = _Writer(
        clauses=RowBuffer.reading(formula.clauses),
        xors=RowBuffer.reading(formula.xors),
        last_fixed=_last_fixed(formula),
        outputs=np.zeros(len(formula.clauses), np.int32),
        definitions=np.zeros(size, np.int32),
        is_factor=np.zeros(size, np.int8),
    )
    _write_polynomials(writer)
    yield f"c barbet anf {ANF_FORMAT} {writer.num_vars} {writer.polynomials}\n".encode()
    yield "".join(f"c barbet {note}\n" for note in _notes(formula)).encode()
    yield "".join(f"{note}\n" for note in standing_notes(formula)).encode()
    if (origins := _origins(formula, writer)) is not None:
        yield f"{runs_note('origins', origins)}\n".encode()
    if len(counted) < writer.num_vars:
        defined = writer.numbers.array()[formula._defined]
        if len(counted) + len(defined) == formula.num_vars:
            defined = np.setdiff1d(np.arange(1, writer.num_vars + 1), counted)
        if defined.any():
            yield _listing("c barbet defined", defined[defined > 0].tolist(), "\n")
        yield _listing("c p show", counted.tolist(), " END\n")  # Bosphorus takes no later comment
    text = writer.text.take()
    for start in range(0, len(text), _BYTES_A_CHUNK):
        yield text[start : start + _BYTES_A_CHUNK].tobytes()


def _last_fixed(formula: Formula) -> int:
    """The highest variable that someone may refer to by its name or number."""
    bits = np.abs(formula._vectors.bits.literals)
    meant = [counted_variables(formula), formula._untouched, bits[bits != TRUE]]
    if formula._provenance.standing is None:  # or else the origins tell which numbers have changed
        meant.append(variables_in(np.append(False, formula.origins > 0) & ~helper_mask(formula)))
    named = [*formula.names, *(abs(literal) for literal, _ in formula._aliases)]
    return int(max([*named, *(variables.max(initial=0) for variables in meant)]))


def _origins(formula: Formula, writer: _Writer) -> Variables | None:
    """Those of the file's variables; None if they are the numbers themselves."""
    is_written = writer.numbers.array()[1 : formula.num_vars + 1] > 0
    kept = formula.origins[is_written]
    origins = np.append(kept, np.zeros(writer.num_vars - len(kept), np.int32))
    has_lost = formula._provenance.passes and not is_written.all()
    is_same = np.array_equal(origins, np.arange(1, writer.num_vars + 1))
    return origins if len(origins) and (has_origins(formula) or has_lost or not is_same) else None


def _spelled(literal: int) -> str:
    return CONSTANT_BITS.get(literal) or f"{'-' * (literal < 0)}x{abs(literal) - 1}"


def _listing(start: str, variables: Iterable[int], end: str) -> bytes:
    return "".join([start, *(f" x{variable - 1}" for variable in variables), end]).encode()


def _notes(formula: Formula) -> Iterator[str]:
    if formula._provenance.passes:
        yield f"passes {' '.join(formula._provenance.passes)}"
    if len(formula._untouched):
        yield f"keep {' '.join(map(_spelled, formula._untouched.tolist()))}"
    for variable, name in sorted(formula.names.items()):
        if name:
            yield f"name x{variable - 1} {name}"
    for literal, name in formula._aliases:
        yield f"alias {_spelled(literal)} {name}" if literal else f"dropped {name}"
    for name, bits in zip(formula._vectors.names, formula._vectors.bits, strict=True):
        yield f"vector {name} {' '.join(map(_spelled, bits))}"
    yield from (f"weight {_spelled(x)} {w}" for x, w in weight_texts(formula.weights))


@kernel
def _pair(writer: _Writer, first: int, second: int) -> int:
    """The number of this binary clause, or -1."""
    writer.key.clear()
    writer.key.append(first if abs(first) < abs(second) else second)
    writer.key.append(second if abs(first) < abs(second) else first)
    return find_row(writer.pairs, writer.key.whole())


@kernel
def _is_output(writer: _Writer, clause: Span, output: int) -> bool:
    positives = 0
    for literal in clause:
        if literal != output:
            positives += literal > 0
            if positives > _MOST_POSITIVE or _pair(writer, -output, -literal) < 0:
                return False
    return True


@kernel
def _take_gate(writer: _Writer, index: int, output: int) -> None:
    """No monomial that replaces a variable holds a replaced one, so there are no cycles."""
    clause = row_at(writer.clauses, index)
    writer.outputs[index] = output
    is_plain = output > writer.last_fixed and len(clause) <= _HIGHEST_DEGREE + 1
    for literal in clause:
        is_plain &= writer.definitions[abs(literal)] == 0
        if literal != output:
            is_plain &= literal < 0
            writer.is_in_gate[_pair(writer, -output, -literal)] = 1
    if is_plain and not writer.is_factor[output]:
        writer.definitions[output] = index + 1
        for literal in clause:
            writer.is_factor[abs(literal)] = 1


@kernel
def _find_gates(writer: _Writer) -> None:
    for index in range(row_count(writer.clauses)):
        poll_signals(index)
        if len(row_at(writer.clauses, index)) == 2:
            intern_row(writer.pairs, row_at(writer.clauses, index))
    writer.is_in_gate.grow(row_count(writer.pairs.rows), 0)
    for index in range(row_count(writer.clauses)):
        poll_signals(index)
        clause = row_at(writer.clauses, index)
        if len(clause) > 2:
            for at in range(len(clause) - 1, -1, -1):
                if _is_output(writer, clause, clause[at]):
                    _take_gate(writer, index, clause[at])
                    break


@kernel
def _put_variable(writer: _Writer, number: int) -> None:
    writer.highest = max(writer.highest, number)
    writer.text.append(_X)
    append_number(writer.text, number - 1)
    writer.text.pop()


@kernel
def _multiply(writer: _Writer, variable: int) -> None:
    if variable < len(writer.definitions) and writer.definitions[variable]:
        for literal in row_at(writer.clauses, writer.definitions[variable] - 1):
            if literal < 0:
                writer.monomial.append(writer.numbers[-literal])
    else:
        writer.monomial.append(writer.numbers[variable])


@kernel
def _put_monomial(writer: _Writer) -> None:
    """What has been multiplied since the last one: 1 if nothing."""
    monomial = writer.monomial
    if writer.is_line_open:
        writer.text.append(_SPACE)
        writer.text.append(_PLUS)
        writer.text.append(_SPACE)
    writer.is_line_open = True
    sort_span(monomial.whole())
    if not len(monomial):
        writer.text.append(_ONE)
    for at in range(len(monomial)):
        if not at:
            _put_variable(writer, monomial[at])
        elif monomial[at] != monomial[at - 1]:
            writer.text.append(_TIMES)
            _put_variable(writer, monomial[at])
    monomial.clear()


@kernel
def _end_line(writer: _Writer) -> None:
    writer.text.append(_NEWLINE)
    writer.is_line_open = False
    writer.polynomials += 1


@kernel
def _put_product(writer: _Writer, negatives: Span, positives: Span, output: int) -> None:
    """A line: the product of each negative x and each positive x + 1 equals the output, or 0."""
    has_two_ones = output < 0 and not len(negatives)
    for subset in range((1 << len(positives)) - 1, 0 if has_two_ones else -1, -1):
        for variable in negatives:
            _multiply(writer, variable)
        for at in range(len(positives)):
            if subset >> at & 1:
                _multiply(writer, positives[at])
        _put_monomial(writer)
    if output:
        _multiply(writer, abs(output))
        _put_monomial(writer)
    if output < 0 and not has_two_ones:
        _put_monomial(writer)
    _end_line(writer)


@kernel
def _put_clause(writer: _Writer, clause: Span, output: int) -> None:
    positives, negatives = writer.positives, writer.negatives
    positives.clear()
    negatives.clear()
    for literal in clause:
        if literal != output:
            (positives if literal > 0 else negatives).append(abs(literal))
    start = 0
    while len(positives) - start > _MOST_POSITIVE:  # a helper says that these are all false
        helper = len(writer.numbers)
        writer.num_vars += 1
        writer.numbers.append(writer.num_vars)
        _put_product(writer, negatives.span(0, 0), positives.span(start, _MOST_POSITIVE), helper)
        negatives.append(helper)
        start += _MOST_POSITIVE
    _put_product(writer, negatives.whole(), positives.span(start, len(positives) - start), output)


@kernel
def _is_implied(writer: _Writer, index: int) -> bool:
    """By a gate's polynomial, or by the replacement of its output."""
    clause, output = row_at(writer.clauses, index), writer.outputs[index]
    if len(clause) == 2:
        return writer.is_in_gate[find_row(writer.pairs, clause)] != 0
    return writer.definitions[abs(output)] == index + 1


@entry
def _write_polynomials(writer: _Writer) -> None:
    _find_gates(writer)
    writer.numbers.append(0)
    for variable in range(1, len(writer.definitions)):
        is_kept = writer.definitions[variable] == 0
        writer.num_vars += is_kept
        writer.numbers.append(writer.num_vars if is_kept else 0)
    for index in range(row_count(writer.clauses)):
        poll_signals(index)
        if not _is_implied(writer, index):
            _put_clause(writer, row_at(writer.clauses, index), writer.outputs[index])
    for index in range(row_count(writer.xors)):
        poll_signals(index)
        for literal in row_at(writer.xors, index):
            _multiply(writer, abs(literal))
            _put_monomial(writer)
        if is_odd(row_at(writer.xors, index)):
            _put_monomial(writer)
        _end_line(writer)
    if writer.highest < writer.num_vars:  # other tools count variables up to the highest they see
        for _ in range(2):
            writer.monomial.append(writer.num_vars)
            _put_monomial(writer)
        _end_line(writer)
    writer.text.append(_ZERO)  # a file cut off anywhere lacks this polynomial
    _end_line(writer)
