"""Shares rows out by some places of their keys, so that each share can be joined alone."""

import itertools
from collections.abc import Sequence

import numpy as np

from cnftools._kernels import Int64s, entry, kernel, shift_right
from cnftools._structures.random import mix
from counters._engines.tree.tables.table import Piece, Words


def scattered(rows: Words, places: int, shares: int) -> list[Words]:
    result, ends = np.empty_like(rows), np.zeros(shares + 1, np.int64)
    _scatter(rows.reshape(-1), rows.shape[1], places, ends, result.reshape(-1))
    return [result[start:stop] for start, stop in itertools.pairwise(ends.tolist())]


def widened(rows: Words, width: int, parts: int) -> Words:
    """With more limbs for each part of its integers."""
    if rows.shape[1] == width:
        return rows
    result = np.zeros((len(rows), width), np.int64)
    old, new = (rows.shape[1] - 1) // parts, (width - 1) // parts
    result[:, 0] = rows[:, 0]
    for part in range(parts):
        result[:, 1 + part * new :][:, :old] = rows[:, 1 + part * old :][:, :old]
    return result


def whole(pieces: Sequence[Piece], parts: int) -> Piece:
    """Only a lone piece has sets of its own."""
    if len(pieces) == 1:
        return pieces[0]
    width = max(piece.rows.shape[1] for piece in pieces)
    return Piece(np.concatenate([widened(p.rows, width, parts) for p in pieces]), pieces[0].sets)


@kernel
def _share_of(key: int, places: int, shares: int) -> int:
    return shift_right(mix(key & places), 32) * shares >> 32


@entry
def _scatter(rows: Int64s, width: int, places: int, starts: Int64s, result: Int64s) -> None:
    shares = len(starts) - 1
    for at in range(0, len(rows), width):
        starts[_share_of(rows[at], places, shares)] += 1
    for share in range(shares):
        starts[share + 1] += starts[share]
    for at in range(len(rows) - width, -1, -width):
        share = _share_of(rows[at], places, shares)
        starts[share] -= 1
        for word in range(width):
            result[starts[share] * width + word] = rows[at + word]
