"""Counts narrow parts that meet only in a few counted variables, the hub, by a table over those.

The search would count every part again under each assignment of the hub, and a frontier would
carry all parts' states at once.
"""

import decimal
import math
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from cnftools._budget import UNLIMITED, Budget
from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.depths import depths_in
from cnftools._decomposition.graph import graph_of
from cnftools._decomposition.path.layers import new_layers, next_layer
from cnftools._decomposition.path.order import narrow_order
from cnftools._formula.formula import Formula, has_empty_clause, literal_count
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.variables import used_mask, variables_in
from cnftools._structures.graphs import row_components
from counters._engines.engine import Engine
from counters._engines.frontier.spoke import Pairs, Spoke, Table
from counters._numbers.weights import IntegerWeights
from counters._options import Request
from counters._result import Count

_LARGEST_HUB, _WIDEST_TREE, _MOST_STATES = 20, 30, 300
_MOST_TREE_STEPS, _STEPS_A_LAYER = 4_000_000, 300
_FIRST_LOOK_WAIT = 10  # times its steps, since it mostly finds no hub
_STEPS_AN_INTEGER, _STEPS_A_DECIMAL, _BIT_PRODUCTS_A_STEP = 2, 5, 100_000
_TABLES_HELD, _NUMBER_BYTES, _BITS_KEPT = 4, 120, 200
_ROUNDING = decimal.Context(prec=38, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN, traps=[])


class Hub(Engine[Count]):
    """It first plans, and then knows its steps."""

    def __init__(self, formula: Formula, request: Request, *, memory_share: float) -> None:
        self._formula, self._memory = formula, int(request.exact.memory * memory_share * 2**20)
        self._is_counted = roles_of(formula) != HIDDEN
        self.tree_steps = 10_000 + 10 * literal_count(formula) + formula.num_vars**2 // 16
        self._spokes: list[Spoke] = []
        self._work = self._plan_and_count()
        self.table_steps, self.least_turn = UNLIMITED, _FIRST_LOOK_WAIT * self.tree_steps

    def estimate(self) -> int:
        return self.table_steps

    def advance(self, steps: int) -> int:
        """It also stops as soon as it is planned."""
        budget, estimate = Budget(steps), self.table_steps
        with decimal.localcontext(_ROUNDING):
            for cost in self._work:
                budget.spent += cost
                if budget.is_spent() or estimate != self.table_steps:
                    break
            else:
                self.has_given_up = not self.answer
        self.least_turn = UNLIMITED if self.table_steps < UNLIMITED else 1
        return budget.spent

    def _plan_and_count(self) -> Iterator[int]:
        formula = self._formula
        is_trivial = not literal_count(formula) or has_empty_clause(formula)
        if is_trivial or self.tree_steps > _MOST_TREE_STEPS:
            return
        rows = formula.clauses + formula.xors
        in_hub = _find_hub(rows, self._is_counted & used_mask(formula))
        yield self.tree_steps
        if in_hub is None or (weights := IntegerWeights(formula)).is_complex:
            return
        parts = _parts_of(rows, in_hub)
        numbers, sizes = np.unique(parts, return_counts=True)
        for part in numbers[np.argsort(-sizes)].tolist():  # the likeliest to be too wide first
            if not (spoke := (yield from self._lay_out(parts == part, in_hub))):
                return
            self._spokes.append(spoke)
        hub = variables_in(in_hub).tolist()
        pairs, factor = weights.of_constrained_variables()
        if not (price := self._price(len(hub), pairs, weights.precision > 0)):
            return
        yield 0
        if weights.precision:
            pairs = {v: (+decimal.Decimal(t), +decimal.Decimal(f)) for v, (t, f) in pairs.items()}
        total = yield from self._total(hub, pairs, object, price)
        has_models = bool(total or (pairs and (yield from self._total(hub, {}, bool, 1))))
        mantissa, exponent = _in_binary(total)
        value = weights.count(mantissa * factor, exponent)
        self.answer = Count(
            value=value, exact=True, satisfiable=has_models, method="exact", engine="frontier"
        )

    def _lay_out(self, has_row: Mask, in_hub: Mask) -> Generator[int, None, Spoke | None]:
        """None if the part is too wide."""
        formula, first_xor = self._formula, len(self._formula.clauses)
        given = formula.clauses.where(has_row[:first_xor]), formula.xors.where(has_row[first_xor:])
        names = np.unique(np.abs(np.concatenate([[0], *(rows.literals for rows in given)])))
        clauses, xors = (_renumbered(rows, names) for rows in given)
        order = narrow_order(clauses + xors, len(names) - 1, budget := Budget(), 0)
        yield budget.spent + len(has_row)
        if not order or order.width > _WIDEST_TREE:
            return None
        layers = new_layers(clauses, xors, order.variables, self._is_counted[names], self._memory)
        edges = []
        for _ in order.variables:
            budget = layers.diagrams.budget = Budget(1_000 * _MOST_STATES)
            if not next_layer(layers) or len(layers.states) > _MOST_STATES:
                return None
            edges.append(layers.edges.array().copy())
            yield budget.spent + _STEPS_A_LAYER + len(edges[-1])
        return Spoke(names[order.variables], edges, in_hub)

    def _price(self, hub_size: int, pairs: Pairs, may_round: bool) -> int:
        """The steps of an operation, or 0 if the tables would not fit. It ends the planning."""
        unrounded = {} if may_round else pairs
        lengths = {v: (abs(t) + abs(f)).bit_length() for v, (t, f) in unrounded.items()}
        bits = [sum(lengths.get(each.variable, 1) for each in s.levels) for s in self._spokes]
        largest = max(1 << hub_size, *(spoke.largest_table for spoke in self._spokes))
        edges = sum(level.edges.nbytes for spoke in self._spokes for level in spoke.levels)
        if edges + _TABLES_HELD * largest * (_NUMBER_BYTES + sum(bits) // 7) > self._memory:
            return 0
        price = _STEPS_A_DECIMAL if may_round else _STEPS_AN_INTEGER
        price += sum(bits) * max(bits) // _BIT_PRODUCTS_A_STEP
        operations = sum(spoke.operations + (1 << hub_size) for spoke in self._spokes)
        self.table_steps = price * operations
        return price

    def _total(
        self, hub: list[int], pairs: Pairs, dtype: type, price: int
    ) -> Generator[int, None, Any]:
        total: Table = np.ones([2] * len(hub), dtype)
        for spoke in self._spokes:
            total *= yield from spoke.table(hub, pairs, dtype, price)
            yield price * total.size
        for variable in hub:
            true, false = pairs.get(variable, (True, True))
            total = total[0] * true + total[1] * false
        return total


def _in_binary(total: int | decimal.Decimal) -> tuple[int, int]:
    """A mantissa and an exponent, since all of a large decimal's digits take quadratic time."""
    if isinstance(total, int) or not total:
        return int(total), 0
    exponent = max(int(total.adjusted() * math.log2(10)) - _BITS_KEPT, 0)
    return int(total / decimal.Decimal(2) ** exponent), exponent


def _find_hub(rows: Rows, may_join: Mask) -> Mask | None:
    """Of the centre of a tree decomposition, the variables that several parts have."""
    tree = decompose(graph_of(rows, len(may_join) - 1))
    if tree.width > _WIDEST_TREE:
        return None
    centre = (depths_in(tree)[: len(may_join)] == 0) & may_join
    parts = _parts_of(rows, centre)[rows.owners()]
    meetings = np.unique(np.stack([np.abs(rows.literals), parts])[:, parts > 0], axis=1)
    in_hub: Mask = centre & (np.bincount(meetings[0], minlength=len(centre)) > 1)
    is_divided = np.ptp(_parts_of(rows, in_hub)) > 0
    return in_hub if is_divided and 0 < in_hub.sum() <= _LARGEST_HUB else None


def _parts_of(rows: Rows, in_hub: Mask) -> Variables:
    """A number for each row: 0 if it is wholly in the hub, and -1 if its part is apart from it."""
    variables, owners = np.abs(rows.literals), rows.owners()
    outside = rows.with_literals(~in_hub[variables])
    has_outside, parts = outside.lengths() > 0, np.zeros(len(rows), np.int32)
    parts[has_outside], _ = row_components(outside.where(has_outside), len(in_hub) - 1)
    return np.where(np.isin(parts, parts[owners[in_hub[variables]]]), parts, -1)


def _renumbered(rows: Rows, names: Variables) -> Rows:
    literals = np.sign(rows.literals) * np.searchsorted(names, np.abs(rows.literals))
    return Rows.of_lengths(literals, rows.lengths())
