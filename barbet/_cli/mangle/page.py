"""The runs on a file as one HTML page that needs nothing else."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from barbet._cli.mangle.charts import Bars, Timeline, grouped, stacked
from barbet._cli.mangle.comparison import comparison_rows
from barbet._cli.mangle.legend import COLOURS, METHOD_NAMES
from barbet._cli.mangle.runs import Run, keys_of
from barbet._cli.mangle.text import combination_row
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.explanation import Explainer
from preprocess._mangling.fates import FATES
from preprocess._mangling.trace.breaks import BREAKS

_MOST_EXPLAINED_CLAUSES = 30_000  # keeps the page to a few megabytes
_LENGTH_BINS = (2, 3, 4, 5, 6, 8, 12, 25, 50, 100)


def as_page(
    runs: Sequence[Run], analyses: Sequence[Analysis], name: str, names: Mapping[int, str]
) -> str:
    def asset(file: str) -> str:
        return (files("barbet._cli.mangle") / file).read_text(encoding="utf-8")

    room = _MOST_EXPLAINED_CLAUSES // len(runs)
    each = [_embedded(*pair, room) for pair in zip(runs, analyses, strict=True)]
    embedded = json.dumps({"runs": each, "names": dict(names)}, separators=(",", ":"))
    colours = "".join(f".{series} {{ --colour: {code}; }}\n" for series, code in COLOURS.items())
    return Template(asset("page.html")).substitute(
        name=escape(name),
        count=f"{runs[0].xor_count():,}",
        commands="".join(
            f"<dt>{escape(run.label)}</dt><dd>{escape(run.command)}</dd>"
            for run in runs
            if run.label
        ),
        layout="charts" if len(runs) == 1 else "compared",
        charts="\n".join(_charts(runs)),
        data=embedded.replace("<", "\\u003c"),  # with no "<" in it, it cannot end its element
        style=asset("page.css") + colours,
        script=asset("page.js"),
    )


def _embedded(run: Run, analysis: Analysis, room: int) -> dict[str, Any]:
    data, codes = run.files[0], {fate: str(code) for code, fate in enumerate(FATES)}
    xors = [{**xor, "fates": "".join(map(codes.__getitem__, xor["fates"]))} for xor in data["xors"]]
    return {**data, "label": run.label, "xors": xors, "clauses": _explanations(analysis, room)}


def _charts(runs: Sequence[Run]) -> Iterator[str]:
    xors = runs[0].files[0]["xors"]
    if len(runs) > 1:
        yield _comparison(runs)
    for key, title in (
        ("fates", "Fates"),
        ("recovered", "XORs that each method gets back"),
        ("rank", "Recovered rank, units included"),
    ):
        values = [stage[key] for run in runs for stage in run.files[0]["stages"]]
        top = max(max(each.values()) for each in values)
        charts = "".join(
            _figure(runs, index, _by_stage(run, key, title, top)) for index, run in enumerate(runs)
        )
        legend = _defined(FATES) if key == "fates" else METHOD_NAMES
        notes = [_partial_note(run) for run in runs if key == "rank"]
        yield _section(title, charts, {name: legend[name] for name in keys_of(values)}, *notes)
    if any(run.is_trace for run in runs):
        title, legend = "What first broke each XOR", _defined(BREAKS)
        charts = "".join(
            _figure(runs, index, stacked(title, [(k, {k: n}) for k, n in kinds.items()], len(xors)))
            for index, kinds in enumerate(map(Run.first_breaks, runs))
            if kinds
        )
        yield _section(title, charts, legend)
    sources = {xor["source"]: xor["source"] for xor in xors}
    yield _section("XOR lengths", stacked("XOR lengths", _lengths(xors)), sources)


def _comparison(runs: Sequence[Run]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    head = line("th", ["", *(run.label for run in runs)])
    body = "".join(line("td", row) for row in comparison_rows(runs))
    return f'<div class="wide"><table id="comparison">{head}{body}</table></div>'


def _by_stage(run: Run, key: str, title: str, top: int) -> str:
    stages = run.files[0]["stages"]
    if run.is_trace and len(stages) > 1:
        timeline = Timeline([s["step"] for s in stages], [s[key] for s in stages])
        return timeline.areas(title) if key == "fates" else timeline.lines(title, top)
    bars = [(stage["name"], stage[key]) for stage in stages]
    return stacked(title, bars) if key == "fates" else grouped(title, bars, top)


def _figure(runs: Sequence[Run], index: int, chart: str) -> str:
    caption = f"<figcaption>{escape(runs[index].label)}</figcaption>" if len(runs) > 1 else ""
    return f'<figure data-run="{index}">{caption}{chart}</figure>'


def _defined(meanings: dict[str, str]) -> dict[str, str]:
    return {word: f"{word}: {meaning}" for word, meaning in meanings.items()}


def _section(title: str, chart: str, legend: dict[str, str], *notes: str) -> str:
    items = [f'<li><i class="{key}"></i>{escape(text)}</li>' for key, text in legend.items()]
    items += [f"<li>{escape(note)}</li>" for note in notes if note]
    body = f'<div class="panels">{chart}</div><ul class="legend">{"".join(items)}</ul>'
    return f"<section><h2>{title}</h2>{body}</section>"


def _partial_note(run: Run) -> str:
    stages, owner = run.files[0]["stages"], run.label and f" of {run.label}"
    partial = [stage["name"] for stage in stages if not stage["basis_is_complete"]]
    where = ", ".join(partial) if len(partial) < 6 else f"{len(partial)} of {len(stages)} stages"
    return f"Complete recovery ran out of budget at {where}{owner}." if partial else ""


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


def _explanations(analysis: Analysis, room: int) -> dict[int, list[list[str]]]:
    """By XOR number, as many as fit; those that are no longer intact come first."""
    explainer, rows = Explainer(analysis), {}
    fates = analysis.stages[-1].fate_names()
    for index in sorted(range(len(fates)), key=lambda index: fates[index] == "intact"):
        if room > 0 and explainer.clause_count(index) <= room:
            rows[index + 1] = [*map(combination_row, explainer.explain(index).combinations)]
            room -= len(rows[index + 1])
    return rows
