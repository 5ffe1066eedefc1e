"""The top-level command, which imports only the subcommand that is run."""

import importlib
import os
from typing import Any

import click

from barbet import __version__
from barbet._cli.file_guard import guarded
from barbet._cli.imports import importing

_MODULES = {
    "count": "count",
    "solve": "solve",
    "queries.commands": "sample models marginals compile",
    "passes": "preprocess",
    "extend": "extend",
    "check": "check",
    "xor_passes": "convert blast recover reconstruct linear",
    "stats": "stats",
    "mangle.command": "mangle",
    "batch.commands": "batch",
}
_COMMANDS = {name: module for module, names in _MODULES.items() for name in names.split()}
_JOBS = {
    "Count, solve and sample": "count solve sample models marginals compile",
    "Prepare a formula for another program": "preprocess extend check convert",
    "Study formulas and compare programs": "stats mangle batch",
    "Passes that find and encode XORs": "blast recover reconstruct linear restore",
    "Passes that simplify clauses": "subsume vivify shorten sparsify factor",
    "Passes that fix or merge variables": "probe backbone substitute sweep gates",
    "Passes that remove variables": "support eliminate forget prune quantify fold renumber",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from preprocess._pipeline import all_passes

        return list(dict.fromkeys([*_COMMANDS, *all_passes()]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        with importing():
            module = importlib.import_module(f"barbet._cli.{_COMMANDS.get(cmd_name, 'passes')}")
        commands = (each for each in vars(module).values() if isinstance(each, click.Command))
        command = next((each for each in commands if each.name == cmd_name), None)
        return (command := command or module.pass_command(cmd_name)) and guarded(command)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for job, names in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl(
                    (name.ljust(width), self.get_command(ctx, name).help.partition("\n")[0])
                    for name in names.split()
                )

    def run(self, arguments: list[str]) -> int:
        """Like `main`, but leaves interrupts and closed pipes to the caller."""
        if "_BARBET_COMPLETE" in os.environ:
            self.main(arguments, prog_name="barbet")
        try:
            with self.make_context("barbet", arguments) as context:
                return int(self.invoke(context) or 0)
        except click.exceptions.Exit as stop:
            return stop.exit_code


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    epilog="Example: barbet preprocess formula.cnf.gz | barbet count",
)
@click.version_option(__version__, prog_name="barbet")
def barbet() -> None:
    """Preprocess Boolean formulas and count their models, with XORs as first-class constraints.

    A command reads FILE or standard input, and writes to standard output. A pass turns a formula
    into another with the same count, so passes can be piped in any order. Run barbet COMMAND --help
    for a command's options.
    """
