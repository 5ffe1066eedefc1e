"""The analysis as one HTML page that needs nothing else."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from barbet_cli._mangle.charts import Bars, Timeline, grouped, stacked
from barbet_cli._mangle.text import combination_row
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.data import METHODS
from preprocess._mangling.explanation import Explainer
from preprocess._mangling.fates import FATES
from preprocess._mangling.trace.breaks import BREAKS

_MOST_EXPLAINED_CLAUSES = 30_000  # keeps the page to a few megabytes
_LENGTH_BINS = (2, 3, 4, 5, 6, 8, 12, 25, 50, 100)


def as_page(analysis: Analysis, data: dict[str, Any], name: str, names: Mapping[int, str]) -> str:
    def asset(file: str) -> str:
        return (files("barbet_cli._mangle") / file).read_text(encoding="utf-8")

    codes = {fate: str(code) for code, fate in enumerate(FATES)}
    xors = [{**xor, "fates": "".join(map(codes.__getitem__, xor["fates"]))} for xor in data["xors"]]
    embedded = {**data, "xors": xors, "names": dict(names), "clauses": _explanations(analysis)}
    return Template(asset("page.html")).substitute(
        name=escape(name),
        count=f"{len(xors):,}",
        charts="\n".join(_charts(data)),
        # With no "<" in it, the data cannot end its element.
        data=json.dumps(embedded, separators=(",", ":")).replace("<", "\\u003c"),
        style=asset("page.css"),
        script=asset("page.js"),
    )


def _charts(data: dict[str, Any]) -> Iterator[str]:
    stages, methods = data["stages"], {method: method for method in METHODS}
    is_run = "breaks" in data and len(stages) > 1
    for key, title, legend, note in (
        ("fates", "Fates", _defined(FATES), ""),
        ("rank", "Recovered rank, units included", methods, _partial_note(stages)),
        ("recovered", "XORs that each method gets back", methods, ""),
    ):
        if is_run:
            timeline = Timeline([s["step"] for s in stages], [s[key] for s in stages])
            chart = timeline.areas(title) if key == "fates" else timeline.lines(title)
        else:
            bars = [(stage["name"], stage[key]) for stage in stages]
            chart = (stacked if key == "fates" else grouped)(title, bars)
        yield _section(title, chart, legend, note)
    if is_run:
        title = "What first broke each XOR"
        chart = stacked(title, [(kind, {"XORs": count}) for kind, count in data["breaks"].items()])
        yield _section(title, chart, {}, *_defined(BREAKS).values())
    sources = {xor["source"]: xor["source"] for xor in data["xors"]}
    yield _section("XOR lengths", stacked("XOR lengths", _lengths(data["xors"])), sources)


def _defined(meanings: dict[str, str]) -> dict[str, str]:
    return {word: f"{word}: {meaning}" for word, meaning in meanings.items()}


def _section(title: str, chart: str, legend: dict[str, str], *notes: str) -> str:
    items = [f'<li><i class="{key}"></i>{escape(text)}</li>' for key, text in legend.items()]
    items += [f"<li>{escape(note)}</li>" for note in notes if note]
    return f'<section><h2>{title}</h2>{chart}<ul class="legend">{"".join(items)}</ul></section>'


def _partial_note(stages: list[dict[str, Any]]) -> str:
    partial = [stage["name"] for stage in stages if not stage["basis_is_complete"]]
    where = ", ".join(partial) if len(partial) < 6 else f"{len(partial)} of {len(stages)} stages"
    return f"Complete recovery ran out of budget at {where}." if partial else ""


def _lengths(xors: list[dict[str, Any]]) -> Bars:
    bins: dict[int, Counter[str]] = {}
    for xor in xors:
        index = sum(len(xor["literals"]) > bound for bound in _LENGTH_BINS)
        bins.setdefault(index, Counter())[xor["source"]] += 1

    def label(index: int) -> str:
        if index == len(_LENGTH_BINS):
            return f"over {_LENGTH_BINS[-1]}"
        low, high = _LENGTH_BINS[index - 1] + 1 if index else 2, _LENGTH_BINS[index]
        return str(high) if low == high else f"{low} to {high}"

    return [(label(index), counts) for index, counts in sorted(bins.items())]


def _explanations(analysis: Analysis) -> dict[int, list[list[str]]]:
    """By XOR number, as many as fit; those that are no longer intact come first."""
    explainer, room, rows = Explainer(analysis), _MOST_EXPLAINED_CLAUSES, {}
    fates = analysis.stages[-1].fate_names()
    for index in sorted(range(len(fates)), key=lambda index: fates[index] == "intact"):
        if room > 0 and explainer.clause_count(index) <= room:
            rows[index + 1] = [*map(combination_row, explainer.explain(index).combinations)]
            room -= len(rows[index + 1])
    return rows
