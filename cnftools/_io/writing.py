"""The public writers."""

import io
import os
from typing import IO, Any

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._io.dimacs.dialects import DIALECTS
from cnftools._io.dimacs.writer import dimacs_chunks
from cnftools._io.output import write_chunks


def write(
    formula: Formula, target: str | os.PathLike[str] | IO[Any] = "-", *, to: str | None = None
) -> None:
    """Write to a path (atomically, packed as its suffix says), an open file, or "-".

    With no dialect in `to`, the file follows the one that the formula was read from.
    """
    if to is not None and to not in DIALECTS:
        raise BarbetError(f"unknown dialect {to!r}: choose from {', '.join(DIALECTS)}")
    if to == "anf":
        from cnftools._io.polynomials.writer import anf_chunks

        write_chunks(anf_chunks(formula), target)
    else:
        write_chunks(dimacs_chunks(formula, to), target)


def dumps(formula: Formula, *, to: str | None = None) -> str:
    """The text that `write` writes."""
    text = io.StringIO()
    write(formula, text, to=to)
    return text.getvalue()
