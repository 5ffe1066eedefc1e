from dataclasses import dataclass
from decimal import Decimal

from cnftools._number_text import format_integer


@dataclass(frozen=True, kw_only=True)
class Count:
    """`value` is within a factor 1 + `epsilon` of the count, but for a chance of `delta`."""

    value: int | Decimal  # a Decimal for a weighted formula
    exact: bool
    satisfiable: bool
    epsilon: float = 0.0
    delta: float = 0.0
    kind: str = "mc"
    method: str = ""
    rounds: int = 0
    solver_calls: int = 0
    decisions: int = 0
    seconds: float = 0.0

    def __repr__(self) -> str:
        """Python's own refuses integers of over 4,300 digits."""
        value = format_integer(self.value) if isinstance(self.value, int) else repr(self.value)
        others = (f"{name}={field!r}" for name, field in vars(self).items() if name != "value")
        return f"Count(value={value}, {', '.join(others)})"


class AnsweredError(Exception):
    """Ends the work of a counter that another has overtaken."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came when there was already an estimate, which is `count`."""

    def __init__(self, count: Count) -> None:
        super().__init__(count)
        self.count = count
