"""Writes annotated DIMACS; docs/format.md is the specification."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from cnftools._complex import COMPLEX_KIND, format_complex, has_complex
from cnftools._dimacs.atomic_output import atomic_output
from cnftools._dimacs.core_notes import core_notes
from cnftools._dimacs.dialects import DIALECTS, in_dialect, projection_keyword
from cnftools._dimacs.directives import COMPLEX_FORMAT, REAL_FORMAT
from cnftools._dimacs.name_lines import name_lines
from cnftools._dimacs.notes import runs_note
from cnftools._dimacs.row_lines import row_lines
from cnftools._dimacs.standing_notes import standing_notes
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.standing import spelling_of
from cnftools._number_text import format_number


def write(
    formula: Formula, target: str | os.PathLike[str] | IO[Any] = "-", *, to: str | None = None
) -> None:
    """Write to a path (atomically, packed as its suffix says), an open file, or "-".

    With no dialect in `to`, the file follows the one that the formula was read from.
    """
    if to is not None and to not in DIALECTS:
        raise BarbetError(f"unknown dialect {to!r}: choose from {', '.join(DIALECTS)}")
    if to == "anf":
        from cnftools._formats.anf_writer import anf_chunks

        write_chunks(anf_chunks(formula), target)
        return
    written = in_dialect(formula, to)
    # Only rounding changes the count, so after that even a dialect by name needs its core.
    has_core = written is not formula and (to is None or spelling_of(formula).rounds)
    if has_core and to is None:
        written = changed(written, standing=formula._standing, xors_complete=formula.xors_complete)
    write_chunks(_chunks(written, to, formula if has_core else None), target)


def write_chunks(chunks: Iterable[bytes], target: str | os.PathLike[str] | IO[Any]) -> None:
    if isinstance(target, str | os.PathLike) and target != "-":
        with atomic_output(target) as packed:
            packed.writelines(chunks)
        return
    file: Any = target
    if target == "-":
        sys.stdout.flush()
        file = getattr(sys.stdout, "buffer", sys.stdout)
    file.writelines(map(bytes.decode, chunks) if hasattr(file, "encoding") else chunks)
    file.flush()


def dumps(formula: Formula, *, to: str | None = None) -> str:
    """The text that `write` writes."""
    text = io.StringIO()
    write(formula, text, to=to)
    return text.getvalue()


def _chunks(formula: Formula, dialect: str | None, core: Formula | None) -> Iterator[bytes]:
    """The notes precede the header, so that a file cut off among them has none."""
    keyword = projection_keyword(formula, dialect)
    yield "".join(f"{line}\n" for line in _notes(formula, dialect, keyword)).encode()
    if core:
        yield from core_notes(core, formula)
    rows = len(formula.clauses) + len(formula.xors)
    yield f"p {'xnf' if dialect == 'xnf' else 'cnf'} {formula.num_vars} {rows}\n".encode()
    if (shown := formula.projection) is not None:
        yield from _listing(b"c ind " if keyword == "ind" else b"c p show ", shown)
        if keyword == "cr":
            yield from _listing(b"cr ", shown)
        if keyword != "ind" and len(formula._defined):
            yield from _listing(b"c p optshow ", np.sort(np.append(shown, formula._defined)))
    weights = sorted(formula.weights.items(), key=lambda item: (abs(item[0]), item[0] < 0))
    as_text: Any = format_complex if has_complex(formula.weights.values()) else format_number
    yield "".join(f"c p weight {key} {as_text(w)} 0\n" for key, w in weights).encode()
    yield from row_lines(formula.clauses, b"")
    yield from row_lines(formula.xors, b"x ")


def _listing(start: bytes, variables: Variables) -> Iterator[bytes]:
    return row_lines(Rows.of_table(variables[None]), start)


def _notes(formula: Formula, dialect: str | None, keyword: str) -> Iterator[str]:
    is_complex = has_complex(formula.weights.values())
    yield f"c barbet {COMPLEX_FORMAT if is_complex else REAL_FORMAT}"
    if keyword != "ind" or formula.projection is None:  # Ganak wants `c p show` after `c t pmc`
        says_complex = dialect == "mcc" or (dialect is None and formula._says_complex)
        yield f"c t {COMPLEX_KIND if is_complex and says_complex else formula.kind}"
    if formula._passes:
        yield f"c barbet passes {' '.join(formula._passes)}"
    yield from standing_notes(formula)
    if formula.xors_complete is not None:
        yield f"c barbet basis {'complete' if formula.xors_complete else 'partial'}"
    if formula.weights:
        yield f"c barbet weights {len(formula.weights)}"
    if len(formula._untouched):
        yield f"c barbet keep {' '.join(map(str, formula._untouched.tolist()))}"
    if formula._origins is not None and formula.num_vars:
        yield runs_note("origins", formula._origins)
    if keyword == "ind" and len(formula._defined):
        yield runs_note("defined", formula._defined)
    yield from name_lines(formula)
