"""A factor, and a weight for each literal. A model weighs the product of the factor and its own."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from cnftools._complex import Weight
from cnftools._formula.rows import Variables

ONE = Fraction(1)


class Weights:
    def __init__(self, given: Mapping[int, Weight]) -> None:
        self.factor: Weight = ONE
        self.of_literals = dict(given)  # both of a variable, or neither

    def take(self, literal: int) -> tuple[Weight, Weight]:
        """Its weight and its negation's, which both become 1."""
        return self.of_literals.pop(literal, ONE), self.of_literals.pop(-literal, ONE)

    def among(self, variables: Variables) -> list[int]:
        """Those that have weights."""
        return list(np.intersect1d(variables, np.fromiter(self.of_literals, np.int32)).tolist())

    def sum_out(self, free: Variables) -> None:
        """Distinct variables that may have either value in any model."""
        weighted = self.among(free)
        self.factor *= 1 << (len(free) - len(weighted))
        for true, false in map(self.take, weighted):
            self.factor *= true + false

    def move(self, literal: int, equal: int) -> None:
        """Onto an equal literal, or with 0 onto the factor, for a literal that is true."""
        if literal in self.of_literals:
            true, false = self.take(literal)
            if equal:
                self.of_literals[equal] = true * self.of_literals.get(equal, ONE)
                self.of_literals[-equal] = false * self.of_literals.get(-equal, ONE)
            else:
                self.factor *= true


def weigh_alike(one: Weights, other: Weights) -> bool:
    """Whether each assignment has the same weight under both. It uses them up."""
    for variable in {abs(literal) for literal in (*one.of_literals, *other.of_literals)}:
        (a, b), (c, d) = one.take(variable), other.take(variable)
        if (a, b) != (c, d):
            if a * d != b * c:
                return False
            # The two pairs are multiples of one pair, so the multiples can join the factors.
            one.factor *= a if a or c else b
            other.factor *= c if a or c else d
    return one.factor == other.factor
