"""Arithmetic on unsigned words, which are lists of literals with the lowest bit first.

Each gate is defined in both directions, a sum's bits are native XORs, and constants fold away.
"""

import itertools
from collections.abc import Callable

from cnftools._formula.bounds import bound_clauses
from cnftools._formula.rows import RowList

Word = list[int]
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Arithmetic:
    def __init__(self, new_gate: Callable[[], int], clauses: RowList, xors: RowList) -> None:
        self._new_gate, self._clauses, self._xors = new_gate, clauses, xors
        self._true = new_gate()
        clauses.add([self._true])

    def constant(self, number: int, width: int) -> Word:
        return [self._true if number >> place & 1 else -self._true for place in range(width)]

    def sum(self, left: Word, right: Word) -> Word:
        return self._added(*self._aligned(left, right), -self._true)

    def difference(self, left: Word, right: Word) -> Word:
        """One bit wider than both. That bit is true if the difference is not negative."""
        left, right = self._aligned(left, right)
        return self._added(left, [-bit for bit in right], self._true)

    def absolute_difference(self, left: Word, right: Word) -> Word:
        *bits, is_positive = self.difference(left, right)
        flipped = [self._xor([bit, -is_positive]) for bit in bits]
        return self._added(flipped, self.constant(0, len(bits)), -is_positive)[:-1]

    def compare(self, left: Word, relation: str, right: Word) -> int:
        if set(map(abs, right)) <= {self._true}:
            number = sum((bit > 0) << place for place, bit in enumerate(right))
            clauses = bound_clauses(left, relation, number)
            return self._and([-self._and([-bit for bit in clause]) for clause in clauses])
        if set(map(abs, left)) <= {self._true} or relation in ("<=", ">"):
            return self.compare(right, _MIRRORED[relation], left)
        pairs = list(zip(*self._aligned(left, right), strict=True))
        if relation in ("==", "!="):
            holds = self._and([-self._xor(list(pair)) for pair in pairs])
        else:
            holds = self._true
            for mine, other in pairs:
                holds = self._majority(mine, -other, holds)
        return holds if relation in ("==", ">=") else -holds

    def _aligned(self, left: Word, right: Word) -> tuple[Word, Word]:
        zeros = self.constant(0, abs(len(left) - len(right)))
        return (left + zeros, right) if len(left) < len(right) else (left, right + zeros)

    def _added(self, left: Word, right: Word, carry: int) -> Word:
        bits = []
        for first, second in zip(left, right, strict=True):
            bits.append(self._xor([first, second, carry]))
            carry = self._majority(first, second, carry)
        return [*bits, carry]

    def _xor(self, literals: list[int]) -> int:
        sign = (-1) ** sum((x < 0) != (abs(x) == self._true) for x in literals)
        inputs = [abs(x) for x in literals if abs(x) != self._true]
        if len(inputs) < 2:
            return int(sign * (inputs[0] if inputs else -self._true))
        self._xors.add([-(gate := self._new_gate()), *inputs])
        return int(sign * gate)

    def _and(self, literals: list[int]) -> int:
        inputs = [literal for literal in literals if literal != self._true]
        if -self._true in inputs:
            return -self._true
        if len(inputs) < 2:
            return inputs[0] if inputs else self._true
        gate = self._new_gate()
        for literal in inputs:
            self._clauses.add([-gate, literal])
        self._clauses.add([gate, *(-literal for literal in inputs)])
        return gate

    def _majority(self, *literals: int) -> int:
        *others, last = sorted(literals, key=lambda literal: abs(literal) == self._true)
        if abs(last) == self._true:
            sign = -1 if last > 0 else 1
            return sign * self._and([sign * literal for literal in others])
        gate = self._new_gate()
        for sign, (first, second) in itertools.product(
            (1, -1), itertools.combinations(literals, 2)
        ):
            self._clauses.add([sign * first, sign * second, -sign * gate])
        return gate
