"""The search: branch, split into components, and multiply their counts, on an explicit stack.

A learnt clause follows from the whole formula, so while some other component has no model it can
cut models out of this one. The search therefore enters a component only when all others are known
to have a model, and every count that it caches holds anywhere. Failing is tracked apart from the
count, which weights can make 0.
"""

from cnftools._kernels import Int64s, entry, kernel
from cnftools._runtime.budget import exhausted
from cnftools._sat.deferred import assert_deferred, learn_in_place
from cnftools._sat.propagate import propagate
from cnftools._sat.state import NONE, SATISFIABLE, UNKNOWN, assign, backtrack, decide, level_of
from counters._engines.search.branching import choose_variable, first_literal, note_cached
from counters._engines.search.cache import HAS_MODELS, MISSING, look_up, store
from counters._engines.search.leaves.lone_clause import count_lone_clause, is_lone_clause
from counters._engines.search.leaves.ranks import count_by_ranks, is_linear
from counters._engines.search.leaves.small_component import MULTIPLIED, TOO_LARGE, count_if_small
from counters._engines.search.parts.skipping import credit_split, may_skip, pass_on
from counters._engines.search.parts.splitting import split
from counters._engines.search.state import DONE, Component, Counter, key_of, steps_of
from counters._engines.search.witness import find_model, is_witnessed, note_waste
from counters._numbers.numbers import add, multiply
from counters._numbers.reals import copy_words, set_small

OUT_OF_BUDGET, NO_MODELS, COUNTED_ALL, HASH_TOO_SHORT = range(4)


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
def _drop_components(c: Counter, kept: int) -> None:
    if kept < len(c.components):
        c.keys.truncate(c.components[kept].start)
        c.components.truncate(kept)


@kernel
def _take_known_count(c: Counter, component: Component) -> bool:
    """From the cache or a formula; else pick its variable. Return False if it has no model."""
    component.choice = DONE
    if is_linear(c, component):
        return count_by_ranks(c, component)
    if is_lone_clause(c, component):
        count_lone_clause(c, component)
        return True
    outcome = count_if_small(c, component)
    if outcome != TOO_LARGE:
        return outcome == MULTIPLIED
    found = look_up(c.cache, key_of(c, component), c.factor)
    if found == MISSING:
        component.choice = choose_variable(c, component)
        return True
    note_cached(c, component)
    multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
    return found == HAS_MODELS


@kernel
def _open_branch(c: Counter) -> None:
    frame, child = c.frames.last(), len(c.components)
    frame.first_child = frame.next_child = child
    set_small(c.product, 1)
    conflict = propagate(c.solver)
    frame.branch_failed = conflict != NONE
    if frame.branch_failed:
        if len(c.frames) > 1:
            learn_in_place(c.solver, conflict)
    elif may_skip(c, c.components[frame.component]):
        pass_on(c, frame.component)
        if child < len(c.components):
            c.components[child].choice = choose_variable(c, c.components[child])
    else:
        split(c, c.components[frame.component])
        while child < len(c.components) and not frame.branch_failed:
            frame.branch_failed = not _take_known_count(c, c.components[child])
            child += 1
        if not frame.branch_failed:
            credit_split(c)
    frame.next_checked = len(c.components)


@kernel
def _enter(c: Counter, index: int, has_witness: bool) -> None:
    if len(c.keys) > c.stack_capacity:
        raise MemoryError("the components being counted do not fit the memory limit")
    _save(c, c.product)
    c.frames.grow(len(c.frames) + 1, 0)
    frame, component = c.frames.last(), c.components[index]
    frame.component, frame.first_saved = index, len(c.saved_starts) - 1
    frame.opened_at = steps_of(c)
    component.choice = first_literal(c, component.choice)
    if has_witness:
        component.choice = component.choice & ~1 | c.witness[component.choice >> 1]
    frame.is_witnessed = has_witness
    decide(c.solver, component.choice)
    _open_branch(c)


@kernel
def _leave(c: Counter) -> None:
    """`product` holds the component's count."""
    component, has_models = c.components[c.frames.last().component], c.frames.last().has_models
    if not has_models:
        note_waste(c, c.frames.last().opened_at)
    if not component.skips:
        store(c.cache, key_of(c, component), c.product, has_models)
        note_cached(c, component)
    _restore(c, c.factor)
    multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
    c.frames.truncate(len(c.frames) - 1)
    c.frames.last().branch_failed = not has_models


@kernel
def _close_branch(c: Counter) -> None:
    frame, s = c.frames.last(), c.solver
    if not frame.branch_failed:
        frame.has_models = True
    else:
        set_small(c.product, 0)
    _drop_components(c, frame.first_child)
    backtrack(s, level_of(s) - 1)
    if frame.is_second:
        _restore(c, c.factor)
        add(c.arithmetic, c.product, c.factor)
        _leave(c)
    else:
        frame.is_second, frame.is_witnessed = True, False
        _save(c, c.product)
        decide(s, c.components[frame.component].choice ^ 1)
        assert_deferred(s)
        _open_branch(c)


@kernel
def _check_child(c: Counter, child: Component) -> bool:
    """Look for a model, and return whether that ended."""
    frame = c.frames.last()
    outcome = SATISFIABLE if is_witnessed(c, child) else find_model(c, child)
    if outcome == UNKNOWN:
        return False
    child.has_witness, frame.branch_failed = outcome == SATISFIABLE, outcome != SATISFIABLE
    # A sibling that is not checked yet may be the one that has no model.
    is_last = frame.next_checked <= frame.next_child + 1
    is_counted = (child.choice == 0 and child.has_witness) or (frame.branch_failed and is_last)
    if is_counted and not child.skips:
        set_small(c.factor, child.has_witness)
        store(c.cache, key_of(c, child), c.factor, child.has_witness)
    return True


@kernel
def _visit_next_child(c: Counter) -> None:
    frame = c.frames.last()
    child = c.components[frame.next_child]
    if child.choice == DONE:
        frame.next_child += 1
    elif frame.next_checked > frame.next_child + 1:
        sibling = c.components[frame.next_checked - 1]
        if sibling.choice == DONE or frame.is_witnessed or _check_child(c, sibling):
            frame.next_checked -= 1
    else:
        child.has_witness |= frame.is_witnessed
        needs_model = not child.has_witness and (child.choice == 0 or c.checking_credit > 0)
        c.checks_on_credit += needs_model and child.choice != 0
        if not needs_model or _check_child(c, child):
            frame.next_child += 1
            if child.choice > 0 and not frame.branch_failed:
                _enter(c, frame.next_child - 1, child.has_witness)


@entry
def close_frame(c: Counter, index: int, count: Int64s, has_models: bool) -> None:
    """Drop the search below the frame, as if it had ended with this count."""
    frame = c.frames[index]
    _drop_components(c, frame.first_child)
    backtrack(c.solver, index)
    while len(c.saved_starts) > frame.first_saved + 1:
        _restore(c, c.factor)
    c.frames.truncate(index + 1)
    frame.has_models = has_models
    copy_words(c.product, count, 0, len(count))
    _leave(c)


@entry
def start_over(c: Counter) -> None:
    """Begin the search, keeping the learnt clauses, the scores and the cache."""
    s = c.solver
    backtrack(s, 0)
    _drop_components(c, 1)
    c.frames.clear()
    c.saved.clear()
    c.saved_starts.clear()
    c.frames.grow(1, 0)
    c.floor = 0
    s.level_starts.append(len(s.trail))
    for literal in c.assumed:
        if not s.values[literal]:
            assign(s, literal, NONE)
        elif s.values[literal] < 0:
            c.frames.last().branch_failed = True
            return
    assert_deferred(s)
    _open_branch(c)


@entry
def take_up(c: Counter, variables: int, clauses: int) -> None:
    """Start on the key that is all of `keys`."""
    c.components.truncate(1)
    root = c.components[0]
    root.variables, root.clauses, root.xors = variables, clauses, len(c.keys) - variables - clauses
    start_over(c)


@entry
def search(c: Counter) -> int:
    """Go on until the count is in `product`, or something runs out."""
    while c.cache.hashed <= c.most_hashed:
        frame = c.frames.last()
        is_over = frame.branch_failed or frame.next_child == len(c.components)
        if is_over and len(c.frames) == c.floor + 1:
            return NO_MODELS if frame.branch_failed else COUNTED_ALL
        if exhausted(c.solver.budget):
            return OUT_OF_BUDGET
        if is_over:
            _close_branch(c)
        elif 0 < c.heuristics.restart_after <= c.decisions and not c.floor:
            c.heuristics.restart_after = 0
            start_over(c)
        else:
            _visit_next_child(c)
    return HASH_TOO_SHORT
