"""Turns callers' numbers into Python's own, since NumPy's overflow, wrap and round in silence."""

import numbers
import operator
from decimal import Decimal
from typing import Any

import numpy as np

from cnftools._errors import BarbetError


def integer(value: Any, name: str) -> int:
    try:
        return int(operator.index(value))
    except TypeError:
        raise BarbetError(f"{name} should be an integer, not {value!r}") from None


def real(value: Any, name: str) -> float:
    """A narrow float means the decimal that it prints as: float32(0.8) is 0.8."""
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if not isinstance(value, numbers.Real | Decimal):
        raise BarbetError(f"{name} should be a number, not {value!r}")
    return float(str(value) if isinstance(value, np.floating) else value)
