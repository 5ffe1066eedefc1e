import contextlib
import json
import os
from typing import Any

import click

from barbet_cli._files import INPUT
from barbet_cli._formulas import effort_option
from barbet_cli._mangle.page import as_page
from barbet_cli._mangle.solver import outputs_from, outputs_of
from barbet_cli._mangle.text import as_explanation, as_table
from barbet_cli._options import (
    PATH,
    check_output,
    file_argument,
    json_option,
    output_option,
    read_formula,
    reading_choices,
    reading_options,
    require_input,
    show_option,
    write_text,
)
from barbet_cli._passes import pass_names
from barbet_cli._progress import activity, show_step
from barbet_cli._xor_passes import cut_option, max_size_option
from cnftools._formula.formula import with_written_rows
from cnftools._formula.xor_clauses import xors_as_clauses
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.data import as_data
from preprocess._mangling.explanation import Explainer
from preprocess._mangling.own_passes import DEFAULT_PASSES, SEARCH
from preprocess._mangling.request import RANGES, WAYS, analyse, misfit
from preprocess._mangling.trace.follow import DEFAULT_POINTS

_BESIDE_AFTER = ("map", "extension")


class _Mangle(click.Command):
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


@click.command(
    cls=_Mangle,
    epilog="\b\nExample:\n  barbet mangle --plant 4 --html report.html formula.cnf\n"
    "  barbet mangle --with-command 'cadical {} {trace}' formula.cnf",
)
@file_argument
@output_option
@reading_options
@show_option
@click.option(
    "--passes",
    metavar="A,B,C",
    default=",".join(DEFAULT_PASSES),
    callback=pass_names(also=[SEARCH]),
    help="Any passes, and search, which runs CDCL and keeps the learnt clauses.",
)
@cut_option
@max_size_option
@click.option(
    "--plant",
    type=click.IntRange(*RANGES["plant"]),
    default=0,
    metavar="N",
    help="Hash XORs to add.",
)
@click.option("--seed", type=click.IntRange(0), default=1, help="For planting and searching.")
@click.option(
    "--after",
    type=INPUT,
    multiple=True,
    metavar="AFTER",
    help="Compare with another tool's output. Repeat it for a series.",
)
@click.option(
    "--map",
    type=INPUT,
    multiple=True,
    metavar="FILE",
    help="Lines 'OLD NEW' for the variables that the --after before it renumbered.",
)
@click.option(
    "--extension",
    type=INPUT,
    multiple=True,
    metavar="FILE",
    help="What cadical -e wrote beside the --after before it.",
)
@click.option("--trace", type=INPUT, metavar="PROOF", help="Follow a solver's DRAT proof.")
@click.option(
    "--points",
    type=click.IntRange(*RANGES["points"]),
    default=DEFAULT_POINTS,
    metavar="N",
    help="Places along the trace at which to judge the XORs.",
)
@click.option(
    "--with-command",
    metavar="'PROGRAM {} {trace}'",
    help="Run this solver, and follow its {trace}, or its {after} and {extension}.",
)
@click.option("--explain", type=click.IntRange(1), metavar="K", help="Show XOR number K in detail.")
@click.option(
    "--html",
    type=PATH,
    callback=check_output,
    metavar="FILE",
    help="Also write a self-contained page.",
)
@effort_option
@json_option
def mangle(
    file: str, output: str, explain: int | None, html: str | None, as_json: bool, **options: Any
) -> None:
    """Show what our passes or a solver do to a formula's XORs, and what can still be recovered."""
    given = given_options(click.get_current_context())
    formula = read_formula(file, options["show"])
    with activity("mangle"), contextlib.ExitStack() as stack:
        if command := options["with_command"]:
            blasted = xors_as_clauses(with_written_rows(formula), options["cut"])
            given |= {"cut": options["cut"], **stack.enter_context(outputs_from(command, blasted))}
        relaxed = reading_choices().get("relaxed", False)
        analysis = analyse(
            formula, given, options["max_size"], options["effort"], show_step, relaxed
        )
    data = as_data(analysis)
    if html:
        name = "standard input" if file == "-" else os.path.basename(file)
        write_text(as_page(analysis, data, name, formula.names), html)
    if explain:
        write_text(_explained(analysis, data, explain, as_json), output)
    else:
        write_text(json.dumps(data) + "\n" if as_json else as_table(data), output)


def given_options(context: click.Context) -> dict[str, Any]:
    """Those that choose what to follow, once they are seen to fit together."""
    options = context.params
    given = {
        name: options[name]
        for names in WAYS.values()
        for name in names
        if context.get_parameter_source(name) != click.core.ParameterSource.DEFAULT
    }
    supplied = [] if options["with_command"] is None else outputs_of(options["with_command"])
    if twice := [name for name in ("trace", "after", *_BESIDE_AFTER) if supplied and name in given]:
        raise click.UsageError(f"--{twice[0]} does not go with --with-command.")
    if cause := misfit({**given, **dict.fromkeys(supplied)}, "--"):
        raise click.UsageError(f"{cause}.")
    if [options["file"], options["trace"], *options["after"]].count("-") > 1:
        raise click.UsageError("Only one file can come from standard input.")
    for path in filter(None, [options["trace"], *options["after"]]):
        require_input(path)
    return given


def _explained(analysis: Analysis, data: dict[str, Any], number: int, as_json: bool) -> str:
    if number > len(data["xors"]):
        raise click.BadParameter(f"there are {len(data['xors'])} XORs.", param_hint="--explain")
    explanation = Explainer(analysis).explain(number - 1)
    if not as_json:
        return as_explanation(analysis, data["xors"][number - 1], explanation)
    combinations = [combination._asdict() for combination in explanation.combinations]
    detail = {"number": number, "combinations": combinations, "clauses_after": explanation[1]}
    return json.dumps({**data, "explanation": detail}) + "\n"
