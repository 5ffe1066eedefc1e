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
    """Write a formula.

    Args:
        formula: Any formula.
        target: A path, an open file or "-". A path appears whole, packed as its suffix says.
        to: A dialect; by default that of the file which the formula was read from.
    Raises:
        BarbetError: If the dialect cannot hold the formula.
        OSError: If the file cannot be written.
    Example:
        >>> write(Formula([[1, -2]]))
        c barbet 1
        c t mc
        p cnf 2 1
        1 -2 0
    """
    if to is not None and to not in DIALECTS:
        raise BarbetError(f"unknown dialect {to!r}: choose from {', '.join(DIALECTS)}")
    if to == "anf":
        from cnftools._io.polynomials.writer import anf_chunks

        write_chunks(anf_chunks(formula), target)
    else:
        write_chunks(dimacs_chunks(formula, to), target)


def dumps(formula: Formula, *, to: str | None = None) -> str:
    """Write a formula to a string.

    Args:
        formula, to: As for `write`.
    Returns: The text of the file.
    Raises: BarbetError, if the dialect cannot hold the formula.
    Example:
        >>> dumps(Formula([[1, -2]])).splitlines()
        ['c barbet 1', 'c t mc', 'p cnf 2 1', '1 -2 0']
    """
    text = io.StringIO()
    write(formula, text, to=to)
    return text.getvalue()
