"""A circuit of one operation, a ^ (b & c), arranged to be evaluated in nested loops.

A node's level is that of the innermost loop whose input it depends on. Sums and products take
their outer terms first, so that those partial results move out of the inner loops.
"""

import itertools
from collections.abc import Iterable

# A literal is twice its node, plus one if negated.
FALSE, TRUE = 0, 1

_LONGEST_CHAIN = 6  # each link of a chain waits for the one before
_MOST_ATOMS = 128

_Product = tuple[int, int, int]  # its level, and two literals


class Graph:
    def __init__(self) -> None:
        self.levels = [0]
        self.operands: list[tuple[int, int, int] | None] = [None]
        self._known: dict[tuple[int, int, int], int] = {}
        self._atoms: dict[int, frozenset[int]] = {}  # of a sum, with the sums among them opened

    def input(self, level: int) -> int:
        self.levels.append(level)
        self.operands.append(None)
        return 2 * len(self.levels) - 2

    def level(self, literal: int) -> int:
        return self.levels[literal >> 1]

    def add_product(self, a: int, b: int, c: int) -> int:
        """a ^ (b & c). In a stored node a is positive, and b is on no deeper a level than c."""
        if b == FALSE or c == FALSE or b == c ^ 1:
            return a
        sign, a, levels = a & 1, a & ~1, self.levels
        if b in (TRUE, c) or c == TRUE:
            term = b if c == TRUE else c
            if not a or term >> 1 in (0, a >> 1):
                return a ^ term ^ sign
            sign, a, b, c = sign ^ term & 1, min(a, term & ~1), TRUE, max(a, term & ~1)
        elif (levels[b >> 1], b) > (levels[c >> 1], c):
            b, c = c, b
        key = a, b, c
        if key not in self._known:
            self._known[key] = 2 * len(levels)
            self.operands.append(key)
            levels.append(max(levels[a >> 1], levels[c >> 1]))
        return self._known[key] ^ sign

    def both(self, left: int, right: int) -> int:
        return self.add_product(FALSE, left, right)

    def all_of(self, literals: Iterable[int]) -> int:
        product = TRUE
        for literal in sorted(sorted(set(literals)), key=self.level):
            product = self.both(product, literal)
        return product

    def sum_of(self, literals: Iterable[int]) -> int:
        sign, terms, atoms = 0, set[int](), set[int]()
        for literal in literals:
            sign ^= literal & 1
            if term := literal & ~1:
                terms ^= {term}
                atoms ^= self._atoms.get(term, {term})
        is_flat_better = atoms != terms and self._inner_work(atoms) < self._inner_work(terms)
        total = self._factored_sum(atoms if is_flat_better else terms)
        if 1 < len(atoms) <= _MOST_ATOMS and not total & 1:
            self._atoms[total] = frozenset(atoms)
        return total ^ sign

    def _inner_work(self, terms: set[int]) -> tuple[int, int]:
        levels = [self.levels[term >> 1] for term in terms]
        return (deepest := max(levels, default=0)), levels.count(deepest)

    def _factored_sum(self, terms: set[int]) -> int:
        """Horner's rule: products with the same inner factor become one."""
        products: list[_Product] = []
        cofactors: dict[int, list[int]] = {}
        for term in sorted(terms):
            operands = self.operands[term >> 1]
            if operands and operands[0] == FALSE and not self.operands[operands[2] >> 1]:
                cofactors.setdefault(operands[2], []).append(operands[1])
            else:
                products.append((self.level(term), TRUE, term))
        for factor, others in cofactors.items():
            cofactor = self.sum_of(others) if len(others) > 1 else others[0]
            products.append((self.level(factor), cofactor, factor))
        total = FALSE
        for _, group in itertools.groupby(sorted(products), key=lambda product: product[0]):
            total = self._chained(total, list(group))
        return total

    def _chained(self, total: int, products: list[_Product]) -> int:
        if len(products) > _LONGEST_CHAIN:
            half = len(products) // 2
            left, right = (
                self._chained(total, products[:half]),
                self._chained(FALSE, products[half:]),
            )
            return self.add_product(left, TRUE, right)
        for _, b, c in products:
            total = self.add_product(total, b, c)
        return total
