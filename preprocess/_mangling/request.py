"""Checks the options of `mangle`, and starts the kind of analysis that they ask for."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import cnftools
from cnftools._arguments import members, whole
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, with_written_rows
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.own_passes import follow_passes
from preprocess._mangling.snapshots.follow import Snapshot, follow_snapshots
from preprocess._mangling.trace.follow import follow_trace
from preprocess._xors.blast import check_cut

# What goes with each way to follow. Our own passes are followed unless another way is given.
WAYS = {
    "trace": ("trace", "points", "cut"),
    "after": ("after", "map", "extension", "cut"),
    "passes": ("passes", "cut", "plant", "seed"),
}
RANGES = {"points": (1, 10_000), "plant": (0, 10_000), "seed": (0, None)}


def misfit(given: Mapping[str, Any], dashes: str = "") -> str | None:
    """Says which of the given options does not go with the others."""
    way = _way(given)
    for name in (name for name in given if name not in WAYS[way]):
        if way != "passes":
            return f"{dashes}{name} does not go with {dashes}{way}"
        return f"{dashes}{name} needs {dashes}{next(w for w in WAYS if name in WAYS[w])}"
    return None


def _way(given: Mapping[str, Any]) -> str:
    return next((way for way in WAYS if way in given), "passes")


def analyse(
    formula: Formula,
    options: Mapping[str, Any],
    max_size: int | None,
    effort: float,
    on_stage: Callable[[str], object] = str,
    relaxed: bool = False,
) -> Analysis:
    """An option that is None was not given."""
    if not isinstance(formula, Formula):
        raise BarbetError(f"formula should be a Formula, not {type(formula).__name__}")
    given = {name: value for name, value in options.items() if value is not None}
    if after := _listed(given.pop("after", ()), "after"):
        given["after"] = after
    if cause := misfit(given):
        raise BarbetError(cause)
    given |= {name: _in_range(given[name], name) for name in RANGES if name in given}
    given |= {"cut": check_cut(given["cut"])} if "cut" in given else {}
    given |= {"passes": members(given["passes"], "passes")} if "passes" in given else {}
    shared: dict[str, Any] = {"max_size": max_size, "effort": effort, "on_stage": on_stage}
    formula = formula if _way(given) == "passes" else with_written_rows(formula)
    if after:
        snapshots = _snapshots(given, relaxed)
        return follow_snapshots(formula, snapshots, cut=given.get("cut"), relaxed=relaxed, **shared)
    if "trace" in given:
        return follow_trace(formula, relaxed=relaxed, **given, **shared)
    return follow_passes(formula, **given, **shared)


def _in_range(value: Any, name: str) -> int:
    (low, high), number = RANGES[name], whole(value, name)
    if number < low or (high is not None and number > high):
        raise BarbetError(f"{name} is {number}, not from {low} {f'to {high}' if high else 'up'}")
    return number


def _listed(value: Any, name: str) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, Formula | Mapping | str | os.PathLike):
        return [value]
    raise BarbetError(f"{name} should be one item or a list, not {type(value).__name__}")


def _snapshots(given: Mapping[str, Any], relaxed: bool) -> list[Snapshot]:
    after = given["after"]
    beside = [_listed(given.get(name, [None] * len(after)), name) for name in ("map", "extension")]
    if any(len(items) != len(after) for items in beside):
        raise BarbetError(f"map and extension need an item for each of the {len(after)} in after")
    if any(None not in pair for pair in zip(*beside, strict=True)):
        raise BarbetError("an extension stack has the first file's numbers, so it goes with no map")
    names = ["after"] if len(after) == 1 else [f"after {n + 1}" for n in range(len(after))]
    formulas = [
        each if isinstance(each, Formula) else cnftools.read(each, relaxed=relaxed)
        for each in after
    ]
    return [Snapshot(*fields) for fields in zip(names, formulas, *beside, strict=True)]
