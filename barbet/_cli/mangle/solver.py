"""Runs a solver for its trace or its output. No shell is involved."""

import contextlib
import re
import shlex
import warnings
from collections.abc import Iterator
from typing import Any

import click

from cnftools import BarbetError, DimacsWarning, Formula, write
from cnftools._formula.formula import assemble
from cnftools._runtime.program import run_program, scratch_folder

_OUTPUTS = ("trace", "after", "extension")
_PLACE = re.compile(rf"\{{(|{'|'.join(_OUTPUTS)})\}}")
_NORMAL_STATUSES = (0, 10, 15, 20)  # 15 is CryptoMiniSat's "unknown"


def outputs_of(command: str) -> list[str]:
    """The options of `mangle` that the command will supply."""
    try:
        named = {name for word in shlex.split(command) for name in _PLACE.findall(word)}
    except ValueError as error:
        raise click.BadParameter(f"{command!r}: {error}", param_hint="--with-command") from None
    if ("trace" in named) == ("after" in named):
        raise click.BadParameter(
            "it should have either {trace} or {after}, as in 'cadical {} {trace}'.",
            param_hint="--with-command",
        )
    return [name for name in _OUTPUTS if name in named]


@contextlib.contextmanager
def outputs_from(command: str, formula: Formula) -> Iterator[dict[str, Any]]:
    """The formula has no `x` line. The files last until the block ends."""
    with scratch_folder() as folder:
        paths, given = {name: folder / name for name in outputs_of(command)}, folder / "formula.cnf"
        write(assemble(num_vars=formula.num_vars, clauses=formula.clauses), given, to="xor")
        words = shlex.split(command)
        arguments = [_PLACE.sub(lambda at: str(paths.get(at[1], given)), word) for word in words]
        run = run_program(arguments, folder, stdin=given)
        ending, is_normal = run.told(words[0]), run.status in _NORMAL_STATUSES
        for name, path in paths.items():
            if not path.is_file() or not (is_normal or path.stat().st_size):
                raise BarbetError(f"{ending}; it wrote no {{{name}}}")
        if not is_normal:
            if "after" in paths:  # only of a trace does each beginning mean something
                raise BarbetError(f"{ending}; what it wrote may be incomplete")
            warnings.warn(ending, DimacsWarning, stacklevel=1)
        yield dict(paths)
