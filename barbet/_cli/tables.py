"""Text for terminals and spreadsheets."""

from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def printable(text: object) -> str:
    """One line, with no control character for a terminal to obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def as_cell(text: str) -> str:
    """A spreadsheet would take some texts for formulas, such as `--passes subsume`."""
    return "'" * text.startswith(_FORMULA_STARTS) + text


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """The first `left` columns are flush left, the others flush right."""
    from tabulate import tabulate

    lines = [[*map(printable, row)] for row in [headings, *rows]]
    sides = ["left" if column < left else "right" for column in range(len(headings))]
    return f"{tabulate(lines, tablefmt='plain', colalign=sides, disable_numparse=True)}\n"
