"""A graph as a straight-line program in stages, and the kernels that run one on blocks.

A stage ends in a test of which assignments are still alive, and holds what that test needs and no
earlier one did. It is run only if some are alive before it, and then only from the outermost level
whose input has changed since its last run.
"""

import itertools

import numpy as np

from cnftools._circuits.graph import TRUE, Graph
from cnftools._kernels import Block, Blocks, Int32s, Int64s, Records, State, kernel, spread

OPERATIONS_A_STEP = 20
_WORTH_A_TEST = 10  # operations: a test is a branch, and often a mispredicted one


class Operation(State):
    """a ^ (b & c), with each factor's mask added to it first."""

    a: int
    b: int
    c: int
    b_mask: int
    c_mask: int


class Stage(State):
    first_segment: int
    stop_segment: int
    stop: int  # in the operations
    alive: int  # a literal: twice a slot, plus one if negated


class Segment(State):
    """A stage's operations on one level."""

    level: int
    start: int


class Operations(Records[Operation]):
    pass


class Stages(Records[Stage]):
    pass


class Segments(Records[Segment]):
    pass


class Program(State):
    """Slot 0 is false, the graph's inputs follow in order, and then the operations' results."""

    first_result: int
    operations: Operations
    segments: Segments
    stages: Stages
    first_stages: Int32s  # by level; the stage after the last level's computes the outputs
    outputs: Int32s  # literals


class Machine(State):
    program: Program
    values: Blocks  # by slot
    clock: int
    changed: Int64s  # by level: when its input was set
    evaluated: Int64s  # by stage: when it was run
    operations_run: int


def new_machine(program: Program) -> tuple[Machine, np.ndarray]:
    """Also its values, as bytes."""
    levels = len(program.first_stages) - 1
    machine = Machine(
        program=program, changed=np.zeros(levels), evaluated=np.full(len(program.stages), -1)
    )
    return machine, machine.values.allocate(program.first_result + len(program.operations))


def compiled(graph: Graph, depth: int, checks: list[int], outputs: list[int]) -> Program:
    """For levels 0 to `depth`. Each has a stage at least, with its cheapest checks first."""
    layout, costs, alive = _Layout(graph), _costs(graph), TRUE
    by_level: list[list[int]] = [[] for _ in range(depth + 1)]
    for check in sorted(dict.fromkeys(checks), key=lambda check: costs[check >> 1]):
        by_level[graph.level(check)].append(check)
    first_stages = [0]
    for level, due in enumerate(by_level):
        work = 0
        for number, check in enumerate(due, 1):
            alive = graph.both(alive, check)
            work += layout.include(alive, level)
            if work >= _WORTH_A_TEST and number < len(due):
                layout.end_stage(alive)
                work = 0
        layout.end_stage(alive)
        first_stages.append(len(layout.stages))
    for output in outputs:
        layout.include(output, depth)
    layout.end_stage(alive)
    return layout.program(first_stages, outputs)


def _costs(graph: Graph) -> list[float]:
    """By node: the operations behind it on its own level, as if none were shared."""
    costs: list[float] = []
    for level, operands in zip(graph.levels, graph.operands, strict=True):
        behind = [costs[x >> 1] for x in operands or () if graph.levels[x >> 1] == level]
        costs.append(sum(behind, 1.0) if operands else 0.0)
    return costs


class _Layout:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._inputs = [node for node, operands in enumerate(graph.operands) if not operands]
        self._heights = dict.fromkeys(self._inputs, 0)  # has every node that is included
        self._open: list[int] = []
        self._order: list[int] = []
        self._segments: list[tuple[int, int]] = []
        self.stages: list[tuple[int, int, int, int]] = []

    def include(self, literal: int, level: int) -> int:
        """Add what the literal needs to the open stage. Return how much of that is on `level`."""
        graph, heights, pending, added = self._graph, self._heights, [literal >> 1], 0
        while pending:
            if (node := pending.pop()) not in heights:
                heights[node] = 0
                self._open.append(node)
                pending += [operand >> 1 for operand in graph.operands[node] or ()]
                added += graph.levels[node] == level
        return added

    def end_stage(self, alive: int) -> None:
        """Operations of one height do not wait for each other, so the processor overlaps them."""
        graph, heights, first = self._graph, self._heights, len(self._segments)
        for node in sorted(self._open):
            heights[node] = 1 + max(heights[x >> 1] for x in graph.operands[node] or ())
        self._open.sort(key=lambda node: (graph.levels[node], heights[node]))
        for level, nodes in itertools.groupby(self._open, graph.levels.__getitem__):
            self._segments.append((level, len(self._order)))
            self._order += nodes
        heights.update(dict.fromkeys(self._open, 0))
        self._open = []
        self.stages.append((first, len(self._segments), len(self._order), alive))

    def program(self, first_stages: list[int], outputs: list[int]) -> Program:
        graph, nodes = self._graph, self._inputs + self._order
        slots = np.zeros(len(graph.levels), np.int64)
        slots[nodes] = np.arange(len(nodes))
        literals = (2 * slots[:, None] + [0, 1]).reshape(-1)
        operands = np.array([graph.operands[node] for node in self._order], np.int64).reshape(-1, 3)
        table = np.hstack([slots[operands >> 1], -(operands[:, 1:] & 1)])
        return Program(
            first_result=len(self._inputs),
            operations=table.view(Operations.dtype),
            segments=self._segments,
            stages=[(*stage[:-1], literals[stage[-1]]) for stage in self.stages],
            first_stages=first_stages,
            outputs=literals[outputs],
        )


@kernel
def value_of(m: Machine, literal: int) -> Block:
    return m.values[literal >> 1] ^ spread(-(literal & 1))


@kernel
def note_change(m: Machine, level: int) -> None:
    m.clock += 1
    m.changed[level] = m.clock


@kernel
def run_stage(m: Machine, index: int) -> Block:
    """Return the assignments that are alive after it. The stages before must be up to date."""
    program, values, stage = m.program, m.values, m.program.stages[index]
    start, segment, last_run = stage.stop, stage.stop_segment - 1, m.evaluated[index]
    while segment >= stage.first_segment and m.changed[program.segments[segment].level] > last_run:
        start, segment = program.segments[segment].start, segment - 1
    for at in range(start, stage.stop):
        o = program.operations[at]
        product = (values[o.b] ^ spread(o.b_mask)) & (values[o.c] ^ spread(o.c_mask))
        values[program.first_result + at] = values[o.a] ^ product
    m.evaluated[index] = m.clock
    m.operations_run += stage.stop - start
    return value_of(m, stage.alive)
