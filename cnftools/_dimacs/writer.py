"""Writes annotated DIMACS; docs/format.md is the specification."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from cnftools._complex import COMPLEX_KIND, format_complex, has_complex
from cnftools._dimacs.atomic_output import atomic_output
from cnftools._dimacs.directives import COMPLEX_FORMAT, REAL_FORMAT
from cnftools._dimacs.name_lines import name_lines
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.rows import RowBuffer, Rows, Variables, row_at
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._kernels import Int8s, entry, kernel
from cnftools._number_text import format_number

DIALECTS = ("xor", "mcc", "xnf", "anf")

_NEWLINE, _SPACE, _MINUS, _ZERO = b"\n -0"
_LITERALS_A_CHUNK = 1 << 17
_LONGEST_LITERAL = len("-2147483647 ")


def write(
    formula: Formula, target: str | os.PathLike[str] | IO[Any] = "-", *, to: str = "xor"
) -> None:
    """Write to a path (atomically, packed as its suffix says), an open file, or "-"."""
    if to == "anf":
        from cnftools._formats.anf_writer import anf_chunks

        write_chunks(anf_chunks(formula), target)
    else:
        write_chunks(_chunks(in_dialect(formula, to), to), target)


def write_chunks(chunks: Iterable[bytes], target: str | os.PathLike[str] | IO[Any]) -> None:
    if isinstance(target, str | os.PathLike) and target != "-":
        with atomic_output(target) as packed:
            packed.writelines(chunks)
        return
    file: Any = target
    if target == "-":
        sys.stdout.flush()
        file = getattr(sys.stdout, "buffer", sys.stdout)
    file.writelines(map(bytes.decode, chunks) if hasattr(file, "encoding") else chunks)
    file.flush()


def dumps(formula: Formula, *, to: str = "xor") -> str:
    """The text that `write` writes."""
    text = io.StringIO()
    write(formula, text, to=to)
    return text.getvalue()


def in_dialect(formula: Formula, dialect: str) -> Formula:
    if dialect not in DIALECTS:
        raise BarbetError(f"unknown dialect {dialect!r}: choose from {', '.join(DIALECTS)}")
    if dialect != "mcc":
        return formula
    from cnftools._dimacs.for_counters import weighted_like, with_nothing_empty
    from cnftools._formula.short_weights import with_short_weights

    return with_nothing_empty(
        weighted_like(with_short_weights(blasted_along_tree(formula)), formula)
    )


def blasted_along_tree(formula: Formula) -> Formula:
    if formula.xors.lengths().max(initial=0) > DEFAULT_CUT:
        from cnftools._decomposition.cutting import cut_along_tree

        formula = cut_along_tree(formula)
    return xors_as_clauses(formula)


def _chunks(formula: Formula, dialect: str) -> Iterator[bytes]:
    keyword = "xnf" if dialect == "xnf" else "cnf"
    header = f"p {keyword} {formula.num_vars} {len(formula.clauses) + len(formula.xors)}"
    yield "".join(f"{line}\n" for line in [*_notes(formula, dialect), header]).encode()
    if formula.projection is not None:
        yield from row_lines(Rows.of_table(formula.projection[None]), b"c p show ")
        if len(formula._defined):
            optional = np.sort(np.concatenate([formula.projection, formula._defined]))
            yield from row_lines(Rows.of_table(optional[None]), b"c p optshow ")
    weights = sorted(formula.weights.items(), key=lambda item: (abs(item[0]), item[0] < 0))
    as_text: Any = format_complex if has_complex(formula.weights.values()) else format_number
    yield "".join(f"c p weight {key} {as_text(w)} 0\n" for key, w in weights).encode()
    yield from row_lines(formula.clauses, b"")
    yield from row_lines(formula.xors, b"x ")


def _notes(formula: Formula, dialect: str) -> Iterator[str]:
    """All that precedes the header, so that a file cut off here has none."""
    is_complex = has_complex(formula.weights.values())
    yield f"c barbet {COMPLEX_FORMAT if is_complex else REAL_FORMAT}"
    yield f"c t {COMPLEX_KIND if is_complex and dialect == 'mcc' else formula.kind}"
    if formula._passes:
        yield f"c barbet passes {' '.join(formula._passes)}"
    if formula.xors_complete is not None:
        yield f"c barbet basis {'complete' if formula.xors_complete else 'partial'}"
    if formula.weights:
        yield f"c barbet weights {len(formula.weights)}"
    if len(formula._untouched):
        yield f"c barbet keep {' '.join(map(str, formula._untouched.tolist()))}"
    if formula._origins is not None and formula.num_vars:
        yield f"c barbet origins {' '.join(origin_runs(formula._origins))}"
    yield from name_lines(formula)


def origin_runs(origins: Variables) -> Iterator[str]:
    before, after = origins[:-1], origins[1:]
    continues = np.where(before > 0, after == before + 1, after == 0)
    starts = np.flatnonzero(np.concatenate([[True], ~continues]))
    lengths = np.diff(starts, append=len(origins))
    for first, length in zip(origins[starts].tolist(), lengths.tolist(), strict=True):
        yield f"{first}:{length}" if length > 1 else str(first)


def row_lines(rows: Rows, prefix: bytes) -> Iterator[bytes]:
    buffer, marker, start = RowBuffer.reading(rows), np.frombuffer(prefix, np.int8), 0
    while start < len(rows):
        reach = np.searchsorted(rows.offsets, rows.offsets[start] + _LITERALS_A_CHUNK)
        stop = min(int(reach), len(rows))
        literals = int(rows.offsets[stop] - rows.offsets[start])
        text = np.empty(literals * _LONGEST_LITERAL + (stop - start) * (len(prefix) + 2), np.int8)
        yield text[: _format_rows(buffer, start, stop, marker, text)].tobytes()
        start = stop


@kernel
def _format_literal(text: Int8s, at: int, literal: int) -> int:
    text[at] = _MINUS
    at += literal < 0
    rest, end, power = abs(literal), at + 1, 10
    while power <= rest:
        end, power = end + 1, power * 10
    for position in range(end - 1, at - 1, -1):
        tenth = rest * 0xCCCCCCCD >> 35  # division by ten, exact for 31 bits
        text[position] = _ZERO + rest - 10 * tenth
        rest = tenth
    text[end] = _SPACE
    return end + 1


@entry
def _format_rows(rows: RowBuffer, start: int, stop: int, prefix: Int8s, text: Int8s) -> int:
    at = 0
    for index in range(start, stop):
        for byte in prefix:
            text[at] = byte
            at += 1
        for literal in row_at(rows, index):
            at = _format_literal(text, at, literal)
        text[at], text[at + 1] = _ZERO, _NEWLINE
        at += 2
    return at
