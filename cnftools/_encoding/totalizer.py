"""Counts true literals in unary, up a balanced tree, as Bailleux and Boufkhad do."""

from cnftools._encoding.network import FALSE, TRUE, Network, add_short_clause, fresh_variable
from cnftools._formula.rows import RowBuffer, clear_rows, end_row, row_at, row_count
from cnftools._kernels import Span, kernel
from cnftools._runtime.budget import poll_signals


@kernel
def at_least(count: Span, least: int) -> int:
    """Item i of a count says that it is more than i."""
    if least <= 0:
        return TRUE
    return count[least - 1] if least <= len(count) else FALSE


@kernel
def _add_counts(network: Network, left: Span, right: Span, total: Span) -> None:
    for i in range(len(left) + 1):
        for j in range(min(len(right), len(total) - i) + 1):
            add_short_clause(
                network, -at_least(left, i), -at_least(right, j), at_least(total, i + j)
            )
            if i + j < len(total):
                more_left, more_right = at_least(left, i + 1), at_least(right, j + 1)
                add_short_clause(network, more_left, more_right, -total[i + j])
    for at in range(1, len(total)):
        add_short_clause(network, total[at - 1], -total[at], FALSE)


@kernel
def unary_count(network: Network, counts: RowBuffer, literals: Span, sign: int, most: int) -> Span:
    """Of the literals with this sign, of which there must be one; it stops at `most`."""
    clear_rows(counts)
    for literal in literals:
        counts.literals.append(sign * literal)
        end_row(counts)
    for at in range(0, 2 * len(literals) - 2, 2):
        poll_signals(at << 4)
        left, right = row_at(counts, at), row_at(counts, at + 1)
        for _ in range(min(len(left) + len(right), most)):
            counts.literals.append(fresh_variable(network))
        end_row(counts)
        _add_counts(network, left, right, row_at(counts, row_count(counts) - 1))
    return row_at(counts, row_count(counts) - 1)
