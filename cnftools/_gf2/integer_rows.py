"""XORs as Python integers. Bit 0 is what the variables sum to, and each higher bit is a column."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cnftools._formula.rows import Rows, Variables


class IntegerBasis:
    """No two rows have the same leader, which is the last column unless another is asked for."""

    def __init__(self, leader_of: Callable[[int], int] = int.bit_length) -> None:
        self._leader_of, self.rows, self.additions = leader_of, dict[int, int](), 0

    def insert(self, row: int) -> int:
        """Return what is left of it, which becomes a row unless it is 0."""
        rows, leader_of, additions = self.rows, self._leader_of, 0
        while row and (leader := leader_of(row)) in rows:
            row, additions = row ^ rows[leader], additions + 1
        self.additions += additions
        if row:
            rows[leader] = row
        return row


def first_column(row: int) -> int:
    """From 1, or 0 if the row has none."""
    return (row >> 1 & -(row >> 1)).bit_length()


def as_integers(xors: Rows, variables: Variables) -> Iterator[int]:
    """Of a formula's XORs. The variables are by column."""
    columns = np.zeros(variables.max(initial=0) + 1, np.int64)
    columns[variables] = np.arange(1, len(variables) + 1)
    for xor in xors:
        bits = np.zeros(len(variables) + 1, np.bool_)
        bits[columns[np.abs(xor)]], bits[0] = True, min(xor) > 0
        yield int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def as_xors(rows: Iterable[int], variables: Variables) -> Rows:
    """No row may be 0."""

    def literals(row: int) -> list[int]:
        packed = np.frombuffer(row.to_bytes(len(variables) // 8 + 1, "little"), np.uint8)
        bits = np.unpackbits(packed, bitorder="little")[1 : len(variables) + 1]
        xor = np.sort(variables[bits > 0])
        xor[:1] *= 1 if row & 1 else -1
        return list(xor.tolist())

    return Rows.of(map(literals, rows))
