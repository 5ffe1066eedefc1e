"""A count as text: the Model Counting Competition's format, and JSON."""

import dataclasses
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cnftools._complex import COMPLEX_KIND, Complex, format_complex
from cnftools._number_text import format_integer
from counters._numbers.weights import divided, log10
from counters._result import Count, Value


def _fraction(value: Fraction) -> str:
    below = f"/{format_integer(value.denominator)}" if value.denominator > 1 else ""
    return format_integer(value.numerator) + below


def _digits(value: Value) -> str:
    if not isinstance(value, Complex):
        if isinstance(value, Decimal):
            return f"{value:e}"
        return _fraction(Fraction(value))
    if isinstance(value.real, Decimal):
        return format_complex(value)
    return f"{_fraction(value.real)}{'+' * (value.imag >= 0)}{_fraction(value.imag)}i"


def _answer(value: Value) -> str:
    if not isinstance(value, Complex):
        kinds = {int: "arb int", Decimal: "double prec-sci", Fraction: "arb frac"}
        return f"{kinds[type(value)]} {_digits(value)}"
    if isinstance(value.real, Fraction):
        return f"arb frac {_fraction(value.real)} + {_fraction(value.imag)}i"
    real, imag = (f"{x:.15e}" if x else f"{0:.15f}e+0" for x in (value.real, value.imag))
    return f"double float {real} + {imag}i"


def _log10(value: Value) -> float:
    """Of the absolute value."""
    if not value:
        return -math.inf
    if isinstance(value, Complex):
        low, high = sorted((_log10(value.real), _log10(value.imag)))
        return high + math.log10(1 + 100 ** (low - high)) / 2
    if isinstance(value, int):
        return math.log10(value)
    return log10(divided(value) if isinstance(value, Fraction) else value)


def _logarithms(value: Value) -> list[str]:
    parts = (
        {"-real": value.real, "-imag": value.imag} if isinstance(value, Complex) else {"": value}
    )
    return [
        f"c s {'neg' * (part < 0)}log10-estimate{suffix} {_log10(part):.15g}"
        for suffix, part in parts.items()
    ]


def as_complex(count: Count) -> Count:
    if isinstance(count.value, Complex):
        return count
    real = Decimal(count.value) if isinstance(count.value, int) else count.value
    return dataclasses.replace(count, value=Complex(real, type(real)(0)))


def as_competition_text(count: Count) -> str:
    lines = [
        "s SATISFIABLE" if count.satisfiable else "s UNSATISFIABLE",
        f"c s type {COMPLEX_KIND if isinstance(count.value, Complex) else count.kind}",
        *_logarithms(count.value),
        f"c s {'exact' if count.exact else 'approx'} {_answer(count.value)}",
        f"c s pac guarantees epsilon: {count.epsilon:g} delta: {count.delta:g}",
    ]
    return "".join(f"{line}\n" for line in lines)


def as_fields(count: Count) -> dict[str, Any]:
    """The count is a string, since JSON readers round long numbers."""
    return {
        "count": _digits(count.value),
        "log10": _log10(count.value) if count.value else None,
        "type": count.kind,
        **{name: value for name, value in vars(count).items() if name not in ("value", "kind")},
        "seconds": round(count.seconds, 3),
    }


def as_json_text(count: Count) -> str:
    import json

    return json.dumps(as_fields(count)) + "\n"
