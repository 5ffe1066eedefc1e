"""Any program that answers in the competition's format. No shell is involved."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

from cnftools._budget import check_time, seconds_left
from cnftools._errors import BarbetError
from cnftools._formula import Formula
from cnftools._numbers import parse_number
from cnftools._writer import write
from counters._exact.weights import divided
from counters._result import Count
from counters._settings import External, Request
from counters._workers import end_with_parent, limit_memory

_ANSWER = re.compile(r"^c s (exact|approx) (.*?)(\S+)\s*$", re.MULTILINE)
_OLD_ANSWER = re.compile(r"^s p?w?mc +(\S+)\s*$", re.MULTILINE)
_GUARANTEE = re.compile(r"^c s pac guarantees epsilon: *(\S+) +delta: *(\S+)", re.MULTILINE)
_OUT_OF_MEMORY = re.compile(r"bad_alloc|MemoryError|out of memory|memory allocation", re.IGNORECASE)
_DIGITS_OF_A_DOUBLE = 15
_NORMAL_STATUSES = (0, 10, 20)


def count_with_program(formula: Formula, external: External, request: Request) -> Count:
    with tempfile.TemporaryDirectory(prefix="barbet-") as folder:
        path, out, err = (Path(folder, name) for name in ("formula.cnf", "out", "err"))
        write(formula, path, to="mcc")
        status = _run(external, path, out, err)
        output, complaints = (file.read_text(errors="replace") for file in (out, err))
    name = external.arguments()[0]
    if status not in _NORMAL_STATUSES:
        if _OUT_OF_MEMORY.search(complaints):
            raise MemoryError(f"{name} ran out of memory")
        last_words = "".join(complaints.strip().splitlines()[-1:])[:200]
        raise BarbetError(f"{name} ended with status {status}: {last_words or 'no message'}")
    try:
        return _answer(output, name, request, bool(formula.weights))
    except ValueError as error:
        raise BarbetError(f"cannot read the answer of {name}: it {error}") from None


def _run(external: External, path: Path, out: Path, err: Path) -> int:
    def in_child() -> None:
        end_with_parent()
        limit_memory(external.memory_limit)

    arguments = [word.replace("{}", str(path)) for word in external.arguments()]
    with path.open("rb") as stdin, out.open("wb") as stdout, err.open("wb") as stderr:
        child = subprocess.Popen(
            arguments,
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            process_group=0,
            preexec_fn=in_child,
        )
    try:
        while child.poll() is None:
            check_time()
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(min(max(seconds_left(), 0), 3600))
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
    return child.returncode


def _answer(output: str, name: str, request: Request, is_weighted: bool) -> Count:
    """An estimate that states no guarantee gets a delta of 1."""
    answers = _ANSWER.findall(output) or [
        ("approx", "int", text) for text in _OLD_ANSWER.findall(output)
    ]
    if re.search(r"^s UNSATISFIABLE\b", output, re.MULTILINE):
        answers = answers or [("exact", "int", "0")]
    if not answers:
        raise ValueError("has no `c s exact` or `c s approx` line")
    claim, notation, text = answers[-1]
    if "log10" in notation:
        raise ValueError("is only a logarithm")
    exact, number = claim == "exact", parse_number(text)
    unstated = (0.0, 0.0) if exact else (request.epsilon, 1.0)
    stated = _GUARANTEE.search(output)
    epsilon, delta = (float(parse_number(text)) for text in stated.groups()) if stated else unstated
    if not is_weighted and "int" not in notation.split():
        digits = min(len(re.sub(r"\D", "", text.lower().partition("e")[0])), _DIGITS_OF_A_DOUBLE)
        epsilon += 10.0 ** (1 - digits) * (number >= 10**digits)  # it was rounded
    return Count(
        value=number.numerator if number.denominator == 1 else divided(number),
        exact=exact and not epsilon,
        satisfiable=bool(number),
        epsilon=epsilon,
        delta=delta,
        method=os.path.basename(name),
    )
