"""The XORs that a proof knows, as they were given, beside their basis."""

from cnftools._formula.rows import RowBuffer, append_row, row_count
from cnftools._gf2.basis import Basis, extend_basis, find_subset, is_contradictory
from cnftools._kernels import Int8s, Int32s, Span, State, kernel


class KnownXors(State):
    """Its rows are independent, and numbered as those of the basis are."""

    basis: Basis
    rows: RowBuffer  # the variables of each
    odds: Int8s
    are_spelt: Int8s  # by row: the proof has just its clauses, not shorter ones
    first_numbers: (
        Int32s  # by row: where its clauses follow one another, once a sum has needed that
    )

    def __init__(self) -> None:
        super().__init__(basis=Basis(keeps_history=True))


@kernel
def insert_xor(span: KnownXors, variables: Span, odd: bool, is_spelt: bool) -> bool:
    """Return whether it is a new row. After a contradiction, the basis's `subset` sums to 0 = 1."""
    if is_contradictory(span.basis) or not extend_basis(span.basis, variables, odd):
        return False
    if is_contradictory(span.basis):
        find_subset(span.basis)
        span.basis.subset.append(row_count(span.rows))
    append_row(span.rows, variables)
    span.odds.append(odd)
    span.are_spelt.append(is_spelt)
    return True
