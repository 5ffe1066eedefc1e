"""Which of the large joins comes next.

The tree has no root here. A fork with tables on two of its sides can join them into a table for the
third, whichever that is. The cheapest join goes first, so the tables grow towards the hardest
place and meet there, and a run that is hopeless shows it early.
"""

import copy
import heapq
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from counters._engines.tree.tables.step import NOTHING
from counters._engines.tree.tables.table import Piece

# The nodes whose boundaries have a variable, its place, and its value.
Literal = tuple[Collection[int], int, int]


class Stored(NamedTuple):
    pieces: list[Piece]
    rows: int
    split: int = 0  # places that decide a row's piece; with none, a key may be in several


class Move(NamedTuple):
    """A join. Its three boundaries are named by the nodes that have them."""

    fork: int
    sibling: int
    left: int
    right: int
    kept: int

    @property
    def is_last(self) -> bool:
        """Of its component."""
        return self.kept == NOTHING


class Contraction:
    """A vertex is a fork, or else has one neighbour, and a table or a task that is making one."""

    def __init__(self, forks: dict[int, list[int]], masks: Sequence[int]) -> None:
        """It takes the children of each node that has no table yet."""
        self.tables: dict[int, Stored] = {}
        self.roots: list[list[int]] = []  # the value of each component that is done
        self.has_models, self._masks = True, masks
        self._links: dict[int, dict[int, int]] = {}  # by vertex and neighbour: their boundary
        self._offers: list[tuple[float, int, int]] = []
        below = {child for children in forks.values() for child in children}
        for fork, (first, second) in forks.items():
            pairs = [(fork, first), (fork, second)] if fork in below else [(first, second)]
            for upper, lower in pairs:
                self._links.setdefault(upper, {})[lower] = lower
                self._links.setdefault(lower, {})[upper] = lower

    def add(self, vertex: int, table: Stored) -> None:
        if not table.rows:
            self.has_models = False
        elif vertex not in self._links:
            self.roots.append(table.pieces[0].rows[0, 1:].tolist())
        else:
            self.tables[vertex] = table
            self._offer(vertex)

    def _offer(self, vertex: int) -> None:
        [fork] = self._links[vertex]
        for other in [fork] if len(self._links[fork]) == 1 else self._links[fork]:
            if other != vertex and other in self.tables:
                small, large = sorted([vertex, other], key=lambda each: self.tables[each].rows)
                pairs = self.tables[large].rows * self.fanout(next(self.ahead(large, small)))
                heapq.heappush(self._offers, (pairs, large, small))

    def cheapest(self) -> tuple[float, int, int] | None:
        """The pairs that it is likely to have, its larger table and its smaller."""
        while self._offers and not all(each in self.tables for each in self._offers[0][1:]):
            heapq.heappop(self._offers)
        return self._offers[0] if self._offers else None

    def fanout(self, move: Move) -> float:
        """A guess at the sibling's rows for each of the others, if all its bits are alike."""
        right = self._masks[move.right]
        own = right & ~self._masks[move.left]
        return float(self.tables[move.sibling].rows ** (own.bit_count() / right.bit_count()))

    def ahead(self, vertex: int, first_sibling: int) -> Iterator[Move]:
        """The joins that its table could go through, as far as their siblings have tables."""
        [(fork, left)] = self._links[vertex].items()
        while len(links := self._links[fork]) == 3:
            sibling, onward = sorted(
                (other for other in links if other != vertex),
                key=lambda each: (each != first_sibling, self._rows(each)),
            )
            if sibling not in self.tables:
                return
            yield Move(fork, sibling, left, links[sibling], links[onward])
            vertex, fork, left = fork, onward, links[onward]
        if fork in self.tables:
            yield Move(fork, fork, left, left, NOTHING)

    def _rows(self, vertex: int) -> float:
        return self.tables[vertex].rows if vertex in self.tables else float("inf")

    def take(self, vertex: int, moves: Sequence[Move]) -> list[Stored]:
        """Its table and the siblings'. The last fork is the vertex for the result."""
        tables = [self.tables.pop(vertex)]
        for move in moves:
            tables.append(self.tables.pop(move.sibling))
            del self._links[vertex], self._links[move.sibling]
            if not move.is_last:
                del self._links[move.fork][vertex], self._links[move.fork][move.sibling]
            vertex = move.fork
        return tables

    def forks(self) -> list[int]:
        return [vertex for vertex, links in self._links.items() if len(links) == 3]

    def boundaries(self) -> list[int]:
        """The nodes that name them."""
        return sorted({node for links in self._links.values() for node in links.values()})

    def size(self) -> int:
        """In bytes."""
        return sum(piece.size for table in self.tables.values() for piece in table.pieces)

    def narrowed(self, literals: Sequence[Literal]) -> "Contraction":
        """A copy with only the rows in which these hold. No join may be under way."""
        other = copy.copy(self)
        other.tables, other.roots, other._offers = {}, [*self.roots], []
        other._links = {vertex: dict(links) for vertex, links in self._links.items()}
        for vertex, table in self.tables.items():
            [node], pieces = self._links[vertex].values(), [*table.pieces]
            if own := [(place, value) for nodes, place, value in literals if node in nodes]:
                places, values = sum(p for p, _ in own), sum(p * value for p, value in own)
                pieces = [p._replace(rows=p.rows[p.rows[:, 0] & places == values]) for p in pieces]
            pieces = [piece for piece in pieces if len(piece.rows)]
            other.add(vertex, Stored(pieces, sum(len(p.rows) for p in pieces), table.split))
        return other
