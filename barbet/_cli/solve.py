"""The command that finds a model, or the best one."""

import functools
import os
import warnings
from collections.abc import Callable
from typing import Any

import click

import counters
from barbet._cli.count import ORACLE
from barbet._cli.narration import narrated, verbose_option
from barbet._cli.options import (
    assume_option,
    command,
    jobs_option,
    names_option,
    proof_with,
    read_formula,
    time_limit_option,
    write_text,
    written_option,
)
from barbet._cli.solutions import Model, core_text, solution_writer
from cnftools._io.solvers.solutions import OPTIMUM, SATISFIABLE, UNSATISFIABLE
from cnftools._runtime.budget import time_limit as limited_to

_OBJECTIVE = "\0"  # no argument can be this
_goal_option = functools.partial(
    click.option, is_flag=False, flag_value=_OBJECTIVE, metavar="[WORD]"
)


@command("barbet solve --names formula.cnf", written_option)
@names_option
@assume_option
@_goal_option(
    "--minimize",
    help="Find a model with this word's least value, or with the fewest true among other names, "
    "such as 'x[*]'. With no word, minimize an OPB file's objective.",
)
@_goal_option("--maximize", help="Likewise for the greatest value.")
@proof_with(help="Write a refutation: LRAT if the name ends in .lrat, and else DRAT.")
@click.option(
    "--core", is_flag=True, help="If there is no model, list constraints that already have none."
)
@click.option("--oracle", **ORACLE)
@time_limit_option
@jobs_option
@verbose_option
def solve(file: str, output: str, verbose: bool, **options: Any) -> int:
    """Find one model, or show that there is none.

    The model is checked against the input. The exit status is 10 for a model, and 20 for none.
    While it optimises, an o line gives each better value. The status is then 30 once the best is
    proved, and a time limit or Ctrl-C gives the best model so far.
    """
    goals = [goal for goal in ("minimize", "maximize") if options[goal] is not None]
    if len(goals) > 1:
        raise click.UsageError("Give --minimize or --maximize, not both.")
    for goal in goals:
        if file == "-" and _is_a_file(options[goal]):  # as in `solve --minimize cost.opb`
            file, options[goal] = options[goal], _OBJECTIVE
        if options[goal] == _OBJECTIVE:
            options[goal] = True
            warnings.filterwarnings("ignore", ".*: the objective is left out")
    formula, wants_core, core = read_formula(file), options.pop("core"), None
    as_text = solution_writer(formula, options.pop("show"), options.pop("names"))
    report = _Report(as_text, output)
    try:
        with narrated("solve", verbose), limited_to(options.pop("time_limit")):
            model = counters.solve(formula, on_model=report.note, **options)
            if wants_core and model is None:
                core = counters.core(formula, assume=options["assume"])
    except KeyboardInterrupt:
        if report.best is not None:
            report.end(report.best)
        raise
    if goals and model is not None:
        return report.end(model)
    write_text(as_text(model) + (core_text(*core) if core else ""), output)
    return UNSATISFIABLE if model is None else SATISFIABLE


def _is_a_file(word: str) -> bool:
    return word != _OBJECTIVE and os.path.exists(word)


class _Report:
    """As in the competitions. A file gets its `o` lines at the end, so that it appears whole."""

    def __init__(self, as_text: Callable[[Model], str], output: str) -> None:
        self._as_text, self._output, self._held = as_text, output, ""
        self.best: Any = None

    def note(self, model: Any) -> None:
        self.best = model
        if self._output == "-":
            print(f"o {model.value}", flush=True)
        else:
            self._held += f"o {model.value}\n"

    def end(self, model: Any) -> int:
        status = "s OPTIMUM FOUND" if model.is_best else "c not proved best\ns SATISFIABLE"
        text = self._as_text(model).replace("s SATISFIABLE", status, 1)
        write_text(self._held + text, self._output)
        return OPTIMUM if model.is_best else SATISFIABLE
