"""From paths and methods to tasks, and from outcomes to the results file."""

import contextlib
import itertools
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from barbet._cli.batch.digests import digest_of, outdated
from barbet._cli.batch.results import Results, Row, key_of, opened, without_superseded
from barbet._cli.batch.runners import run_locally, run_on_cluster
from barbet._cli.batch.tasks import Outcome, Task
from barbet._cli.count import count, count_keywords
from barbet._cli.file_guard import files_of
from barbet._cli.passes import preprocess_command
from cnftools import BarbetError
from cnftools._io.output import atomic_output, sync_name
from counters._options import PACKAGED_COUNTERS

_FORMULA_NAME = re.compile(
    r"\.((w|p|wp|pw)?cnf|cnf[p+]|dimacs|[adkx]nf|ms|opb|a[ai]g|bench)(\.(gz|bz2|xz|zst))?$",
    re.IGNORECASE,
)


def formula_files(paths: Sequence[str]) -> list[str]:
    """Absolute paths, so that a run from another folder finds its rows."""

    def walked(path: str) -> Iterator[str]:
        if not os.path.isdir(path):
            yield path
        for folder, _, names in os.walk(path):
            yield from (os.path.join(folder, name) for name in names if _FORMULA_NAME.search(name))

    files = [os.path.abspath(file) for path in paths for file in sorted(walked(path))]
    if not files:
        raise BarbetError(f"no file with a formula's suffix, such as .cnf, in {', '.join(paths)}")
    return list(dict.fromkeys(files))


def _method_arguments(command: str, method: str) -> list[str]:
    """A method is a name, then any options of the command: `approx --epsilon 0.1`."""
    try:
        words = shlex.split(method)
    except ValueError as error:
        raise click.BadParameter(f"{method!r}: {error}", param_hint="--method") from None
    if command == "mangle":
        return _mangle_arguments(words, method)
    if words and not words[0].startswith("-"):
        flag = "--with" if words[0] in PACKAGED_COUNTERS else "--method"
        words.insert(0, flag if command == "count" else "--for")
    arguments = ["--json"] * (command == "count") + ["--jobs", "1", *words]
    # Parsing now turns a typing error into one message, not a row for every file.
    parser = count if command == "count" else preprocess_command
    context = parser.make_context(command, [*arguments])
    if _names_file(context):
        raise click.BadParameter(f"{method!r} names a file.", param_hint="--method")
    if command == "count":
        count_keywords(context.params)
    return arguments


def _names_file(context: click.Context) -> bool:
    return sorted(map(str, files_of(context))) != ["standard input", "standard output"]


def _mangle_arguments(words: list[str], method: str) -> list[str]:
    from barbet._cli.mangle.command import given_options, mangle

    context = mangle.make_context("mangle", [*words])
    if _names_file(context) or context.params["explain"]:
        raise click.BadParameter(f"{method!r} names a file or an XOR.", param_hint="--method")
    if len(context.params["with_command"]) > 1:
        raise click.BadParameter(f"{method!r} runs several solvers.", param_hint="--method")
    given_options(context)
    return ["--json", *words]


def run_batch(
    command: str,
    paths: Sequence[str],
    methods: Sequence[str],
    output: str,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    into: str | None = None,
) -> list[Row]:
    """Run what has no row for the file as it is now, and return all the rows."""
    arguments = {method: _method_arguments(command, method) for method in methods}
    files = formula_files(paths)
    if into:
        files = [file for file in files if not Path(file).is_relative_to(os.path.abspath(into))]
    if not files:
        raise BarbetError(f"{into} holds the inputs: give --into a folder of its own")
    with opened(output) as results:
        finished = (
            row for row in results.rows if (row["command"], row["status"]) == (command, "ok")
        )
        if into and any("output" not in row for row in finished):
            raise BarbetError(f"{output} has rows made without --into: use another results file")
        _drop_outdated(results, files, into)
        done = {key_of(row) for row in results.rows if "sha256" in row}
        tasks = [
            Task(command, file, method, arguments[method], time_limit, memory_limit)
            for file in files
            for method in arguments
            if (command, file, method) not in done
        ]
        outcomes = run_on_cluster(tasks, scheduler) if scheduler else run_locally(tasks, jobs)
        bar = click.progressbar(
            outcomes,
            length=len(tasks),
            show_pos=True,
            file=sys.stderr,
            hidden=not sys.stderr.isatty(),
        )
        with contextlib.closing(outcomes), bar:
            for outcome in bar:
                results.append(_saved(outcome, into) if into and outcome.output else outcome.row)
        results.keep_only(without_superseded(results.rows))
        asked = set(itertools.product([command], files, methods))
        _tell_messages([row for row in results.rows if key_of(row) in asked])
        return results.rows


def _drop_outdated(results: Results, files: list[str], into: str | None) -> None:
    """With the formulas that they saved, which a run that fails would not replace."""
    are_outdated = outdated(results.rows, files)
    for row in itertools.compress(results.rows, are_outdated):
        if into and row.get("output") == _saved_path(row, into):
            Path(row["output"]).unlink(missing_ok=True)
    results.keep_only(row for row, old in zip(results.rows, are_outdated, strict=True) if not old)


def _tell_messages(rows: list[Row]) -> None:
    if failed := [row for row in rows if row["status"] == "error"]:
        first = f"{failed[0]['file']}: {failed[0].get('error')}"
        warnings.warn(f"{len(failed)} rows are errors, such as {first}", stacklevel=1)
    if warned := [row for row in rows if row.get("warnings")]:
        first = f"{warned[0]['file']}: {warned[0]['warnings'][0]}"
        warnings.warn(f"{len(warned)} rows have warnings, such as {first}", stacklevel=1)


def _saved_path(row: Row, folder: str) -> str:
    """A digest of the path and the method keeps files of one name apart."""
    digest = digest_of(repr(key_of(row)).encode())[:8]
    stem = _FORMULA_NAME.sub("", os.path.basename(row["file"]))[:200]
    return os.path.abspath(os.path.join(folder, f"{stem}-{digest}.cnf"))


def _saved(outcome: Outcome, folder: str) -> Row:
    path = _saved_path(outcome.row, folder)
    missing = [parent for parent in Path(path).parents if not parent.exists()]
    os.makedirs(folder, exist_ok=True)
    for made in missing:
        sync_name(str(made))
    with atomic_output(path) as file:
        file.write(outcome.output)
    return {**outcome.row, "output": path}
