"""The top-level command, which imports only the subcommand that is run."""

import importlib
import os
from typing import Any

import click

from barbet import __version__
from barbet._cli.files import guarded
from barbet._cli.imports import importing

_MODULES = {
    "count": "count solve",
    "queries.commands": "sample models marginals compile",
    "passes": "preprocess",
    "extend": "extend",
    "xor_passes": "convert blast recover reconstruct linear",
    "stats": "stats",
    "mangle.command": "mangle",
    "batch.commands": "batch",
}
_COMMANDS = {name: module for module, names in _MODULES.items() for name in names.split()}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from preprocess._pipeline import all_passes

        return list(dict.fromkeys([*_COMMANDS, *all_passes()]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        with importing():
            module = importlib.import_module(f"barbet._cli.{_COMMANDS.get(cmd_name, 'passes')}")
        if cmd_name in _COMMANDS:
            return guarded(getattr(module, cmd_name))
        return (command := module.pass_command(cmd_name)) and guarded(command)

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

    Every command reads FILE or standard input, and every pass keeps the count.
    """
