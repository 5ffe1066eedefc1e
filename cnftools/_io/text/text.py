"""A file as its reader gets it, and where the reader reports faults and doubts."""

from typing import NoReturn

from cnftools._errors import DimacsError, or_relaxed
from cnftools._io.text.choices import Choices


class Text:
    """UTF-8 whose lines all end with a line feed; binary AIGER is left as it was.

    DIMACS comes in chunks instead, and has no content here.
    """

    def __init__(self, name: str, content: bytes, choices: Choices | None = None) -> None:
        self.name, self.content, self.choices = name, content, choices or Choices()
        self.doubts: list[str] = []

    def line_at(self, offset: int) -> int:
        return self.content.count(b"\n", 0, offset) + 1

    def fail(self, line: int, cause: str) -> NoReturn:
        raise DimacsError(self.name, line, cause) from None

    def doubt(self, line: int, cause: str) -> None:
        """Warn, once the file has been read."""
        self.doubts.append(f"line {line}: {cause}")

    def suspect(self, line: int, cause: str) -> None:
        """The file may not be what its author meant, so only the user can vouch for it."""
        if not self.choices.relaxed:
            self.fail(line, or_relaxed(cause))
        self.doubt(line, cause)
