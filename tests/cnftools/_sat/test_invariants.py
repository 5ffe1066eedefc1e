import pytest

from cnftools import Formula
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._sat.invariants import check_invariants
from cnftools._sat.oracles.cdcl import Cdcl


def changing(field, change):
    def damage(solver):
        items = getattr(solver, field).array()
        getattr(solver, field).assign(change(items))

    return damage


def with_a_broken_xor(solver):
    literals = [v if solver.values.array()[2 * v] < 0 else -v for v in (1, 2)]
    solver.matrices.xors = RowBuffer.copying(Rows.of([literals]))


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (changing("values", lambda values: -values), "on the trail is not true"),
        (changing("levels", lambda levels: levels + 1), "level is not"),
        (changing("trail", lambda trail: trail[:-1]), "not on the trail"),
        (changing("reasons", lambda reasons: 0 * reasons), "reason does not imply"),
        (with_a_broken_xor, "breaks an XOR"),
    ],
)
def test_each_kind_of_damage_is_seen(damage, complaint):
    oracle = Cdcl(Formula([[1, 2, 3], [-1, 4], [-2, -4, 5], [-3, -5]]))
    assert oracle.solve()
    check_invariants(oracle.solver, True)
    damage(oracle.solver)
    with pytest.raises(AssertionError, match=complaint):
        check_invariants(oracle.solver, True)


def test_an_unfinished_search_has_no_model():
    oracle = Cdcl(Formula([[1, 2, 3]]))
    check_invariants(oracle.solver, False)
    with pytest.raises(AssertionError, match="breaks a clause"):
        check_invariants(oracle.solver, True)
