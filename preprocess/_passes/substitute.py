"""Equivalent literals: the strongly connected components of the binary implication graph.

Each class keeps the member that means most to the count, so a projected variable is never
replaced by a hidden one. The weights of the others are multiplied into it. A kept variable
stays, tied to that member by two clauses.
"""

import numpy as np

from cnftools._complex import Weight
from cnftools._formula.formula import Formula, changed, kept_variables, paired_weights, with_rows
from cnftools._formula.journal import noting_substituted
from cnftools._formula.products import multiplied
from cnftools._formula.roles import HIDDEN, roles_of, unsatisfiable, with_roles
from cnftools._formula.rows import RowBuffer, Rows, Variables
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import kept_mask
from cnftools._kernels import Int32s, State, entry, kernel
from cnftools._runtime.budget import poll_signals, seconds_left
from preprocess._passes.subsume import propagated
from preprocess._replacing import with_replaced

_MOST_ROUNDS = 30


class _Tarjan(State):
    starts: Int32s  # by literal, into `targets`
    targets: Int32s
    cursors: Int32s
    numbers: Int32s  # in order of discovery, from 1
    lows: Int32s
    components: Int32s  # the literal at which its component was closed, or 0 while open
    path: Int32s
    stack: Int32s
    discovered: int


@formula_pass
def substitute(formula: Formula) -> Formula:
    """Merge literals that binary clauses or XORs make equal.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> substitute(Formula([[1, -2], [-1, 2], [2, 3]])).clauses
        [[1, 3]]
    """
    ties = np.zeros((0, 2), np.int32)  # a kept variable, and the literal that replaced it
    for _ in range(_MOST_ROUNDS):
        formula = propagated(formula)
        components = _components(formula)
        positive, negative = components[0::2], components[1::2]
        if (positive == negative)[1:].any():
            return unsatisfiable(formula)
        replacements = _replacements(formula, positive, negative)
        if np.array_equal(replacements, np.arange(len(replacements))) or seconds_left() < 0:
            break
        formula, kept = _replaced(formula, replacements), kept_variables(formula)
        ties = np.vstack([ties, np.repeat(kept[replacements[kept] != kept], 2).reshape(-1, 2)])
        ties[:, 1] = replacements[np.abs(ties[:, 1])] * np.sign(ties[:, 1])
    if not len(ties):
        return formula
    clauses = formula.clauses + Rows.of_table(np.vstack([ties * [1, -1], ties * [-1, 1]]))
    return propagated(with_rows(formula, *map(RowBuffer.copying, (clauses, formula.xors))))


def _components(formula: Formula) -> Variables:
    xors = formula.xors.table(2)
    clauses = np.concatenate([formula.clauses.table(2), xors, -xors])
    codes = (2 * np.abs(clauses) + (clauses < 0)).astype(np.int32)
    sources, targets = (codes ^ 1).reshape(-1), codes[:, ::-1].reshape(-1)
    counts = np.bincount(sources + 1, minlength=2 * formula.num_vars + 3)
    graph = _Tarjan(starts=np.cumsum(counts), targets=targets[np.argsort(sources, kind="stable")])
    _find_components(graph)
    return graph.components.take()


def _replacements(formula: Formula, positive: Variables, negative: Variables) -> Variables:
    """For each variable, the literal that stands for it."""
    classes, signs = np.minimum(positive, negative), np.where(positive <= negative, 1, -1)
    members = np.flatnonzero(np.bincount(classes)[classes] > 1)
    worth = 2 * roles_of(formula) + kept_mask(formula)
    members = members[np.lexsort([-worth[members], classes[members]])]
    is_leader = np.diff(classes[members], prepend=-1) != 0
    leaders = members[is_leader][np.cumsum(is_leader) - 1]
    replacements = np.arange(formula.num_vars + 1, dtype=np.int32)
    replacements[members] = leaders * signs[leaders] * signs[members]
    return replacements


def _replaced(formula: Formula, replacements: Variables) -> Formula:
    goes = (replacements != np.arange(len(replacements))) & ~kept_mask(formula)
    weights: dict[int, Weight] = {}
    for literal, weight in formula.weights.items():
        target = literal
        if goes[abs(literal)]:
            target = int(replacements[abs(literal)]) * (1 if literal > 0 else -1)
        weights[target] = multiplied(weights[target], weight) if target in weights else weight
    roles = roles_of(formula)
    roles[goes] = HIDDEN
    formula = noting_substituted(formula, np.flatnonzero(goes), replacements[goes])
    formula = with_replaced(formula, replacements)
    formula = changed(
        formula,
        clauses=formula.clauses.distinct(),
        xors=formula.xors.distinct(),
        weights=paired_weights(weights),
    )
    return with_roles(formula, roles)


@kernel
def _discover(graph: _Tarjan, literal: int) -> None:
    graph.discovered += 1
    graph.numbers[literal] = graph.lows[literal] = graph.discovered
    graph.cursors[literal] = graph.starts[literal]
    graph.path.append(literal)
    graph.stack.append(literal)
    poll_signals(graph.discovered)


@kernel
def _finish(graph: _Tarjan) -> None:
    literal = graph.path.pop()
    if graph.lows[literal] == graph.numbers[literal]:
        while not graph.components[literal]:
            graph.components[graph.stack.pop()] = literal
    else:
        graph.lows[graph.path.last()] = min(graph.lows[graph.path.last()], graph.lows[literal])


@entry
def _find_components(graph: _Tarjan) -> None:
    for vector in (graph.cursors, graph.numbers, graph.lows, graph.components):
        vector.grow(len(graph.starts) - 1, 0)
    for root in range(2, len(graph.numbers)):
        if not graph.numbers[root]:
            _discover(graph, root)
        while len(graph.path):
            literal = graph.path.last()
            if graph.cursors[literal] == graph.starts[literal + 1]:
                _finish(graph)
                continue
            target = graph.targets[graph.cursors[literal]]
            graph.cursors[literal] += 1
            if not graph.numbers[target]:
                _discover(graph, target)
            elif not graph.components[target]:
                graph.lows[literal] = min(graph.lows[literal], graph.numbers[target])
