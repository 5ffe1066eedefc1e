"""Horizontal bar charts as inline SVG, which stay legible at a phone's width."""

from collections.abc import Iterable, Mapping
from html import escape

_WIDTH, _LABEL, _TOTAL, _GAP = 380, 78, 44, 7

Bars = list[tuple[str, Mapping[str, int]]]  # a label, and a value for each series


def _bar(x: float, y: float, width: float, height: float, series: str, title: str) -> str:
    box = f'x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}"'
    return f'<rect {box} class="{escape(series)}"><title>{escape(title)}</title></rect>'


def _text(x: float, y: float, text: object, kind: str) -> str:
    return f'<text x="{x:.1f}" y="{y}" class="{kind}">{escape(str(text))}</text>'


def _svg(title: str, height: float, parts: Iterable[str]) -> str:
    frame = f'viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{escape(title)}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def stacked(title: str, bars: Bars) -> str:
    longest = max((sum(values.values()) for _, values in bars), default=0)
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


def grouped(title: str, bars: Bars) -> str:
    longest = max(value for _, values in bars for value in values.values())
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
