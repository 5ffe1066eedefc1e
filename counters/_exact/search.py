"""The search: branch, split into components, and multiply their counts, on an explicit stack.

A learnt clause follows from the whole formula, so while some other component has no model it can
cut models out of this one. Counts cached under a branch are therefore purged if the branch fails,
or is abandoned, with siblings in it. Failing is tracked apart from the count, which weights can
make 0.
"""

from cnftools._budget import exhausted
from cnftools._kernels import Int64s, entry, kernel
from cnftools._sat.propagate import propagate
from cnftools._sat.state import NONE, SATISFIABLE, UNKNOWN, backtrack, decide, level_of
from counters._exact.branching import choose_variable, first_literal, note_cached
from counters._exact.cache import is_satisfiable, look_up, number_of, purge_since, store
from counters._exact.learning import assert_learnts, find_model, learn
from counters._exact.lone_clause import count_lone_clause, is_lone_clause
from counters._exact.numbers import add, copy_words, multiply, set_small
from counters._exact.ranks import count_by_ranks, is_linear
from counters._exact.splitting import split
from counters._exact.state import (
    BRANCH_FAILED,
    CACHE_SERIAL,
    CHOICE,
    COMPONENT,
    FIRST_CHILD,
    FRAME,
    HAS_MODELS,
    HAS_SIBLINGS,
    IS_SECOND,
    KEY,
    NEXT_CHILD,
    Counter,
    key_of,
    variables_of,
)

OUT_OF_BUDGET, NO_MODELS, COUNTED_ALL, HASH_TOO_SHORT = range(4)
_DONE = -1  # in place of a choice: its count is already in the product


@kernel
def _top(c: Counter) -> int:
    return len(c.frames) - FRAME


@kernel
def _save(c: Counter, number: Int64s) -> None:
    c.saved_starts.append(len(c.saved))
    for word in number:
        c.saved.append(word)


@kernel
def _restore(c: Counter, number: Int64s) -> None:
    copy_words(number, c.saved, c.saved_starts.last(), len(c.saved))
    c.saved.truncate(c.saved_starts.pop())


@kernel
def _after(c: Counter, component: int) -> int:
    return component + KEY + len(key_of(c, component))


@kernel
def _take_known_count(c: Counter, component: int) -> bool:
    """From the cache or a formula; else pick its variable. Return False if it has no model."""
    c.components[component + CHOICE] = _DONE
    if is_linear(c, component):
        return count_by_ranks(c, component)
    if is_lone_clause(c, component):
        count_lone_clause(c, component)
        return True
    found = look_up(c.cache, key_of(c, component))
    if found < 0:
        c.components[component + CHOICE] = choose_variable(c, component)
        return True
    note_cached(c, component)
    start, stop = number_of(c.cache, found)
    multiply(c.arithmetic, c.product, c.cache.log, start, stop)
    return is_satisfiable(c.cache, found)


@kernel
def _open_branch(c: Counter) -> None:
    frames, frame, child = c.frames, _top(c), len(c.components)
    frames[frame + FIRST_CHILD] = frames[frame + NEXT_CHILD] = child
    frames[frame + CACHE_SERIAL], frames[frame + HAS_SIBLINGS] = c.cache.serial, False
    set_small(c.product, 1)
    conflict = propagate(c.solver)
    failed = conflict != NONE
    if failed:
        learn(c, conflict)
    else:
        frames[frame + HAS_SIBLINGS] = split(c, frames[frame + COMPONENT]) > 1
    while child < len(c.components) and not failed:
        failed = not _take_known_count(c, child)
        child = _after(c, child)
    frames[frame + BRANCH_FAILED] = failed


@kernel
def _enter(c: Counter, component: int) -> None:
    if len(c.components) > c.stack_capacity:
        raise MemoryError("the components being counted do not fit the memory limit")
    _save(c, c.product)
    c.frames.grow(len(c.frames) + FRAME, 0)
    c.frames[_top(c) + COMPONENT] = component
    c.components[component + CHOICE] = first_literal(c, c.components[component + CHOICE])
    decide(c.solver, c.components[component + CHOICE])
    _open_branch(c)


@kernel
def _leave(c: Counter) -> None:
    """`product` holds the component's count."""
    component, has_models = c.frames[_top(c) + COMPONENT], c.frames[_top(c) + HAS_MODELS] != 0
    store(c.cache, key_of(c, component), c.product, has_models)
    note_cached(c, component)
    _restore(c, c.factor)
    multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
    c.frames.truncate(_top(c))
    c.frames[_top(c) + BRANCH_FAILED] = not has_models


@kernel
def _close_branch(c: Counter) -> None:
    frames, frame, s = c.frames, _top(c), c.solver
    if not frames[frame + BRANCH_FAILED]:
        frames[frame + HAS_MODELS] = True
    else:
        set_small(c.product, 0)
        if frames[frame + HAS_SIBLINGS]:
            purge_since(c.cache, frames[frame + CACHE_SERIAL])
    c.components.truncate(frames[frame + FIRST_CHILD])
    backtrack(s, level_of(s) - 1)
    if frames[frame + IS_SECOND]:
        _restore(c, c.factor)
        add(c.arithmetic, c.product, c.factor)
        _leave(c)
    else:
        frames[frame + IS_SECOND] = True
        _save(c, c.product)
        decide(s, c.components[frames[frame + COMPONENT] + CHOICE] ^ 1)
        assert_learnts(c)
        _open_branch(c)


@kernel
def _visit_next_child(c: Counter) -> None:
    child = c.frames[_top(c) + NEXT_CHILD]
    choice = c.components[child + CHOICE]
    if choice == 0:
        outcome = find_model(c, variables_of(c, child))
        if outcome == UNKNOWN:
            return
        set_small(c.factor, outcome == SATISFIABLE)
        store(c.cache, key_of(c, child), c.factor, outcome == SATISFIABLE)
        c.frames[_top(c) + BRANCH_FAILED] = outcome != SATISFIABLE
    c.frames[_top(c) + NEXT_CHILD] = _after(c, child)
    if choice > 0:
        _enter(c, child)


@entry
def start_over(c: Counter) -> None:
    """Begin the search, keeping the learnt clauses, the scores and what is safe in the cache."""
    for frame in range(_top(c), -1, -FRAME):
        if c.frames[frame + HAS_SIBLINGS]:
            purge_since(c.cache, c.frames[frame + CACHE_SERIAL])
    backtrack(c.solver, 0)
    c.components.truncate(_after(c, 0))
    for vector in (c.frames, c.saved, c.saved_starts):
        vector.clear()
    c.frames.grow(FRAME, 0)
    c.solver.level_starts.append(len(c.solver.trail))
    assert_learnts(c)
    _open_branch(c)


@entry
def search(c: Counter) -> int:
    """Go on until the count is in `product`, or something runs out."""
    while c.cache.hashed <= c.most_hashed:
        frame = _top(c)
        is_over = c.frames[frame + BRANCH_FAILED] or c.frames[frame + NEXT_CHILD] == len(
            c.components
        )
        if is_over and frame == 0:
            return NO_MODELS if c.frames[BRANCH_FAILED] else COUNTED_ALL
        if exhausted(c.solver.budget):
            return OUT_OF_BUDGET
        if is_over:
            _close_branch(c)
        elif 0 < c.heuristics.restart_after <= c.decisions:
            c.heuristics.restart_after = 0
            start_over(c)
        else:
            _visit_next_child(c)
    return HASH_TOO_SHORT
