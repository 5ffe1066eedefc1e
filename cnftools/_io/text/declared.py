"""Compares what a header declares with what the file holds."""

from cnftools._formula.rows import Mask
from cnftools._io.text.text import Text

JOINED = "line {} has a header too: two files joined?"


def check_rows(text: Text, line: int, what: str, declared: int, found: tuple[int, ...]) -> None:
    """`found` has each number that the header may mean, all the rows first."""
    if declared in found:
        return
    cause = f"{declared} {what} declared, {found[0]} found"
    if declared > found[0]:
        text.suspect(line, f"{cause}: was the file cut off?")
    else:
        text.doubt(line, cause)


def check_variables(text: Text, line: int, declared: int | None, is_used: Mask) -> None:
    """The highest variable in use stands, unless it brings in others that would double the count.

    `is_used` is by variable, up to the highest, which is on the line.
    """
    highest = len(is_used) - 1
    unused = int((~is_used[(declared or 0) + 1 :]).sum())
    header = "no header declares it" if declared is None else f"{declared} are declared"
    cause = f"variable {highest} is used, but {header}"
    if unused:
        text.suspect(line, f"{cause}, and {unused} more below it would be counted as free")
    elif declared is not None and highest > declared:
        text.doubt(line, cause)
