"""What the commands that read a formula and write one have in common."""

from collections.abc import Callable
from typing import Any

import click

import cnftools
from barbet._cli.files import writes_formula
from barbet._cli.options import POSITIVE, Decorator, command, read_formula
from barbet._cli.progress import activity
from cnftools._io.dimacs.dialects import DIALECTS
from cnftools._runtime.budget import time_limit as limited_to

effort_option = click.option(
    "--effort", type=POSITIVE, default=1.0, help="Multiplies the budget, which is counted in steps."
)
_time_limit_option = click.option(
    "--time-limit",
    type=POSITIVE,
    metavar="S",
    help="Stop searching then, and write what is proved.",
)
_dialect_option = click.option(
    "--to",
    type=click.Choice([*DIALECTS, "plain"]),
    help="xor keeps x lines; mcc has clauses and c p show, ind clauses and c ind; xnf is "
    "cnf2xnf's form; anf is polynomials; plain has no projection.  [default: as the input]",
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

    run.__name__, run.__doc__ = name, (function.__doc__ or "").replace("`", "")
    for option in reversed([*options, _dialect_option]):
        run = option(run)
    return command(f"barbet {name} {example}")(writes_formula(run))
