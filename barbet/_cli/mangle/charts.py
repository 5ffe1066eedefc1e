"""Bar charts and timelines as inline SVG, which stay legible at a phone's width."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

_WIDTH, _LABEL, _TOTAL, _GAP = 380, 88, 44, 7

Bars = list[tuple[str, Mapping[str, int]]]  # a label, and a value for each series


def _bar(x: float, y: float, width: float, height: float, series: str, title: str) -> str:
    box = f'x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}"'
    return f'<rect {box} class="{escape(series)}"><title>{escape(title)}</title></rect>'


def _text(x: float, y: float, text: object, kind: str) -> str:
    return f'<text x="{x:.1f}" y="{y}" class="{kind}">{escape(str(text))}</text>'


def _svg(title: str, height: float, parts: Iterable[str]) -> str:
    frame = f'viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{escape(title)}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def stacked(title: str, bars: Bars, room: int = 0) -> str:
    """Charts with the same `room`, which no bar passes, have the same scale."""
    longest = max([room, *(sum(values.values()) for _, values in bars)])
    scale, thickness, parts = (_WIDTH - _LABEL - _TOTAL) / max(longest, 1), 18, []
    for row, (label, values) in enumerate(bars):
        x, y = float(_LABEL), row * (thickness + _GAP)
        parts.append(_text(_LABEL - 6, y + thickness / 2, label, "label"))
        for series, value in values.items():
            parts.append(_bar(x, y, value * scale, thickness, series, f"{label}: {value} {series}"))
            if value * scale > 8 * len(str(value)) + 4 and len(values) > 1:
                middle = x + value * scale / 2
                parts.append(_text(middle, y + thickness / 2, value, f"inside {series}"))
            x += value * scale
        parts.append(_text(x + 4, y + thickness / 2, sum(values.values()), "value"))
    return _svg(title, max(len(bars), 1) * (thickness + _GAP), parts)


def grouped(title: str, bars: Bars, longest: int) -> str:
    scale, thickness, y, parts = (_WIDTH - _LABEL - _TOTAL) / max(longest, 1), 9, 0.0, []
    for label, values in bars:
        parts.append(_text(_LABEL - 6, y + thickness * len(values) / 2, label, "label"))
        for series, value in values.items():
            parts.append(
                _bar(_LABEL, y, value * scale, thickness - 1, series, f"{series}: {value}")
            )
            parts.append(_text(_LABEL + value * scale + 4, y + thickness / 2, value, "value"))
            y += thickness
        y += _GAP
    return _svg(title, y, parts)


class Timeline:
    """Values against a trace's steps. Each step has a strip, on which the page's script listens."""

    _HEIGHT, _TOP, _BOTTOM, _LEFT, _RIGHT = 210, 8, 30, 42, 18

    def __init__(self, steps: Sequence[int], values: Sequence[Mapping[str, int]]) -> None:
        self._steps, self._values = steps, values

    def areas(self, title: str) -> str:
        top = max(sum(values.values()) for values in self._values)
        below, parts = [0] * len(self._steps), []
        for series in self._values[0]:
            above = [low + values[series] for low, values in zip(below, self._values, strict=True)]
            outline = [*self._points(above, top), *self._points(below, top)[::-1]]
            parts.append(f'<polygon points="{" ".join(outline)}" class="{escape(series)}"/>')
            below = above
        return self._framed(title, parts, top)

    def lines(self, title: str, top: int) -> str:
        """Equal ones all show, since each is thinner and more dashed than those under it."""
        parts = []
        for index, series in enumerate(self._values[0]):
            points = " ".join(self._points([values[series] for values in self._values], top))
            dashes = "none" if index == len(self._values[0]) - 1 else f"{3 + 7 * index} {2 + index}"
            style = f'class="{escape(series)}" stroke-width="{1.8 + 1.5 * index:.1f}"'
            style += f' stroke-dasharray="{dashes}"'
            parts.append(f'<polyline points="{points}" {style}/>')
        return self._framed(title, parts[::-1], top)

    def _x(self, step: float) -> float:
        return self._LEFT + (_WIDTH - self._LEFT - self._RIGHT) * step / self._steps[-1]

    def _y(self, value: float, top: int) -> float:
        return self._TOP + (self._HEIGHT - self._TOP - self._BOTTOM) * (1 - value / max(top, 1))

    def _points(self, values: Sequence[int], top: int) -> list[str]:
        pairs = zip(self._steps, values, strict=True)
        return [f"{self._x(step):.1f},{self._y(value, top):.1f}" for step, value in pairs]

    def _framed(self, title: str, parts: list[str], top: int) -> str:
        base, frame = self._y(0, top), []
        for value in _ticks(top):
            y = round(self._y(value, top), 1)
            frame.append(f'<path d="M{self._LEFT} {y}H{_WIDTH - self._RIGHT}" class="grid"/>')
            frame.append(_text(self._LEFT - 4, y, _short(value), "end"))
        frame += [_text(self._x(s), base + 9, _short(s), "middle") for s in _ticks(self._steps[-1])]
        frame.append(_text(self._x(self._steps[-1] / 2), base + 23, "steps of the trace", "middle"))
        return _svg(title, self._HEIGHT, [*frame, *parts, *self._strips(base)])

    def _strips(self, base: float) -> Iterator[str]:
        middles = [(left + right) / 2 for left, right in itertools.pairwise(self._steps)]
        edges = [*map(self._x, [0, *middles, self._steps[-1]])]
        for index, (step, values) in enumerate(zip(self._steps, self._values, strict=True)):
            counts = ", ".join(f"{value} {series}" for series, value in values.items() if value)
            width, height = edges[index + 1] - edges[index], base - self._TOP
            yield _bar(edges[index], self._TOP, width, height, "strip", f"step {step}: {counts}")


def _ticks(top: int) -> range:
    gaps = (first * 10**power for power in itertools.count() for first in (1, 2, 5))
    return range(0, top + 1, next(gap for gap in gaps if 6 * gap > top))


def _short(number: int) -> str:
    if number >= 10**6:
        return f"{number / 10**6:g}M"
    return f"{number / 1000:g}k" if number >= 1000 else str(number)
