"""The clause encoding of XORs: a chain of short pieces, each with its 2^(k-1) clauses."""

import numpy as np
from numpy.typing import NDArray

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows, end_row, is_odd, row_at, row_count
from cnftools._formula.variables import with_fresh_variables
from cnftools._kernels import Int32s, State, entry, kernel, popcount
from cnftools._limits import MAX_CONSTRAINTS, MAX_LITERALS
from cnftools._runtime.budget import poll_signals

DEFAULT_CUT = 4


class _Encoder(State):
    clauses: RowBuffer
    piece: Int32s  # variables, in rising order
    last_variable: int


@kernel
def _write_piece(encoder: _Encoder, odd: bool) -> None:
    """Forbid each assignment of the wrong parity: the clause negates its true variables."""
    for assignment in range(1 << len(encoder.piece)):
        if popcount(assignment) & 1 != odd:
            for position in range(len(encoder.piece)):
                variable = encoder.piece[position]
                encoder.clauses.literals.append(
                    -variable if assignment >> position & 1 else variable
                )
            end_row(encoder.clauses)
            poll_signals(row_count(encoder.clauses))
    encoder.piece.clear()


@entry
def _encode(encoder: _Encoder, xors: RowBuffer, cut: int) -> None:
    for index in range(row_count(xors)):
        xor, link = row_at(xors, index), 0
        for position in range(len(xor)):
            if len(encoder.piece) + (link > 0) == cut - 1 and len(xor) - position > 1:
                encoder.last_variable += 1
                if link:
                    encoder.piece.append(link)
                link = encoder.last_variable
                encoder.piece.append(link)
                _write_piece(encoder, False)
            encoder.piece.append(abs(xor[position]))
        if link:
            encoder.piece.append(link)
        _write_piece(encoder, is_odd(xor))


def _pieces(xors: Rows, cut: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each XOR, its full pieces (one for each link) and the length of its last."""
    links = np.maximum(xors.lengths() - 3, 0) // (cut - 2)
    return links, xors.lengths() - links * (cut - 2)


def clause_counts(xors: Rows, cut: int) -> NDArray[np.int64]:
    links, last_piece = _pieces(xors, cut)
    return (links << (cut - 1)) + (1 << (last_piece - 1))


def xors_as_clauses(formula: Formula, cut: int = DEFAULT_CUT) -> Formula:
    """Each link variable is defined by those before it, so it changes no count."""
    if not len(formula.xors):
        return formula
    links, last_piece = _pieces(formula.xors, cut)
    clauses = clause_counts(formula.xors, cut).sum()
    literals = (links * cut << (cut - 1)).sum() + (last_piece << (last_piece - 1)).sum()
    if (
        clauses + len(formula.clauses) > MAX_CONSTRAINTS
        or literals + len(formula.clauses.literals) > MAX_LITERALS
    ):
        raise BarbetError(f"cutting at {cut} makes {clauses:,} clauses, which is past the limit")
    widened = with_fresh_variables(formula, int(links.sum()), counted=False)
    encoder = _Encoder(last_variable=formula.num_vars)
    _encode(encoder, RowBuffer.reading(formula.xors), cut)
    return changed(
        widened, clauses=formula.clauses + encoder.clauses.take(), xors=NO_ROWS, xors_complete=None
    )
