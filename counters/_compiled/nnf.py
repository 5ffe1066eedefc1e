"""A circuit in d4's format: the nodes, root first, and then arcs, which carry the literals.

As in d4's own files, only arcs out of an OR have literals, and a free variable is left out.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.rows import RowBuffer, Rows, Variables, end_row, row_at
from cnftools._formula.variables import mask_of
from cnftools._io.text.row_lines import row_lines
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from counters._numbers.nodes import DECISION, Nodes
from counters._numbers.numbers import BOTH_WEIGHTS, TRUE_WEIGHT

_OR, _AND = b"oa"
_ROOT, _TRUE, _TOP = 1, 2, 3


class _Graph(State):
    nodes: Nodes
    variables: Int32s  # the user's number for each of the circuit's
    letters: Int8s  # from the first node past _TOP
    gates: Int32s  # by inner node: the OR that stands for it, once it has one
    targets: Int32s  # by product: what its children other than leaves amount to
    is_vacuous: Int8s
    parts: Int32s
    arcs: RowBuffer


def refuse_to_drop_weights(formula: Formula) -> None:
    if formula.weights:
        raise BarbetError(
            "d4's format has no weights, so its reader would give the count without them: "
            "give --ignore-weights if that is wanted"
        )


def nnf_chunks(nodes: Nodes, variables: Variables, hidden: Variables) -> Iterator[bytes]:
    """For a circuit with no linear node. The `hidden` variables are written as false."""
    graph = _Graph(nodes=nodes, variables=np.append(0, variables))
    if not (top := _link(graph)):
        yield b"o 1 0\nf 2 0\n1 2 0\n"  # ddnnife needs an OR at the root, as d4 writes
        return
    arcs, letters = graph.arcs.take(), graph.letters.take()
    is_literal = np.arange(len(arcs.literals)) >= arcs.offsets[arcs.owners()] + 2
    mentioned = mask_of(int(variables.max(initial=0)), arcs.literals[is_literal])
    # A reader that is not told the number of variables takes the highest that it sees.
    free = variables[~mentioned[variables]]
    choices = np.arange(len(free)) + _TOP + 1 + len(letters)
    yield b"o %d 0\nt %d 0\na %d 0\n" % (_ROOT, _TRUE, _TOP)
    yield from _declarations(np.append(letters, np.full(len(free), _OR, np.int8)))
    yield from row_lines(arcs, b"")
    for sign in 1, -1:
        table = np.column_stack([choices, np.full(len(free), _TRUE), sign * free])
        yield from row_lines(Rows.of_table(table), b"")
    parts = np.append(choices, top)
    yield from row_lines(Rows.of_table(np.column_stack([np.full(len(parts), _TOP), parts])), b"")
    yield from row_lines(Rows.of_table(np.append([_ROOT, _TOP], -hidden)[None]), b"")


def _declarations(letters: NDArray[np.int8]) -> Iterator[bytes]:
    numbers, done = np.arange(len(letters))[:, None] + _TOP + 1, 0
    for chunk in row_lines(Rows.of_table(numbers), b"? "):
        text = np.frombuffer(chunk, np.int8).copy()
        marks = np.flatnonzero(text == ord("?"))
        text[marks], done = letters[done : done + len(marks)], done + len(marks)
        yield text.tobytes()


@kernel
def _declare(g: _Graph, letter: int) -> int:
    g.letters.append(letter)
    return _TOP + len(g.letters)


@kernel
def _add_arc(g: _Graph, source: int, product: int) -> None:
    g.arcs.literals.append(source)
    g.arcs.literals.append(g.targets[product])
    for child in row_at(g.nodes.children, product):
        if child < g.nodes.leaves and child % 3 != BOTH_WEIGHTS:
            variable = g.variables[child // 3]
            g.arcs.literals.append(variable if child % 3 == TRUE_WEIGHT else -variable)
    end_row(g.arcs)


@kernel
def _gate_of(g: _Graph, index: int) -> int:
    if not g.gates[index]:
        g.gates[index] = _declare(g, _OR)
        _add_arc(g, g.gates[index], index)
    return g.gates[index]


@kernel
def _link_product(g: _Graph, index: int) -> None:
    leaves, has_literal = g.nodes.leaves, False
    g.parts.clear()
    for child in row_at(g.nodes.children, index):
        if child < leaves:
            has_literal |= child % 3 != BOTH_WEIGHTS
        elif not g.is_vacuous[child - leaves]:
            g.parts.append(_gate_of(g, child - leaves))
    g.is_vacuous[index] = not has_literal and not len(g.parts)
    if len(g.parts) < 2:
        g.targets[index] = g.parts[0] if len(g.parts) else _TRUE
        return
    g.targets[index] = _declare(g, _AND)
    for part in g.parts:
        g.arcs.literals.append(g.targets[index])
        g.arcs.literals.append(part)
        end_row(g.arcs)


@entry
def _link(g: _Graph) -> int:
    """Return the node for the root, or 0 if that is false."""
    nodes, root = g.nodes, len(g.nodes.kinds) - 1
    if nodes.kinds[root] == DECISION:
        return 0
    g.gates.grow(root + 1, 0)
    g.targets.grow(root + 1, 0)
    g.is_vacuous.grow(root + 1, 0)
    for index in range(root + 1):
        if nodes.kinds[index] == DECISION:
            g.gates[index] = _declare(g, _OR)
            for child in row_at(nodes.children, index):
                _add_arc(g, g.gates[index], child - nodes.leaves)
        else:
            _link_product(g, index)
    return _TRUE if g.is_vacuous[root] else _gate_of(g, root)
