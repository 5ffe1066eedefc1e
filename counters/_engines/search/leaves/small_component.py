"""Hands a component that fits in words to `dense_component`, or else to `bit_search`.

Variables that may be branched on all count there. Where the rest of the formula has a model that
is the same count, since the projection defines them; elsewhere the search discards it.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from cnftools._formula.variables import mask_of
from cnftools._kernels import kernel
from counters._engines.search.bits.bit_search import GAVE_UP, WEIGHT_DOUBLES, count_part, push_part
from counters._engines.search.bits.masks import MOST_CLAUSES, MOST_VARIABLES, Masks
from counters._engines.search.bits.table import Table, grow_if_due, recall, remember
from counters._engines.search.cache import hash_key
from counters._engines.search.leaves.dense_component import (
    PLANNED,
    TOO_WIDE,
    count_dense,
    plan_dense,
)
from counters._engines.search.state import Component, Counter, clauses_of, key_of, variables_of
from counters._numbers.doubles import to_number
from counters._numbers.numbers import multiply

TOO_LARGE, NO_MODEL, MULTIPLIED = range(3)

_WIDEST_RANGE = 850  # bits: the second of two doubles must not underflow
_WORK, _STEPS_A_NODE = 20_000, 6
_SUCCESSES_TO_GROW = 64


def new_masks(num_vars: int, pairs: Mapping[int, Any], may_round: bool, table: Table) -> Masks:
    """Without `may_round`, a component with a weight is left to the search."""
    weights = np.zeros((num_vars + 1 if pairs else 0, WEIGHT_DOUBLES))
    exponents, ranges = np.zeros((2, num_vars + 1), np.int32)
    for variable, pair in pairs.items():
        ranges[variable] = _WIDEST_RANGE + 1
        if not may_round or min(pair) <= 0:
            continue
        exponent = max(pair).bit_length() - 1
        if (bits := exponent + 1 - min(pair).bit_length() + 1) > _WIDEST_RANGE:
            continue
        exponents[variable], ranges[variable] = exponent, bits
        for at, weight in enumerate((*pair, sum(pair))):
            high = weight / (1 << exponent)
            weights[variable, 2 * at : 2 * at + 2] = (
                high,
                Fraction(weight, 1 << exponent) - Fraction(high),
            )
    return Masks(
        weights=weights,
        exponents=exponents,
        ranges=ranges,
        is_unequal=mask_of(
            num_vars, np.array([v for v, (t, f) in pairs.items() if t != f], np.int32)
        ),
        table=table,
        most_clauses=MOST_CLAUSES * (table.most > 0),
    )


@kernel
def _load(c: Counter, component: Component) -> None:
    m, codes, width, places = c.masks, c.cache.codes, c.cache.width, c.splitter.slots
    m.variables.clear()
    m.variables.grow(component.variables, 0)
    m.clauses.clear()
    m.clauses.grow(component.clauses, 0)
    m.counted = m.weighted = 0
    for index in range(component.variables):
        number, variable = variables_of(c, component)[index], m.variables[index]
        places[number], variable.number = index, number
        variable.low_code, variable.high_code = (
            codes[width * number],
            codes[width * number + width - 1],
        )
        variable.bias = c.heuristics.depth_scores[number] * c.heuristics.is_narrow
        m.counted |= (c.roles[number] >= c.heuristics.lowest_role) << index
        m.weighted |= c.has_weights[number] << index
    for index in range(component.clauses):
        at, clause = clauses_of(c, component)[index], m.clauses[index]
        clause.low_code, clause.high_code = codes[width * at], codes[width * at + width - 1]
        while c.constraints[at]:
            literal, at = c.constraints[at], at + 1
            if not c.solver.values[literal]:
                place, is_negative = places[literal >> 1], literal & 1
                clause.variables |= 1 << place
                clause.positive |= (1 - is_negative) << place
                m.variables[place].positive |= (1 - is_negative) << index
                m.variables[place].negative |= is_negative << index


@kernel
def _adapt(m: Masks, component: Component, gave_up: bool) -> None:
    """Work that is given up is partly lost, so the size tried stays where that is rare."""
    m.successes += component.clauses >= m.most_clauses - 4
    if gave_up:
        m.most_clauses, m.successes = max(min(m.most_clauses, component.clauses) - 1, 8), 0
    elif m.successes >= _SUCCESSES_TO_GROW:
        m.most_clauses, m.successes = min(m.most_clauses + 1, MOST_CLAUSES), 0


@kernel
def _search(c: Counter, component: Component) -> tuple[float, float]:
    m = c.masks
    _load(c, component)
    m.work = _WORK
    variables, clauses = (1 << component.variables) - 1, ~(-1 << component.clauses)
    m.parts.clear()
    push_part(m, variables, clauses, c.cache.digest[0], c.cache.digest.last())
    high, low = count_part(m, 0)
    c.solver.budget.spent += component.clauses // 2 + _STEPS_A_NODE * (_WORK - m.work)
    _adapt(m, component, high == GAVE_UP)
    return high, low


@kernel
def _count_afresh(c: Counter, component: Component) -> tuple[float, float]:
    m, plan = c.masks, plan_dense(c, component)
    high, low = count_dense(c, component) if plan == PLANNED else (GAVE_UP, 0.0)
    if high != GAVE_UP:
        remember(m.table, c.cache.digest[0], c.cache.digest.last(), high, low)
        m.stored += 1
    elif plan != TOO_WIDE and component.clauses <= m.most_clauses:
        high, low = _search(c, component)
    return high, low


@kernel
def count_if_small(c: Counter, component: Component) -> int:
    m, exponent, bits = c.masks, 0, 0
    if component.xors or not m.most_clauses or component.variables > MOST_VARIABLES:
        return TOO_LARGE
    for variable in variables_of(c, component):
        exponent, bits = exponent + m.exponents[variable], bits + m.ranges[variable]
    if bits > _WIDEST_RANGE:
        return TOO_LARGE
    grow_if_due(m.table, m.stored)
    hash_key(c.cache, key_of(c, component))
    high, low = recall(m.table, c.cache.digest[0], c.cache.digest.last())
    m.lookups = 1
    if high:
        high = max(high, 0.0)
    else:
        high, low = _count_afresh(c, component)
    c.cache.hashed += m.lookups
    if high <= 0:
        return TOO_LARGE if high == GAVE_UP else NO_MODEL
    to_number(high, low, exponent, m.words, c.factor)
    multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
    return MULTIPLIED
