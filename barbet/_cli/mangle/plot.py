"""One figure for any number of runs: how each ended, and below that how each went."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from barbet._cli.mangle.comparison import commands_as_text
from barbet._cli.mangle.legend import COLOURS, METHOD_NAMES
from barbet._cli.mangle.runs import Run, keys_of
from barbet._cli.tables import printable

_INCHES_WIDE, _MOST_COLUMNS, _CAPTION_WIDTH = 12, 4, 165
_MARKERS = dict(zip(METHOD_NAMES, "osD^", strict=True))
_AS_TYPED = {"parse_math": False}


def draw_runs(figure: Any, runs: Sequence[Run], title: str) -> None:
    bands = -(-len(runs) // _MOST_COLUMNS)
    caption = [
        part
        for line in commands_as_text(runs).splitlines()
        for part in textwrap.wrap(line, _CAPTION_WIDTH, subsequent_indent="    ")
    ]
    heights = [1.5 + 0.55 * len(runs), 0.4 + 4.6 * bands, 0.1 + 0.16 * len(caption)]
    figure.set_size_inches(_INCHES_WIDE, sum(heights))
    figure.suptitle(printable(title), **_AS_TYPED)
    ends, courses, foot = figure.subfigures(3, height_ratios=heights)
    _draw_ends(ends, runs)
    _draw_courses(courses, runs, bands)
    foot.text(0.01, 0.5, "\n".join(caption), va="center", family="monospace", size=8, **_AS_TYPED)


def _draw_ends(figure: Any, runs: Sequence[Run]) -> None:
    broken, back = figure.subplots(1, 2, sharex=True, sharey=True)
    places, left = np.arange(len(runs)), np.zeros(len(runs))
    are_traces = all(run.is_trace for run in runs)
    damage = [run.first_breaks() if are_traces else run.in_the_end("fates") for run in runs]
    for kind in keys_of(damage):
        if any(counts := [each[kind] for each in damage]):
            broken.barh(places, counts, 0.6, left, color=COLOURS[kind], label=kind)
            left += counts
    recovered = [run.in_the_end("recovered") for run in runs]
    methods = keys_of(recovered)
    for index, method in enumerate(methods):
        height = 0.84 / len(methods)
        bars = back.barh(
            places - 0.42 + height * (index + 0.5),
            [each.get(method, 0) for each in recovered],
            height,
            color=COLOURS[method],
            label=METHOD_NAMES[method],
        )
        texts = [f"{each[method]:,}" if method in each else "" for each in recovered]
        back.bar_label(bars, texts, padding=2, size=7)
    broken.set_title("What first broke each XOR" if are_traces else "Fates in the end")
    back.set_title("XORs that each method gets back in the end")
    broken.set_yticks(places, [_wrapped(run.label) for run in runs], **_AS_TYPED)
    broken.set(xlim=(0, 1.1 * max(*left, 1)), ylim=(len(runs) - 0.5, -0.5))
    for axes in broken, back:
        axes.xaxis.get_major_locator().set_params(integer=True, nbins=6)
    _legends(figure, broken, back)


def _draw_courses(figure: Any, runs: Sequence[Run], bands: int) -> None:
    """A panel for each run and measure, on one scale, so that no run hides another."""
    columns = -(-len(runs) // bands)
    grid = figure.subplots(2 * bands, columns, squeeze=False, sharey=True)
    panels = [*zip(grid[::2].flat, grid[1::2].flat, strict=True)]
    for run, (above, below) in zip(runs, panels, strict=False):
        names, fates = zip(*run.totals("fates"), strict=True)
        heights = [[each[fate] for each in fates] for fate in fates[0]]
        colours = [COLOURS[fate] for fate in fates[0]]
        above.stackplot(range(len(names)), heights, labels=fates[0], colors=colours)
        above.set_title(_wrapped(run.label), **_AS_TYPED)
        _draw_methods(below, run)
        gap = max(len(names) // 4, 1) if run.is_trace else 1
        for axes in above, below:
            axes.set_xticks(range(len(names))[::gap], names[::gap], size="small")
            axes.set_xlim(0, max(len(names) - 1, 1))
        below.set_xlabel("share of each run" if run.is_trace else "stage")
    for above, below in panels[len(runs) :]:
        above.set_axis_off()
        below.set_axis_off()
    for above, below in panels[::columns]:
        above.set_ylabel("XORs by fate")
        below.set_ylabel("XORs got back")
    grid[0, 0].set_ylim(0, 1.05 * max(*(run.xor_count() for run in runs), 1))
    grid[0, 0].yaxis.get_major_locator().set_params(integer=True, nbins=5)
    _legends(figure, grid[0, 0], max(grid[1::2].flat, key=lambda axes: len(axes.lines)))


def _draw_methods(axes: Any, run: Run) -> None:
    """Equal curves all show: each is wider than those over it, and the markers take turns."""
    totals = [counts for _, counts in run.totals("recovered")]
    for method in totals[0]:
        layer, turns = [*METHOD_NAMES].index(method), max(len(totals) // 5, 1)
        axes.plot(
            [each[method] for each in totals],
            label=METHOD_NAMES[method],
            color=COLOURS[method],
            linewidth=1 + 1.6 * layer,
            zorder=10 - layer,
            marker=_MARKERS[method],
            markersize=4 + 2 * layer,
            markevery=(layer * turns // len(METHOD_NAMES), turns),
        )
    axes.grid(alpha=0.3)


def _legends(figure: Any, left: Any, right: Any) -> None:
    for axes, side in (left, "left"), (right, "right"):
        handles, labels = axes.get_legend_handles_labels()
        if handles:
            place = f"outside lower {side}"
            figure.legend(handles, labels, loc=place, ncols=4, fontsize="small", frameon=False)


def _wrapped(label: str) -> str:
    return textwrap.fill(printable(label), 26, max_lines=3)
