"""Proposes join trees, by several constructions in turn and with ever more effort."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import Graph
from cnftools._decomposition.path.order import narrow_order
from cnftools._formula.formula import Formula, changed, literal_count
from cnftools._formula.rows import Mask
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._runtime.budget import UNLIMITED, Budget
from counters._engines.tree.plans.buckets import tree_along
from counters._engines.tree.plans.join_tree import JoinTree
from counters._engines.tree.plans.network import Network, network_of
from counters._engines.tree.plans.parities import with_short_spans
from counters._engines.tree.plans.plan import Plan, plan_of
from counters._engines.tree.plans.rotations import rotated

Places = NDArray[np.float64]
Candidate = tuple[Network, JoinTree]

_DENSITY = 0.7  # a bit of width multiplies the rows by about 2 to this power
# With short leaves the network is the incidence graph, and with long ones the primal graph.
_LONGEST_LEAVES = (5, 3, 8)
_WIDEST_TO_JOIN, _WIDEST_TO_ROTATE = 90, 75
_NEARLY_AS_CHEAP = 100  # before its rotations, as the best tree is after its own
_STEPS_A_LITERAL, _STEPS_A_TRY = 12, 30_000
_FIRST_EFFORT, _EFFORT_GROWTH, _MOST_EFFORT = 1_500_000, 1.5, 30_000_000


class Proposal(NamedTuple):
    network: Network
    tree: JoinTree
    plan: Plan


class Planner:
    def __init__(self, formula: Formula, is_weighed: Mask) -> None:
        self._formula, self._is_weighed = formula, is_weighed
        self.has_long_xors = bool((formula.xors.lengths() > DEFAULT_CUT).any())
        self._best: Candidate | None = None
        self.tries, self.width, self._effort = 0, UNLIMITED, _FIRST_EFFORT

    def propose(self, budget: Budget) -> Proposal | None:
        """None if this try gave nothing worth a run."""
        ways = [self._by_min_fill, self._from_the_best, self._by_min_fill, self._along_a_path]
        ways[1:1] = [self._by_short_spans] * self.has_long_xors
        turn, way = divmod(self.tries, len(ways))
        found = min(ways[way](turn, budget), key=_cost, default=None)
        self.tries += 1
        if not found:
            return None
        network, tree = found
        self.width = min(self.width, int(tree.widths.max()))
        is_far_behind = self._best and _cost(found) > _NEARLY_AS_CHEAP * _cost(self._best)
        if is_far_behind or tree.widths.max() > _WIDEST_TO_ROTATE:
            return None
        rotating = Budget(int(min(self._effort, _cost(found) / 2)))
        self._effort = min(int(self._effort * _EFFORT_GROWTH), _MOST_EFFORT)
        found = min(found, (network, rotated(tree, rotating, self.tries)), key=_cost)
        budget.spent += rotating.spent + len(tree.boundaries.literals) // 4
        self._best = min(self._best or found, found, key=_cost)
        self.width = min(self.width, int(found[1].widths.max()))
        plan = plan_of(*found)
        return Proposal(*found, plan) if plan else None

    def _from_the_best(self, turn: int, budget: Budget) -> Iterator[Candidate]:
        return iter([self._best] if self._best else [])

    def _network(self, formula: Formula, budget: Budget) -> Network:
        budget.spent += _STEPS_A_TRY + _STEPS_A_LITERAL * literal_count(formula)
        longest = _LONGEST_LEAVES[self.tries // 2 % len(_LONGEST_LEAVES)]
        return network_of(formula, self._is_weighed, longest)

    def _min_fill_places(self, network: Network, budget: Budget) -> Places | None:
        retries = self._effort // 4 if self.width <= _WIDEST_TO_JOIN else 0
        tree = decompose(Graph(network.scopes, network.size), retries, self.tries, budget)
        if tree.width > _WIDEST_TO_JOIN:
            self.width = min(self.width, tree.width)
            return None
        return tree.places.astype(float)

    def _by_min_fill(
        self, turn: int, budget: Budget, formula: Formula | None = None
    ) -> Iterator[Candidate]:
        network = self._network(formula or self._formula, budget)
        places = self._min_fill_places(network, budget)
        if places is not None and (tree := tree_along(network, places, budget)):
            yield network, tree

    def _along(self, formula: Formula, places: Places, budget: Budget) -> Iterator[Candidate]:
        """The places are the variables'. A long row's bit goes right after its last variable."""
        network = self._network(formula, budget)
        extended = np.append(places, np.full(network.size + 1 - len(places), -np.inf))
        pairs = network.scopes.table(2)
        pairs = pairs[pairs[:, 1] >= len(places)]
        np.maximum.at(extended, pairs[:, 1], places[pairs[:, 0]] + 0.5)
        if tree := tree_along(network, extended, budget):
            yield network, tree

    def _along_a_path(self, turn: int, budget: Budget) -> Iterator[Candidate]:
        formula = self._formula
        if order := narrow_order(formula.clauses + formula.xors, formula.num_vars, budget, turn):
            places = np.zeros(formula.num_vars + 1)
            places[order.variables] = np.arange(len(order.variables))
            yield from self._along(formula, places, budget)
            yield from self._along(formula, -places, budget)

    def _by_short_spans(self, turn: int, budget: Budget) -> Iterator[Candidate]:
        """Long XORs may hide a narrow formula. Its order is the given one, or the other rows'."""
        formula = self._formula
        orders = [np.arange(formula.num_vars + 1.0)] * (not turn)
        others = changed(formula, xors=formula.xors.where(formula.xors.lengths() <= DEFAULT_CUT))
        if literal_count(others):
            for network, tree in self._by_min_fill(turn, budget, others):
                orders.append(_places_in(network, tree)[: formula.num_vars + 1])
        for places in orders:
            if shortened := with_short_spans(formula, places, budget):
                yield from self._along(shortened, places, budget)
                yield from self._by_min_fill(turn, budget, shortened)


def _cost(candidate: Candidate) -> float:
    return candidate[1].cost(_DENSITY)


def _places_in(network: Network, tree: JoinTree) -> Places:
    """By bit, its last leaf in the tree's order."""
    places, scopes = np.zeros(network.size + 1), network.scopes
    np.maximum.at(places, scopes.literals, np.argsort(tree.order)[scopes.owners()])
    return places
