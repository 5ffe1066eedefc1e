"""Finds a module's machine code: built at install, cached earlier, or compiled now.

A file's name holds a hash of its module's source and of every kernel source that the module
imports, so stale code is never loaded.
"""

import ctypes
import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable

# Paths are strings here, since pathlib would add to every command's start-up.
BUILT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "built")
ROOT = os.path.normpath(os.path.join(BUILT, "..", "..", ".."))
PACKAGES = ("cnftools", "barbet", "preprocess", "counters")
CHECK_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")

_GATEWAY = b"\nfrom cnftools._kernels import"
_IMPORT = re.compile(rf"\nfrom ((?:{'|'.join(PACKAGES)})\.[\w.]+) import".encode())
_TOOLCHAIN = ("state", "gateway", "lowering", "runtime", "compiler")

Lookup = Callable[[str], int]


def _source(module: str) -> bytes:
    try:
        with open(os.path.join(ROOT, *module.split(".")) + ".py", "rb", buffering=0) as file:
            return file.read()
    except FileNotFoundError:
        return b""


@functools.cache
def _toolchain_digest() -> bytes:
    sources = b"".join(_source(f"{__package__}.{name}") for name in _TOOLCHAIN)
    target = f"{sys.platform} {os.uname().machine} {CHECK_BOUNDS}"
    return hashlib.sha1(sources + target.encode(), usedforsecurity=False).digest()


@functools.cache
def _digest(module: str) -> bytes:
    source = _source(module)
    if _GATEWAY not in source:
        return b""
    imported = b"".join(_digest(name.decode()) for name in _IMPORT.findall(source))
    return hashlib.sha1(_toolchain_digest() + imported + source, usedforsecurity=False).digest()


def file_stem(module: str) -> str:
    return f"{module.replace('.', '-')}-{_digest(module).hex()[:20]}"


def cache_folder() -> str:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.environ.get("BARBET_CACHE") or os.path.join(caches, "barbet")


def find(module: str, folder: str | os.PathLike[str]) -> str | None:
    stem = os.path.join(folder, file_stem(module))
    return next(filter(os.path.exists, (f"{stem}.so", f"{stem}.o")), None)


@functools.cache
def library(module: str) -> Lookup:
    """Return a function from a symbol of the module to its address."""
    use_built = os.environ.get("BARBET_JIT", "0") in ("", "0")
    path = (use_built and find(module, BUILT)) or find(module, cache_folder())
    if path:
        return load(path)
    from cnftools._kernels.build import compile_on_demand

    return compile_on_demand(module)


def load(path: str) -> Lookup:
    if path.endswith(".so"):
        shared = ctypes.CDLL(os.path.abspath(path))
        return lambda symbol: ctypes.cast(shared[symbol], ctypes.c_void_p).value or 0
    # Without a C compiler nothing was linked, and LLVM's own loader takes the object file.
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_path(path))
    engine.finalize_object()
    return lambda symbol: int(engine.get_function_address(symbol))
