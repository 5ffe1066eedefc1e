"""The options of `mangle`, and the runs that they ask for."""

import contextlib
import json
import os
from typing import Any

import click

from barbet._cli.file_guard import INPUT
from barbet._cli.formula_command import effort_option
from barbet._cli.help_page import Command, examples, options_under
from barbet._cli.mangle.page import as_page
from barbet._cli.mangle.plot import draw_runs
from barbet._cli.mangle.runs import Run, check_labels, program_of, told_apart
from barbet._cli.mangle.solver import outputs_from, outputs_of
from barbet._cli.mangle.text import as_explanation, as_report, titled
from barbet._cli.options import (
    PATH,
    check_output,
    file_argument,
    json_option,
    output_option,
    read_formula,
    reading_choices,
    reading_options,
    require_input,
    seed_option,
    show_option,
    write_text,
)
from barbet._cli.passes import pass_names
from barbet._cli.plot_option import plot_option, write_plot
from barbet._cli.progress import activity, show_step
from barbet._cli.xor_passes import cut_option, max_size_option
from cnftools._formula.formula import Formula, with_written_rows
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._runtime.extras import optional_module
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.data import as_data
from preprocess._mangling.explanation import Explainer
from preprocess._mangling.own_passes import DEFAULT_PASSES, SEARCH
from preprocess._mangling.request import RANGES, WAYS, analyse, misfit
from preprocess._mangling.trace.follow import DEFAULT_POINTS

_BESIDE_AFTER = ("map", "extension")
_EXAMPLES = (
    "barbet mangle --plant 4 --html report.html formula.cnf",
    "barbet mangle --with-command 'cadical {} {trace}' formula.cnf",
)
_other_option = options_under("Following another program")


class _Mangle(Command):
    def parse_args(self, context: click.Context, arguments: list[str]) -> list[str]:
        """A map or an extension stack belongs to the --after before it, which click forgets."""
        order = [option.name for option in self.make_parser(context).parse_args([*arguments])[2]]
        rest = super().parse_args(context, arguments)
        for name in () if context.resilient_parsing else _BESIDE_AFTER:
            owners = [max(order[:at].count("after"), 1) for at, n in enumerate(order) if n == name]
            if len(set(owners)) < len(owners):
                raise click.UsageError(f"Give each --{name} after its own --after.", context)
            paths = dict(zip(owners, context.params[name], strict=True))
            context.params[name] = [paths.get(n + 1) for n in range(order.count("after"))]
        return rest


@click.command(cls=_Mangle, epilog=examples(*_EXAMPLES))
@file_argument
@output_option
@reading_options
@show_option
@click.option(
    "--passes",
    metavar="A,B,C",
    default=",".join(DEFAULT_PASSES),
    callback=pass_names(also=[SEARCH]),
    help="The passes to follow. Among them, search runs our SAT solver and keeps its learnt "
    "clauses.",
)
@cut_option
@max_size_option
@click.option(
    "--plant",
    type=click.IntRange(*RANGES["plant"]),
    default=0,
    metavar="N",
    help="First add so many random XORs, as a hashing counter would.",
)
@seed_option
@_other_option(
    "--after",
    type=INPUT,
    multiple=True,
    metavar="AFTER",
    help="Compare FILE with this formula, which another program made of it. Repeat it for a "
    "series.",
)
@_other_option(
    "--map",
    type=INPUT,
    multiple=True,
    metavar="FILE",
    help="A line 'OLD NEW' for each variable that was renumbered in the preceding --after.",
)
@_other_option(
    "--extension",
    type=INPUT,
    multiple=True,
    metavar="FILE",
    help="The extension stack that cadical -e wrote with the preceding --after.",
)
@_other_option(
    "--trace",
    type=INPUT,
    metavar="PROOF",
    help="Follow the clauses that a solver's DRAT or FRAT proof adds and deletes.",
)
@_other_option(
    "--points",
    type=click.IntRange(*RANGES["points"]),
    default=DEFAULT_POINTS,
    metavar="N",
    help="Look at the XORs at so many places along the proof.",
)
@_other_option(
    "--with-command",
    multiple=True,
    metavar="'PROGRAM {} {trace}'",
    help="Run this solver on the file {}, and follow the proof that it writes to {trace}, or the "
    "files that it writes to {after} and {extension}. Repeat it to compare solvers.",
)
@_other_option(
    "--label",
    multiple=True,
    metavar="NAME",
    help="A name for each --with-command, in the same order.",
)
@click.option("--explain", type=click.IntRange(1), metavar="K", help="Show XOR number K in detail.")
@click.option(
    "--html",
    type=PATH,
    callback=check_output,
    metavar="FILE",
    help="Also write the report as a self-contained web page.",
)
@plot_option
@effort_option
@json_option
def mangle(
    file: str, output: str, explain: int | None, html: str | None, as_json: bool, **options: Any
) -> None:
    """Show what passes or solvers do to a formula's XORs.

    The XORs are written as clauses, which a simplifier may shorten, merge or delete. After each
    stage this shows what has become of each XOR, and how many can still be recovered.
    """
    given = given_options(click.get_current_context())
    if options["plot"]:
        optional_module("matplotlib", "plot")  # rather than miss it after the solvers have run
    formula = read_formula(file, options["show"])
    commands = options["with_command"] or [""]
    labels = options["label"] or told_apart([each and program_of(each) for each in commands])
    analyses = [_analysis(formula, command, given, options) for command in commands]
    runs = [
        Run(*each) for each in zip(labels, commands, ([as_data(a)] for a in analyses), strict=True)
    ]
    name = "standard input" if file == "-" else os.path.basename(file)
    if html:
        write_text(as_page(runs, analyses, name, formula.names), html)
    if options["plot"]:
        write_plot(lambda figure: draw_runs(figure, runs, f"XORs of {name}"), options["plot"])
    if explain and explain > (count := runs[0].xor_count()):
        raise click.BadParameter(f"there are {count} XORs.", param_hint="--explain")
    pairs = zip(runs, analyses, strict=True)
    if as_json:
        each = [_as_json(*pair, explain) for pair in pairs]
        write_text(json.dumps({"runs": each} if len(each) > 1 else each[0]) + "\n", output)
    elif explain:
        write_text("\n".join(_explained(*pair, explain) for pair in pairs), output)
    else:
        write_text(as_report(runs), output)


def _analysis(
    formula: Formula, command: str, given: dict[str, Any], options: dict[str, Any]
) -> Analysis:
    with activity("mangle"), contextlib.ExitStack() as stack:
        if command:
            blasted = xors_as_clauses(with_written_rows(formula), options["cut"])
            outputs = stack.enter_context(outputs_from(command, blasted))
            given = {**given, "cut": options["cut"], **outputs}
        relaxed = reading_choices().get("relaxed", False)
        return analyse(formula, given, options["max_size"], options["effort"], show_step, relaxed)


def given_options(context: click.Context) -> dict[str, Any]:
    """Those that choose what to follow, once they are seen to fit together."""
    options = context.params
    given = {
        name: options[name]
        for names in WAYS.values()
        for name in names
        if context.get_parameter_source(name) != click.core.ParameterSource.DEFAULT
    }
    check_labels(options["label"], len(options["with_command"]) or 1)
    for supplied in [*map(outputs_of, options["with_command"])] or [[]]:
        if twice := [n for n in ("trace", "after", *_BESIDE_AFTER) if supplied and n in given]:
            raise click.UsageError(f"--{twice[0]} does not go with --with-command.")
        if cause := misfit({**given, **dict.fromkeys(supplied)}, "--"):
            raise click.UsageError(f"{cause}.")
    if [options["file"], options["trace"], *options["after"]].count("-") > 1:
        raise click.UsageError("Only one file can come from standard input.")
    for path in filter(None, [options["trace"], *options["after"]]):
        require_input(path)
    return given


def _explained(run: Run, analysis: Analysis, number: int) -> str:
    xor, explanation = run.files[0]["xors"][number - 1], Explainer(analysis).explain(number - 1)
    return titled(run, as_explanation(analysis, xor, explanation))


def _as_json(run: Run, analysis: Analysis, explained: int | None) -> dict[str, Any]:
    names = {"label": run.label, "command": run.command}
    data = {key: text for key, text in names.items() if text} | run.files[0]
    if explained:
        combinations, after = Explainer(analysis).explain(explained - 1)
        rows = [combination._asdict() for combination in combinations]
        data["explanation"] = {"number": explained, "combinations": rows, "clauses_after": after}
    return data
