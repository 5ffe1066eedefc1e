"""Which variable of a component to branch on, and with which value first."""

import math

from cnftools._formula.roles import COUNTED
from cnftools._kernels import kernel, popcount
from cnftools._sat.order import activity_of, fade_scores
from cnftools._structures.random import random_below
from counters._engines.search.state import Component, Counter, variables_of

_FREQUENCY_WEIGHT = 0.5  # where an activity has 1
_WIDEST_TIE = 0.1  # the paper's alpha
_RANDOMNESS_DECAY = 0.0001
_FADE_A_DECISION = 0.999  # else a few old conflicts would steer a search that has no more
_CACHE_SCORE_PERIOD = 4096
_XOR_ONLY_PENALTY = 1e9


@kernel
def _score(c: Counter, variable: int) -> float:
    """VSADS, plus nearness to the root of the tree decomposition."""
    h, frequency = c.heuristics, c.splitter.frequencies[variable]
    activity = activity_of(c.solver.order, variable)
    score = h.depth_scores[variable] + _FREQUENCY_WEIGHT * frequency + activity
    # Once the clauses are gone, ranks count what is left.
    return score / _XOR_ONLY_PENALTY if frequency == 1 and c.roles[variable] <= COUNTED else score


@kernel
def _break_tie(c: Counter, component: Component, best: int) -> int:
    """CSVSADS and EDR each choose among the variables that score nearly as well as the best."""
    h, top, tied = c.heuristics, _score(c, best), 0
    if h.is_random:
        margin = _WIDEST_TIE * math.exp(-_RANDOMNESS_DECAY * c.decisions)
    else:
        margin = _WIDEST_TIE * c.cache.fullness
    for variable in variables_of(c, component):
        if c.roles[variable] >= h.lowest_role and _score(c, variable) >= (1 - margin) * top:
            tied += 1
            if h.is_random:
                best = variable if random_below(c.solver.random, tied) == 0 else best
            elif h.cache_scores[variable] > h.cache_scores[best]:
                best = variable
    return best


@kernel
def choose_variable(c: Counter, component: Component) -> int:
    """0 if no variable of the component is projected."""
    h, best, top, is_counted = c.heuristics, 0, -1.0, False
    for variable in variables_of(c, component):
        is_counted |= c.roles[variable] >= COUNTED
        if c.roles[variable] >= h.lowest_role and (not best or _score(c, variable) > top):
            best, top = variable, _score(c, variable)
    if not is_counted:
        return 0
    return _break_tie(c, component, best) if h.is_random or h.uses_cache_scores else best


@kernel
def note_cached(c: Counter, component: Component) -> None:
    """Branching on a variable would rule out meeting a cached component that has it."""
    if c.heuristics.uses_cache_scores:
        for variable in variables_of(c, component):
            c.heuristics.cache_scores[variable] -= 1


@kernel
def first_literal(c: Counter, variable: int) -> int:
    """The more frequent one, trusted less if that is a close call and has been made before."""
    h = c.heuristics
    c.decisions += 1
    fade_scores(c.solver.order, _FADE_A_DECISION)
    if h.uses_cache_scores and c.decisions % max(_CACHE_SCORE_PERIOD, c.num_vars) == 0:
        for other in range(len(h.cache_scores)):
            h.cache_scores[other] /= 2
    positive, negative = h.literal_counts[2 * variable], h.literal_counts[2 * variable + 1]
    sign, is_close = (
        int(negative > positive),
        max(positive, negative) <= 2 * min(positive, negative),
    )
    if h.selects_phases and is_close and h.was_decided[variable]:
        sign = (sign, 0, 1)[random_below(c.solver.random, 3)]
    h.was_decided[variable] = 1
    # Jobs that meet in a component mostly take its branches in different orders.
    return 2 * variable + (sign ^ popcount(h.job & (2 * variable + 1)) & 1)
