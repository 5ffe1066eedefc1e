"""Replaces a part's hidden variables by defined ones, so that a counter needs no projection.

A part is a connected set of hidden variables with their rows. It says something about the other
variables in those rows, its border. Read in a narrow order, that is an automaton, and the subset
construction makes it deterministic. With equal states merged it is a decision diagram, and each
node becomes a gate. Counters did better on those than on states spelt in binary or one-hot.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, has_empty_clause, with_rows
from cnftools._formula.graphs import row_components
from cnftools._formula.journal import noting_all_gone
from cnftools._formula.roles import DEFINED, HIDDEN, roles_of, with_roles
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import kept_mask, with_fresh_variables
from cnftools._limits import MAX_VARIABLES
from cnftools._runtime.budget import Budget, scaled

_STEPS, _STEPS_A_ROW, _MOST_STEPS = 1_000_000, 6000, 20_000_000
_STEPS_A_LAYER, _MEMORY = 1000, 1 << 27
_WIDEST, _MOST_STATES = 40, 30_000  # the second in a layer, before equal ones are merged
_NODES_A_ROW, _SPARE_NODES = 2, 2000
_TRUE = MAX_VARIABLES + 1  # as a literal


class _Layer(NamedTuple):
    variable: int
    targets: Variables  # for each state, where true and where false lead


class _Diagram(NamedTuple):
    nodes: NDArray[np.int64]  # for each, its variable, and where true and where false lead
    root: int


@formula_pass
def quantify(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Replace unprojected variables by defined ones.

    What they say about the other variables becomes a decision diagram, if that is small.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> quantify(Formula([[1, 3], [2, -3]], projection=[1, 2]))
        <Formula (pmc): 5 variables, 6 clauses, 0 XORs>
    """
    return noting_all_gone(quantified(formula, effort, all_or_none=False), formula)


def quantified(formula: Formula, effort: float, *, all_or_none: bool) -> Formula:
    if has_empty_clause(formula):
        return formula
    rows, first_xor = formula.clauses + formula.xors, len(formula.clauses)
    budget = Budget(scaled(min(_STEPS + _STEPS_A_ROW * len(rows), _MOST_STEPS), effort))
    roles = roles_of(formula)
    is_hidden = (roles == HIDDEN) & ~kept_mask(formula)
    stays, added, new_roles = np.ones(len(rows), np.bool_), [], list[int]()
    for part in _parts(rows, is_hidden):
        first_node = formula.num_vars + len(new_roles) + 1
        layers = None if budget.is_spent() else _automaton(rows, part, first_xor, is_hidden, budget)
        diagram = layers and _minimised(layers, is_hidden, first_node)
        if not diagram or len(diagram.nodes) > _NODES_A_ROW * len(part) + _SPARE_NODES:
            if all_or_none:
                return formula
            continue
        stays[part] = False
        added.append(_clauses_of(diagram, first_node))
        is_defined = (roles[diagram.nodes[:, 0]] != HIDDEN).all()
        new_roles += [DEFINED if is_defined else HIDDEN] * len(diagram.nodes)
    if stays.all():
        return formula
    result = with_rows(
        with_fresh_variables(formula, len(new_roles), counted=False),
        RowBuffer.copying(Rows.joined([formula.clauses.where(stays[:first_xor]), *added])),
        RowBuffer.copying(formula.xors.where(stays[first_xor:])),
    )
    return with_roles(result, np.concatenate([roles, np.array(new_roles, np.int8)]))


def _parts(rows: Rows, is_hidden: Mask) -> Iterator[NDArray[np.intp]]:
    """The indices of each part's rows, in rising order."""
    hidden = rows.with_literals(is_hidden[np.abs(rows.literals)])
    if len(indices := np.flatnonzero(hidden.lengths())):
        labels, _ = row_components(hidden.at(indices), len(is_hidden) - 1)
        order = np.argsort(labels, kind="stable")
        yield from np.split(indices[order], np.flatnonzero(np.diff(labels[order])) + 1)


def _automaton(
    rows: Rows, part: NDArray[np.intp], first_xor: int, is_hidden: Mask, budget: Budget
) -> list[_Layer] | None:
    """None if the part is too wide."""
    # Most commands never get here, and these would delay their start.
    from cnftools._decomposition.path.layers import new_layers, next_layer
    from cnftools._decomposition.path.order import narrow_order

    names, own = rows.at(part).compacted()
    if not (order := narrow_order(own, len(names) - 1, budget, 0)) or order.width > _WIDEST:
        return None
    is_xor = part >= first_xor
    walk = new_layers(
        own.where(~is_xor), own.where(is_xor), order.variables, ~is_hidden[names], _MEMORY
    )
    walk.diagrams.budget = budget
    layers = []
    for variable in names[order.variables].tolist():
        budget.spent += _STEPS_A_LAYER
        if not next_layer(walk) or len(walk.states) > _MOST_STATES:
            return None
        layers.append(_Layer(variable, walk.edges.array().reshape(-1, 2).copy()))
    return layers


def _minimised(layers: list[_Layer], is_hidden: Mask, first_node: int) -> _Diagram:
    """From the last layer back. In the result a node is named by its variable, or is a constant."""
    from cnftools._decomposition.path import diagrams

    def named(nodes: Variables) -> NDArray[np.int64]:
        inner = nodes.astype(np.int64) + (first_node - diagrams.TRUE - 1)
        return np.where(nodes > diagrams.TRUE, inner, np.where(nodes, _TRUE, -_TRUE))

    diagrams.add_constants(store := diagrams.Diagrams())
    nodes = np.array([diagrams.TRUE], np.int32)  # by state
    for variable, edges in reversed(layers):
        targets = np.append(nodes, np.int32(diagrams.FALSE))[edges]
        nodes = targets[:, 0].copy()
        if not is_hidden[variable]:
            order = np.lexsort(named(targets).T[::-1])  # numbers follow the children, not the walk
            made = np.empty_like(nodes)
            diagrams.make_nodes(store, variable, targets[order, 0], targets[order, 1], made)
            nodes[order] = made
    table = diagrams.inner_nodes(store)
    return _Diagram(np.column_stack([table[:, 0], named(table[:, 1:])]), int(named(nodes)[0]))


def _clauses_of(diagram: _Diagram, first_node: int) -> Rows:
    """Each node is an if-then-else gate, and the root is true."""
    tested, true, false = diagram.nodes.T
    node = first_node + np.arange(len(tested))
    gates = [(-tested, -true, node), (-tested, true, -node)]
    gates += [(tested, -false, node), (tested, false, -node)]
    rows = Rows.of_table(np.concatenate([np.stack(each, axis=1) for each in gates]))
    rows += Rows.of([[diagram.root]])
    rows = rows.where(np.bincount(rows.owners(), rows.literals == _TRUE) == 0)
    return rows.with_literals(rows.literals != -_TRUE)
