"""A library's key: a hash of the code and the constants that its entries reach.

Code goes in as source, since bytecode differs between Python versions. Comments, docstrings and
blank lines are left out. Constants go in by value, wherever they were defined.
"""

import functools
import hashlib
import importlib
import os
import re
import sys
from types import FunctionType, ModuleType
from typing import Any, get_args

import numpy as np

from cnftools._kernels.polling import HOOK_KEY
from cnftools._kernels.state import State

CHECK_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")

_TOOLCHAIN = (
    "state",
    "lists",
    "gateway",
    "intrinsics",
    "instruction_sets",
    "toolchain/lowering",
    "toolchain/operations",
    "toolchain/runtime",
    "toolchain/compiler",
)
# A comment, a docstring, or else a run of code or a string, which are captured.
_PIECE = re.compile(
    rb'#.*|(?:^|(?<=\n)|(?<=    ))(?>"{3}(?s:.*?)"{3})(?=\n)'
    rb"""|([^"'#]+|"{3}(?s:.*?)"{3}|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')"""
)
_TOP_LEVEL = re.compile(rb"\n(?=[^\s)])")


@functools.cache
def key_of(module: str) -> str:
    members = vars(importlib.import_module(module)).values()
    entries = [each.kernel_source for each in members if hasattr(each, "is_wide")]
    reached = [source for source in entries if source.__module__ == module]
    seen = set(reached)
    for source in reached:
        callees = _examined(source)[1]
        reached += [callee for callee in callees if callee not in seen]
        seen.update(callees)
    digests = sorted(_examined(source)[0] for source in reached)
    return _digest(_toolchain_digest(), *digests).hex()[:20]


def _digest(*parts: bytes) -> bytes:
    return hashlib.sha1(b"\0".join(parts), usedforsecurity=False).digest()


@functools.cache
def _toolchain_digest() -> bytes:
    paths = [os.path.join(os.path.dirname(__file__), f"{name}.py") for name in _TOOLCHAIN]
    target = f"{sys.platform} {os.uname().machine} {CHECK_BOUNDS} {HOOK_KEY}"
    return _digest(target.encode(), *(_without_blanks(_code_in(path)) for path in paths))


@functools.cache
def _examined(source: FunctionType) -> tuple[bytes, set[FunctionType]]:
    """A digest of the kernel alone, and the kernels that it calls."""
    code, known = source.__code__, source.__globals__
    used = {name: known[name] for name in sorted(code.co_names) if name in known}
    callees = {each.kernel_source for each in used.values() if hasattr(each, "kernel_source")}
    facts = [f"{name}={_described(value, code.co_names)}" for name, value in used.items()]
    facts += [source.__module__, *map(_layout, source.__annotations__.values())]
    if CHECK_BOUNDS:  # whose errors name lines
        facts.append(str(sorted({line for _, _, line in code.co_lines() if line})))
    text = _definitions(known["__file__"])[source.__name__.encode()]
    return _digest(_without_blanks(text), " ".join(facts).encode()), callees


def _described(value: Any, attributes: tuple[str, ...]) -> str:
    value = getattr(value, "kernel_source", value)
    if isinstance(value, int | float | str | bytes | tuple | np.generic | None):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{_digest(value.tobytes()).hex()}"
    if isinstance(value, ModuleType):
        read = sorted(name for name in attributes if name in vars(value))
        return str([value.__name__, *(_described(vars(value)[name], ()) for name in read)])
    return f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', '')}"


@functools.cache
def _layout(kind: Any) -> str:
    """Of an annotation: its name, and the fields of each state in it."""
    parts = [_layout(part) for part in get_args(kind)]
    state = getattr(kind, "record", kind)
    if isinstance(state, type) and issubclass(state, State):
        parts += [f"{name}:{_layout(field.kind)}" for name, field in state.fields.items()]
    return _digest(_described(kind, ()).encode(), " ".join(parts).encode()).hex()


@functools.cache
def _definitions(path: str) -> dict[bytes, bytes]:
    statements = _TOP_LEVEL.split(_code_in(path))
    return {each[4 : each.index(b"(")]: each for each in statements if each.startswith(b"def ")}


def _code_in(path: str) -> bytes:
    with open(path, "rb", buffering=0) as file:
        return b"".join(_PIECE.findall(file.read()))


def _without_blanks(code: bytes) -> bytes:
    return b"\n".join(filter(None, map(bytes.rstrip, code.split(b"\n"))))
