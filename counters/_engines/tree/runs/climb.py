"""Takes a large table through a few joins, in pieces that fit the processor's cache.

Rows that differ in a bit cannot merge until that bit is gone. So the pieces are split on the bits
that last longest, each goes through the joins alone, and any core may take it. Only when one of
those bits has gone are the rows shared out again.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from counters._engines.tree.runs.bench import Bench
from counters._engines.tree.runs.contraction import Contraction, Move, Stored
from counters._engines.tree.runs.pool import Task
from counters._engines.tree.tables.scatter import scattered, whole, widened
from counters._engines.tree.tables.step import NOTHING, Step
from counters._engines.tree.tables.table import Piece, Words

_LOOK_AHEAD, _MOST_MOVES, _MOST_PIECES = 120, 30, 1024
_MOST_GROWTH, _SHRINKING = 4, 0.7  # of a piece on its way; for each bit that goes
_LEEWAY = 3  # in the number of pieces, before they are made anew
_STEPS_A_MOVE, _WORDS_A_STEP = 2_000, 8


class Masks(NamedTuple):
    """By node, with a last item for NOTHING."""

    places: list[int]
    variables: list[int]
    hidden: int

    def unchanged(self, places: int, move: Move) -> int:
        """Those of the places that every row takes through the join as they are."""
        long_rows = self.places[move.right] & ~self.variables[move.right]
        return places & self.places[move.kept] & ~long_rows

    def has_sets(self, move: Move) -> bool:
        return bool((self.places[move.left] | self.places[move.right]) & self.hidden)


class Climb:
    def __init__(
        self, contraction: Contraction, vertex: int, sibling: int, masks: Masks, piece_pairs: int
    ) -> None:
        """It chooses its joins, and takes their tables out of the contraction."""
        self._masks, self._piece_pairs = masks, piece_pairs
        table, first = contraction.tables[vertex], next(contraction.ahead(vertex, sibling))
        self.pairs = table.rows * contraction.fanout(first)
        wanted = 1 if masks.has_sets(first) else min(self.pairs / piece_pairs, _MOST_PIECES)
        self._shares, self._split = len(table.pieces), table.split
        fits = 1 / _LEEWAY < wanted / self._shares < _LEEWAY and wanted > 1
        self._regroups = not (fits and self._split)
        if self._regroups:
            self._shares = math.ceil(wanted)
            self._split = self._lasting_places(contraction, vertex, sibling)
        self.moves = self._moves(contraction, vertex, sibling)
        self._table, *self._siblings = contraction.take(vertex, self.moves)
        self.result = Stored([], 0)

    def _lasting_places(self, contraction: Contraction, vertex: int, sibling: int) -> int:
        """Somewhat more than the pieces need, since bits depend on each other."""
        if self._shares == 1:
            return 0
        moves = [*itertools.islice(contraction.ahead(vertex, sibling), _LOOK_AHEAD)]
        lasting = itertools.accumulate(
            moves, self._masks.unchanged, initial=self._masks.places[moves[0].left]
        )
        split, wanted = 0, 1.5 * math.log2(self._shares) + 3
        for places in reversed([*lasting]):
            while (new := places & ~split) and split.bit_count() < wanted:
                split |= new & -new
        return split

    def _moves(self, contraction: Contraction, vertex: int, sibling: int) -> list[Move]:
        moves: list[Move] = []
        pairs, places = float(contraction.tables[vertex].rows), self._masks.places
        for move in itertools.islice(contraction.ahead(vertex, sibling), _MOST_MOVES):
            is_larger = contraction.tables[move.sibling].rows > pairs
            pairs *= contraction.fanout(move)
            is_mixed = self._shares > 1 and self._masks.has_sets(move)
            if moves and (is_larger or is_mixed or pairs > _MOST_GROWTH * self.pairs):
                break
            moves.append(move)
            if self._masks.unchanged(self._split, move) != self._split:
                self._split_is_gone = True
                break
            gone = (places[move.left] | places[move.right]) & ~places[move.kept]
            pairs *= _SHRINKING ** gone.bit_count()
        return moves

    _split_is_gone = False

    def work(self, bench: Bench) -> Task:
        parts, steps, lent = bench.values.parts, [], 0
        for move, sibling in zip(self.moves, self._siblings, strict=True):
            piece = whole(sibling.pieces, parts)
            lent += sum(each.size for each in sibling.pieces)
            sibling.pieces.clear()
            steps.append(bench.step(move.left, move.right, move.kept, piece))
            yield _STEPS_A_MOVE + 3 * piece.rows.size // _WORDS_A_STEP
            del piece
        pieces, results = self._table.pieces, list[Piece]()
        if len(pieces) > 1 and not self._table.split:
            steps.insert(0, _merging(bench, self.moves[0].left))
        if not self._regroups:
            shares = [[piece.rows] for piece in pieces]
        else:
            yield from self._regrouping(bench, shares := [[] for _ in range(self._shares)])
        sets = pieces[0].sets
        pieces.clear()
        yield [_joining(bench, share, sets, steps, results) for share in shares]
        bench.hold(-lent)
        if self.moves[-1].kept == NOTHING and len(results) > 1:
            results = [(yield from bench.joined(whole(results, parts), [_merging(bench, NOTHING)]))]
        rows = sum(len(piece.rows) for piece in results)
        self.result = Stored(results, rows, 0 if self._split_is_gone else self._split)

    def _regrouping(self, bench: Bench, shares: Sequence[list[Words]]) -> Task:
        pieces, parts = self._table.pieces, bench.values.parts
        width, sets = max(piece.rows.shape[1] for piece in pieces), pieces[0].sets
        stride = max(4 * self._piece_pairs, 64 * len(shares))
        slices = [p.rows[at : at + stride] for p in pieces for at in range(0, len(p.rows), stride)]
        bench.hold(8 * width * self._table.rows - sum(piece.rows.nbytes for piece in pieces))
        pieces[:] = [Piece(np.empty((0, width), np.int64), sets)]

        def scattering() -> Task:
            rows = widened(slices.pop(), width, parts)
            cut = scattered(rows, self._split, len(shares)) if len(shares) > 1 else [rows]
            for share, own in zip(shares, cut, strict=True):
                share.append(own)
            yield 20 * len(shares) + 2 * rows.size // _WORDS_A_STEP

        yield [scattering() for _ in slices]


def _merging(bench: Bench, node: int) -> Step:
    """A join with the table of no bit, which only adds up rows with equal keys."""
    unit = Piece(np.append(0, bench.values.one.array())[None], np.array([1, 0], np.int64))
    return bench.step(node, NOTHING, node, unit)


def _joining(
    bench: Bench, share: list[Words], sets: Words, steps: list[Step], results: list[Piece]
) -> Task:
    piece = Piece(share[0] if len(share) == 1 else np.concatenate(share), sets)
    share.clear()
    yield 5 * _STEPS_A_MOVE // 10 + piece.rows.size // _WORDS_A_STEP
    if len((piece := (yield from bench.joined(piece, steps))).rows):
        results.append(piece)
