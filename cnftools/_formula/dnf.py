from collections.abc import Iterable, Mapping

from cnftools._complex import Weight
from cnftools._formula.formula import Formula


class Dnf:
    """A disjunction of cubes, each a conjunction of literals. It can be counted, nothing more."""

    def __init__(
        self,
        cubes: Iterable[Iterable[int]] = (),
        *,
        num_vars: int | None = None,
        projection: Iterable[int] | None = None,
        weights: Mapping[int, Weight | complex | str] | None = None,
    ) -> None:
        # A contradictory cube is dropped just as a tautology is.
        self._cubes = Formula(cubes, num_vars=num_vars, projection=projection, weights=weights)

    def __repr__(self) -> str:
        return f"<Dnf: {self._cubes.num_vars} variables, {len(self._cubes.clauses)} cubes>"


def cubes_of(dnf: Dnf) -> Formula:
    """A formula that holds the cubes as its clauses."""
    return dnf._cubes


def dnf_of(cubes: Formula) -> Dnf:
    dnf = Dnf.__new__(Dnf)
    dnf._cubes = cubes
    return dnf
