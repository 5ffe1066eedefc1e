"""The nested loops over a program's inputs, as a depth-first walk that can pause and go on.

Level 0 has the inputs that differ between the lanes of a block, and each deeper level has one
more. Below the counted levels the walk only asks whether a lane has a model, so a lane that is
found takes no further part until a counted input changes.
"""

from cnftools._circuits.program import OPERATIONS_A_STEP, Machine, note_change, run_stage, value_of
from cnftools._kernels import (
    Block,
    Floats,
    Int8s,
    Int64s,
    State,
    count_ones,
    is_zero,
    kernel,
    spread,
    wide_entry,
)
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.random import Random, random_word
from counters._numbers.reals import Reals, add_reals, copy_words, multiply_reals, set_small

LANE_INPUTS = 9
FOUND = LANE_INPUTS + 1  # a slot; the input of each level from 1 comes so many after it

_OPERATIONS_A_TEST, _STEPS_A_WEIGHT = 12, 2
_BOTH_TRIED = 2


class Walk(State):
    machine: Machine
    depth: int
    counted_depth: int
    floor: int  # the levels down to this one are the cube's, and do not change
    level: int
    tried: Int8s  # by level: how many values of its input
    stops_at_model: bool
    models: int  # lanes, whatever their weights
    # The first outputs have weights: numbers for the true value and for the false one.
    weights: Int64s
    weight_starts: Int64s
    arithmetic: Reals
    product: Int64s
    factor: Int64s
    saved: Int64s
    total: Int64s
    tests: int
    budget: Budget


@kernel
def _set_input(w: Walk, level: int, value: int) -> None:
    w.machine.values[FOUND + level] = spread(-value)
    note_change(w.machine, level)
    if level <= w.counted_depth:
        w.machine.values[FOUND] = spread(0)


@kernel
def _has_live_lanes(w: Walk, stage: int) -> bool:
    w.tests += 1
    return not is_zero(run_stage(w.machine, stage) & ~w.machine.values[FOUND])


@kernel
def _passes(w: Walk, level: int) -> bool:
    first_stages = w.machine.program.first_stages
    stage, stop = first_stages[level], first_stages[level + 1]
    while stage < stop and _has_live_lanes(w, stage):
        stage += 1
    return stage == stop


@kernel
def _weigh(w: Walk, index: int, value: bool) -> None:
    number = 2 * index + (not value)
    w.budget.spent += _STEPS_A_WEIGHT
    multiply_reals(
        w.arithmetic, w.product, w.weights, w.weight_starts[number], w.weight_starts[number + 1]
    )


@kernel
def _add_weighted(w: Walk, lanes: Block, first: int) -> None:
    """Lanes share `product` for as long as they agree on the weighted outputs."""
    for index in range(first, len(w.weight_starts) // 2):
        true = lanes & value_of(w.machine, w.machine.program.outputs[index])
        if not is_zero(true) and not is_zero(lanes ^ true):
            start = len(w.saved)
            for word in w.product:
                w.saved.append(word)
            _weigh(w, index, True)
            _add_weighted(w, true, index + 1)
            copy_words(w.product, w.saved, start, len(w.saved))
            w.saved.truncate(start)
            lanes, true = lanes ^ true, spread(0)
        _weigh(w, index, not is_zero(true))
    set_small(w.factor, count_ones(lanes))
    multiply_reals(w.arithmetic, w.product, w.factor, 0, len(w.factor))
    add_reals(w.arithmetic, w.total, w.product)


@kernel
def _tally(w: Walk) -> None:
    m = w.machine
    lanes = run_stage(m, len(m.program.stages) - 1) & ~m.values[FOUND]
    m.values[FOUND] = m.values[FOUND] | lanes
    w.models += count_ones(lanes)
    if len(w.weight_starts) > 1:
        set_small(w.product, 1)
        _add_weighted(w, lanes, 0)


@kernel
def _work(w: Walk) -> int:
    return (w.machine.operations_run + _OPERATIONS_A_TEST * w.tests) // OPERATIONS_A_STEP


@wide_entry
def enter_cube(w: Walk, levels: int, cube: int) -> None:
    """Set the first levels from the cube's bits, and clear the sums."""
    set_small(w.total, 0)
    w.models, w.floor, w.level = 0, levels, levels
    w.machine.values[FOUND], before = spread(0), _work(w)
    is_alive = _passes(w, 0)
    for level in range(1, levels + 1):
        _set_input(w, level, cube >> (levels - level) & 1)
        is_alive = is_alive and _passes(w, level)
    w.budget.spent += _work(w) - before
    if is_alive and levels == w.depth:
        _tally(w)
    elif is_alive:
        w.level, w.tried[levels + 1] = levels + 1, 0


@wide_entry
def walk_cube(w: Walk) -> bool:
    """Return whether the cube is done."""
    level, charged = w.level, _work(w)
    while level > w.floor and not (w.stops_at_model and w.models):
        if w.tried[level] == _BOTH_TRIED:
            level -= 1
            continue
        w.budget.spent, charged = w.budget.spent + _work(w) - charged, _work(w)
        if exhausted(w.budget):
            w.level = level
            return False
        _set_input(w, level, w.tried[level])
        w.tried[level] += 1
        if not _passes(w, level):
            continue
        if level == w.depth:
            _tally(w)
        else:
            level += 1
            w.tried[level] = 0
    return True


@kernel
def _price(w: Walk, index: int, visits: Floats) -> float:
    """In operations, if each of the stage's levels is visited so often."""
    program, price = w.machine.program, 0.0
    stage = program.stages[index]
    stop = stage.stop
    for at in range(stage.stop_segment - 1, stage.first_segment - 1, -1):
        segment = program.segments[at]
        price, stop = price + (stop - segment.start) * visits[segment.level], segment.start
    return price


@kernel
def _try_level(w: Walk, level: int, visits: Floats) -> tuple[bool, float]:
    first_stages, price = w.machine.program.first_stages, 0.0
    for stage in range(first_stages[level], first_stages[level + 1]):
        price += _price(w, stage, visits) + _OPERATIONS_A_TEST * visits[level]
        if not _has_live_lanes(w, stage):
            return False, price
    return True, price


@kernel
def _probe(w: Walk, random: Random, visits: Floats) -> float:
    w.machine.values[FOUND], visits[0] = spread(0), 1.0
    is_alive, price = _try_level(w, 0, visits)
    paths = 1.0 if is_alive else 0.0
    for level in range(1, w.depth + 1):
        if not paths:
            return price
        visits[level], value = 2 * paths, random_word(random) & 1
        _set_input(w, level, value ^ 1)
        other_is_alive, other_price = _try_level(w, level, visits)
        _set_input(w, level, value)
        is_alive, own_price = _try_level(w, level, visits)
        price, paths = price + (own_price + other_price) / 2, paths * (is_alive + other_is_alive)
        if other_is_alive and not is_alive:
            _set_input(w, level, value ^ 1)
            _passes(w, level)
    if paths:
        before = w.budget.spent
        _tally(w)
        price += paths * OPERATIONS_A_STEP * (w.budget.spent - before)
        price += _price(w, len(w.machine.program.stages) - 1, visits)
    return price


@wide_entry
def estimate_steps(w: Walk, random: Random, visits: Floats, most_probes: int) -> float:
    """Knuth's estimate: a random path stands for all those that it could have taken."""
    set_small(w.total, 0)
    total, probes = 0.0, 0
    while probes < most_probes and not (probes and exhausted(w.budget)):
        before = _work(w)
        total, probes = total + _probe(w, random, visits), probes + 1
        w.budget.spent += _work(w) - before
    return total / probes / OPERATIONS_A_STEP
