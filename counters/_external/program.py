"""Runs any program that counts. No shell is involved."""

import re

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._io.writing import write
from cnftools._runtime.program import run_program, scratch_folder
from counters._external.answers import leaves_type_open, read_answer, way_out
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
    with scratch_folder() as folder:
        write(formula, path := folder / "formula.cnf", to="ind" if external.to == "ind" else "mcc")
        words = [word.replace("{type}", formula.kind) for word in external.arguments()]
        arguments = [word.replace("{}", str(path)) for word in words]
        ending = run_program(arguments, folder, stdin=path, megabytes=external.memory_limit)
    name = external.arguments()[0]
    if ending.status not in _NORMAL_STATUSES:
        if _OUT_OF_MEMORY.search(ending.errors):
            raise MemoryError(f"{name} ran out of memory")
        hint = "; if it knows no `c p show`, use --to ind or --to plain" * ("p" in formula.kind)
        raise BarbetError(ending.told(name) + hint)
    return ending.output.decode(errors="replace").replace("\r", "\n")
