"""The XORs that an analysis follows, and the clauses that state each at the start."""

from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import Formula, assemble, changed
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows, Variables, is_odd, row_at, row_count
from cnftools._formula.xor_clauses import clause_counts, xors_as_clauses
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from preprocess._xors.recover import recover


class Followed(NamedTuple):
    """An XOR that blasting cut has several pieces, joined by links. Any other is its own piece."""

    start: Formula
    xors: Rows
    sources: list[str]  # given, recovered or planted
    pieces: Rows
    xor_of_piece: Variables
    clauses: Rows  # piece by piece; an `x` line has none
    piece_of_clause: Variables


def as_written(formula: Formula, max_size: int | None) -> Followed:
    xors, sources = _given_and_recovered(formula, recover(formula, max_size=max_size))
    return _followed(formula, xors, sources, xors, np.arange(len(xors), dtype=np.int32))


def with_lines_blasted(formula: Formula, max_size: int | None, cut: int) -> Followed:
    """The start is what `barbet blast` writes."""
    xors, sources = _given_and_recovered(formula, recover(formula, max_size=max_size))
    given = sources.count("given")
    pieces, lines = _pieces_of(formula.xors, formula.num_vars, cut)
    numbers = formula.xors.indices_in(xors)[lines]
    is_first = formula.xors.indices_in(formula.xors)[lines] == lines
    owners = np.concatenate([numbers[is_first], np.arange(given, len(xors))], dtype=np.int32)
    pieces = pieces.where(is_first) + xors.at(np.arange(given, len(xors)))
    return _followed(xors_as_clauses(formula, cut), xors, sources, pieces, owners)


def blasted_afresh(formula: Formula, max_size: int | None, cut: int, planted: Rows) -> Followed:
    """Every XOR starts whole, whatever state it was found in."""
    recovered = recover(formula, max_size=max_size)
    xors, sources = _given_and_recovered(formula, recovered)
    xors, sources = xors + planted, sources + ["planted"] * len(planted)
    start = xors_as_clauses(changed(recovered, xors=xors), cut)
    return _followed(start, xors, sources, *_pieces_of(xors, formula.num_vars, cut))


def _given_and_recovered(given: Formula, recovered: Formula) -> tuple[Rows, list[str]]:
    count = len(given.xors.distinct())
    return recovered.xors, ["given"] * count + ["recovered"] * (len(recovered.xors) - count)


def _pieces_of(xors: Rows, num_vars: int, cut: int) -> tuple[Rows, Variables]:
    """Read off the clauses, of which each piece but an XOR's last has 2^(cut - 1)."""
    if not len(xors):
        return NO_ROWS, np.zeros(0, np.int32)
    clauses = xors_as_clauses(assemble(num_vars=num_vars, xors=xors), cut).clauses
    counts = clause_counts(xors, cut)
    owners = np.repeat(np.arange(len(xors), dtype=np.int32), counts)
    places = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    is_first = places % (1 << cut - 1) == 0
    return clauses.where(is_first), owners[is_first]  # only a first literal is ever negative there


def _followed(
    start: Formula, xors: Rows, sources: list[str], pieces: Rows, xor_of_piece: Variables
) -> Followed:
    clauses = start.clauses.where(start.clauses.lengths() > 0).distinct()
    variables = np.abs(clauses.literals)
    keys = np.bincount(variables)[variables] << 32 | variables
    rarest = np.minimum.reduceat(keys, clauses.offsets[:-1]) & 0xFFFFFFFF if len(keys) else keys
    order = np.argsort(rarest, kind="stable")
    finder = _Finder(
        clauses=RowBuffer.reading(clauses),
        by_rarest=order,
        starts=np.searchsorted(rarest[order], np.arange(start.num_vars + 2)),
        is_marked=np.zeros(start.num_vars + 1, np.int8),
    )
    _find_clauses(finder, RowBuffer.reading(pieces))
    own = clauses.at(finder.found.take())
    return Followed(start, xors, sources, pieces, xor_of_piece, own, finder.owners.take())


class _Finder(State):
    clauses: RowBuffer
    by_rarest: Int32s  # the clauses, by their rarest variables
    starts: Int64s
    is_marked: Int8s
    found: Int32s
    owners: Int32s


@kernel
def _lies_within(f: _Finder, clause: Span) -> bool:
    for literal in clause:
        if not f.is_marked[abs(literal)]:
            return False
    return True


@kernel
def _collect(f: _Finder, piece: Span, shorter: bool) -> None:
    for literal in piece:
        for at in range(f.starts[abs(literal)], f.starts[abs(literal) + 1]):
            clause = row_at(f.clauses, f.by_rarest[at])
            is_own = len(clause) == len(piece) and is_odd(clause) == is_odd(piece)
            if (len(clause) < len(piece) if shorter else is_own) and _lies_within(f, clause):
                f.found.append(f.by_rarest[at])


@entry
def _find_clauses(f: _Finder, pieces: RowBuffer) -> None:
    """Shorter clauses count only for a piece that lacks some of its own."""
    for index in range(row_count(pieces)):
        poll_signals(index)
        piece = row_at(pieces, index)
        for literal in piece:
            f.is_marked[abs(literal)] = 1
        _collect(f, piece, False)
        if 0 < len(f.found) - len(f.owners) < 1 << min(len(piece) - 1, 60):
            _collect(f, piece, True)
        f.owners.grow(len(f.found), index)
        for literal in piece:
            f.is_marked[abs(literal)] = 0
