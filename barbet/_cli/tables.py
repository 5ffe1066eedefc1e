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
    lines = [[*map(printable, row)] for row in [headings, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]

    def aligned(line: list[str]) -> str:
        cells = (f"{cell:{'<' if i < left else '>'}{widths[i]}}" for i, cell in enumerate(line))
        return "  ".join(cells).rstrip() + "\n"

    return "".join(map(aligned, lines))
