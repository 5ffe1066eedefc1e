"""The options of the `batch` commands."""

import shlex
from typing import Any

import click

from barbet._cli.batch.plan import run_batch
from barbet._cli.batch.results import parse_rows, without_superseded
from barbet._cli.help_page import Command, examples
from barbet._cli.mangle.runs import check_labels
from barbet._cli.options import (
    MEMORY_LIMIT,
    PATH,
    Decorator,
    jobs_option,
    output_option,
    reading_choices,
    reading_options,
    show_option,
    time_limit_with,
    with_options,
    write_text,
)
from barbet._cli.plot_option import plot_option, write_plot
from cnftools._io.output import PACKING_LEVELS, STREAMS


@click.group(epilog=examples("barbet batch count formulas/ -m exact -m approx -o results.jsonl"))
def batch() -> None:
    """Run many files through several methods, and compare them."""


def _batch_options(default_method: str) -> Decorator:
    options = [
        click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=PATH),
        click.option(
            "-o",
            "--output",
            required=True,
            type=PATH,
            help="Add a JSON line to this file for each run.",
        ),
        click.option(
            "-m",
            "--method",
            "methods",
            multiple=True,
            default=[default_method],
            help="A method to compare: a name that --method, --with or --for takes, and then any "
            "of the command's options, all quoted as one. May be repeated.",
        ),
        time_limit_with(help="Stop each run after so many seconds."),
        show_option,
        reading_options,
        click.option(
            "--memory-limit",
            type=MEMORY_LIMIT,
            metavar="MB",
            help="Limit each run to so many megabytes of address space.",
        ),
        jobs_option,
        click.option(
            "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."
        ),
    ]
    return lambda function: with_options(function, *options)


def _run(command: str, methods: list[str], show: list[str], **options: Any) -> None:
    output = options["output"]
    if output == "-" or output.startswith(STREAMS) or output.endswith(tuple(PACKING_LEVELS)):
        raise click.BadParameter(
            "results go to a plain file, so a run can resume.", param_hint="-o"
        )
    # As a part of the method, so that a row made with another reading is not taken for done.
    words = [word for text in show for word in ("--show", text)]
    for name, value in sorted(reading_choices().items()):
        if value:
            words += [f"--{name}"] if value is True else [f"--{name}", str(value)]
    methods = [f"{method} {shlex.join(words)}".strip() if words else method for method in methods]
    run_batch(command, methods=methods, **options)


@batch.command(
    cls=Command,
    epilog=examples("barbet batch count cnf/ -m auto -m 'ganak --no-preprocess' -o r.jsonl"),
)
@_batch_options("auto")
def count(**options: Any) -> None:
    """Count each file with each method.

    Each PATH is a file or a folder. Running this again does only what is new or changed.
    """
    _run("count", **options)


@batch.command(
    cls=Command, epilog=examples("barbet batch preprocess cnf/ --into small/ -o r.jsonl")
)
@_batch_options("exact")
@click.option("--into", type=PATH, metavar="FOLDER", help="Keep the preprocessed formulas here.")
def preprocess(**options: Any) -> None:
    """Preprocess each file for each purpose.

    Each PATH is a file or a folder. Running this again does only what is new or changed.
    """
    _run("preprocess", **options)


@batch.command(
    cls=Command,
    epilog=examples("barbet batch mangle cnf/ --with-command 'cadical {} {trace}' -o r.jsonl"),
)
@_batch_options("")
@click.option(
    "--with-command",
    "commands",
    multiple=True,
    metavar="'PROGRAM {} {trace}'",
    help="Follow this solver on each file, in place of our passes. May be repeated.",
)
@click.option(
    "--label",
    "labels",
    multiple=True,
    metavar="NAME",
    help="A name for each --with-command, in the same order.",
)
def mangle(methods: list[str], commands: list[str], labels: list[str], **options: Any) -> None:
    """Show what passes or solvers do to each file's XORs.

    Each PATH is a file or a folder. Running this again does only what is new or changed.
    """
    solvers = [f"--with-command {shlex.quote(command)}" for command in commands] or [""]
    check_labels(labels, len(solvers))
    for index, label in enumerate(labels):
        solvers[index] = f"--label {shlex.quote(label)} {solvers[index]}".strip()
    chosen = [f"{method} {solver}".strip() for method in methods for solver in solvers]
    _run("mangle", methods=chosen, **options)


@batch.command(cls=Command, epilog=examples("barbet batch report results.jsonl --plot cactus.png"))
@click.argument("results", type=PATH, default="-")
@plot_option
@click.option("--csv", is_flag=True, help="Write the rows as CSV; for mangle, one for each stage.")
@output_option
def report(results: str, plot: str | None, csv: bool, output: str) -> None:
    """Compare the methods in a results file.

    This shows how many files each method solved, and its PAR-2 score: its total seconds, with twice
    the time limit for each file that it did not solve. It also lists the counts that disagree, and
    for a batch of mangle, what became of the XORs.
    """
    # These load the analysis of XORs, which no other batch command needs.
    from barbet._cli.batch import report as reports
    from barbet._cli.batch.spreadsheet import as_csv

    with click.open_file(results, "rb") as file:
        rows = without_superseded(parse_rows(file.read(), results)[0])
    if plot:
        write_plot(lambda figure: reports.draw(figure, rows), plot)
    write_text(as_csv(rows) if csv else reports.as_text(rows), output)
