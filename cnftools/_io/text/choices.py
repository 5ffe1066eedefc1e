"""What the user says about a file that has more than one reading."""

from typing import NamedTuple, TypedDict

from cnftools._arguments import choice

OUTPUTS = ("any", "all", "free")
MUX_ORDERS = ("then-else", "else-then")


class Keywords(TypedDict, total=False):
    relaxed: bool
    outputs: str | None
    mux: str | None


class Choices(NamedTuple):
    relaxed: bool = False  # take a file that may be cut off, or has a doubtful line, as it stands
    outputs: str | None = None  # which of a circuit's outputs must be true
    mux: str | None = None  # the order of the operands that follow a MUX's selector

    def checked(self) -> "Choices":
        for name, value, known in ("outputs", self.outputs, OUTPUTS), ("mux", self.mux, MUX_ORDERS):
            if value is not None:
                choice(value, name, known)
        return self
