"""The table of a leaf, by trying every assignment of its few variables."""

from cnftools._formula.rows import row_at
from cnftools._kernels import kernel, popcount
from counters._engines.tree.plans.plan import Plan
from counters._engines.tree.tables.join import Joiner
from counters._engines.tree.tables.sets import EMPTY, end_set, start_sets
from counters._engines.tree.tables.step import Step, passes_filters, prepare_leaf
from counters._engines.tree.tables.table import Table, clear_table
from counters._engines.tree.tables.values import Values


@kernel
def _word_for(p: Plan, leaf: int, assignment: int) -> int:
    """With the bit of its long row, if it has one."""
    literal = p.leaves.literals[leaf]
    if literal and (assignment != 0) == (literal > 0):
        return assignment | p.masks[leaf] & ~p.places[abs(literal)]
    return assignment


@kernel
def _append_row(v: Values, out: Table, key: int, weighed: int, is_false: bool) -> None:
    out.rows.append(key)
    for word in range(out.width - 1):
        at = v.weight_starts[weighed] + is_false * (out.width - 1) + word
        out.rows.append(v.weights[at] if weighed else v.one[word])


@kernel
def _hidden_set(w: Joiner, s: Step, p: Plan, leaf: int, counted: int, out: Table) -> int:
    """Of the values that the hidden bits can have under this assignment of the counted ones."""
    variables = hidden = s.shared & ~s.counted
    w.sets.members.clear()
    while True:
        word = _word_for(p, leaf, counted | hidden)
        if passes_filters(s, word):
            w.sets.members.append(word & ~s.counted)
        if not hidden:
            return end_set(w.sets, out, s.set_shift)
        hidden = hidden - 1 & variables


@kernel
def fill_leaf(w: Joiner, s: Step, p: Plan, leaf: int, out: Table) -> None:
    v, weighed = w.values, row_at(p.boundaries, leaf)[0] * (leaf >= p.leaves.first_weight)
    words = v.weight_starts[weighed + 1] - v.weight_starts[weighed] >> 1
    prepare_leaf(s, p, leaf)
    clear_table(out, 1 + (words or len(v.one)))
    has_sets = p.masks[leaf] & ~s.counted != 0
    if has_sets:
        start_sets(w.sets, out)
    variables = counted = s.shared & s.counted
    w.budget.spent += 8 + (len(s.filters) + 8 << popcount(s.shared) >> 5)
    while True:
        word = _word_for(p, leaf, counted)
        if has_sets:
            number = _hidden_set(w, s, p, leaf, counted, out)
        else:
            number = 0 if passes_filters(s, word) else EMPTY
        if number != EMPTY:
            key = word & s.counted | number << s.set_shift
            _append_row(v, out, key, weighed * (words > 0), not counted)
        if not counted:
            return
        counted = counted - 1 & variables
