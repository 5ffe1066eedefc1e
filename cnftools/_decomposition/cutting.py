"""Cuts long XORs along a tree decomposition, so that their clauses hardly widen it.

In the decomposition a long XOR is one vertex. Its variables are summed from the leaves up to that
vertex's bag, so one partial sum crosses each edge of the tree. XORs that need the same partial sum
share it.
"""

import numpy as np

from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import graph_of
from cnftools._decomposition.min_fill import HOPELESS_WIDTH
from cnftools._formula.formula import Formula, changed, with_rows
from cnftools._formula.row_table import RowTable, intern_row
from cnftools._formula.rows import RowBuffer, end_xor, is_odd, row_at, row_count
from cnftools._formula.variables import with_fresh_variables
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._kernels import Int32s, Int64s, Lists, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.sorting import item_of, keyed, sort_keys, sort_span

_RETRY_STEPS = 500_000
_MOST_LITERALS = 1_000_000


class _Cutter(State):
    xors: RowBuffer
    parents: Int32s  # by bag
    homes: Int32s  # by XOR: its bag
    arrivals: Lists  # by bag: pairs of an XOR and a term
    sorted: Int64s
    terms: Int32s
    key: Int32s
    sums: RowTable  # row i is what link i adds up
    first_link: int
    pieces: RowBuffer


def cut_along_tree(formula: Formula) -> Formula:
    """Each link is defined by those before it. With a hopeless width the XORs stay whole."""
    is_long = formula.xors.lengths() > DEFAULT_CUT
    long, short = formula.xors.where(is_long), formula.xors.where(~is_long)
    if not 0 < len(long.literals) <= _MOST_LITERALS:
        return formula
    longest = np.repeat([DEFAULT_CUT, HOPELESS_WIDTH], [len(long), len(formula.clauses + short)])
    rows = long + formula.clauses + short
    tree = decompose(graph_of(rows, formula.num_vars, longest), _RETRY_STEPS)
    if tree.width >= HOPELESS_WIDTH:
        return formula
    homes = tree.places[formula.num_vars + 1 :][: len(long)]
    cutter = _Cutter(
        xors=RowBuffer.reading(long),
        parents=tree.parents,
        homes=homes,
        first_link=formula.num_vars + 1,
    )
    _cut_all(cutter, np.minimum(tree.places[np.abs(long.literals)], homes[long.owners()]))
    widened = with_fresh_variables(formula, len(cutter.sums.rows.take()), counted=False)
    xors = RowBuffer.copying(short + cutter.pieces.take())
    return changed(with_rows(widened, RowBuffer.copying(formula.clauses), xors), xors_complete=None)


@kernel
def _add_up(c: _Cutter, count: int) -> None:
    """Replace so many terms by a link."""
    c.key.clear()
    for _ in range(count):
        c.key.append(c.terms.pop())
    sort_span(c.key.whole())
    fresh = c.first_link + row_count(c.sums.rows)
    link = c.first_link + intern_row(c.sums, c.key.whole())
    if link == fresh:
        for term in c.key:
            c.pieces.literals.append(term)
        c.pieces.literals.append(link)
        end_xor(c.pieces, False)
    c.terms.append(link)


@kernel
def _pass_on(c: _Cutter, bag: int, xor: int) -> None:
    """`terms` are all that the XOR has in this bag's subtree."""
    left = DEFAULT_CUT if bag == c.homes[xor] else 1
    while len(c.terms) > left:
        _add_up(c, min(DEFAULT_CUT - 1, len(c.terms) - left + 1))
    if bag == c.homes[xor]:
        for term in c.terms:
            c.pieces.literals.append(term)
        end_xor(c.pieces, is_odd(row_at(c.xors, xor)))
    else:
        c.arrivals[c.parents[bag]].append(xor)
        c.arrivals[c.parents[bag]].append(c.terms[0])
    c.terms.clear()


@entry
def _cut_all(c: _Cutter, starts: Int32s) -> None:
    """`starts` has a bag for each literal."""
    c.arrivals.grow(len(c.parents), 0)
    for xor in range(len(c.homes)):
        for position in range(c.xors.offsets[xor], c.xors.offsets[xor + 1]):
            c.arrivals[starts[position]].append(xor)
            c.arrivals[starts[position]].append(abs(c.xors.literals[position]))
    for bag in range(len(c.parents)):
        poll_signals(bag)
        c.sorted.clear()
        while len(c.arrivals[bag]):
            term = c.arrivals[bag].pop()
            c.sorted.append(keyed(c.arrivals[bag].pop(), term))
        c.arrivals[bag].free()
        sort_keys(c.sorted, 0, len(c.sorted))
        for index in range(len(c.sorted)):
            c.terms.append(item_of(c.sorted[index]))
            xor = c.sorted[index] >> 32
            if index + 1 == len(c.sorted) or c.sorted[index + 1] >> 32 != xor:
                _pass_on(c, bag, xor)
