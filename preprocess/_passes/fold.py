"""Sums out the narrow parts that hang on at most two variables, or on none.

Each part gives a table over the variables that it hangs on. If that is a constant times a weight
for each of their literals, apart from zeros, then weights and clauses can say it, and the part
goes. The tables come from a tree decomposition, bag by bag from its leaves.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._complex import Weight, bit_size
from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import primal_graph
from cnftools._decomposition.tree import Tree
from cnftools._formula.factors import times_integer, times_weights
from cnftools._formula.formula import (
    Formula,
    changed,
    has_empty_clause,
    literal_count,
    paired_weights,
)
from cnftools._formula.journal import noting_all_gone
from cnftools._formula.products import LONGEST_FACTOR, multiplied
from cnftools._formula.roles import COUNTED, HIDDEN, roles_of, unsatisfiable, with_roles
from cnftools._formula.rows import Mask, Rows
from cnftools._formula.standing import formula_pass, spelling_of, with_parts_folded
from cnftools._formula.variables import kept_mask, used_mask
from cnftools._number_text import is_decimal, odd_part
from cnftools._runtime.budget import Budget

_LARGEST_BAG, _WIDEST_BORDER = 9, 2
_STEPS, _STEPS_A_TABLE = 5_000_000, 300


class _Table(NamedTuple):
    """The part's count under each assignment, times `scale`. Index 1 is true."""

    variables: list[int]  # in rising order
    counts: NDArray[Any]
    scale: int
    is_sum: bool  # of a part with a counted variable; the others only tell whether it has a model


class _Fold(NamedTuple):
    """What takes a part's place."""

    clauses: list[list[int]]
    weights: dict[int, Fraction]
    factor: Fraction
    counted: list[int]


@formula_pass
def fold(formula: Formula) -> Formula:
    """Replace small parts of the formula by their counts.

    Small components become their count, and parts on one or two variables become weights. A formula
    with no weights gets none.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> max(fold(Formula([[1, 2]], weights={1: 2, -1: 3})).weights.values())
        Fraction(7, 1)
    """
    if has_empty_clause(formula) or not literal_count(formula):
        return formula
    tree = decompose(primal_graph(formula))
    folder = _Folder(formula, tree)
    if not (folds := folder.folds()):
        return formula
    is_gone = tree.with_descendants(np.isin(np.arange(len(tree.bags)), list(folds)))
    is_outermost = (tree.parents < 0) | ~is_gone[tree.parents]
    outermost = [each for bag, each in folds.items() if is_outermost[bag]]
    return with_parts_folded(noting_all_gone(folder.without(is_gone, outermost), formula))


class _Folder:
    def __init__(self, formula: Formula, tree: Tree) -> None:
        self.formula, self.tree, self.roles = formula, tree, roles_of(formula)
        self.rows = formula.clauses + formula.xors
        places = tree.places[np.abs(self.rows.literals)]
        self.homes = np.minimum.reduceat(places, self.rows.offsets[:-1])
        self.by_home = np.argsort(self.homes, kind="stable")
        self.starts = np.searchsorted(self.homes[self.by_home], np.arange(len(tree.bags) + 1))

    def _candidates(self) -> list[int]:
        """The bags of the narrow subtrees that hang on few variables."""
        formula, tree = self.formula, self.tree
        may_go = np.zeros(tree.size + 1, np.bool_)
        may_go[: formula.num_vars + 1] = used_mask(formula) & ~kept_mask(formula)
        may_go[np.abs(formula.clauses.table(1))] = False  # `renumber` does that better
        may_go[[abs(x) for x, w in formula.weights.items() if not _is_positive(w)]] = False
        is_narrow = np.ones(len(tree.bags), np.bool_)
        is_narrow[tree.places[1:][~may_go[1:]]] = False
        is_narrow &= np.bincount(tree.places[1:]) == 1
        is_narrow &= tree.bags.lengths() <= _LARGEST_BAG
        is_narrow[tree.bags.owners()[tree.bags.literals > formula.num_vars]] = False
        is_top = tree.whole_subtrees(is_narrow) & (tree.bags.lengths() <= _WIDEST_BORDER + 1)
        return list(np.flatnonzero(tree.with_descendants(is_top)).tolist())

    def folds(self) -> dict[int, _Fold]:
        """By bag, for each subtree that can go."""
        budget, found, failed = Budget(_STEPS), {}, set()
        inboxes: dict[int, list[_Table]] = {}
        for bag in self._candidates():
            if budget.is_spent():
                break
            parent = int(self.tree.parents[bag])
            table = None if bag in failed else self._table(bag, inboxes.pop(bag, []), budget)
            if not table:
                failed.add(parent)
                continue
            inboxes.setdefault(parent, []).append(table)
            if len(table.variables) <= _WIDEST_BORDER and (each := self._as_fold(table)):
                found[bag] = each
        return found

    def _table(self, bag: int, below: list[_Table], budget: Budget) -> _Table | None:
        """None if a sum would depend on a hidden variable, which has to be quantified first."""
        variable, variables = self.tree.bags[bag][0], sorted(self.tree.bags[bag])
        is_sum = self.roles[variable] >= COUNTED or any(table.is_sum for table in below)
        if is_sum and (self.roles[variables] == HIDDEN).any():
            return None
        counts, scale = self._models(bag, variables).astype(np.int64).astype(object), 1
        for table in below:
            shape = [1 + (each in table.variables) for each in variables]
            counts, scale = counts * table.counts.reshape(shape), scale * table.scale
        tables = 2 + len(below) + self.starts[bag + 1] - self.starts[bag]
        budget.spent += int(tables) * _STEPS_A_TABLE + counts.size * (2 + scale.bit_length() // 64)
        false, true = np.split(counts, 2, variables.index(variable))
        if is_sum:
            low, high = (self._weight(literal) for literal in (-variable, variable))
            common = math.lcm(low.denominator, high.denominator)
            counts, scale = false * int(low * common) + true * int(high * common), scale * common
        else:
            counts = np.maximum(false, true)
        variables.remove(variable)
        return _Table(variables, counts.reshape([2] * len(variables)), scale, bool(is_sum))

    def _weight(self, literal: int) -> Fraction:
        weight = self.formula.weights.get(literal, Fraction(1))
        assert isinstance(weight, Fraction)  # no other variable may go
        return weight

    def _models(self, bag: int, variables: list[int]) -> Mask:
        """Of the rows whose first variable to be eliminated is this bag's."""
        values = dict(zip(variables, np.indices([2] * len(variables), sparse=True), strict=True))
        holds = np.ones([2] * len(variables), np.bool_)
        for index in self.by_home[self.starts[bag] : self.starts[bag + 1]].tolist():
            true = sum(values[abs(literal)] ^ (literal < 0) for literal in self.rows[index])
            holds &= (true if index < len(self.formula.clauses) else true & 1) > 0
        return holds

    def _as_fold(self, table: _Table) -> _Fold | None:
        signs = itertools.product((-1, 1), repeat=len(table.variables))
        cubes = [tuple(s * v for s, v in zip(each, table.variables, strict=True)) for each in signs]
        counts = dict(zip(cubes, table.counts.reshape(-1).tolist(), strict=True))
        clauses = [[-literal for literal in cube] for cube in cubes if not counts[cube]]
        for base, weights in _as_products({cube: n for cube, n in counts.items() if n}):
            factor = Fraction(base, table.scale)
            if not spelling_of(self.formula).has_fractions:
                factor, weights = _in_decimals(factor, weights)
                if not is_decimal(factor):
                    continue
            is_short = max(map(bit_size, [factor, *weights.values()])) <= LONGEST_FACTOR
            if is_short if self.formula.weights else not weights:
                return _Fold(clauses, weights, factor, table.variables if table.is_sum else [])
        return None

    def without(self, is_gone: Mask, folds: list[_Fold]) -> Formula:
        formula, roles = self.formula, self.roles
        if any([] in each.clauses for each in folds):
            return unsatisfiable(formula)
        goes = is_gone[self.tree.places[: len(roles)]]
        goes[0] = False
        weights = {x: w for x, w in formula.weights.items() if not goes[abs(x)]}
        for each in folds:
            # What the part defined may now be free.
            roles[each.counted] = np.maximum(roles[each.counted], COUNTED)
            for literal, weight in each.weights.items():
                weights[literal] = multiplied(weights.get(literal, Fraction(1)), weight)
                weights.setdefault(-literal, Fraction(1))
        roles[goes] = HIDDEN
        stays, first_xor = ~is_gone[self.homes], len(formula.clauses)
        added = Rows.of(clause for each in folds for clause in each.clauses)
        result = changed(
            formula,
            clauses=(formula.clauses.where(stays[:first_xor]) + added).distinct(),
            xors=formula.xors.where(stays[first_xor:]),
            weights=paired_weights(weights),
        )
        result, factors = with_roles(result, roles), [each.factor for each in folds]
        if formula.weights:
            return times_weights(result, factors)
        return times_integer(result, math.prod(factor.numerator for factor in factors))


def _in_decimals(
    factor: Fraction, weights: dict[int, Fraction]
) -> tuple[Fraction, dict[int, Fraction]]:
    """Both weights of a variable grow by as much as the factor shrinks."""
    weights = dict(weights)
    for literal in list(weights):
        if (scale := odd_part(weights[literal].denominator)) > 1:
            weights |= {x: weights.get(x, Fraction(1)) * scale for x in (literal, -literal)}
            factor /= scale
    return factor, weights


def _is_positive(weight: Weight) -> bool:
    """With others, a count of 0 would not mean that there is no model."""
    return isinstance(weight, Fraction) and weight > 0


def _as_products(counts: dict[tuple[int, ...], int]) -> Iterator[tuple[int, dict[int, Fraction]]]:
    """Ways to write the counts as that of one cube, times a weight for each literal not in it."""
    if not counts:
        yield 1, {}
    for origin, base in counts.items():
        weights: dict[int, Fraction] = {}
        for cube in sorted(counts, key=lambda cube: len(set(cube) - set(origin))):
            others = [literal for literal in cube if literal not in origin]
            rest = Fraction(counts[cube], base) / math.prod(weights.get(x, 1) for x in others)
            if unset := [literal for literal in others if literal not in weights]:
                weights |= dict.fromkeys(unset, Fraction(1)) | {unset[0]: rest}
            elif rest != 1:
                return
        yield base, {literal: weight for literal, weight in weights.items() if weight != 1}
