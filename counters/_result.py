from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from cnftools._complex import Complex
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Variables
from cnftools._number_text import format_integer

Value = int | Decimal | Fraction | Complex


@dataclass(frozen=True, kw_only=True)
class Count:
    """`value` is within a factor 1 + `epsilon` of the count, but for a chance of `delta`.

    It is an `int`, a `Decimal` if there are weights, a `Fraction` if it is rational, or a `Complex`
    of those. `engine` names what found it, and is left out when counts are compared.
    """

    value: Any  # an int; with weights a Decimal; a Fraction if `rational`; or a Complex of those
    exact: bool
    satisfiable: bool
    epsilon: float = 0.0
    delta: float = 0.0
    kind: str = "mc"
    method: str = ""
    engine: str = field(default="", compare=False)  # which one is first may depend on the jobs
    rounds: int = 0
    solver_calls: int = 0
    decisions: int = 0
    seconds: float = 0.0

    def __repr__(self) -> str:
        """Python's own refuses integers of over 4,300 digits."""
        others = (f"{name}={each!r}" for name, each in vars(self).items() if name != "value")
        return f"Count(value={_repr(self.value)}, {', '.join(others)})"


def _repr(value: Value) -> str:
    if isinstance(value, Complex):
        return f"Complex({_repr(value.real)}, {_repr(value.imag)})"
    if isinstance(value, Fraction):
        return f"Fraction({_repr(value.numerator)}, {_repr(value.denominator)})"
    return format_integer(value) if isinstance(value, int) else repr(value)


class Verdict(NamedTuple):
    """A solver's."""

    formula: Formula
    literals: Variables | None  # which extend to a model of it, if it has one


class WorkerError(BarbetError):
    """A part of an engine's work failed on another machine."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came when there was already an estimate, which is `count`."""

    def __init__(self, count: Count) -> None:
        super().__init__(count)
        self.count = count
