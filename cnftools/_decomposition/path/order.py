"""Looks for a narrow order of the variables: greedy ones along spectral layouts, then sifted."""

import math
from typing import NamedTuple

import numpy as np

from cnftools._decomposition.path.graph import Graph, link
from cnftools._decomposition.path.greedy import Greedy, try_orders
from cnftools._decomposition.path.sifting import Sifting, sift
from cnftools._decomposition.path.spectral import spectral_layout
from cnftools._formula.rows import RowBuffer, Rows, Variables
from cnftools._runtime.budget import Budget
from cnftools._structures.random import Random

_LONG_ROWS = (4, 7, 16)
_SMOOTHING_ROUNDS = (60, 25, 150, 60)
_TRIES, _SIFTING_ROUNDS = 30, 10


class Order(NamedTuple):
    variables: Variables
    width: int
    cost: float


def narrow_order(rows: Rows, num_vars: int, budget: Budget, seed: int) -> Order | None:
    """Of the variables that the rows have. None if every order tried is hopelessly wide."""
    used, lengths = np.unique(np.abs(rows.literals)), rows.lengths()
    limits = {int((lengths < limit).sum()): limit for limit in _LONG_ROWS}.values()
    random, reader, searches = Random(seed=seed), RowBuffer.reading(rows), []
    for limit in limits:
        graph = Graph(rows=reader, long=limit, random=random, budget=budget)
        link(graph, np.zeros(num_vars + 1, np.int32))
        searches.append(Greedy(graph=graph, best_cost=math.inf))
    for turn, rounds in enumerate(_SMOOTHING_ROUNDS):
        places = spectral_layout(rows, num_vars, rounds, budget, f"{seed} {turn}")
        for search in searches:
            search.by_rank.assign(used[np.argsort(places[used], kind="stable")])
            try_orders(search, _TRIES)
        if not (best := min(searches, key=lambda search: search.best_cost)).best:
            return None
    sift(sifting := Sifting(graph=best.graph, order=best.best.array()), _SIFTING_ROUNDS)
    return Order(sifting.order.take(), int(sifting.widths.array().max()), sifting.cost)
