import shlex
from typing import Any

import click

from barbet._cli.batch.plan import run_batch
from barbet._cli.batch.results import parse_rows, without_superseded
from barbet._cli.images import plot_option, write_plot
from barbet._cli.mangle.runs import check_labels
from barbet._cli.options import (
    PATH,
    POSITIVE,
    Decorator,
    memory_limit_option,
    output_option,
    reading_choices,
    reading_options,
    scheduler_option,
    show_option,
    write_text,
)
from cnftools._io.output import PACKING_LEVELS, STREAMS
from counters._options import available_cores


@click.group(
    epilog="\b\nExample:\n  barbet batch count formulas/ -m exact -m approx -o results.jsonl"
)
def batch() -> None:
    """Run many files through several methods, and compare them."""


def _batch_options(default_method: str) -> Decorator:
    options = [
        click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=PATH),
        click.option(
            "-o", "--output", required=True, type=PATH, help="The results, as JSON lines."
        ),
        click.option(
            "-m",
            "--method",
            "methods",
            multiple=True,
            default=[default_method],
            help="A name, then any options of the command, quoted as one. May be repeated.",
        ),
        click.option("--time-limit", type=POSITIVE, metavar="S", help="Seconds for each row."),
        show_option,
        reading_options,
        memory_limit_option,
        click.option("--jobs", type=click.IntRange(1), help="Rows at once.  [default: one a core]"),
        scheduler_option,
    ]

    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _run(
    command: str, jobs: int | None, methods: list[str], show: list[str], **options: Any
) -> None:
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
    run_batch(command, methods=methods, jobs=jobs or available_cores(), **options)


@batch.command(
    epilog="\b\nExample:\n  barbet batch count cnf/ -m auto -m 'ganak --no-preprocess' -o r.jsonl"
)
@_batch_options("auto")
def count(**options: Any) -> None:
    """Count each file with each method. Running it again does only what is new or changed."""
    _run("count", **options)


@batch.command(epilog="\b\nExample:\n  barbet batch preprocess cnf/ --into small/ -o r.jsonl")
@_batch_options("exact")
@click.option("--into", type=PATH, metavar="FOLDER", help="Keep the preprocessed formulas here.")
def preprocess(**options: Any) -> None:
    """Preprocess each file for each purpose. Running it again does only what is new or changed."""
    _run("preprocess", **options)


@batch.command(
    epilog="\b\nExample:\n  barbet batch mangle cnf/ --with-command 'cadical {} {trace}' -o r.jsonl"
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
    "--label", "labels", multiple=True, metavar="NAME", help="Names each --with-command, in order."
)
def mangle(methods: list[str], commands: list[str], labels: list[str], **options: Any) -> None:
    """Follow each file's XORs. Running it again does only what is new or changed."""
    solvers = [f"--with-command {shlex.quote(command)}" for command in commands] or [""]
    check_labels(labels, len(solvers))
    for index, label in enumerate(labels):
        solvers[index] = f"--label {shlex.quote(label)} {solvers[index]}".strip()
    chosen = [f"{method} {solver}".strip() for method in methods for solver in solvers]
    _run("mangle", methods=chosen, **options)


@batch.command(epilog="\b\nExample:\n  barbet batch report results.jsonl --plot cactus.png")
@click.argument("results", type=PATH, default="-")
@plot_option
@click.option("--csv", is_flag=True, help="Write the rows as CSV; for mangle, one for each stage.")
@output_option
def report(results: str, plot: str | None, csv: bool, output: str) -> None:
    """Show what each method solved, its PAR-2 score, where counters disagree, and XORs' fates."""
    # These load the analysis of XORs, which no other batch command needs.
    from barbet._cli.batch import report as reports
    from barbet._cli.batch.spreadsheet import as_csv

    with click.open_file(results, "rb") as file:
        rows = without_superseded(parse_rows(file.read(), results)[0])
    if plot:
        write_plot(lambda figure: reports.draw(figure, rows), plot)
    write_text(as_csv(rows) if csv else reports.as_text(rows), output)
