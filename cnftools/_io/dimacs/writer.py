"""Writes annotated DIMACS; docs/format.md is the specification."""

from collections.abc import Iterator

import numpy as np

from cnftools._complex import COMPLEX_KIND, has_complex
from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.standing import spelling_of
from cnftools._io.dimacs.core_notes import core_notes
from cnftools._io.dimacs.dialects import in_dialect, projection_keyword
from cnftools._io.dimacs.directives import COMPLEX_FORMAT, REAL_FORMAT
from cnftools._io.dimacs.name_lines import name_lines
from cnftools._io.dimacs.notes import runs_note, weight_texts
from cnftools._io.dimacs.standing_notes import standing_notes
from cnftools._io.text.row_lines import row_lines


def dimacs_chunks(formula: Formula, to: str | None) -> Iterator[bytes]:
    written = in_dialect(formula, to)
    # Only rounding changes the count, so after that even a dialect by name needs its core.
    has_core = written is not formula and (to is None or spelling_of(formula).rounds)
    if has_core and to is None:
        standing = formula._provenance.standing
        written = changed(written, standing=standing, xors_complete=formula.xors_complete)
    return _chunks(written, to, formula if has_core else None)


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
    yield "".join(f"c p weight {x} {w} 0\n" for x, w in weight_texts(formula.weights)).encode()
    yield from row_lines(formula.clauses, b"")
    yield from row_lines(formula.xors, b"x ")


def _listing(start: bytes, variables: Variables) -> Iterator[bytes]:
    return row_lines(Rows.of_table(variables[None]), start)


def _notes(formula: Formula, dialect: str | None, keyword: str) -> Iterator[str]:
    is_complex = has_complex(formula.weights.values())
    yield f"c barbet {COMPLEX_FORMAT if is_complex else REAL_FORMAT}"
    if keyword != "ind" or formula.projection is None:  # Ganak wants `c p show` after `c t pmc`
        says_complex = dialect == "mcc" or (dialect is None and formula._provenance.says_complex)
        yield f"c t {COMPLEX_KIND if is_complex and says_complex else formula.kind}"
    if formula._provenance.passes:
        yield f"c barbet passes {' '.join(formula._provenance.passes)}"
    yield from standing_notes(formula)
    if formula.xors_complete is not None:
        yield f"c barbet basis {'complete' if formula.xors_complete else 'partial'}"
    if formula.weights:
        yield f"c barbet weights {len(formula.weights)}"
    if len(formula._untouched):
        yield f"c barbet keep {' '.join(map(str, formula._untouched.tolist()))}"
    if formula._provenance.origins is not None and formula.num_vars:
        yield runs_note("origins", formula._provenance.origins)
    if keyword == "ind" and len(formula._defined):
        yield runs_note("defined", formula._defined)
    yield from name_lines(formula)
