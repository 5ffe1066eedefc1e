"""Runs a solver for its trace or its output. No shell is involved."""

import contextlib
import re
import shlex
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from cnftools import BarbetError, DimacsWarning, Formula, write
from cnftools._formula.formula import assemble
from cnftools._runtime.child import Child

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
    with tempfile.TemporaryDirectory(prefix="barbet-") as folder:
        paths = {name: Path(folder, name) for name in outputs_of(command)}
        paths[""], errors = Path(folder, "formula.cnf"), Path(folder, "errors")
        write(assemble(num_vars=formula.num_vars, clauses=formula.clauses), paths[""], to="xor")
        words = shlex.split(command)
        arguments = [_PLACE.sub(lambda place: str(paths[place[1]]), word) for word in words]
        with Child(__name__) as child:
            status = child.call("in_child", arguments, paths.pop(""), errors)
        complaint = "".join(errors.read_text(errors="replace").strip().splitlines()[-1:])[:200]
        ending = f"{words[0]} ended with status {status}: {complaint or 'no message'}"
        is_normal = status in _NORMAL_STATUSES
        for name, path in paths.items():
            if not path.is_file() or not (is_normal or path.stat().st_size):
                raise BarbetError(f"{ending}; it wrote no {{{name}}}")
        if not is_normal:
            if "after" in paths:  # only of a trace does each beginning mean something
                raise BarbetError(f"{ending}; what it wrote may be incomplete")
            warnings.warn(ending, DimacsWarning, stacklevel=1)
        yield dict(paths)


def in_child(arguments: list[str], formula: Path, errors: Path) -> int:
    with formula.open("rb") as stdin, errors.open("wb") as stderr:
        return subprocess.call(arguments, stdin=stdin, stdout=subprocess.DEVNULL, stderr=stderr)
