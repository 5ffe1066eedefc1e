"""The commands that ask more of a formula than its count."""

import contextlib
import itertools
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import click

import counters
from barbet._cli.narration import narrated, verbose_option
from barbet._cli.options import (
    assume_option,
    command,
    csv_option,
    jobs_option,
    json_option,
    memory_with,
    names_option,
    preprocess_option,
    read_formula,
    seed_option,
    time_limit_option,
    with_options,
    write_text,
)
from barbet._cli.progress import activity
from barbet._cli.queries import text
from cnftools import Formula
from cnftools._formula.questions import listable, unweighted
from cnftools._io.output import write_chunks
from cnftools._runtime.budget import time_limit as limited_to
from counters._compile import circuit_of
from counters._compiled.answers import Assignments
from counters._compiled.nnf import refuse_to_drop_weights
from counters._options import DEFAULT_MEMORY
from counters._sampling.marginals import DEFAULT_SAMPLES, WAYS
from counters._sampling.sample import SAMPLERS


def _shared_options(function: Any) -> Any:
    return with_options(function, assume_option, time_limit_option, preprocess_option)


def _to_list(file: str, show: list[str], *, by_name: bool) -> Formula:
    """Names must be right as they stand, since `extend` reads only numbers."""
    formula = read_formula(file, show)
    return listable(formula, for_extend=False) if by_name else formula


def _lines(formula: Formula, found: Assignments, names: bool, csv: bool) -> Iterator[bytes]:
    from barbet._cli.solutions import model_lines

    return model_lines(formula, found._variables, found._tables, names, csv)


def _stream(name: str, head: str, lines: Iterable[bytes], output: str) -> None:
    chunks = itertools.chain([head.encode()], lines)
    is_on_terminal = output == "-" and sys.stdout.isatty()  # where the lines show the progress
    with contextlib.nullcontext() if is_on_terminal else activity(name):
        if output != "-":
            write_chunks(chunks, output)
            return
        for chunk in chunks:
            write_chunks([chunk], output)


@command("barbet sample -n 1000 --seed 7 formula.cnf")
@click.option(
    "-n", "n", type=click.IntRange(0), default=1, metavar="N", help="Draw so many samples."
)
@click.option(
    "--method",
    type=click.Choice(SAMPLERS),
    default="auto",
    help="exact compiles the formula, and draws independent samples. hashing draws almost uniform "
    "ones. auto is exact unless compiling takes much longer.",
)
@names_option
@csv_option
@seed_option
@jobs_option
@_shared_options
@verbose_option
def sample(
    file: str, output: str, names: bool, csv: bool, time_limit: float | None, **options: Any
) -> None:
    """Draw random models, uniformly or by their weights.

    Each line is one model's values on the projection.
    """
    with limited_to(time_limit):
        formula = _to_list(file, options.pop("show"), by_name=names or csv)
        with narrated("sample", options.pop("verbose")):
            samples = counters.sample(formula, **options)
        head = text.guarantee(samples, bool(formula.weights))
        if csv and not samples.exact:  # a CSV file has no place for comments
            warnings.warn("; ".join(line[2:] for line in head.splitlines()), stacklevel=1)
        _stream("sample", "" if csv else head, _lines(formula, samples, names, csv), output)


@command("barbet models --limit 10 formula.cnf")
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Stop after so many models.")
@names_option
@csv_option
@_shared_options
def models(
    file: str, output: str, names: bool, csv: bool, time_limit: float | None, **options: Any
) -> None:
    """List all the models, one on each line.

    Models that agree on the projection are listed once.
    """
    with limited_to(time_limit):
        formula = _to_list(file, options.pop("show"), by_name=names or csv)
        found = counters.models(formula, **options)
        _stream("models", "", _lines(formula, found, names, csv), output)


@command("barbet marginals --assume CONFIG_NET features.cnf")
@click.option(
    "--method",
    type=click.Choice(WAYS),
    default="auto",
    help="exact compiles the formula, and samples estimates from samples. auto is exact unless "
    "compiling takes too long.",
)
@click.option(
    "-n",
    "--samples",
    metavar="N",
    type=click.IntRange(1),
    default=DEFAULT_SAMPLES,
    help="An estimate rests on so many samples.",
)
@click.option("--counts", is_flag=True, help="Give each variable's exact count, not its share.")
@json_option
@seed_option
@jobs_option
@_shared_options
def marginals(
    file: str, output: str, as_json: bool, time_limit: float | None, **options: Any
) -> None:
    """Give the share of the models that have each variable true.

    Only the projected variables are given, and models count by their weights.
    """
    with limited_to(time_limit):
        formula = read_formula(file, options.pop("show"))
        with narrated("marginals"):
            result = counters.marginals(formula, **options)
            as_text = text.marginals_json if as_json else text.marginals_text
            answer = as_text(result, formula.names)
    write_text(answer, output)


@command("barbet compile formula.cnf -o formula.nnf")
@memory_with(default=DEFAULT_MEMORY, help="Megabytes for the circuit and the cache.")
@click.option("--decisions", is_flag=True, help="Write a decision-DNNF, however long that takes.")
@click.option(
    "--ignore-weights", is_flag=True, help="Leave out the weights, which d4's format cannot hold."
)
@_shared_options
def compile(
    file: str, output: str, ignore_weights: bool, time_limit: float | None, **options: Any
) -> None:
    """Compile a formula to a d-DNNF circuit, in d4's format.

    The circuit is a decision-DNNF, unless another d-DNNF is far quicker to make.
    """
    with limited_to(time_limit):
        formula = read_formula(file, options.pop("show"))
        refuse_to_drop_weights(formula := unweighted(formula) if ignore_weights else formula)
        with narrated("compile"):
            circuit = circuit_of(formula, **options)
        circuit.write(output)
