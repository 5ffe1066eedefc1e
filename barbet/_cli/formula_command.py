"""What the commands that read a formula and write one have in common."""

from collections.abc import Callable
from typing import Any

import click

import cnftools
from barbet._cli.file_guard import writes_formula
from barbet._cli.help_page import help_from
from barbet._cli.options import (
    POSITIVE,
    Decorator,
    command,
    read_formula,
    time_limit_with,
    with_options,
)
from barbet._cli.progress import activity
from cnftools._io.dimacs.dialects import DIALECTS
from cnftools._runtime.budget import time_limit as limited_to

effort_option = click.option(
    "--effort",
    type=POSITIVE,
    default=1.0,
    metavar="X",
    help="Search up to X times as long as usual.",
)
_time_limit_option = time_limit_with(
    help="Stop searching after so many seconds, and write the formula so far."
)
_dialect_option = click.option(
    "--to",
    type=click.Choice([*DIALECTS, "plain"]),
    help="The output's dialect. xor keeps XORs as x lines. mcc has only clauses, with the "
    "projection as c p show lines, and ind has it as c ind lines. plain needs no projection. "
    "xnf is cnf2xnf's format, and anf is polynomials.  [default: as the input]",
)
SEARCH_OPTIONS = (effort_option, _time_limit_option)


def formula_command(
    function: Callable[..., cnftools.Formula],
    example: str,
    *options: Decorator,
    name: str = "",
) -> Any:
    """The function's keywords are the options, and its docstring the help."""
    name = name or function.__name__

    def run(
        file: str,
        output: str,
        show: list[str],
        to: str | None,
        time_limit: float | None = None,
        **chosen: Any,
    ) -> None:
        if chosen.get("proof") and (show or to in ("plain", "anf")):
            raise click.UsageError("--proof needs DIMACS output and no --show.")
        with limited_to(time_limit):
            original = read_formula(file, show)
            with activity(name):
                formula = function(original, **chosen)
        if to == "plain":
            from preprocess import plain

            formula, to = plain(formula), "mcc"
        cnftools.write(formula, output, to=to)

    run.__name__, run.__doc__ = name, help_from(function)
    run = with_options(run, *options, _dialect_option)
    return command(f"barbet {name} {example}")(writes_formula(run))
