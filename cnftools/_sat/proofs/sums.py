"""Proves that some XORs imply their sum. Short partial sums are clauses, and long ones trees.

The result stays in the proof until `forget_sums`, and unit propagation can use it as it would the
XOR itself.
"""

from cnftools._formula.rows import RowBuffer, append_row, clear_rows, end_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._sat.proofs.lines import FULL_TEXT
from cnftools._sat.proofs.plan import MOST_DIRECT, Plan, begin_plan, finish_plan
from cnftools._sat.proofs.span import KnownXors
from cnftools._sat.proofs.trees import (
    Trees,
    add_trees,
    clear_trees,
    drop_lemma,
    ground_on_definition,
    ground_on_sum,
    list_definitions,
    release,
    spare_variable,
    split_on,
    top_variables,
    tree_of,
)
from cnftools._sat.proofs.xor_lines import add_ground, delete_xor, derive_xor, restate_xor
from cnftools._structures.sorting import item_of

_DIRECT = -1  # in place of a root: the row's own clauses are in the proof


class Sums(State):
    plan: Plan
    trees: Trees
    given: int  # the number of rows whose clauses are the formula's
    roots: Int32s  # by row
    originals: RowBuffer  # by given row: its XOR, fixed variables and all
    original_odds: Int8s
    is_last: bool  # so each given row's clauses are deleted once it is used
    units: Int32s  # that sums have come to, for the solver to take
    results: RowBuffer
    result_odds: Int8s
    is_given: Int8s  # by result: it took no summing, so its clauses must stay
    definitions: RowBuffer  # of the results' trees
    last_definitions: Int32s  # by result: where its own end


@kernel
def begin_sum(sums: Sums, span: KnownXors, is_last: bool) -> None:
    """Of the rows in the basis's `subset`, without their fixed variables.

    The last sum of a proof deletes those rows as it goes, unless one may need another's clauses.
    """
    plan, fixed = sums.plan, sums.trees.xors.lines.fixed
    clear_rows(sums.originals)
    sums.original_odds.clear()
    sums.is_last = is_last
    for row in span.basis.subset:
        sums.is_last &= span.are_spelt[row] != 0
    begin_plan(plan, len(span.basis.subset), len(fixed))
    for row in span.basis.subset:
        odd = span.odds[row]
        for variable in row_at(span.rows, row):
            odd ^= fixed[variable] > 0
            if not fixed[variable]:
                plan.rows[len(plan.odds)].append(variable)
        if odd or len(plan.rows[len(plan.odds)]):
            plan.odds.append(odd)
            append_row(sums.originals, row_at(span.rows, row))
            sums.original_odds.append(span.odds[row])
    sums.given = len(plan.odds)
    sums.roots.clear()
    sums.roots.grow(max(2 * sums.given - 1, 0), _DIRECT)
    clear_trees(sums.trees)
    clear_rows(sums.trees.xors.grounds)
    if sums.given:
        finish_plan(plan)


@kernel
def _stated(sums: Sums, row: int) -> Span:
    """The variables on which the proof says what the row sums to."""
    root = sums.roots[row]
    return sums.plan.rows[row].whole() if root == _DIRECT else top_variables(sums.trees, root)


@kernel
def ground_on_row(sums: Sums, row: int) -> None:
    if row < sums.given and sums.roots[row] == _DIRECT:
        add_ground(sums.trees.xors, row_at(sums.originals, row), sums.original_odds[row] != 0)
    else:
        add_ground(sums.trees.xors, _stated(sums, row), sums.plan.odds[row] != 0)


@kernel
def _state(sums: Sums, row: int) -> None:
    variables, odd = _stated(sums, row), sums.plan.odds[row] != 0
    derive_xor(sums.trees.xors, variables, odd)
    if len(variables) == 1:
        sums.units.append(variables[0] if odd else -variables[0])


@kernel
def _drop(sums: Sums, row: int) -> None:
    if row < sums.given and sums.is_last:
        delete_xor(sums.trees.xors, row_at(sums.originals, row), sums.original_odds[row] != 0)
    if row >= sums.given or sums.roots[row] != _DIRECT:
        delete_xor(sums.trees.xors, _stated(sums, row), sums.plan.odds[row] != 0)
    if sums.roots[row] != _DIRECT:
        release(sums.trees, sums.roots[row])


@kernel
def _as_tree(sums: Sums, row: int) -> int:
    if sums.roots[row] == _DIRECT:
        trees, variables = sums.trees, sums.plan.rows[row].whole()
        root = tree_of(trees, variables, sums.plan.ranks)
        trees.nodes[root].users += 1
        ground_on_definition(trees, trees.nodes[root].left, 0)
        ground_on_definition(trees, trees.nodes[root].right, 0)
        ground_on_row(sums, row)
        sums.roots[row] = root
        # Each child of the root then has one leaf left, which it propagates.
        for at in range(1, len(variables) - 1):
            trees.xors.splits.append(item_of(trees.leaves[at]))
        _state(sums, row)
        if row >= sums.given:
            delete_xor(trees.xors, variables, sums.plan.odds[row] != 0)
    return sums.roots[row]


@kernel
def _add_directly(sums: Sums, left: int, right: int, row: int) -> bool:
    """Resolve on the shared variables, if the two rows have few in all."""
    rows, splits = sums.plan.rows, sums.trees.xors.splits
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
    ground_on_row(sums, left)
    ground_on_row(sums, right)
    _state(sums, row)
    return True


@kernel
def _add_as_trees(sums: Sums, left: int, right: int, row: int) -> None:
    trees, first, second = sums.trees, _as_tree(sums, left), _as_tree(sums, right)
    total = add_trees(trees, first, second)
    trees.nodes[total].users += 1
    ground_on_row(sums, left)
    ground_on_row(sums, right)
    for root in (first, second, total):
        ground_on_definition(trees, root, trees.nodes[root].level)
    ground_on_sum(trees, first, second, total)
    for root in (first, second):
        if trees.nodes[root].level:
            split_on(trees, trees.nodes[root].left, top_variables(trees, total))
    sums.roots[row] = total
    _state(sums, row)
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
        if len(sums.trees.xors.lines.text) > FULL_TEXT:
            return True
    return False


@kernel
def prove_sum(sums: Sums, span: KnownXors) -> None:
    begin_sum(sums, span, False)
    while _add_next(sums):
        pass
    row = len(sums.roots) - 1
    sums.is_given.append(row < sums.given)
    if row < 0:
        end_row(sums.results)
        sums.result_odds.append(False)
    elif row < sums.given:
        append_row(sums.results, row_at(sums.originals, row))
        sums.result_odds.append(sums.original_odds[row])
    else:
        append_row(sums.results, _stated(sums, row))
        sums.result_odds.append(sums.plan.odds[row])
        if sums.roots[row] != _DIRECT:
            list_definitions(sums.trees, sums.roots[row], sums.definitions)
    sums.last_definitions.append(row_count(sums.definitions))


@kernel
def hint_summands(sums: Sums, span: KnownXors) -> None:
    """For a checker that adds up the basis's `subset` itself."""
    xors = sums.trees.xors
    span.first_numbers.grow(row_count(span.rows), 0)
    for row in span.basis.subset:
        if not span.first_numbers[row]:
            span.first_numbers[row] = restate_xor(xors, row_at(span.rows, row), span.odds[row] != 0)
    for row in span.basis.subset:
        xors.lines.hints.append(span.first_numbers[row])
    xors.lines.is_sum = True


@kernel
def ground_on_result(sums: Sums, result: int) -> None:
    """On that alone."""
    xors = sums.trees.xors
    clear_rows(xors.grounds)
    first = sums.last_definitions[result - 1] if result else 0
    for row in range(first, sums.last_definitions[result]):
        add_ground(xors, row_at(sums.definitions, row), False)
    add_ground(xors, row_at(sums.results, result), sums.result_odds[result] != 0)


@kernel
def forget_sums(sums: Sums) -> None:
    xors = sums.trees.xors
    for row in range(row_count(sums.results)):
        if not sums.is_given[row]:
            delete_xor(xors, row_at(sums.results, row), sums.result_odds[row] != 0)
    for row in range(row_count(sums.definitions)):
        delete_xor(xors, row_at(sums.definitions, row), False)
        spare_variable(sums.trees, row_at(sums.definitions, row)[0])
    clear_rows(sums.results)
    clear_rows(sums.definitions)
    sums.result_odds.clear()
    sums.is_given.clear()
    sums.last_definitions.clear()
