"""The preprocessor's commands."""

import inspect
import sys
from collections.abc import Callable, Sequence
from typing import Any

import click

import preprocess
from barbet._cli.formula_command import SEARCH_OPTIONS, formula_command
from barbet._cli.options import Decorator, jobs_option, proof_with
from barbet._cli.progress import show_step
from cnftools import Formula
from cnftools._formula.provenance import SAMPLES
from cnftools._formula.variables import used_mask
from preprocess._pipeline import all_passes
from preprocess._presets.cost import estimate
from preprocess._presets.stages import support_size
from preprocess._presets.table import PURPOSES

_TABLE_ROW = "{:<12} {:>10} {:>10} {:>8} {:>9} {:>8} {:>8}"


def pass_names(also: Sequence[str] = ()) -> Callable[[click.Context, click.Parameter, Any], Any]:
    def split(context: click.Context, option: click.Parameter, text: str | None) -> Any:
        if text is None:
            return None
        names = [name.strip() for name in text.split(",") if name.strip()]
        known = [*all_passes(), *also]
        for name in names:
            if name not in known:
                raise click.BadParameter(f"{name!r} is not one of {', '.join(known)}.")
        return names

    return split


def _print_row(name: str, formula: Formula, seconds: float) -> None:
    sizes = int(used_mask(formula).sum()), len(formula.clauses), len(formula.xors)
    measures = support_size(formula), f"{seconds:.3f}", estimate(formula).tree.width
    print(_TABLE_ROW.format(name, *sizes, *measures), file=sys.stderr)


def _show_progress(name: str, formula: Formula, seconds: float) -> None:
    show_step(f"{len(formula.clauses):,} clauses and {len(formula.xors):,} XORs after {name}")


def _preprocess(formula: Formula, verbose: bool, **options: Any) -> Formula:
    """Simplify a formula for the program that will read it next.

    This runs the passes that suit that program. For a counter the result has the same count. For a
    SAT solver or a sampler, barbet extend carries its models back to the original. A long
    --time-limit buys a hard formula deeper searches. The result is the same with any --jobs.
    """
    if options["proof"] and PURPOSES[options["purpose"]].stands_for == SAMPLES:
        raise click.UsageError("--proof is for a counter or a solver, not for a sampler.")
    if verbose:
        headings = "pass", "variables", "clauses", "xors", "support", "seconds", "width"
        print(_TABLE_ROW.format(*headings), file=sys.stderr)
        _print_row("input", formula, 0)
    return preprocess.preprocess(
        formula, observer=_print_row if verbose else _show_progress, **options
    )


preprocess_command = formula_command(
    _preprocess,
    "--for approxmc formula.cnf.gz -o smaller.cnf",
    click.option(
        "--for",
        "purpose",
        type=click.Choice(list(PURPOSES), case_sensitive=False),
        default="exact",
        help="What will read the result: an exact or approximate counter, a sampler, a SAT "
        "solver, or a program by name, which also picks the dialect.",
    ),
    click.option(
        "--passes",
        metavar="A,B,C",
        callback=pass_names(),
        help="Run just these passes, once each, in this order.",
    ),
    click.option(
        "--keep",
        multiple=True,
        metavar="1,2,NAME",
        help="Keep these variables, and number them first. Each assignment to them keeps its "
        "count.",
    ),
    proof_with(
        help="Write a certificate for barbet check that the result has the same count, or for a "
        "solver a DRAT derivation."
    ),
    click.option("-v", "--verbose", is_flag=True, help="Describe each stage on standard error."),
    *SEARCH_OPTIONS,
    jobs_option,
    name="preprocess",
)

_growth_option = click.option(
    "--growth",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Eliminating one variable may add so many clauses.",
)
_KEYWORD_OPTIONS: dict[str, tuple[str, Sequence[Decorator]]] = {
    "effort": ("--effort 10 ", SEARCH_OPTIONS),
    "growth": ("--growth 4 ", [_growth_option]),
}


def pass_command(name: str) -> Any:
    """The pass's keywords choose its options and its example. None if there is no such pass."""
    if not (function := all_passes().get(name)):
        return None
    chosen = [
        _KEYWORD_OPTIONS[keyword] for keyword in [*inspect.signature(function).parameters][1:]
    ]
    example = "".join(flag for flag, _ in chosen) + "formula.cnf"
    return formula_command(function, example, *(o for _, options in chosen for o in options))
