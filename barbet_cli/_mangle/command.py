import json
import os
from typing import Any

import click

from barbet_cli._formulas import effort_option
from barbet_cli._mangle.page import as_page
from barbet_cli._mangle.text import as_data, as_explanation, as_table
from barbet_cli._options import PATH, check_output, command, json_option, read_formula, write_text
from barbet_cli._passes import pass_names
from barbet_cli._progress import activity, show_step
from barbet_cli._xor_passes import cut_option, max_size_option
from preprocess._mangling.analysis import DEFAULT_PASSES, SEARCH, Analysis, compare, follow_passes
from preprocess._mangling.explanation import Explainer

_OUR_STAGES_ONLY = ("passes", "cut", "plant", "seed")


@command("barbet mangle --plant 4 --html report.html formula.cnf")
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
    "--plant", type=click.IntRange(0, 10_000), default=0, metavar="N", help="Hash XORs to add."
)
@click.option("--seed", type=click.IntRange(0), default=1, help="For planting and searching.")
@click.option("--after", type=PATH, metavar="AFTER", help="Compare with another tool's output.")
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
    file: str,
    output: str,
    after: str | None,
    explain: int | None,
    html: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Show what each pass does to a formula's XORs, and what can still be recovered."""
    context = click.get_current_context()
    for name in _OUR_STAGES_ONLY if after else ():
        if context.get_parameter_source(name) != click.core.ParameterSource.DEFAULT:
            raise click.UsageError(f"--{name} does not go with --after, which runs no pass.")
        del options[name]
    formula = read_formula(file)
    with activity("mangle"):
        if after:
            analysis = compare(formula, read_formula(after), **options)
        else:
            analysis = follow_passes(formula, on_stage=show_step, **options)
    data = as_data(analysis)
    if html:
        name = "standard input" if file == "-" else os.path.basename(file)
        write_text(as_page(analysis, data, name, formula.names), html)
    if explain:
        write_text(_explained(analysis, data, explain, as_json), output)
    else:
        write_text(json.dumps(data) + "\n" if as_json else as_table(data), output)


def _explained(analysis: Analysis, data: dict[str, Any], number: int, as_json: bool) -> str:
    if number > len(analysis.xors):
        raise click.BadParameter(f"there are {len(analysis.xors)} XORs.", param_hint="--explain")
    explanation = Explainer(analysis).explain(number - 1)
    if not as_json:
        return as_explanation(analysis, number - 1, explanation)
    combinations = [combination._asdict() for combination in explanation.combinations]
    detail = {"number": number, "combinations": combinations, "clauses_after": explanation[1]}
    return json.dumps({**data, "explanation": detail}) + "\n"
