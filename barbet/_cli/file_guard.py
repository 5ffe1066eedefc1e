"""Keeps every command from writing over a file that it reads, or twice to one file.

A command's parameters of type `click.Path` are its files. It reads its arguments, and options of
type `INPUT`. Any other such option is taken for an output, so a new one is guarded unasked.
"""

import copy
import os
import stat
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import click

from cnftools._io.output import STREAMS

INPUT = click.Path(readable=False)
_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1
_FORMULA_WRITERS: set[Callable[..., Any]] = set()


class Use(NamedTuple):
    """A file as a command names it."""

    label: str
    place: str | int  # a path, or a descriptor that the shell opened
    is_written: bool = False

    def __str__(self) -> str:
        return self.label if isinstance(self.place, int) else f"{self.label} {self.place}"


def writes_formula(callback: Callable[..., Any]) -> Callable[..., Any]:
    """Marks a command whose -o may be its input, if the result can stand for that."""
    _FORMULA_WRITERS.add(callback)
    return callback


def guarded(command: click.Command) -> click.Command:
    """A copy that checks its files before it runs, as do its subcommands."""

    def run(**options: Any) -> Any:
        _check_files(click.get_current_context(), command.callback in _FORMULA_WRITERS)
        return command.callback and command.callback(**options)

    checking = copy.copy(command)
    checking.callback = run
    if isinstance(checking, click.Group):
        checking.commands = {name: guarded(each) for name, each in checking.commands.items()}
    return checking


def files_of(context: click.Context) -> Iterator[Use]:
    for parameter in context.command.params:
        if not isinstance(parameter.type, click.Path):
            continue
        is_argument = isinstance(parameter, click.Argument)
        label = "the input" if is_argument else parameter.opts[0]
        is_written = not is_argument and parameter.type is not INPUT
        value = context.params[parameter.name or ""]
        for path in filter(None, value if isinstance(value, list | tuple) else [value]):
            if path != "-":
                yield Use(label, path, is_written)
            elif label == "-o":
                yield Use("standard output", _STANDARD_OUTPUT, is_written)
            elif is_written:
                yield Use(label, _STANDARD_OUTPUT, is_written)
            else:
                yield Use("standard input", _STANDARD_INPUT)


def _keep_apart(uses: list[Use], advice: str) -> None:
    """Refuse an output that is the same file as another of these."""
    seen: dict[object, Use] = {}
    for use in sorted(uses, key=lambda use: use.is_written):
        if (identity := _identity(use.place)) is None:
            continue
        if use.is_written and (other := seen.get(identity)):
            raise click.UsageError(
                f"{use} is the same file as {other}, which would be lost{advice}. "
                "Write to another file."
            )
        seen.setdefault(identity, use)


def _check_files(context: click.Context, is_formula_writer: bool) -> None:
    uses, advice = [*files_of(context)], ""
    if is_formula_writer and (replaced := _replaced_input(uses)):
        if cause := _why_input_is_needed(context.params):
            advice = f": {cause}"
        else:
            uses.remove(replaced)
    _keep_apart(uses, advice)
    _keep_proof_unmixed(uses)


def _identity(place: str | int) -> object:
    """The same for all names of one file. None for a device or a pipe, which holds nothing."""
    try:
        status = os.stat(place)
    except OSError:
        return None if isinstance(place, int) else os.path.realpath(place)
    is_stored = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
    return (status.st_dev, status.st_ino) if is_stored else None


def _replaced_input(uses: list[Use]) -> Use | None:
    """The input, if -o would put a new file in its place. A descriptor is only appended to."""
    path = next((str(use.place) for use in uses if use.label == "-o"), "")
    if not os.path.isfile(path) or path.startswith(STREAMS):
        return None
    inputs = (use for use in uses if not use.is_written)
    return next((use for use in inputs if _identity(use.place) == _identity(path)), None)


def _why_input_is_needed(options: dict[str, Any]) -> str | None:
    from barbet._cli.plain_dimacs import is_plain_dimacs

    if options.get("proof"):
        return "a proof is checked against the original"
    if options.get("show"):
        return "--show replaces its projection"
    if "purpose" in options and _needs_extending(options["purpose"]):
        return f"after --for {options['purpose']}, extend needs the original"
    if not is_plain_dimacs(options["output"]):
        return "only DIMACS clauses and XORs are rewritten in place"
    return None


def _needs_extending(purpose: str) -> bool:
    """Whether what is found for the result is of use only once `extend` has carried it back."""
    from cnftools._formula.provenance import COUNT
    from preprocess._presets.table import PURPOSES

    return PURPOSES[purpose].stands_for != COUNT


def _keep_proof_unmixed(uses: list[Use]) -> None:
    """A pipe loses nothing, but a checker cannot read a proof with other lines among its own."""
    streams = {use.label: use.place for use in uses if use.is_written}
    proof = streams.pop("--proof", os.devnull)
    if proof == _STANDARD_OUTPUT or (
        proof != os.devnull and any(_is_same_stream(proof, place) for place in streams.values())
    ):
        raise click.UsageError("--proof needs a file of its own, or a pipe such as /dev/fd/3.")


def _is_same_stream(one: str | int, other: str | int) -> bool:
    try:
        return os.path.samestat(os.stat(one), os.stat(other))
    except OSError:
        return False
