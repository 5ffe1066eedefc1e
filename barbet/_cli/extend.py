"""The command that carries models back to the original."""

import click
import numpy as np

from barbet._cli.help_page import Command, examples
from barbet._cli.options import (
    PATH,
    csv_option,
    names_option,
    output_option,
    read_formula,
    reading_options,
    require_input,
    write_text,
    written_option,
)
from barbet._cli.solutions import model_lines, solution_writer
from cnftools._formula.projection import shown_variables
from cnftools._formula.questions import check_numbers, listable, listed_variables
from cnftools._io.output import write_chunks
from cnftools._io.solvers.solutions import UNSATISFIABLE, read_solutions
from preprocess._extend import extended


@click.command(
    cls=Command, epilog=examples("cadical small.cnf | barbet extend formula.cnf small.cnf")
)
@click.argument("original", type=PATH)
@click.argument("preprocessed", type=PATH)
@click.argument("solution", type=PATH, default="-")
@output_option
@written_option
@names_option
@csv_option
@reading_options
def extend(
    original: str,
    preprocessed: str,
    solution: str,
    output: str,
    show: list[str],
    names: bool,
    csv: bool,
) -> int:
    """Carry a preprocessed formula's models back to the original.

    SOLUTION, or standard input, holds models or samples of PREPROCESSED. Each becomes a checked one
    of ORIGINAL: a solver's v lines become v lines, and a sampler's lines become lines on the
    original's projection. If the solver found no model, this says so too, and exits with 20.
    """
    with click.open_file(require_input(solution), "rb") as file:
        given = read_solutions(file.read, "standard input" if solution == "-" else solution)
    formula, reduced = read_formula(original), read_formula(preprocessed)
    if not given.models or not (given.are_samples or csv):
        as_text = solution_writer(formula, show, names)
        models = extended(formula, reduced, given.models, sampled=None)
        write_text("".join(as_text(model.tolist()) for model in models) or as_text(None), output)
        return 0 if given.models else UNSATISFIABLE
    if show:
        check_numbers(formula, variables := shown_variables(formula, show), "show: ")
    else:
        variables = listed_variables(listable(formula, for_extend=not (names or csv)))
    sampled = variables if given.are_samples else None
    models = extended(formula, reduced, given.models, sampled=sampled)
    table = np.array([model[variables - 1] > 0 for model in models])
    write_chunks(model_lines(formula, variables, [table], names, csv), output)
    return 0
