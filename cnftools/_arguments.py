"""Turns callers' numbers and containers into Python's own numbers and lists.

NumPy's numbers overflow, wrap and round in silence, and many a container iterates to something
other than what it means.
"""

import contextlib
import math
import numbers
import operator
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from cnftools._complex import Complex, Weight, complex_or_real, parse_complex
from cnftools._errors import BarbetError

_BOOLEANS = frozenset([bool, np.bool_])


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


def each(values: Any, name: str) -> list[Any]:
    """Literals, from a sequence of them or from a mapping to True and False."""
    if type(values) in (list, tuple):
        return _without_booleans(list(values), name)
    if isinstance(values, Mapping) and all(value is None for value in values.values()):
        return _listed(values, name)  # `dict.fromkeys`, as an ordered set
    if (truths := assignment(values, name)) is None:
        return _listed(values, name)
    return [integer(key, f"a key of {name}") * (1 if truth else -1) for key, truth in truths]


def members(values: Any, name: str) -> list[Any]:
    """The items of a collection. Of a mapping to True and False, the keys that are true."""
    if hasattr(values, "items"):
        items = _items(values, name)
        if all(isinstance(value, bool | np.bool_) for _, value in items):
            if not isinstance(values, Mapping) and any(key == 0 for key, _ in items):
                raise BarbetError(f"{name} should be indexed by variable, and 0 is none")
            return [key for key, is_member in items if is_member]
        flags = [value for _, value in items if _is_truth(value)]
        has_false = not all(flags) and isinstance(values, Mapping)
        if has_false and (len(flags) == len(items) or bool in map(type, flags)):
            raise BarbetError(f"{name} is ambiguous: give a list, or a mapping to True and False")
        _check_series(values, items, name)
    return _listed(values, name)


def assignment(values: Any, name: str) -> list[tuple[Any, bool]] | None:
    """The keys of a mapping with their truth, or None for what is no mapping.

    A series such as pandas' is a mapping if it holds booleans, or names index its ones and zeros.
    """
    if not hasattr(values, "items"):
        return None
    items = _items(values, name)
    has_booleans = any(isinstance(value, bool | np.bool_) for _, value in items)
    is_by_name = all(isinstance(key, str) and _is_truth(value) for key, value in items)
    if not (isinstance(values, Mapping) or has_booleans or is_by_name):
        _check_series(values, items, name)
        return None
    for key, value in items:
        if not _is_truth(value):
            raise BarbetError(f"{name} should map {key!r} to True or False, not to {value!r}")
    return [(key, bool(value)) for key, value in items]


def pairs(mapping: Any, name: str) -> list[tuple[int, Any]]:
    """The items of a mapping from integers. An array would leave open what its indices mean."""
    if hasattr(mapping, "items"):
        items = [(integer(key, f"a key of {name}"), item) for key, item in _items(mapping, name)]
        if len(dict(items)) < len(items):
            raise BarbetError(f"{name} has the same key twice")
        return items
    if mapping is None or (np.iterable(mapping) and not list(mapping)):
        return []
    raise BarbetError(f"{name} should be a mapping such as a dict, not {type(mapping).__name__}")


def _items(mapping: Any, name: str) -> list[tuple[Any, Any]]:
    if hasattr(mapping, "columns"):
        raise BarbetError(f"{name} is a table, which iterates over its column labels: give lists")
    items = [(key, _plain(value)) for key, value in mapping.items()]
    _without_booleans([key for key, _ in items], f"the keys of {name}")
    return items


def _check_series(values: Any, items: list[tuple[Any, Any]], name: str) -> None:
    """Ones and zeros under an index of their own may be truths as well as numbers."""
    if isinstance(values, Mapping) or [key for key, _ in items] == list(range(len(items))):
        return
    if all(_is_truth(value) for _, value in items):
        raise BarbetError(f"{name} is ambiguous: give a list, or a mapping to True and False")


def _listed(values: Any, name: str) -> list[Any]:
    is_text = isinstance(values, str | bytes | bytearray) and len(values) > 0
    if is_text or (isinstance(values, memoryview) and isinstance(values.obj, bytes | bytearray)):
        raise BarbetError(f"{name} should be a sequence such as a list, not {values!r:.60}")
    try:
        iterator = iter(values)
    except TypeError:
        raise BarbetError(f"{name} should be a sequence, not {values!r}") from None
    return _without_booleans(list(iterator), name)


def _without_booleans(items: list[Any], name: str) -> list[Any]:
    """Python's True is the integer 1, so a mask would pass for variable 1."""
    if not _BOOLEANS.isdisjoint(map(type, items)):
        raise BarbetError(f"{name} should hold integers, not True or False")
    return items


def _is_truth(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_) and value in (0, 1)


def _plain(value: Any) -> Any:
    return value[()] if isinstance(value, np.ndarray) and not value.ndim else value


def _is_duration(value: Any) -> bool:
    """NumPy files these under its integers, whatever their unit."""
    return isinstance(value, np.timedelta64)


def _shortest(value: float | np.floating[Any]) -> str:
    """Unlike `str`, whatever NumPy's print options are."""
    return np.format_float_scientific(value, unique=True)
