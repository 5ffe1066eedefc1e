from typing import Any

import click

import counters
from barbet_cli._options import (
    POSITIVE,
    PROBABILITY,
    command,
    json_option,
    read_formula,
    write_text,
)
from counters._count import METHODS
from counters._report import as_competition_text, as_json_text


@command("barbet count --epsilon 0.5 formula.cnf.gz")
@click.option("--method", type=click.Choice(METHODS), default="approx", help="The counter.")
@click.option("--epsilon", type=POSITIVE, default=0.8, help="An estimate's tolerance.")
@click.option("--delta", type=PROBABILITY, default=0.2, help="Its chance of being outside that.")
@click.option("--seed", type=click.IntRange(0), default=1, help="For the random choices.")
@click.option("--preprocess/--no-preprocess", default=True, help="Simplify first.")
@click.option("--ignore-weights", is_flag=True, help="Count as if no literal had a weight.")
@json_option
def count(file: str, output: str, as_json: bool, **options: Any) -> None:
    """Count a formula's models, and answer in the Model Counting Competition's format."""
    result = counters.count(read_formula(file), **options)
    write_text((as_json_text if as_json else as_competition_text)(result), output)
