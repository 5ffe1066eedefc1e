"""The commands that count and solve."""

from typing import Any

import click

import cnftools
import counters
from barbet._cli.help_page import options_under
from barbet._cli.narration import narrated, verbose_option
from barbet._cli.options import (
    CUT,
    MEMORY_LIMIT,
    PATH,
    PROBABILITY,
    Decorator,
    Number,
    assume_option,
    command,
    jobs_option,
    json_option,
    memory_with,
    preprocess_option,
    reading_choices,
    require_input,
    seed_option,
    time_limit_option,
    write_text,
)
from cnftools._runtime.budget import time_limit as limited_to
from counters._methods.names import METHODS
from counters._options import (
    HANDED_DIALECTS,
    LEAST_EPSILON,
    ORACLES,
    PACKAGED_COUNTERS,
    Request,
    grouped,
)
from counters._report import as_competition_text, as_complex, as_json_text

_EXACT = counters.ExactOptions()

ORACLE: dict[str, Any] = {
    "type": click.Choice(ORACLES),
    "default": "bird",
    "help": "The SAT solver: bird is ours, and cms is CryptoMiniSat, which needs pycryptosat.",
}
_long_option = options_under("Long counts")
_external_option = options_under("Handing over to another counter")
_switch = options_under("Switches from the papers, for experiments")


def _exact_switch(name: str, text: str, kind: Any = None, metavar: str | None = None) -> Decorator:
    default = getattr(_EXACT, name.replace("-", "_"))
    flag = f"--{name}" if kind else f"--{name}/--no-{name}"
    return _switch(flag, type=kind, default=default, metavar=metavar, help=text)


def count_keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Options that do not fit together are bad usage, which is told before any file is read."""
    try:
        return grouped(options)
    except cnftools.BarbetError as error:
        raise click.UsageError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None


@command("barbet count --epsilon 0.5 formula.cnf.gz")
@click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    default="auto",
    metavar="NAME",
    help="exact gives the count itself, and approx estimates it by hashing; auto runs both and "
    "takes the first answer. simulate tries every input of a circuit, and weightmc estimates "
    "a weighted count. approxmc1, approxmc2, approxmc3, sparsecount and sparsecount2 "
    "estimate as the papers of those names do.",
)
@click.option(
    "--epsilon",
    type=Number(LEAST_EPSILON, 1e6),
    default=Request.epsilon,
    metavar="E",
    help="An estimate is within a factor 1 + E of the count.",
)
@click.option(
    "--delta",
    type=PROBABILITY,
    default=Request.delta,
    metavar="D",
    help="The highest chance that an estimate is further off.",
)
@assume_option
@time_limit_option
@jobs_option
@memory_with(
    default=_EXACT.memory, help="Megabytes for an exact count's cache and tables, over all jobs."
)
@seed_option
@preprocess_option
@click.option("--ignore-weights", is_flag=True, help="Count as if no literal had a weight.")
@click.option("--rational", is_flag=True, help="Count exactly, and give the fraction in full.")
@json_option
@verbose_option
@_long_option(
    "--checkpoint",
    type=PATH,
    metavar="FILE",
    help="Save an exact count's progress in this file, and resume from it.",
)
@_long_option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@_external_option(
    "--with",
    "with_",
    type=click.Choice(PACKAGED_COUNTERS),
    help="Preprocess, and then run this counter's Python package.",
)
@_external_option(
    "--with-command",
    metavar="'CMD {}'",
    help="Preprocess, and then run this program. {} stands for the file, and {type} for mc, pmc, "
    "wmc or pwmc.",
)
@_external_option(
    "--to",
    type=click.Choice(HANDED_DIALECTS),
    default="mcc",
    help="How the program's file gives the projection: mcc as c p show lines, and ind as c ind "
    "lines. plain makes a formula that needs none.",
)
@_external_option(
    "--memory-limit",
    type=MEMORY_LIMIT,
    metavar="MB",
    help="Limit the other counter to so many megabytes of address space.",
)
@_switch("--oracle", **ORACLE)
@_switch("--cut", **CUT)
@_exact_switch(
    "cache-delta",
    "The highest chance that two components collide in the cache.",
    Number(1e-300, 1, max_open=True),
    "D",
)
@_exact_switch("exact-keys", "Compare whole components in the cache, so that none can collide.")
@_exact_switch(
    "hash-bits", "The length of the cache's hashes at the start.", click.IntRange(1, 1024), "N"
)
@_exact_switch("csvsads", "Prefer to branch on variables that are in no newly cached component.")
@_exact_switch(
    "phase-selection", "Pick a branch's first value at random if neither is clearly better."
)
@_exact_switch("support", "Branch on an independent support: variables that define all the others.")
@_exact_switch(
    "restart-after",
    "Start the search over after so many decisions, or never for 0.",
    click.IntRange(0, 1 << 61),
    "N",
)
@_exact_switch("edr", "Branch at random among the best variables, less and less often.")
@_exact_switch("tree-decomposition", "Branch first near the centre of a tree decomposition.")
@_exact_switch("branch-on-defined", "Branch on variables outside the support too.")
@_exact_switch("bit-search", "Count small components with bit masks.")
@_exact_switch(
    "frontier",
    "Let dynamic programming, along a tree and along a path, take turns with the search.",
)
def count(
    file: str, output: str, as_json: bool, time_limit: float | None, verbose: bool, **options: Any
) -> None:
    """Count a formula's models, exactly or within a tolerance.

    The file may give a projection and weights. The answer is in the Model Counting Competition's
    format. A time limit or Ctrl-C gives the estimate so far, if there is one.
    """
    as_text = as_json_text if as_json else as_competition_text
    keywords = count_keywords(options | {"show": options["show"] or None})
    try:
        with limited_to(time_limit):
            formula = cnftools.read_cnf_or_dnf(require_input(file), **reading_choices())
            with narrated("count", verbose):
                result = counters.count(formula, **keywords)
    except counters.Interrupted as stop:
        write_text(as_text(stop.count), output)
        raise
    if isinstance(formula, cnftools.Formula) and formula._provenance.says_complex:
        result = result if as_json or options["ignore_weights"] else as_complex(result)
    write_text(as_text(result), output)
