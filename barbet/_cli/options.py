"""Arguments and options that several commands share."""

import errno
import functools
import math
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import click

import cnftools
from barbet._cli.help_page import READING, Command, examples, options_under
from cnftools import BarbetError
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._io.output import atomic_output
from cnftools._io.text.choices import MUX_ORDERS, OUTPUTS, Keywords
from cnftools._runtime.machine import available_cores
from preprocess._xors.blast import GREATEST_CUT, LEAST_CUT

Decorator = Callable[[Any], Any]
_CHOICES = "barbet.reading"
CUT: dict[str, Any] = {
    "type": click.IntRange(LEAST_CUT, GREATEST_CUT),
    "default": DEFAULT_CUT,
    "metavar": "N",
    "help": "To write an XOR as clauses, cut it into pieces of at most N variables, the new "
    "ones that link them included.",
}


class Number(click.FloatRange):
    """A float that is finite too, which a range alone does not ensure."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        return number if math.isfinite(number) else self.fail(f"{value} is not finite.", param, ctx)


POSITIVE = Number(0, min_open=True)
PROBABILITY = Number(0, 1, min_open=True, max_open=True)
MEMORY_LIMIT = Number(1, 1e9)
PATH = click.Path(readable=False)  # a file that cannot be read is bad input, not bad usage

# Options that lack only their help, which differs by command.
time_limit_with = functools.partial(click.option, "--time-limit", type=POSITIVE, metavar="S")
memory_with = functools.partial(
    click.option, "--memory", type=Number(0, 1e9, min_open=True), metavar="MB"
)
_show_with = functools.partial(click.option, "--show", multiple=True, metavar="'a 5-9 key*'")


def check_output(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    """A path that cannot be written should stop a long run before it starts."""
    if path == "":
        raise click.BadParameter("the name is empty.")
    if path == "-" and sys.stdout is None:
        raise BarbetError("standard output is closed")
    if path and path != "-" and not context.resilient_parsing:
        if os.path.isdir(path):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    return path


file_argument = click.argument("file", default="-", type=PATH)
output_option = click.option(
    "-o",
    "--output",
    default="-",
    type=PATH,
    metavar="OUT",
    show_default=False,
    callback=check_output,
    help="Write to this file, compressed if its suffix says so (.gz, .bz2, .xz, .zst).",
)
proof_with = functools.partial(
    click.option, "--proof", type=PATH, metavar="FILE", callback=check_output
)
time_limit_option = time_limit_with(help="Stop after so many seconds.")
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1),
    default=available_cores,
    show_default=False,
    metavar="N",
    help="Use so many cores.  [default: all]",
)
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=1, metavar="N", help="The seed of the random choices."
)
preprocess_option = click.option(
    "--preprocess/--no-preprocess", default=True, help="Simplify the formula first."
)
assume_option = click.option(
    "--assume",
    multiple=True,
    metavar="'1 -5 NAME'",
    help="Take these literals as true, by number or name.",
)
show_option = _show_with(
    help="Project on these variables, given by number, range, name or pattern: models that agree "
    "on them count as one."
)
written_option = _show_with(
    help="Write only these variables, given by number, range, name or pattern."
)
names_option = click.option(
    "--names",
    is_flag=True,
    help="Write the variables' names, and each vector of bits as one number.",
)
csv_option = click.option(
    "--csv", is_flag=True, help="Write CSV: a header of names, and rows of 0 and 1."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Write JSON.")


def _remember(context: click.Context, option: click.Parameter, value: Any) -> None:
    context.meta.setdefault(_CHOICES, {})[option.name] = value


def reading_options(function: Any) -> Any:
    """They hold for every file that the command reads, so `reading_choices` has them."""
    option = functools.partial(options_under(READING), expose_value=False, callback=_remember)
    relaxed = option(
        "--relaxed",
        is_flag=True,
        help="Accept a file that looks cut off or has a doubtful line, with a warning.",
    )
    outputs = option(
        "--outputs", type=click.Choice(OUTPUTS), help="Which of a circuit's outputs must be true."
    )
    mux = option(
        "--mux",
        type=click.Choice(MUX_ORDERS),
        help="In a .bench file's MUX(s, a, b), a true s picks a (then-else) or b.",
    )
    return relaxed(outputs(mux(function)))


def reading_choices() -> Keywords:
    choices: Keywords = click.get_current_context().meta[_CHOICES]
    return choices


def with_options(function: Any, *options: Decorator) -> Any:
    """The help lists them in this order."""
    return functools.reduce(lambda inner, option: option(inner), reversed(options), function)


def command(example: str, show: Decorator = show_option) -> Decorator:
    """A command that takes FILE, -o and --show, and whose help ends with an example."""

    def decorate(function: Any) -> Any:
        with_files = with_options(function, file_argument, output_option, show, reading_options)
        return click.command(function.__name__, cls=Command, epilog=examples(example))(with_files)

    return decorate


def require_input(file: str) -> str:
    if file == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError("Name a file, or pipe one to standard input.")
    return file


def read_formula(file: str, show: Sequence[str] = ()) -> cnftools.Formula:
    formula = cnftools.read(require_input(file), **reading_choices())
    return cnftools.project(formula, show) if show else formula


def write_text(text: str, output: str) -> None:
    if output == "-":
        sys.stdout.write(text)
    else:
        with atomic_output(output) as file:
            file.write(text.encode(errors="backslashreplace"))
