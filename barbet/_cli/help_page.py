"""A command's help, with the usual options first and the others under headings of their own."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Any

import click

_USUAL = "Options"
READING = "Reading the input"  # most commands have these options, so they come last
_FIRST_SECTION = re.compile(r"^(Args|Returns|Yields|Raises|Example):", re.MULTILINE)
_VAST_RANGE = re.compile(r"; \S*\d{7}[.\d]*|  \[\S*\d{7}\S*\]")  # which only keeps out nonsense


class _Apart(click.Option):
    def __init__(self, *names: Any, heading: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.heading = heading


def options_under(heading: str) -> Callable[..., Callable[[Any], Any]]:
    """In place of `click.option`."""
    return functools.partial(click.option, cls=_Apart, heading=heading)


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {_USUAL: []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                row = record[0], _VAST_RANGE.sub("", record[1])
                sections.setdefault(getattr(parameter, "heading", _USUAL), []).append(row)
        for heading in sorted(sections, key=READING.__eq__):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])


def examples(*lines: str) -> str:
    """An epilog, which click will not wrap."""
    return "\n  ".join(["\b\nExample:", *lines])


def help_from(function: Callable[..., Any]) -> str:
    """The part of its docstring that is about the idea, with each `keyword` as its option."""
    text = _FIRST_SECTION.split(inspect.getdoc(function) or "")[0].strip()
    for keyword in [*inspect.signature(function).parameters][1:]:
        text = text.replace(f"`{keyword}`", f"--{keyword.replace('_', '-')}")
    return text.replace("`", "")
