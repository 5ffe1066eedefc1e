"""Text for terminals."""

from collections.abc import Iterable, Sequence


def printable(text: object) -> str:
    """One line, with no control character for a terminal to obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> str:
    """The first `left` columns are flush left, the others flush right."""
    lines = [[*map(printable, row)] for row in [headings, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]

    def aligned(line: list[str]) -> str:
        cells = (f"{cell:{'<' if i < left else '>'}{widths[i]}}" for i, cell in enumerate(line))
        return "  ".join(cells).rstrip() + "\n"

    return "".join(map(aligned, lines))
