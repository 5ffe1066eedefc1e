"""The commands that need no preprocessor, and so start soonest."""

import functools
import warnings
from typing import Any

import click

import preprocess
from barbet._cli.formula_command import SEARCH_OPTIONS, formula_command
from barbet._cli.options import CUT
from cnftools import Formula
from preprocess._xors.recover import LEAST_SIZE, METHODS

cut_option = click.option("--cut", **CUT)
max_size_option = click.option(
    "--max-size",
    type=click.IntRange(LEAST_SIZE),
    metavar="N",
    help="The longest XOR to look for in the clauses.  [default: any]",
)


def _unchanged(formula: Formula) -> Formula:
    """Rewrite a formula in another format or dialect."""
    return formula


@functools.wraps(preprocess.recover)
def _recover_and_say(formula: Formula, **options: Any) -> Formula:
    result = preprocess.recover(formula, **options)
    if result.xors_complete is False:
        warnings.warn("the basis is partial: --effort or --time-limit ran out", stacklevel=1)
    return result


convert = formula_command(_unchanged, "--to mcc formula.xnf -o formula.cnf.gz", name="convert")
blast = formula_command(preprocess.blast, "--cut 5 formula.cnf", cut_option)
recover = formula_command(
    _recover_and_say,
    "formula.cnf | grep ^x",
    click.option(
        "--method",
        type=click.Choice(METHODS),
        default="barbet",
        help="heule finds an XOR only if all its clauses are there. barbet finds it even if some "
        "were shortened or subsumed. complete finds every XOR that the formula implies.",
    ),
    max_size_option,
    *SEARCH_OPTIONS,
)
reconstruct = formula_command(preprocess.reconstruct, "pieces.cnf -o joined.cnf")
linear = formula_command(preprocess.linear, "formula.cnf")
