"""Builds a formula one constraint at a time."""

import functools
from array import array
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from cnftools._arguments import choice, each, integer, members, pairs
from cnftools._encoding.words import Arithmetic
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import TRUE
from cnftools._formula.bounds import RELATIONS
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    checked_name,
    defined_variables,
)
from cnftools._formula.rows import RowBuffer, RowList
from cnftools._limits import MAX_VARIABLES

Word = Iterable[int]  # literals, lowest bit first, of a number with no sign


class Builder:
    """Collects variables and constraints, which `freeze` turns into a `Formula`.

    A variable is a positive integer, which it stays in the formula, and `-v` is its negation. The
    count is over the variables from `variable` and `variables`: gates and encodings add no model.
    A call that raises `BarbetError` leaves the builder as it was.

    Example:
        >>> builder = Builder()
        >>> builder.add_at_most(builder.variables(4, "x"), 1)
        >>> count(builder.freeze()).value
        5
    """

    def __init__(self) -> None:
        from cnftools._encoding.constraints import LinearList

        self._is_input = array("b", [False])
        self._numbers: dict[str, int] = {}
        self._clauses, self._xors, self._monomials = RowList(), RowList(), RowList()
        self._polynomial_ends, self._constants = array("q"), array("b")
        self._linear, self._has_hidden = LinearList(), False

    def __getitem__(self, name: str) -> int:
        """The variable or gate with this name."""
        return self._numbers[checked_name(name)]

    def __contains__(self, name: str) -> bool:
        return checked_name(name) in self._numbers

    def variable(self, name: str | None = None) -> int:
        """A new variable."""
        return self._declare([name], is_input=True)[0]

    def variables(self, count: int, name: str | None = None, *, start: int = 0) -> list[int]:
        """New variables, named `name[start]` and so on: a word, lowest bit first."""
        count, start = integer(count, "count"), integer(start, "start")
        if not 0 <= count <= MAX_VARIABLES:
            raise BarbetError(f"count is {count}, not from 0 to {MAX_VARIABLES:,}")
        stem = None if name is None else checked_name(name)
        return self._declare([stem and f"{stem}[{start + i}]" for i in range(count)], True)

    def add_clause(self, literals: Iterable[int]) -> None:
        """At least one of the literals is true."""
        self._clauses.add(self._literals(literals))

    def add_xor(self, literals: Iterable[int], *, odd: bool = True) -> None:
        """An odd number of the literals is true, or with `odd=False` an even number."""
        row = self._literals(literals)
        if odd or row:
            self._xors.add(row if odd else [-row[0], *row[1:]])

    def add_polynomial(self, monomials: Iterable[Iterable[int]]) -> None:
        """The products sum to 0 modulo 2. `[[a, b], [c], []]` is ab + c + 1."""
        rows = [self._literals(monomial) for monomial in members(monomials, "monomials")]
        for row in (products := [row for row in rows if row]):
            self._monomials.add(row)
        self._polynomial_ends.append(sum(self._polynomial_ends[-1:]) + len(products))
        self._constants.append(rows.count([]) % 2)

    def add_at_most(self, literals: Iterable[int], bound: int) -> None:
        """At most `bound` of the literals are true."""
        self.add_linear([(literal, 1) for literal in self._literals(literals)], "<=", bound)

    def add_at_least(self, literals: Iterable[int], bound: int) -> None:
        """At least `bound` of the literals are true."""
        self.add_linear([(literal, 1) for literal in self._literals(literals)], ">=", bound)

    def add_linear(
        self, terms: Mapping[int, int] | Iterable[tuple[int, int]], relation: str, bound: int
    ) -> None:
        """Compare the weights of the true literals, summed, with the bound.

        The terms map literals to integers, or are pairs of a literal and its weight. The relation
        is "<=", ">=" or "==".
        """
        is_mapping = hasattr(terms, "items")
        listed: list[Any] = pairs(terms, "terms") if is_mapping else members(terms, "terms")
        if not all(isinstance(term, Sized) and len(term) == 2 for term in listed):
            raise BarbetError("each term should be a pair of a literal and its weight")
        literals = self._literals([literal for literal, _ in listed])
        weights = [integer(weight, "a weight") for _, weight in listed]
        self._linear.add(weights, literals, relation, integer(bound, "bound"))

    def and_of(self, literals: Iterable[int], name: str | None = None) -> int:
        """A gate: a new variable that is true exactly if all the literals are."""
        return self._conjunction(self._literals(literals), 1, name)

    def or_of(self, literals: Iterable[int], name: str | None = None) -> int:
        """A gate that is true if any of the literals is."""
        return self._conjunction([-literal for literal in self._literals(literals)], -1, name)

    def xor_of(self, literals: Iterable[int], name: str | None = None) -> int:
        """A gate that is true if an odd number of the literals is."""
        inputs = self._literals(literals)
        [gate] = self._declare([name], is_input=False)
        self._xors.add([-gate, *inputs])
        return gate

    def if_then_else(
        self, condition: int, then: int, otherwise: int, name: str | None = None
    ) -> int:
        """A gate that equals `then` if the condition is true, and else `otherwise`."""
        condition, then, otherwise = self._literals([condition, then, otherwise])
        [gate] = self._declare([name], is_input=False)
        for sign in 1, -1:
            self._clauses.add([-condition, -sign * then, sign * gate])
            self._clauses.add([condition, -sign * otherwise, sign * gate])
        return gate

    def constant(self, value: int, width: int | None = None) -> list[int]:
        """A word with this value, by default of as few bits as that takes."""
        value = integer(value, "value")
        width = max(value.bit_length(), 1) if width is None else integer(width, "width")
        if not 0 <= width <= MAX_VARIABLES or value < 0 or value >> width:
            raise BarbetError(f"{value} does not fit in {width} bits with no sign")
        return self._arithmetic.constant(value, width)

    def sum_of(self, left: Word, right: Word, name: str | None = None) -> list[int]:
        """A word, one bit wider than the wider of the two. With a name its bits are `name[i]`."""
        words, names = self._operands(left, right, name, 1)
        return self._named(self._arithmetic.sum(*words), names)

    def difference_of(self, left: Word, right: Word, name: str | None = None) -> list[int]:
        """A word as wide as the wider of the two, which wraps around below 0."""
        words, names = self._operands(left, right, name, 0)
        return self._named(self._arithmetic.difference(*words)[:-1], names)

    def absolute_difference_of(self, left: Word, right: Word, name: str | None = None) -> list[int]:
        """A word as wide as the wider of the two: the greater less the lesser."""
        words, names = self._operands(left, right, name, 0)
        return self._named(self._arithmetic.absolute_difference(*words), names)

    def compare(self, left: Word, relation: str, right: Word, name: str | None = None) -> int:
        """A literal that is true if the words are "<", "<=", "==", "!=", ">=" or ">"."""
        relation, (words, _) = choice(relation, "relation", RELATIONS), self._operands(left, right)
        names = self._free_names([] if name is None else [name])
        return self._named([self._arithmetic.compare(words[0], relation, words[1])], names)[0]

    def include(
        self, circuit: Formula, inputs: Mapping[Any, int | Word] | None = None
    ) -> dict[str, Any]:
        """Add a fresh copy of a circuit, with nothing required of it, and return its outputs.

        `inputs` maps the names of inputs to literals, or of their words to words. The others become
        new counted variables, and are returned too. The result has a literal or a word for each
        name. Of a formula that is no circuit, the constraints hold, and the counted variables are
        the inputs.
        """
        from cnftools._encoding.copying import Signals, as_word, copy_of

        if not isinstance(circuit, Formula) or not hasattr(inputs or {}, "items"):
            raise BarbetError("include takes a Formula, and a mapping from its inputs' names")
        wiring = {
            name: self._literals(given if np.iterable(given) else [given])
            for name, given in (inputs or {}).items()
        }
        copy = copy_of(circuit, wiring, len(self._is_input))
        self._check_room(len(copy.are_inputs) + 1)
        self._is_input.extend(copy.are_inputs.tolist())
        self._clauses.extend(copy.clauses)
        self._xors.extend(copy.xors)
        self._has_hidden |= copy.has_hidden

        def literal(bit: int) -> int:
            return self.constant(int(bit > 0))[0] if abs(bit) == TRUE else bit

        bits = {name: [*map(literal, as_word(signal))] for name, signal in copy.named.items()}
        return Signals({name: word if len(word) > 1 else word[0] for name, word in bits.items()})

    def freeze(self) -> Formula:
        """The formula so far. The builder can go on."""
        from cnftools._encoding.network import Network, frozen_formula
        from cnftools._encoding.polynomials import System, encode_system

        declared = len(self._is_input) - 1
        network = Network.over(declared)
        network.clauses = RowBuffer.copying(self._clauses.rows())
        network.xors = RowBuffer.copying(self._xors.rows())
        system = System(ends=self._polynomial_ends, constants=self._constants)
        system.monomials = RowBuffer.copying(self._monomials.rows())
        encode_system(system, network)
        self._linear.encode(network)
        names = {x: name for name, x in reversed(self._numbers.items()) if x > 0}
        inputs = np.flatnonzero(self._is_input).astype(np.int32)
        formula = frozen_formula(
            network, declared=declared, inputs=inputs, names=dict(sorted(names.items()))
        )
        aliases = tuple((x, name) for name, x in self._numbers.items() if names.get(x) != name)
        defined = NO_VARIABLES if self._has_hidden else defined_variables(formula)
        return changed(formula, aliases=aliases, defined=defined)

    @functools.cached_property
    def _arithmetic(self) -> Arithmetic:
        return Arithmetic(self._new_gate, self._clauses, self._xors)

    def _new_gate(self) -> int:
        return self._declare([None], is_input=False)[0]

    def _operands(
        self, left: Word, right: Word, name: str | None = None, carry: int = 0
    ) -> tuple[list[list[int]], list[str]]:
        """And the names of the result's bits."""
        if not (np.iterable(left) and np.iterable(right)):
            raise BarbetError("a word is a list of literals: make a number one with `constant`")
        words = [self._literals(left), self._literals(right)]
        width = max(map(len, words)) + carry
        self._check_room(5 * width + 2)
        stem = None if name is None else checked_name(name)
        return words, self._free_names(
            [stem and f"{stem}[{i}]" for i in range(width) if stem is not None]
        )

    def _named(self, word: list[int], names: list[str]) -> list[int]:
        self._numbers.update(zip(names, word, strict=False))
        return word

    def _conjunction(self, inputs: list[int], sign: int, name: str | None) -> int:
        [gate] = self._declare([name], is_input=False)
        for literal in inputs:
            self._clauses.add([-sign * gate, literal])
        self._clauses.add([sign * gate, *(-literal for literal in inputs)])
        return gate

    def _declare(self, names: list[str | None], is_input: bool) -> list[int]:
        first = len(self._is_input)
        self._check_room(len(names))
        named = {v: name for v, name in enumerate(names, first) if name is not None}
        self._numbers.update(zip(self._free_names(named.values()), named, strict=True))
        self._is_input.extend([is_input] * len(names))
        return list(range(first, len(self._is_input)))

    def _check_room(self, variables: int) -> None:
        if len(self._is_input) + variables - 1 > MAX_VARIABLES:
            raise BarbetError(f"this would pass the limit of {MAX_VARIABLES:,} variables")

    def _free_names(self, given: Iterable[str]) -> list[str]:
        for name in (names := [*map(checked_name, given)]):
            if not name or name in self._numbers:
                raise BarbetError(f"the name {name!r} is {'taken' if name else 'empty'}")
        return names

    def _literals(self, literals: Iterable[int]) -> list[int]:
        row = [integer(literal, "a literal") for literal in each(literals, "literals")]
        for literal in row:
            if not 0 < abs(literal) < len(self._is_input):
                raise BarbetError(f"{literal} is not a literal of a variable from this builder")
        return row
