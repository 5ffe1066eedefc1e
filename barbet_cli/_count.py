"""The commands that count and solve."""

from typing import Any

import click

import cnftools
import counters
from barbet_cli._options import (
    POSITIVE,
    PROBABILITY,
    Number,
    command,
    json_option,
    read_formula,
    require_input,
    write_text,
)
from barbet_cli._progress import activity
from barbet_cli._xor_passes import cut_option
from cnftools._budget import time_limit as limited_to
from cnftools._models import solution_text
from counters._count import METHODS
from counters._report import as_competition_text, as_json_text
from counters._settings import LEAST_EPSILON
from counters._solve import ORACLES
from counters._workers import available_cores

_SATISFIABLE, _UNSATISFIABLE = 10, 20

_oracle_option = click.option(
    "--oracle", type=click.Choice(ORACLES), default="bird", help="Our solver, or pycryptosat."
)
_time_limit_option = click.option("--time-limit", type=POSITIVE, metavar="S", help="In seconds.")


@command("barbet count --epsilon 0.5 formula.cnf.gz")
@click.option("--method", type=click.Choice(METHODS), default="auto", help="The counter.")
@click.option(
    "--epsilon", type=Number(LEAST_EPSILON, 1e6), default=0.8, help="An estimate's tolerance."
)
@click.option("--delta", type=PROBABILITY, default=0.2, help="Its chance of being outside that.")
@click.option("--seed", type=click.IntRange(0), default=1, help="For the random choices.")
@click.option("--jobs", type=click.IntRange(1), help="Processes to use.  [default: one a core]")
@_time_limit_option
@click.option("--preprocess/--no-preprocess", default=True, help="Simplify first.")
@click.option("--ignore-weights", is_flag=True, help="Count as if no literal had a weight.")
@_oracle_option
@cut_option
@json_option
def count(
    file: str,
    output: str,
    as_json: bool,
    jobs: int | None,
    time_limit: float | None,
    oracle: str,
    cut: int,
    **options: Any,
) -> None:
    """Count a formula's models, and answer in the Model Counting Competition's format.

    A time limit or Ctrl-C gives the estimate so far, if there is one.
    """
    as_text = as_json_text if as_json else as_competition_text
    options |= {
        "jobs": jobs or available_cores(),
        "hashing": counters.HashingOptions(oracle=oracle, cut=cut),
    }
    try:
        with limited_to(time_limit):
            formula = cnftools.read_cnf_or_dnf(require_input(file))
            with activity("count"):
                result = counters.count(formula, **options)
    except counters.Interrupted as stop:
        write_text(as_text(stop.count), output)
        raise
    write_text(as_text(result), output)


@command("barbet solve formula.cnf")
@_oracle_option
@_time_limit_option
def solve(file: str, output: str, **options: Any) -> int:
    """Find a model of clauses and XORs, and check it. Exit with 10, or 20 if there is none."""
    formula = read_formula(file)
    with activity("solve"):
        model = counters.solve(formula, **options)
    write_text(solution_text(model), output)
    return _UNSATISFIABLE if model is None else _SATISFIABLE
