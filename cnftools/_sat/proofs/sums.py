"""Proves that some XORs imply their sum. Short partial sums are clauses, and long ones trees.

The result stays in the proof until `forget_sums`, and unit propagation can use it as it would the
XOR itself.
"""

from cnftools._formula.rows import RowBuffer, append_row, clear_rows, row_at, row_count
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._sat.proofs.lines import ADDED, DELETED, FULL_TEXT, write_xor
from cnftools._sat.proofs.plan import MOST_DIRECT, Plan, begin_plan, finish_plan
from cnftools._sat.proofs.span import KnownXors
from cnftools._sat.proofs.trees import (
    Trees,
    add_trees,
    clear_trees,
    drop_lemma,
    list_definitions,
    release,
    spare_variable,
    split_on,
    top_variables,
    tree_of,
)
from cnftools._structures.sorting import item_of

_DIRECT = -1  # in place of a root: the row's own clauses are in the proof


class Sums(State):
    plan: Plan
    trees: Trees
    fixed: Int8s  # by variable: 1 or -1 once its unit is in the proof
    given: int  # the number of rows whose clauses are the formula's
    roots: Int32s  # by row
    spent: RowBuffer  # by given row: the XOR whose clauses to delete once it is used, if any
    spent_odds: Int8s
    units: Int32s  # that sums have come to, for the solver to take
    results: RowBuffer
    result_odds: Int8s
    definitions: RowBuffer  # of the results' trees


@kernel
def begin_sum(sums: Sums, span: KnownXors, is_last: bool) -> None:
    """Of the rows in the basis's `subset`, without their fixed variables.

    The last sum of a proof deletes those rows as it goes, unless one may need another's clauses.
    """
    plan = sums.plan
    clear_rows(sums.spent)
    sums.spent_odds.clear()
    for row in span.basis.subset:
        is_last &= span.are_spelt[row] != 0
    begin_plan(plan, len(span.basis.subset), len(sums.fixed))
    for row in span.basis.subset:
        odd = span.odds[row]
        for variable in row_at(span.rows, row):
            odd ^= sums.fixed[variable] > 0
            if not sums.fixed[variable]:
                plan.rows[len(plan.odds)].append(variable)
        if odd or len(plan.rows[len(plan.odds)]):
            plan.odds.append(odd)
            if is_last:
                append_row(sums.spent, row_at(span.rows, row))
                sums.spent_odds.append(span.odds[row])
    sums.given = len(plan.odds)
    sums.roots.clear()
    sums.roots.grow(max(2 * sums.given - 1, 0), _DIRECT)
    clear_trees(sums.trees)
    if sums.given:
        finish_plan(plan)


@kernel
def _state(sums: Sums, row: int, is_deleted: bool) -> None:
    """Write the clauses that say what the row sums to."""
    root, odd = sums.roots[row], sums.plan.odds[row] != 0
    variables = sums.plan.rows[row].whole() if root == _DIRECT else top_variables(sums.trees, root)
    write_xor(sums.trees.lines, variables, odd, is_deleted)
    if len(variables) == 1 and not is_deleted:
        sums.units.append(variables[0] if odd else -variables[0])


@kernel
def _drop(sums: Sums, row: int) -> None:
    if row < row_count(sums.spent):
        write_xor(sums.trees.lines, row_at(sums.spent, row), sums.spent_odds[row] != 0, DELETED)
    if row >= sums.given or sums.roots[row] != _DIRECT:
        _state(sums, row, DELETED)
    if sums.roots[row] != _DIRECT:
        release(sums.trees, sums.roots[row])


@kernel
def _as_tree(sums: Sums, row: int) -> int:
    if sums.roots[row] == _DIRECT:
        trees, variables = sums.trees, sums.plan.rows[row].whole()
        sums.roots[row] = root = tree_of(trees, variables, sums.plan.ranks)
        trees.nodes[root].users += 1
        # Each child of the root then has one leaf left, which it propagates.
        for at in range(1, len(variables) - 1):
            trees.lines.splits.append(item_of(trees.leaves[at]))
        _state(sums, row, ADDED)
        if row >= sums.given:
            write_xor(trees.lines, variables, sums.plan.odds[row] != 0, DELETED)
    return sums.roots[row]


@kernel
def _add_directly(sums: Sums, left: int, right: int, row: int) -> bool:
    """Resolve on the shared variables, if the two rows have few in all."""
    rows, splits = sums.plan.rows, sums.trees.lines.splits
    if sums.roots[left] != _DIRECT or sums.roots[right] != _DIRECT:
        return False
    for variable in rows[left]:
        for other in rows[right]:
            if variable == other:
                splits.append(variable)
    if len(rows[left]) + len(rows[right]) - len(splits) > MOST_DIRECT:
        splits.clear()
        return False
    splits.truncate(max(len(splits) - 1, 0))
    _state(sums, row, ADDED)
    return True


@kernel
def _add_as_trees(sums: Sums, left: int, right: int, row: int) -> None:
    trees, first, second = sums.trees, _as_tree(sums, left), _as_tree(sums, right)
    total = add_trees(trees, first, second)
    trees.nodes[total].users += 1
    for root in (first, second):
        if trees.nodes[root].level:
            split_on(trees, trees.nodes[root].left, top_variables(trees, total))
    sums.roots[row] = total
    _state(sums, row, ADDED)
    drop_lemma(trees, first, second, total)


@kernel
def _add_next(sums: Sums) -> bool:
    """Return False if no two rows are left."""
    if not len(sums.plan.order):
        return False
    row = sums.plan.order.pop()
    at = 2 * (row - sums.given)
    left, right = sums.plan.merges[at], sums.plan.merges[at + 1]
    if not _add_directly(sums, left, right, row):
        _add_as_trees(sums, left, right, row)
    _drop(sums, left)
    _drop(sums, right)
    return True


@entry
def go_on_summing(sums: Sums) -> bool:
    """Return whether it has stopped for the text to be taken."""
    while _add_next(sums):
        if len(sums.trees.lines.text) > FULL_TEXT:
            return True
    return False


@kernel
def prove_sum(sums: Sums, span: KnownXors) -> None:
    begin_sum(sums, span, False)
    while _add_next(sums):
        pass
    row = len(sums.roots) - 1
    if row < sums.given:
        return
    if sums.roots[row] == _DIRECT:
        append_row(sums.results, sums.plan.rows[row].whole())
    else:
        append_row(sums.results, top_variables(sums.trees, sums.roots[row]))
        list_definitions(sums.trees, sums.roots[row], sums.definitions)
    sums.result_odds.append(sums.plan.odds[row])


@kernel
def forget_sums(sums: Sums) -> None:
    lines = sums.trees.lines
    for row in range(row_count(sums.results)):
        write_xor(lines, row_at(sums.results, row), sums.result_odds[row] != 0, DELETED)
    for row in range(row_count(sums.definitions)):
        write_xor(lines, row_at(sums.definitions, row), False, DELETED)
        spare_variable(sums.trees, row_at(sums.definitions, row)[0])
    clear_rows(sums.results)
    clear_rows(sums.definitions)
    sums.result_odds.clear()
