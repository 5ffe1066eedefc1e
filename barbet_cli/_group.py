"""The top-level command, which imports only the subcommand that is run."""

import importlib
import os
from typing import Any

import click

from barbet_cli._files import guarded
from barbet_cli._imports import importing

_MODULES = {
    "_count": "count solve",
    "_queries.commands": "sample models marginals compile",
    "_passes": "preprocess",
    "_extend": "extend",
    "_xor_passes": "convert blast recover reconstruct linear",
    "_stats": "stats",
    "_mangle.command": "mangle",
    "_batch.commands": "batch",
}
_COMMANDS = {name: module for module, names in _MODULES.items() for name in names.split()}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from preprocess._pipeline import all_passes

        return list(dict.fromkeys([*_COMMANDS, *all_passes()]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        with importing():
            module = importlib.import_module(f"barbet_cli.{_COMMANDS.get(cmd_name, '_passes')}")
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
@click.version_option(package_name="barbet-cnf", prog_name="barbet")
def barbet() -> None:
    """Preprocess Boolean formulas and count their models, with XORs as first-class constraints.

    Every command reads FILE or standard input, and every pass keeps the count.
    """
