"""A count as text: the Model Counting Competition's format, and JSON."""

import math
from typing import Any

from cnftools._number_text import format_integer
from counters._exact.arithmetic.weights import log10
from counters._result import Count


def _digits(count: Count) -> str:
    return format_integer(count.value) if isinstance(count.value, int) else f"{count.value:e}"


def _log10(count: Count) -> float:
    """Of the absolute value."""
    if not count.value:
        return -math.inf
    value = count.value
    return math.log10(value) if isinstance(value, int) else log10(value)


def as_competition_text(count: Count) -> str:
    number = "arb int" if isinstance(count.value, int) else "double prec-sci"
    lines = [
        "s SATISFIABLE" if count.satisfiable else "s UNSATISFIABLE",
        f"c s type {count.kind}",
        f"c s {'neg' * (count.value < 0)}log10-estimate {_log10(count):.15g}",
        f"c s {'exact' if count.exact else 'approx'} {number} {_digits(count)}",
        f"c s pac guarantees epsilon: {count.epsilon:g} delta: {count.delta:g}",
    ]
    return "".join(f"{line}\n" for line in lines)


def as_fields(count: Count) -> dict[str, Any]:
    """The count is a string, since JSON readers round long numbers."""
    return {
        "count": _digits(count),
        "log10": _log10(count) if count.value else None,
        "type": count.kind,
        **{name: value for name, value in vars(count).items() if name not in ("value", "kind")},
        "seconds": round(count.seconds, 3),
    }


def as_json_text(count: Count) -> str:
    import json

    return json.dumps(as_fields(count)) + "\n"
