"""The `--plot` option, and the file that it asks for. matplotlib is imported only then."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from barbet._cli.options import PATH, check_output
from cnftools._io.output import atomic_output
from cnftools._runtime.extras import optional_module

_FORMATS = ("png", "svg", "pdf")


def _format_of(path: str) -> str:
    return Path(path).suffix[1:].lower()


def _check_plot(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path is not None and _format_of(path) not in _FORMATS:
        raise click.BadParameter("the name must end in .png, .svg or .pdf.")
    return check_output(context, option, path)


plot_option = click.option(
    "--plot",
    type=PATH,
    callback=_check_plot,
    metavar="FILE",
    help="Draw a plot in this .png, .svg or .pdf file, with matplotlib.",
)


def write_plot(draw: Callable[[Any], None], path: str) -> None:
    """`draw` fills a figure. The file has no date and no random names, so it can be repeated."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(_format_of(path))
    with optional_module("matplotlib", "plot").rc_context({"svg.hashsalt": "barbet"}):
        draw(figure := optional_module("matplotlib.figure", "plot").Figure(layout="constrained"))
        with atomic_output(path) as file:
            figure.savefig(file, format=_format_of(path), dpi=110, metadata=undated)
