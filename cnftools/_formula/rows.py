"""Lists of clauses or XORs as two flat arrays, in Python (`Rows`) and in kernels (`RowBuffer`)."""

import itertools
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.literals import decode, encode
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.random import mix
from cnftools._structures.sorting import sort_span

Variables = NDArray[np.int32]
Mask = NDArray[np.bool_]


def frozen(items: NDArray[Any]) -> NDArray[Any]:
    items.flags.writeable = False
    return items


class Rows:
    """An immutable sequence of lists of literals. Row i is literals[offsets[i]:offsets[i + 1]]."""

    __slots__ = ("literals", "offsets")

    def __init__(self, literals: NDArray[np.int32], offsets: NDArray[np.int64]) -> None:
        self.literals: NDArray[np.int32] = frozen(literals)
        self.offsets: NDArray[np.int64] = frozen(offsets)

    @classmethod
    def of_lengths(cls, literals: NDArray[Any], lengths: NDArray[Any]) -> Self:
        offsets = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=offsets[1:])
        return cls(np.ascontiguousarray(literals, np.int32), offsets)

    @classmethod
    def of(cls, rows: Iterable[Iterable[int]]) -> Self:
        lists = [list(row) for row in rows]
        literals = np.fromiter(itertools.chain.from_iterable(lists), np.int32)
        return cls.of_lengths(literals, np.fromiter(map(len, lists), np.int64))

    @classmethod
    def of_table(cls, table: NDArray[Any]) -> Self:
        """A row for each row of a two-dimensional array."""
        return cls.of_lengths(table.reshape(-1), np.full(len(table), table.shape[1]))

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> Self:
        """There must be at least one."""
        literals = np.concatenate([part.literals for part in parts])
        return cls.of_lengths(literals, np.concatenate([part.lengths() for part in parts]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> list[int]:
        index = range(len(self))[index]
        return list(self.literals[self.offsets[index] : self.offsets[index + 1]].tolist())

    def __iter__(self) -> Iterator[list[int]]:
        literals = self.literals.tolist()
        return (literals[start:stop] for start, stop in itertools.pairwise(self.offsets.tolist()))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Rows)
            and np.array_equal(self.offsets, other.offsets)
            and np.array_equal(self.literals, other.literals)
        )

    def __add__(self, other: "Rows") -> "Rows":
        if not len(self) or not len(other):
            return self if len(self) else other
        offsets = np.concatenate([self.offsets, other.offsets[1:] + len(self.literals)])
        return Rows(np.concatenate([self.literals, other.literals]), offsets)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self.literals) < 200 else f"<{len(self)} rows>"

    def lengths(self) -> NDArray[np.int64]:
        return self.offsets[1:] - self.offsets[:-1]

    def where(self, keep: Mask) -> "Rows":
        if keep.all():
            return self
        lengths = self.lengths()
        return Rows.of_lengths(self.literals[np.repeat(keep, lengths)], lengths[keep])

    def with_literals(self, keep: Mask) -> "Rows":
        """The same rows, with only the flagged literals."""
        kept_before = np.concatenate([[0], np.cumsum(keep, dtype=np.int64)])
        return Rows(self.literals[keep], kept_before[self.offsets])

    def at(self, indices: NDArray[Any]) -> "Rows":
        """The rows with these indices, in this order."""
        lengths = self.offsets[indices + 1] - self.offsets[indices]
        shifts = self.offsets[indices] - (np.cumsum(lengths) - lengths)
        positions = np.repeat(shifts, lengths) + np.arange(lengths.sum())
        return Rows.of_lengths(self.literals[positions], lengths)

    def compacted(self) -> tuple[Variables, "Rows"]:
        """The old number of each new one, and the rows with their variables numbered from 1."""
        names = np.unique(np.append(np.int32(0), np.abs(self.literals)))
        numbered = np.searchsorted(names, np.abs(self.literals)) * np.sign(self.literals)
        return names, Rows(numbered.astype(np.int32), self.offsets)

    def owners(self) -> NDArray[np.int32]:
        """For each literal, the index of its row."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths())

    def table(self, length: int) -> NDArray[np.int32]:
        """The rows of one length, as a two-dimensional array."""
        return self.where(self.lengths() == length).literals.reshape(-1, length)

    def distinct(self) -> "Rows":
        """The first of each set of equal rows."""
        repeated = np.zeros(len(self), np.int8)
        table = np.zeros(1 << (2 * len(self)).bit_length(), np.int32)
        _mark_repeats(RowBuffer.reading(self), table, repeated)
        return self.where(repeated == 0)

    def indices_in(self, others: "Rows") -> Variables:
        """For each row, the index of the first equal one among the others, or -1."""
        indices = np.zeros(len(self), np.int32)
        table = np.zeros(1 << (2 * len(others)).bit_length(), np.int32)
        _mark_repeats(listed := RowBuffer.reading(others), table, np.zeros(len(others), np.int8))
        _look_up(RowBuffer.reading(self), listed, table, indices)
        return indices


NO_ROWS = Rows.of([])


class RowList:
    """Collects rows one at a time, with no Python object for each."""

    def __init__(self) -> None:
        self._literals, self._lengths = array("i"), array("q")

    def add(self, literals: Sequence[int]) -> None:
        self._literals.extend(literals)
        self._lengths.append(len(literals))

    def __len__(self) -> int:
        return len(self._lengths)

    def extend(self, rows: Rows) -> None:
        self._literals.frombytes(rows.literals.astype(np.int32, copy=False).tobytes())
        self._lengths.frombytes(rows.lengths().tobytes())

    def rows(self) -> Rows:
        return Rows.of_lengths(np.array(self._literals), np.array(self._lengths, np.int64))


class RowBuffer(State):
    """Rows for a kernel. Literals appended after the last offset form the row being written."""

    literals: Int32s
    offsets: Int64s

    def __init__(self, rows: Rows | None = None) -> None:
        super().__init__()
        self.offsets.borrow(np.zeros(1, np.int64) if rows is None else rows.offsets)
        if rows is not None:
            self.literals.borrow(rows.literals)

    @classmethod
    def reading(cls, rows: Rows) -> Self:
        """Shares the rows' memory, so the kernel must not write."""
        return cls(rows)

    @classmethod
    def copying(cls, rows: Rows) -> Self:
        return cls.reading(Rows(rows.literals.copy(), rows.offsets.copy()))

    def take(self) -> Rows:
        rows = Rows(self.literals.take(), self.offsets.take())
        self.offsets.assign([0])
        return rows


@kernel
def row_count(rows: RowBuffer) -> int:
    return len(rows.offsets) - 1


@kernel
def row_at(rows: RowBuffer, index: int) -> Span:
    start = rows.offsets[index]
    return rows.literals.span(start, rows.offsets[index + 1] - start)


@kernel
def end_row(rows: RowBuffer) -> None:
    rows.offsets.append(len(rows.literals))


@kernel
def append_row(rows: RowBuffer, literals: Span) -> None:
    for literal in literals:
        rows.literals.append(literal)
    end_row(rows)


@kernel
def append_coded_row(rows: RowBuffer, codes: Span) -> None:
    for code in codes:
        rows.literals.append(decode(code))
    end_row(rows)


@kernel
def clear_rows(rows: RowBuffer) -> None:
    rows.literals.clear()
    rows.offsets.truncate(1)


@kernel
def is_odd(xor: Span) -> bool:
    """Whether the XOR's variables, as opposed to its literals, sum to one."""
    odd = True
    for literal in xor:
        odd ^= literal < 0
    return odd


@kernel
def end_xor(xors: RowBuffer, odd: bool) -> None:
    """End a row of positive variables that sum to `odd`. An empty row stands for 0 = 1."""
    start = xors.offsets.last()
    if start < len(xors.literals) and not odd:
        xors.literals[start] = -xors.literals[start]
    if start < len(xors.literals) or odd:
        end_row(xors)


@kernel
def same_row(left: Span, right: Span) -> bool:
    if len(left) != len(right):
        return False
    index = 0
    while index < len(left) and left[index] == right[index]:
        index += 1
    return index == len(left)


@kernel
def slot_for(rows: RowBuffer, table: Int32s, row: Span) -> int:
    """In a hash table of row numbers plus one: the slot of an equal row, or a free one."""
    digest = 0
    for literal in row:
        digest = mix(digest ^ literal)
    slot = digest & (len(table) - 1)
    while table[slot] and not same_row(row, row_at(rows, table[slot] - 1)):
        slot = (slot + 1) & (len(table) - 1)
    return slot


@entry
def _mark_repeats(rows: RowBuffer, table: Int32s, repeated: Int8s) -> None:
    for index in range(row_count(rows)):
        poll_signals(index)
        slot = slot_for(rows, table, row_at(rows, index))
        if table[slot]:
            repeated[index] = 1
        else:
            table[slot] = index + 1


@entry
def _look_up(rows: RowBuffer, listed: RowBuffer, table: Int32s, indices: Int32s) -> None:
    for index in range(row_count(rows)):
        poll_signals(index)
        indices[index] = table[slot_for(listed, table, row_at(rows, index))] - 1


@kernel
def _sorted_codes(row: Span) -> Span:
    for index in range(len(row)):
        row[index] = encode(row[index])
    sort_span(row)
    return row


@entry
def _tidy_clauses(rows: RowBuffer, untidy: RowBuffer) -> None:
    start = kept = written = 0
    for index in range(row_count(rows)):
        poll_signals(index)
        stop, previous, tautology = rows.offsets[index + 1], 0, False
        for code in _sorted_codes(rows.literals.span(start, stop - start)):
            tautology |= code == previous ^ 1
            if code != previous:
                rows.literals[written] = decode(code)
                written += 1
            previous = code
        if tautology or written - rows.offsets[kept] < stop - start:
            untidy.literals.append(index + 1 if tautology else -index - 1)
        if tautology:
            written = rows.offsets[kept]
        else:
            kept += 1
            rows.offsets[kept] = written
        start = stop
    rows.literals.truncate(written)
    rows.offsets.truncate(kept + 1)


@entry
def _tidy_xors(rows: RowBuffer, tidy: RowBuffer) -> None:
    for index in range(row_count(rows)):
        poll_signals(index)
        odd = is_odd(row_at(rows, index))
        for code in _sorted_codes(row_at(rows, index)):
            if len(tidy.literals) > tidy.offsets.last() and tidy.literals.last() == code >> 1:
                tidy.literals.pop()
            else:
                tidy.literals.append(code >> 1)
        end_xor(tidy, odd)


def tidy(
    clauses: RowBuffer, xors: RowBuffer, *, untidy: RowBuffer | None = None
) -> tuple[Rows, Rows]:
    """Use up the buffers, and return their rows in the form that `Formula` promises.

    The literals of `untidy` get the place from 1 of each tautology, and the negated place of each
    other clause that repeats a literal.
    """
    _tidy_clauses(clauses, untidy or RowBuffer())
    written = RowBuffer()
    _tidy_xors(xors, written)
    tidied = written.take()
    is_clause = tidied.lengths() < 2
    return clauses.take() + tidied.where(is_clause), tidied.where(~is_clause)


def tidy_clauses(clauses: Rows) -> Rows:
    return tidy(RowBuffer.copying(clauses), RowBuffer())[0]
