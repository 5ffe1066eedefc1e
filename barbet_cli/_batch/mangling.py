"""Totals of the rows of `batch mangle`, by technique and by stage."""

from collections import Counter
from typing import Any

from barbet_cli._batch.results import Row
from barbet_cli._tables import printable, table
from preprocess._mangling.data import METHODS
from preprocess._mangling.fates import FATES
from preprocess._mangling.trace.breaks import BREAKS

_COLOURS = "#17805f #1c6bb0 #7b3fb0 #f2c230 #b9bfc7 #8a6d4b #c2302f #232a35"  # as on the page
_Totals = list[tuple[str, Counter[str]]]


def by_method(rows: list[Row]) -> dict[str, list[Row]]:
    methods: dict[str, list[Row]] = {}
    for row in rows:
        if (row["command"], row["status"]) == ("mangle", "ok"):
            methods.setdefault(row["method"], []).append(row)
    return methods


def _stage_totals(rows: list[Row]) -> _Totals:
    """Traces are lined up by their share of the run. A short one has fewer stages, which repeat."""
    longest = max((row["stages"] for row in rows), key=len)
    last, totals = max(len(longest) - 1, 1), []
    for index, named in enumerate(longest):
        total = Counter[str]()
        for stages in (row["stages"] for row in rows):
            stage = stages[-(-index * (len(stages) - 1) // last)]
            total.update({**stage["fates"], **stage["recovered"]})
        totals.append((f"{index / last:.0%}" if "step" in named else named["name"], total))
    return totals


def as_text(rows: list[Row]) -> str:
    return "".join(_of_method(method, own) for method, own in by_method(rows).items())


def _of_method(method: str, rows: list[Row]) -> str:
    count = sum(row["xors"] for row in rows)
    text = printable(f"mangle {method}".strip()) + f": {count} XORs in {len(rows)} files\n\n"
    if "breaks" in rows[0]:
        text += table(["first broken as", "XORs", "share", "files"], _techniques(rows)) + "\n"
    columns = [*FATES, *METHODS]
    lines = ([name, *(total[key] for key in columns)] for name, total in _stage_totals(rows))
    note = "The last three columns count the XORs that each method gets back."
    return f"\n{text}{table(['stage', *columns], lines)}\n{note}\n"


def _techniques(rows: list[Row]) -> list[list[object]]:
    counts = {kind: [row["breaks"][kind] for row in rows] for kind in BREAKS}
    counts["never"] = [row["xors"] - sum(row["breaks"].values()) for row in rows]
    whole = max(sum(row["xors"] for row in rows), 1)
    return [
        [kind, sum(each), f"{sum(each) / whole:.1%}", sum(map(bool, each))]
        for kind, each in counts.items()
    ]


def draw(figure: Any, methods: dict[str, list[Row]]) -> None:
    """For each method, the fates and what is got back, side by side."""
    figure.set_size_inches(11, 4 * len(methods))
    panels = figure.subplots(len(methods), 2, squeeze=False, sharey="row")
    for (method, rows), (fates, recovered) in zip(methods.items(), panels, strict=True):
        names, totals = zip(*_stage_totals(rows), strict=True)
        places, colours = range(len(names)), dict(zip(FATES, _COLOURS.split(), strict=True))
        heights = [[total[fate] for total in totals] for fate in FATES]
        fates.stackplot(places, heights, labels=FATES, colors=colours.values())
        for index, fate in reversed([*enumerate(["intact", "mangled", "implied"])]):
            counts, name = [total[METHODS[index]] for total in totals], METHODS[index]
            recovered.plot(places, counts, label=name, color=colours[fate], lw=1.5 + 1.5 * index)
        fates.set_title(printable(method or "mangle"), parse_math=False, fontsize="medium")
        recovered.set_title("got back by each method", fontsize="medium")
        fates.set_ylabel("XORs")
        recovered.grid(alpha=0.3)
        for axes in fates, recovered:
            gap = max(len(names) // 5, 1) if "breaks" in rows[0] else 1
            axes.set_xticks(places[::gap], names[::gap], fontsize="small")
            axes.set_xlabel("share of each run" if "breaks" in rows[0] else "stage")
            axes.margins(x=0)
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=axes is fates)
