"""The commands that count and solve."""

import dataclasses
from typing import Any

import click

import cnftools
import counters
from barbet._cli.narration import narrated, verbose_option
from barbet._cli.options import (
    PATH,
    POSITIVE,
    PROBABILITY,
    Decorator,
    Number,
    assume_option,
    command,
    json_option,
    memory_limit_option,
    names_option,
    proof_option,
    read_formula,
    reading_choices,
    require_input,
    scheduler_option,
    write_text,
    written_option,
)
from barbet._cli.xor_passes import cut_option
from cnftools._io.solvers.solutions import SATISFIABLE, UNSATISFIABLE
from cnftools._runtime.budget import time_limit as limited_to
from counters._methods.names import METHODS
from counters._options import (
    HANDED_DIALECTS,
    LEAST_EPSILON,
    ORACLES,
    PACKAGED_COUNTERS,
    available_cores,
)
from counters._report import as_competition_text, as_complex, as_json_text

_EXACT = counters.ExactOptions()

_oracle_option = click.option(
    "--oracle", type=click.Choice(ORACLES), default="bird", help="Our solver, or pycryptosat."
)
_jobs_option = click.option(
    "--jobs", type=click.IntRange(1), help="Cores to use.  [default: one a core]"
)
_time_limit_option = click.option("--time-limit", type=POSITIVE, metavar="S", help="In seconds.")


def _exact_option(name: str, text: str, kind: Any = None) -> Decorator:
    default = getattr(_EXACT, name.replace("-", "_"))
    flag = f"--{name}" if kind else f"--{name}/--no-{name}"
    return click.option(flag, type=kind, default=default, help=f"Exact: {text}")


def count_keywords(options: dict[str, Any]) -> dict[str, Any]:
    """From the command's options to the library call's."""
    keywords = dict(options)
    for name, group in ("hashing", counters.HashingOptions), ("exact", counters.ExactOptions):
        keywords[name] = group(**{f.name: keywords.pop(f.name) for f in dataclasses.fields(group)})
    package, line, memory = (keywords.pop(key) for key in ("package", "line", "memory_limit"))
    to = keywords.pop("to")
    if (package and line) or ((package or line) and keywords["method"] != "auto"):
        raise click.UsageError("Give only one of --method, --with and --with-command.")
    if package or line:
        keywords["external"] = counters.External(
            package=package, command=line, memory_limit=memory, to=to
        )
    elif to != "mcc":
        raise click.UsageError("--to is for external counters.")
    elif memory:
        raise click.UsageError("--memory-limit is for external counters; ours take --memory.")
    return keywords


@command("barbet count --epsilon 0.5 formula.cnf.gz")
@click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    default="auto",
    help="auto races exact and approx.",
)
@click.option(
    "--epsilon", type=Number(LEAST_EPSILON, 1e6), default=0.8, help="An estimate's tolerance."
)
@click.option("--delta", type=PROBABILITY, default=0.2, help="Its chance of being outside that.")
@click.option("--seed", type=click.IntRange(0), default=1, help="For the random choices.")
@_jobs_option
@_time_limit_option
@click.option("--preprocess/--no-preprocess", default=True, help="Simplify first.")
@click.option("--ignore-weights", is_flag=True, help="Count as if no literal had a weight.")
@click.option("--rational", is_flag=True, help="Count exactly, and give the fraction in full.")
@assume_option
@json_option
@_oracle_option
@cut_option
@scheduler_option
@click.option(
    "--checkpoint", type=PATH, metavar="FILE", help="Save an exact count's progress, and resume it."
)
@_exact_option("memory", "megabytes for the cache, over all jobs.", Number(0, 1e9, min_open=True))
@_exact_option(
    "cache-delta", "the highest chance of a cache collision.", Number(1e-300, 1, max_open=True)
)
@_exact_option("exact-keys", "compare whole keys, so that no collision is possible.")
@_exact_option("hash-bits", "the hash's first length.", click.IntRange(1, 1024))
@_exact_option("csvsads", "let the cache break ties in branching.")
@_exact_option("phase-selection", "randomise close calls on the first value.")
@_exact_option("support", "use an independent support.")
@_exact_option(
    "restart-after", "start over after so many decisions; 0 for never.", click.IntRange(0, 1 << 61)
)
@_exact_option("edr", "exponentially decaying randomness.")
@_exact_option("tree-decomposition", "branch near its centre first.")
@_exact_option("branch-on-defined", "branch outside the support too.")
@_exact_option("bit-search", "count small components on bit masks.")
@_exact_option("frontier", "take turns with dynamic programming along a tree and along a path.")
@click.option(
    "--with", "package", type=click.Choice(PACKAGED_COUNTERS), help="Hand over to this counter."
)
@click.option(
    "--with-command",
    "line",
    metavar="'CMD {}'",
    help="Or to a program; {} is the file, and {type} its kind of count.",
)
@click.option(
    "--to",
    type=click.Choice(HANDED_DIALECTS),
    default="mcc",
    help="For a command: ind hands over the projection as c ind, and plain none.",
)
@memory_limit_option
@verbose_option
def count(
    file: str, output: str, as_json: bool, time_limit: float | None, verbose: bool, **options: Any
) -> None:
    """Count a formula's models, and answer in the Model Counting Competition's format.

    A time limit or Ctrl-C gives the estimate so far, if there is one.
    """
    show = options.pop("show")
    as_text = as_json_text if as_json else as_competition_text
    keywords = count_keywords(options | {"jobs": options["jobs"] or available_cores()})
    try:
        with limited_to(time_limit):
            formula = cnftools.read_cnf_or_dnf(require_input(file), **reading_choices())
            formula = cnftools.project(formula, show) if show else formula
            with narrated("count", verbose):
                result = counters.count(formula, **keywords)
    except counters.Interrupted as stop:
        write_text(as_text(stop.count), output)
        raise
    if isinstance(formula, cnftools.Formula) and formula._says_complex:
        result = result if as_json or options["ignore_weights"] else as_complex(result)
    write_text(as_text(result), output)


@command("barbet solve --names formula.cnf", written_option)
@names_option
@assume_option
@proof_option
@click.option("--core", is_flag=True, help="With no model, list what a refutation uses.")
@_oracle_option
@_time_limit_option
@_jobs_option
@verbose_option
def solve(file: str, output: str, jobs: int | None, verbose: bool, **options: Any) -> int:
    """Find a model of clauses and XORs, and check it. Exit with 10, or 20 if there is none."""
    from barbet._cli.solutions import core_text, solution_writer

    formula, wants_core, core = read_formula(file), options.pop("core"), None
    as_text = solution_writer(formula, options.pop("show"), options.pop("names"))
    with narrated("solve", verbose), limited_to(options.pop("time_limit")):
        model = counters.solve(formula, jobs=jobs or available_cores(), **options)
        if wants_core and model is None:
            core = counters.core(formula, assume=options["assume"])
    write_text(as_text(model) + (core_text(*core) if core else ""), output)
    return UNSATISFIABLE if model is None else SATISFIABLE
