"""The notes with which Barbet gets a formula back whole from the form that other programs need.

That form starts with the variables and clauses of the formula, its core. The notes hold the rest
of the core, and a checksum: a file that someone has edited is read as its lines say.
"""

import warnings
import zlib
from collections.abc import Iterator

import numpy as np

from cnftools._formula.formula import Formula, changed, counted_variables, has_origins, passes_of
from cnftools._formula.rows import NO_ROWS, Rows, Variables
from cnftools._io.dimacs.notes import CORE_XORS, Notes, runs_note, weight_notes
from cnftools._io.text.row_lines import row_lines

_BYTES_A_LINE = 1 << 15  # some parsers skip only so much of a comment
_SIZES = 4


def core_notes(core: Formula, written: Formula) -> Iterator[bytes]:
    if (core.kind, core) == (written.kind, written):
        return
    empty = np.flatnonzero(core.clauses.lengths() == 0).astype(np.int32) + 1
    xors = NO_ROWS if len(written.xors) else core.xors
    sizes = [core.num_vars, len(core.clauses) - len(empty), int(core.projection is not None)]
    checksum = _checksum(written, core, [*sizes, *empty.tolist()], xors)
    lines = [f"c barbet core {' '.join(map(str, [*sizes, checksum]))}"]
    lines += [runs_note("core-empty", empty)] * bool(len(empty))
    weighted = sorted({abs(x) for x in (*core.weights, *written.weights) if abs(x) <= sizes[0]})
    lines += weight_notes("core-weight", weighted, core.weights, written.weights)
    yield "".join(f"{line}\n" for line in lines).encode()
    for chunk in row_lines(xors, b""):
        text, start = chunk.replace(b"\n", b" "), 0
        while start < len(text):
            stop = text.index(b" ", min(start + _BYTES_A_LINE, len(text) - 1))
            yield CORE_XORS + text[start:stop] + b"\n"
            start = stop + 1


def noted_core(written: Formula, notes: Notes) -> Formula:
    words = notes.words.get("core", [])
    if len(words) != _SIZES or not all(w.isascii() and w.isdigit() and len(w) < 12 for w in words):
        return written
    *sizes, checksum = map(int, words)
    num_vars, num_clauses, is_projected = sizes
    inner = {literal: w for literal, w in written.weights.items() if abs(literal) <= num_vars}
    core = changed(written, weights=notes.weights("core-weight", inner))
    empty, xors = notes.numbers("core-empty"), _rows(notes.core_xors)
    if xors is None or checksum != _checksum(written, core, [*sizes, *empty.tolist()], xors):
        return written
    clauses, counted = written.clauses, counted_variables(written)
    lengths = np.insert(clauses.lengths()[:num_clauses], empty - 1 - np.arange(len(empty)), 0)
    core = changed(
        core,
        num_vars=num_vars,
        projection=counted[counted <= num_vars] if is_projected else None,
        defined=written._defined[written._defined <= num_vars],
        origins=_origins(written, num_vars),
    )
    head = Rows.of_lengths(clauses.literals[: clauses.offsets[num_clauses]], lengths)
    return changed(core, clauses=head, xors=written.xors + xors, as_written=written)


def _origins(written: Formula, num_vars: int) -> Variables | None:
    origins = written.origins[:num_vars]
    is_unchanged = not passes_of(written) and np.array_equal(origins, np.arange(1, num_vars + 1))
    return origins if has_origins(written) and not is_unchanged else None


def _rows(lines: list[bytes]) -> Rows | None:
    with warnings.catch_warnings(action="error"):  # how older numpy reports a stray word
        try:
            numbers = np.fromstring(b" ".join(lines), np.int32, sep=" ")
        except (ValueError, DeprecationWarning):
            return None
    ends = np.flatnonzero(numbers == 0)
    return Rows.of_lengths(numbers[numbers != 0], np.diff(ends, prepend=-1) - 1)


def _checksum(written: Formula, core: Formula, sizes: list[int], xors: Rows) -> int:
    weights = [
        sum(hash(w) * (2 * literal + 1) for literal, w in formula.weights.items())
        for formula in (written, core)
    ]
    checksum = zlib.crc32(repr([written.num_vars, *sizes, *weights]).encode())
    for rows in written.clauses, written.xors, xors:
        checksum = zlib.crc32(rows.offsets.data, zlib.crc32(rows.literals.data, checksum))
    return zlib.crc32(counted_variables(written).data, checksum)
