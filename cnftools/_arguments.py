"""Turns callers' numbers into Python's own, since NumPy's overflow, wrap and round in silence."""

import contextlib
import math
import numbers
import operator
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from cnftools._complex import Complex, Weight, complex_or_real, parse_complex
from cnftools._errors import BarbetError


def integer(value: Any, name: str) -> int:
    try:
        return int(operator.index(_plain(value)))
    except TypeError:
        raise BarbetError(f"{name} should be an integer, not {value!r}") from None


def whole(value: Any, name: str) -> int:
    """Like `integer`, but 4.0 will do."""
    value = _plain(value)
    is_whole_float = isinstance(value, float | np.floating) and float(value).is_integer()
    return int(value) if is_whole_float else integer(value, name)


def real(value: Any, name: str) -> float:
    """A narrow float means the decimal that it prints as: float32(0.8) is 0.8."""
    value = _plain(value)
    if isinstance(value, numbers.Real | Decimal | np.bool_) and not _is_duration(value):
        try:
            return float(_shortest(value) if isinstance(value, np.floating) else value)
        except OverflowError:
            return -math.inf if value < 0 else math.inf
        except ValueError:  # Decimal's signalling NaN
            return math.nan
    raise BarbetError(f"{name} should be a number, not {value!r}")


def rational(value: Any, name: str) -> Fraction:
    """Any float means the decimal that it prints as."""
    value = _plain(value)
    try:
        if isinstance(value, float | np.floating):
            return Fraction(_shortest(value))
        if isinstance(value, np.bool_):
            return Fraction(int(value))
        # Fraction keeps NumPy's integers as they are, and they overflow inside it.
        given = Fraction(value)
        return Fraction(operator.index(given.numerator), operator.index(given.denominator))
    except (TypeError, ValueError, ArithmeticError):
        raise BarbetError(f"{value!r} is not a {name}: give a finite number") from None


def weight(value: Any) -> Weight:
    value = _plain(value)
    if isinstance(value, str) and re.search("[ijIJ,]", value):
        with contextlib.suppress(ValueError):
            value = value if (parsed := parse_complex(value.strip())) is None else parsed
    if not isinstance(value, Complex | complex | np.complexfloating):
        return rational(value, "weight")
    number: Weight = complex_or_real(rational(value.real, "weight"), rational(value.imag, "weight"))
    return number


def choice(value: Any, name: str, choices: Collection[str]) -> str:
    value = _plain(value)
    if not isinstance(value, str) or value not in choices:
        raise BarbetError(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
    return str(value)


def each(values: Any, name: str) -> Iterator[Any]:
    try:
        return iter(values)  # type: ignore[no-any-return]
    except TypeError:
        raise BarbetError(f"{name} should be a sequence, not {values!r}") from None


def pairs(mapping: Any, name: str) -> list[tuple[int, Any]]:
    """The items of a mapping from integers. An array would leave open what its indices mean."""
    if hasattr(mapping, "items"):
        return [(integer(key, f"a key of {name}"), _plain(item)) for key, item in mapping.items()]
    if mapping is None or (np.iterable(mapping) and not list(mapping)):
        return []
    raise BarbetError(f"{name} should be a mapping such as a dict, not {type(mapping).__name__}")


def _plain(value: Any) -> Any:
    return value[()] if isinstance(value, np.ndarray) and not value.ndim else value


def _is_duration(value: Any) -> bool:
    """NumPy files these under its integers, whatever their unit."""
    return isinstance(value, np.timedelta64)


def _shortest(value: float | np.floating[Any]) -> str:
    """Unlike `str`, whatever NumPy's print options are."""
    return np.format_float_scientific(value, unique=True)
