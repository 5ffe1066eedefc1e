"""Models as `--show`, `--names` and `--csv` ask for them."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from barbet._cli.tables import as_cell, printable
from cnftools import Formula
from cnftools._formula.columns import Columns
from cnftools._formula.formula import counted_variables, written_count
from cnftools._formula.projection import shown_variables
from cnftools._formula.questions import check_numbers, named_in_model
from cnftools._formula.rows import Mask, Variables
from cnftools._formula.variables import mask_of, used_mask
from cnftools._io.solvers.solutions import assignment_lines, solution_text
from cnftools._io.text.row_lines import row_lines

Model = Sequence[int] | None
_CELLS_A_CHUNK = 1 << 18


def solution_writer(formula: Formula, show: Sequence[str], names: bool) -> Callable[[Model], str]:
    """Made before the search, so that a wrong name does not wait for its end."""
    variables = np.arange(1, written_count(formula) + 1, dtype=np.int32)
    if show:
        variables = shown_variables(formula, show)
    if names:
        variables = named_in_model(formula, variables if show else None)
    elif show:
        check_numbers(formula, variables, "show: ")

    def as_text(model: Model) -> str:
        if model is None:
            return solution_text(None)
        literals = np.array(model, np.int32)[variables - 1]
        if not names and not show and formula._provenance.as_written:
            literals = _for_written(formula, formula._provenance.as_written, literals)
        if not names:
            return solution_text(literals.tolist())
        (terms,) = _terms(Columns(formula, variables, as_terms=True), [literals[None] > 0])
        return "s SATISFIABLE\n" + "".join(f"v {term}\n" for term in terms[0])

    return as_text


def _for_written(formula: Formula, written: Formula, model: Variables) -> Variables:
    """The file has variables for other programs' sake, and may fix those that are in no row."""
    from cnftools._sat.oracles.cdcl import Cdcl
    from cnftools._sat.oracles.oracle import checked_model

    is_meant = used_mask(formula) | mask_of(
        formula.num_vars, counted_variables(formula), formula.intact
    )
    (solver := Cdcl(written)).solve(model[is_meant[1:]].tolist())
    return checked_model(written, solver)


def core_text(core: Formula, assumed: list[int]) -> str:
    """DIMACS that has no model, in which the assumptions are the last unit clauses."""
    header = f"p cnf {core.num_vars} {len(core.clauses) + len(core.xors) + len(assumed)}\n"
    rows = b"".join([*row_lines(core.clauses, b""), *row_lines(core.xors, b"x ")]).decode()
    units = "".join(f"{literal} 0\n" for literal in assumed)
    return header + rows + ("c assumptions\n" + units if assumed else "")


def model_lines(
    formula: Formula, variables: Variables, tables: Iterable[Mask], names: bool, csv: bool
) -> Iterator[bytes]:
    if csv:
        return csv_lines(formula, variables, tables, with_words=names)
    return named_lines(formula, variables, tables) if names else assignment_lines(variables, tables)


def named_lines(formula: Formula, variables: Variables, tables: Iterable[Mask]) -> Iterator[bytes]:
    """Each line can be given to `--assume`."""
    columns = Columns(formula, variables, as_terms=True)
    for rows in _terms(columns, tables):
        yield "".join(f"{columns.gap.join(row)}\n" for row in rows).encode()


def csv_lines(
    formula: Formula, variables: Variables, tables: Iterable[Mask], with_words: bool
) -> Iterator[bytes]:
    import csv

    columns = Columns(formula, variables, with_words)
    header = [as_cell(printable(name)) for name in columns.names]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerow(header)
    yield text.getvalue().encode()
    size = len(header)
    for rows in _spelt(columns, tables, ["0"] * size, ["1"] * size, [""] * size):
        yield "".join(f"{','.join(row)}\n" for row in rows).encode()


def _terms(columns: Columns, tables: Iterable[Mask]) -> Iterator[list[list[str]]]:
    names = columns.names
    return _spelt(columns, tables, [f"-{x}" for x in names], names, [f"{x}=" for x in names])


def _spelt(
    columns: Columns, tables: Iterable[Mask], false: list[str], true: list[str], starts: list[str]
) -> Iterator[list[list[str]]]:
    """By column: the texts for a name that is false and true, and what goes before a word."""
    texts = np.array(true, object), np.array(false, object)
    step = 1 + _CELLS_A_CHUNK // (1 + len(true))
    for table in tables:
        for first in range(0, len(table), step):
            values = columns.values(table[first : first + step])
            cells = np.where(values.astype(np.bool_), *texts)
            for at in np.flatnonzero(columns.is_word).tolist():
                cells[:, at] = [f"{starts[at]}{value:#x}" for value in values[:, at]]
            yield cells.tolist()
