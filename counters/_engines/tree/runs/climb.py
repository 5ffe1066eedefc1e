"""Takes a large table through a few joins, in pieces that fit the processor's cache.

Rows that differ in a bit cannot merge until that bit is gone. So the pieces are split on the bits
that last longest, each goes through the joins alone, and any core may take it. Only when one of
those bits has gone are the rows shared out again.
"""

import functools
import itertools
import math
from collections.abc import Sequence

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
_ROWS_A_FRAGMENT = 200  # that one task hands to another, for which Python takes as long
_STEPS_A_MOVE, _BYTES_A_STEP = 2_000, 100


class Climb:
    def __init__(self, contraction: Contraction, vertex: int, sibling: int, bench: Bench) -> None:
        """It chooses its joins, and takes their tables out of the contraction."""
        self._bench, self._masks = bench, bench.masks
        table, first = contraction.tables[vertex], next(contraction.ahead(vertex, sibling))
        self._pairs = table.rows * contraction.fanout(first)
        wanted = min(self._pairs / bench.sizes.piece_pairs, _MOST_PIECES)
        wanted = 1 if self._has_sets(first) else wanted
        self._shares, self._split = len(table.pieces), table.split
        fits = wanted > 1 and 1 / _LEEWAY < wanted / self._shares < _LEEWAY
        self._regroups = not (fits and self._split)
        if self._regroups:
            self._shares = math.ceil(wanted)
            self._split = self._lasting_places(contraction, vertex, sibling)
        self.moves = self._moves(contraction, vertex, sibling)
        self._table, *self._siblings = contraction.take(vertex, self.moves)
        self._pieces: list[Piece] = []
        self._shares_done = self._spent = 0
        self.result = Stored([], 0)

    def pairs_left(self) -> float:
        if not self._shares_done:
            return max(self._pairs, self._spent)
        return self._spent * (self._shares / self._shares_done - 1)

    def _unchanged(self, places: int, move: Move) -> int:
        """Those of the places that every row takes through the join as they are."""
        long_rows = self._masks.places[move.right] & ~self._masks.variables[move.right]
        return places & self._masks.places[move.kept] & ~long_rows

    def _has_sets(self, move: Move) -> bool:
        places = self._masks.places
        return bool((places[move.left] | places[move.right]) & self._masks.hidden)

    def _lasting_places(self, contraction: Contraction, vertex: int, sibling: int) -> int:
        """Somewhat more than the pieces need, since bits depend on each other."""
        if self._shares == 1:
            return 0
        moves = [*itertools.islice(contraction.ahead(vertex, sibling), _LOOK_AHEAD)]
        lasting = itertools.accumulate(
            moves, self._unchanged, initial=self._masks.places[moves[0].left]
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
            is_mixed = self._shares > 1 and self._has_sets(move)
            if moves and (is_larger or is_mixed or pairs > _MOST_GROWTH * self._pairs):
                break
            moves.append(move)
            if self._unchanged(self._split, move) != self._split:
                break
            gone = (places[move.left] | places[move.right]) & ~places[move.kept]
            pairs *= _SHRINKING ** gone.bit_count()
        return moves

    def work(self) -> Task:
        """It empties the lists of the tables that it took, so that their memory goes early."""
        bench, steps, lent = self._bench, [], 0
        for move, sibling in zip(self.moves, self._siblings, strict=True):
            lent += (size := sum(piece.size for piece in sibling.pieces))
            steps.append(bench.step(move.left, move.right, move.kept, self._whole(sibling.pieces)))
            yield _STEPS_A_MOVE + size // _BYTES_A_STEP * 3
        pieces = self._table.pieces
        if len(pieces) > 1 and not self._table.split:
            steps.insert(0, self._merging(self.moves[0].left))
        sets, shares = pieces[0].sets, [[piece.rows] for piece in pieces]
        pieces.clear()
        if self._regroups:
            yield from self._regrouping(shares)
        yield [self._joining(share, sets, steps) for share in shares]
        bench.hold(-lent)
        if self.moves[-1].is_last and len(self._pieces) > 1:
            yield from bench.joining(
                self._whole(self._pieces), [self._merging(NOTHING)], self._pieces
            )
        is_split = functools.reduce(self._unchanged, self.moves, self._split) == self._split
        rows = sum(len(piece.rows) for piece in self._pieces)
        self.result = Stored(self._pieces, rows, self._split * is_split)

    def _whole(self, pieces: list[Piece]) -> Piece:
        piece = whole(pieces, self._bench.values.parts)
        pieces.clear()
        return piece

    def _merging(self, node: int) -> Step:
        """A join with the table of no bit, which only adds up rows with equal keys."""
        rows = np.append(0, self._bench.values.one.array())[None]
        return self._bench.step(node, NOTHING, node, Piece(rows, np.array([1, 0], np.int64)))

    def _regrouping(self, shares: list[list[Words]]) -> Task:
        bench, width = self._bench, max(rows.shape[1] for [rows] in shares)
        bench.hold(8 * width * self._table.rows - sum(rows.nbytes for [rows] in shares))
        stride = max(2 * bench.sizes.piece_pairs, _ROWS_A_FRAGMENT * self._shares)
        batches = _batches([rows for [rows] in shares], stride)
        shares[:] = [[] for _ in range(self._shares)]

        def scattering() -> Task:
            rows = np.concatenate(
                [widened(each, width, bench.values.parts) for each in batches.pop()]
            )
            cut = scattered(rows, self._split, len(shares)) if len(shares) > 1 else [rows]
            for share, own in zip(shares, cut, strict=True):
                share.append(own)
            yield 20 * len(shares) + 2 * rows.nbytes // _BYTES_A_STEP

        yield [scattering() for _ in batches]

    def _joining(self, share: list[Words], sets: Words, steps: list[Step]) -> Task:
        piece = Piece(share[0] if len(share) == 1 else np.concatenate(share), sets)
        share.clear()
        for spent in self._bench.joining(piece, steps, self._pieces):
            self._spent += spent
            yield spent
        self._shares_done += 1
        yield _STEPS_A_MOVE // 2 + piece.size // _BYTES_A_STEP


def _batches(tables: Sequence[Words], size: int) -> list[list[Words]]:
    """The same rows in batches of about this many."""
    batches: list[list[Words]] = []
    rows = size
    for table in tables:
        for start in range(0, len(table), size):
            if rows >= size:
                batches.append([])
                rows = 0
            batches[-1].append(table[start : start + size])
            rows += len(batches[-1][-1])
    return batches
