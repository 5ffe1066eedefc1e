"""The commands that need no preprocessor, and so start soonest."""

import warnings
from typing import Any

import click

import preprocess as library
from barbet._cli.formulas import SEARCH_OPTIONS, formula_command
from cnftools import Formula
from cnftools._formula.xor_clauses import DEFAULT_CUT
from preprocess._xors import blast as _blast
from preprocess._xors import recover as _recover

cut_option = click.option(
    "--cut",
    type=click.IntRange(_blast.LEAST_CUT, _blast.GREATEST_CUT),
    default=DEFAULT_CUT,
    help="The most variables in a piece, links included.",
)
max_size_option = click.option(
    "--max-size",
    type=click.IntRange(_recover.LEAST_SIZE),
    help="The longest XOR to look for in the clauses.  [default: any]",
)


def _unchanged(formula: Formula) -> Formula:
    """Rewrite a formula as clean DIMACS, in any dialect."""
    return formula


def _recover_and_say(formula: Formula, **options: Any) -> Formula:
    result = library.recover(formula, **options)
    if result.xors_complete is False:
        warnings.warn("the basis is partial: --effort or --time-limit ran out", stacklevel=1)
    return result


_recover_and_say.__doc__ = library.recover.__doc__

convert = formula_command(_unchanged, "--to mcc formula.xnf -o formula.cnf.gz", name="convert")
blast = formula_command(library.blast, "--cut 5 formula.cnf", cut_option)
recover = formula_command(
    _recover_and_say,
    "formula.cnf | grep ^x",
    click.option(
        "--method",
        type=click.Choice(_recover.METHODS),
        default="barbet",
        help="heule needs all of an XOR's clauses; barbet finds mangled ones; complete, any.",
    ),
    max_size_option,
    *SEARCH_OPTIONS,
    name="recover",
)
reconstruct = formula_command(library.reconstruct, "pieces.cnf -o joined.cnf")
linear = formula_command(library.linear, "formula.cnf")
