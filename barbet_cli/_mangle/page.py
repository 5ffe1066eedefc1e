"""The analysis as one HTML page that needs nothing else."""

import json
from collections import Counter
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from barbet_cli._mangle.charts import Bars, grouped, stacked
from barbet_cli._mangle.text import METHODS, combination_row
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.explanation import Explainer
from preprocess._mangling.fates import FATES

_MOST_EXPLAINED_CLAUSES = 30_000  # keeps the page to a few megabytes
_LENGTH_BINS = (2, 3, 4, 5, 6, 8, 12, 25, 50, 100)


def as_page(analysis: Analysis, data: dict[str, Any], name: str, names: Mapping[int, str]) -> str:
    def asset(file: str) -> str:
        return (files("barbet_cli._mangle") / file).read_text(encoding="utf-8")

    stages = data["stages"]
    embedded = {**data, "names": dict(names), "clauses": _explanations(analysis)}
    return Template(asset("page.html")).substitute(
        name=escape(name),
        count=len(data["xors"]),
        fates=stacked("Fates by stage", [(stage["name"], stage["fates"]) for stage in stages]),
        fate_legend=_legend({fate: f"{fate}: {meaning}" for fate, meaning in FATES.items()}),
        ranks=grouped("Recovered rank", [(stage["name"], stage["rank"]) for stage in stages]),
        rank_legend=_legend({method: method for method in METHODS}),
        partial=escape(_partial_note(stages)),
        lengths=stacked("XOR lengths", _lengths(data["xors"])),
        source_legend=_legend({source: source for source in dict.fromkeys(analysis.sources)}),
        # With no "<" in it, the data cannot end its element.
        data=json.dumps(embedded, separators=(",", ":")).replace("<", "\\u003c"),
        style=asset("page.css"),
        script=asset("page.js"),
    )


def _legend(entries: dict[str, str]) -> str:
    return "".join(f'<li><i class="{key}"></i>{escape(text)}</li>' for key, text in entries.items())


def _partial_note(stages: list[dict[str, Any]]) -> str:
    partial = [stage["name"] for stage in stages if not stage["basis_is_complete"]]
    return f"Complete recovery ran out of budget at: {', '.join(partial)}." if partial else ""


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
    explainer, last, room, rows = (
        Explainer(analysis),
        analysis.stages[-1],
        _MOST_EXPLAINED_CLAUSES,
        {},
    )
    for index in sorted(range(len(analysis.xors)), key=lambda i: last.fates[i].name == "intact"):
        if len(analysis.encodings(index)) <= room:
            rows[index + 1] = [*map(combination_row, explainer.explain(index).combinations)]
            room -= len(rows[index + 1])
    return rows
