"""Marks functions as kernels, and calls the compiled ones with checked arguments."""

import ctypes
import functools
import inspect
import operator
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from cnftools._kernels import loader
from cnftools._kernels.instruction_sets import chosen_set
from cnftools._kernels.state import Vector

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_SCALARS: dict[object, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
PYTHON_ERROR = -1  # numba's status for an exception that is already set


class _Raised(ctypes.Structure):
    """The start of numba's record of a `raise`."""

    _fields_ = (("pickled", ctypes.c_void_p), ("length", ctypes.c_int32))


def kernel(function: Function) -> Function:
    """Mark a function that only other kernels call. Its annotations are its signature."""
    function.__dict__["kernel_source"] = function
    return function


def symbol_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}".replace(".", "__")


def _checked(kind: type, value: Any) -> Any:
    if type(value) is kind:
        return value
    if kind in _SCALARS:
        return operator.index(value) if kind is int else kind(value)
    if isinstance(value, np.ndarray) and issubclass(kind, Vector):
        return kind.over(value)
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, got {type(value).__name__}")
    return value


class Entry(Generic[Result]):
    """A kernel that Python may call too. A vector argument takes a numpy array, uncopied."""

    def __init__(self, source: Callable[..., Result], is_wide: bool) -> None:
        self.kernel_source, self.is_wide = source, is_wide
        kinds = inspect.get_annotations(source)
        self._result = _SCALARS.get(kinds.pop("return"))
        self._kinds = list(kinds.values())

    @functools.cached_property
    def _compiled(self) -> Any:
        source = self.kernel_source
        build = f"{source.__module__}@{chosen_set()}" if self.is_wide else source.__module__
        address = loader.library(build)(f"call_{symbol_of(source)}")
        words = [_SCALARS.get(kind, ctypes.c_void_p) for kind in self._kinds]
        return ctypes.PYFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *words)(address)

    def __call__(self, *arguments: Any) -> Result:
        held = [_checked(kind, value) for kind, value in zip(self._kinds, arguments, strict=True)]
        words = [getattr(value, "address", value) for value in held]
        result, raised = (self._result or ctypes.c_int64)(), ctypes.POINTER(_Raised)()
        if self._compiled(ctypes.byref(result), ctypes.byref(raised), *words) > 0:
            import pickle

            record = raised.contents
            error, message, _ = pickle.loads(ctypes.string_at(record.pickled, record.length))
            raise error(*message or ())
        return result.value if self._result else None  # type: ignore[return-value]


def entry(function: Callable[..., Result]) -> Entry[Result]:
    return Entry(function, is_wide=False)


def wide_entry(function: Callable[..., Result]) -> Entry[Result]:
    """An entry that is built for each set of vector instructions, and runs on the widest."""
    return Entry(function, is_wide=True)
