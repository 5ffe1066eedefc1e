"""The commands that read a formula and write one."""

from collections.abc import Callable
from typing import Any

import click

import barbet as xor_passes
import cnftools
import preprocess as passes
from barbet import _blast, _recover
from barbet_cli._options import Decorator, command, read_formula
from cnftools._writer import DIALECTS
from cnftools._xor_clauses import DEFAULT_CUT
from preprocess._pipeline import PASSES

_dialect_option = click.option(
    "--to",
    type=click.Choice(DIALECTS),
    default="xor",
    help="xor keeps x lines, mcc blasts them for other counters, xnf is cnf2xnf's form.",
)
cut_option = click.option(
    "--cut",
    type=click.IntRange(_blast.LEAST_CUT, _blast.GREATEST_CUT),
    default=DEFAULT_CUT,
    help="The most variables in a piece, links included.",
)
max_size_option = click.option(
    "--max-size",
    type=click.IntRange(_recover.LEAST_SIZE, _recover.GREATEST_SIZE),
    default=_recover.DEFAULT_SIZE,
    help="The longest XOR to look for in the clauses.",
)


def _pass_command(
    function: Callable[..., cnftools.Formula], example: str, *options: Decorator
) -> Any:
    def run(file: str, output: str, to: str, **chosen: Any) -> None:
        cnftools.write(function(read_formula(file), **chosen), output, to=to)

    run.__name__ = function.__name__
    run.__doc__ = (function.__doc__ or "").replace("`", "")
    for option in reversed([*options, _dialect_option]):
        run = option(run)
    return command(f"barbet {function.__name__} {example}")(run)


def _pass_names(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    names = None if text is None else [name.strip() for name in text.split(",") if name.strip()]
    for name in names or ():
        if name not in PASSES:
            raise click.BadParameter(f"{name!r} is not one of {', '.join(PASSES)}.")
    return names


def _unchanged(formula: cnftools.Formula) -> cnftools.Formula:
    """Rewrite a formula as clean DIMACS, in any dialect."""
    return formula


_unchanged.__name__ = "convert"
convert = _pass_command(_unchanged, "--to mcc formula.xnf -o formula.cnf.gz")
preprocess = _pass_command(
    passes.preprocess,
    "--to mcc formula.cnf.gz -o smaller.cnf",
    click.option(
        "--passes",
        metavar="A,B,C",
        callback=_pass_names,
        help="Run just these passes, once each, in this order.",
    ),
)
blast = _pass_command(xor_passes.blast, "--cut 5 formula.cnf", cut_option)
recover = _pass_command(
    xor_passes.recover,
    "formula.cnf | grep ^x",
    click.option(
        "--method",
        type=click.Choice(_recover.METHODS),
        default="barbet",
        help="barbet finds mangled XORs too; heule needs all of an XOR's clauses.",
    ),
    max_size_option,
)
reconstruct = _pass_command(xor_passes.reconstruct, "pieces.cnf -o joined.cnf")
subsume = _pass_command(passes.subsume, "formula.cnf")
eliminate = _pass_command(
    passes.eliminate,
    "--growth 4 formula.cnf",
    click.option(
        "--growth", type=click.IntRange(0), default=0, help="Clauses that a step may add."
    ),
)
support = _pass_command(
    passes.support,
    "formula.cnf | grep '^c p show'",
    click.option("--conflicts", type=click.IntRange(1), default=1000, help="For each variable."),
)
