"""The formula that a certificate works on, and the steps that keep its count.

Its count is the sum of the weights of the assignments to the counted variables that extend to a
model. Only those variables have weights. Two models that agree on them also agree on the defined
variables. Variables of either kind are known, and the others are hidden.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from cnftools._complex import Weight
from cnftools._formula.formula import Formula, counted_variables, defined_variables
from cnftools._formula.rows import Mask, Rows, Variables
from preprocess._checker.clauses import as_clauses, in_order, is_refuted
from preprocess._checker.weights import Weights, weigh_alike

HIDDEN, DEFINED, COUNTED = range(3)
# From premises and protected variables, and goals if there are any, to the clauses derived.
Derive = Callable[[Rows, Mask, Rows | None], Rows]


class Rules:
    def __init__(
        self, original: Formula, output: Formula, derive: Derive, fail: Callable[[str], NoReturn]
    ) -> None:
        self._output, self._derive, self._fail = output, derive, fail
        self.clauses = as_clauses(original)
        self._roles = np.full(original.num_vars + 1, HIDDEN, np.int8)
        self._roles[counted_variables(original)] = COUNTED
        self._weights = [Weights(original.weights)]  # and later the output's

    def add(self) -> None:
        """Clauses that every model can be made to satisfy, with its known variables as they are."""
        self.clauses += self._derive(self.clauses, self._roles != HIDDEN, None)

    def remove(self, numbers: Variables) -> None:
        """Clauses that could be added again."""
        goes = np.zeros(len(self.clauses), np.bool_)
        goes[self._indices(numbers)] = True
        rest = self.clauses.where(~goes)
        self._derive(rest, self._roles != HIDDEN, self.clauses.where(goes))
        self.clauses = rest

    def define(self, shift: int, variables: Variables) -> None:
        """Padoa's method: two models that agree on the shared variables agree on these too."""
        roles, literals = self._roles_of(variables), self.clauses.literals
        if shift < max(np.abs(literals).max(initial=0), variables.max(initial=0)):
            self._fail("the copies' numbers would clash with those of other variables")
        is_shared = np.zeros(shift + 1, np.bool_)
        least_shared = COUNTED if (roles == COUNTED).any() else DEFINED
        is_shared[: len(self._roles)] = self._roles[: shift + 1] >= least_shared
        is_shared[variables] = False
        copies = literals + np.sign(literals) * shift * ~is_shared[np.abs(literals)]
        both = self.clauses + Rows(copies.astype(np.int32), self.clauses.offsets)
        pairs = np.column_stack([variables, -variables - shift, -variables, variables + shift])
        self._derive(both, np.ones(2 * shift + 1, np.bool_), Rows.of_table(pairs.reshape(-1, 2)))
        self._roles[variables] = DEFINED
        for variable in self._weights[0].among(variables):
            true, false = self._weights[0].take(variable)
            if true != false:
                self._fail(f"variable {variable} has two different weights, so must stay counted")
            self._weights[0].factor *= true

    def show(self, variables: Variables) -> None:
        """Defined variables become counted."""
        if (self._roles_of(variables) != DEFINED).any():
            self._fail("only a defined variable can become counted")
        self._roles[variables] = COUNTED

    def hide(self, variables: Variables) -> None:
        """Defined variables, and counted ones that are in no clause, become hidden."""
        free = np.unique(variables[self._roles_of(variables) == COUNTED])
        if np.isin(free, np.abs(self.clauses.literals)).any():
            self._fail("a counted variable can become hidden only if it is in no clause")
        self._weights[0].sum_out(free)
        self._roles[variables] = HIDDEN

    def tie(self, pairs: Variables) -> None:
        """Each literal's weights move to an equal one, or with 0 to the factor if it is a unit."""
        if len(pairs) % 2:
            self._fail("literals should come in pairs")
        literals, equals = pairs[::2], pairs[1::2]
        if (self._roles_of(np.abs(np.append(literals, equals[equals != 0]))) != COUNTED).any():
            self._fail("only counted variables have weights")
        ties = np.column_stack([literals, -equals])[equals != 0]
        has_ties = np.isin(_keys(np.vstack([ties, -ties])), _keys(self.clauses.table(2))).all()
        if not (has_ties and np.isin(literals[equals == 0], self.clauses.table(1)).all()):
            self._fail("no clause says that a literal is true, or equal to its partner")
        for literal, equal in zip(literals.tolist(), equals.tolist(), strict=True):
            for weights in self._weights:
                weights.move(literal, equal)

    def match(self, names: Variables, numbers: Variables) -> None:
        """The output is this formula, but for its weights, if its variables have these names."""
        output, roles = self._output, self._roles_of(names)
        if len(output.xors):
            self._fail("the output has XORs, and a certified one has only clauses")
        if not len(np.unique(names)) == len(names) == output.num_vars:
            self._fail(f"the output's {output.num_vars:,} variables should each have one name")
        names, literals = np.append(0, names), output.clauses.literals
        named = (names[np.abs(literals)] * np.sign(literals)).astype(np.int32)
        indices, given = self._indices(numbers), Rows(named, output.clauses.offsets)
        is_onto = len(np.unique(indices)) == len(self.clauses) and len(indices) == len(given)
        if not is_onto or in_order(self.clauses.at(indices)) != in_order(given):
            self._fail("the output has other clauses than those that were derived")
        counted = np.sort(names[counted_variables(output)])
        if not np.array_equal(counted, np.flatnonzero(self._roles == COUNTED)):
            self._fail("the output has another projection than the one that was derived")
        if (roles[defined_variables(output) - 1] == HIDDEN).any():
            self._fail("the output calls a variable defined that was not shown to be")
        weights = output.weights.items()
        self._weights.append(Weights({int(names[abs(x)]) * (x // abs(x)): w for x, w in weights}))

    def end(self) -> None:
        """After `match`."""
        one, other = self._weights
        if not weigh_alike(one, other):
            self._fail("the output has other weights than those that were derived")

    def refuted(self) -> None:
        if not (is_refuted(self.clauses) and is_refuted(self._output.clauses)):
            self._fail("the two formulas are not both refuted")

    def _roles_of(self, variables: Variables) -> Variables:
        if variables.min(initial=1) < 1:
            self._fail("a variable's number should be positive")
        missing = max(int(variables.max(initial=0)) + 1 - len(self._roles), 0)
        self._roles = np.pad(self._roles, (0, missing), constant_values=HIDDEN)
        return self._roles[variables].astype(np.int32)

    def _indices(self, numbers: Variables) -> Variables:
        if not ((numbers > 0) & (numbers <= len(self.clauses))).all():
            self._fail("a number is not that of a clause")
        return numbers - 1


def _keys(pairs: Variables) -> NDArray[np.int64]:
    """One number for each clause of two literals."""
    low, high = np.sort(pairs.astype(np.int64), axis=1).T
    return np.asarray((low << 32) + high)


def evident_count(formula: Formula) -> Weight | None:
    """If its unit clauses refute it or satisfy every clause, and else None."""
    clauses, units = formula.clauses, np.unique(formula.clauses.table(1))
    if is_refuted(clauses):
        return Fraction(0)
    if len(np.unique(clauses.owners()[np.isin(clauses.literals, units)])) < len(clauses):
        return None
    weights = Weights(formula.weights)
    for unit in units.tolist():
        weights.move(unit, 0)
    weights.sum_out(np.setdiff1d(counted_variables(formula), np.abs(units)))
    return weights.factor
