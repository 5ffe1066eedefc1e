"""Runs any program that counts. No shell is involved."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._io.writing import write
from cnftools._runtime.child import Child
from counters._external.answers import leaves_type_open, read_answer, way_out
from counters._external.confinement import confine
from counters._external.trial import is_right_on_trial, trial_formula
from counters._options import External, Request
from counters._result import Count

_OUT_OF_MEMORY = re.compile(r"bad_alloc|MemoryError|out of memory|memory allocation", re.IGNORECASE)
_NORMAL_STATUSES = (0, 10, 20)


def count_with_program(formula: Formula, external: External, request: Request) -> Count:
    """An answer that states no type stands only if the program gets a known count of it right."""
    name, kind, output = external.arguments()[0], formula.kind, _output(formula, external)
    answer = read_answer(output, name, kind, request.epsilon)
    if leaves_type_open(output, kind):
        tried = read_answer(_output(trial_formula(kind), external), name, kind, request.epsilon)
        if not is_right_on_trial(tried, kind):
            raise BarbetError(
                f"{name} does not say that its count is of type {kind}, and miscounts a small "
                f"formula of that type: {way_out(kind)}"
            )
    return answer


def _output(formula: Formula, external: External) -> str:
    with tempfile.TemporaryDirectory(prefix="barbet-") as folder:
        path, out, err = (Path(folder, name) for name in ("formula.cnf", "out", "err"))
        write(formula, path, to="ind" if external.to == "ind" else "mcc")
        words = [word.replace("{type}", formula.kind) for word in external.arguments()]
        arguments = [word.replace("{}", str(path)) for word in words]
        # A host that ignores SIGCHLD never learns an exit status, and its children inherit that.
        with Child(__name__) as child:
            status = child.call("in_child", arguments, path, out, err, external.memory_limit)
        output, complaints = (file.read_text(errors="replace") for file in (out, err))
    name = external.arguments()[0]
    if status not in _NORMAL_STATUSES:
        if _OUT_OF_MEMORY.search(complaints):
            raise MemoryError(f"{name} ran out of memory")
        last_words = "".join(complaints.strip().splitlines()[-1:])[:200]
        hint = "; if it knows no `c p show`, use --to ind or --to plain" * ("p" in formula.kind)
        raise BarbetError(f"{name} ended with status {status}: {last_words or 'no message'}{hint}")
    return output


def in_child(arguments: list[str], path: Path, out: Path, err: Path, limit: float | None) -> int:
    with path.open("rb") as stdin, out.open("wb") as stdout, err.open("wb") as stderr:
        confined = functools.partial(confine, limit)
        return subprocess.call(
            arguments, stdin=stdin, stdout=stdout, stderr=stderr, preexec_fn=confined
        )
