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
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = ("cnftools", "barbet", "preprocess", "counters")
BUILT = Path(__file__).parent / "built"
CHECK_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")

_GATEWAY = b"\nfrom cnftools._kernels import"
_IMPORT = re.compile(rf"\nfrom ((?:{'|'.join(PACKAGES)})\.[\w.]+) import".encode())
_TOOLCHAIN = ("state", "gateway", "lowering", "runtime", "compiler")

Lookup = Callable[[str], int]


def kernel_modules() -> list[str]:
    """The modules that have an entry, and so a library."""
    paths = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return [
        ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for path in paths
        if b"\n@entry\n" in path.read_bytes()
    ]


def _source(module: str) -> bytes:
    path = ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.exists() else b""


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


def cache_folder() -> Path:
    if chosen := os.environ.get("BARBET_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "barbet")


def find(module: str, folder: Path) -> Path | None:
    paths = (folder / f"{file_stem(module)}{suffix}" for suffix in (".so", ".o"))
    return next((path for path in paths if os.path.exists(path)), None)


@functools.cache
def library(module: str) -> Lookup:
    """Return a function from a symbol of the module to its address."""
    use_built = os.environ.get("BARBET_JIT", "0") in ("", "0")
    path = (use_built and find(module, BUILT)) or find(module, cache_folder())
    if path:
        return load(path)
    from cnftools._kernels.build import compile_on_demand

    return compile_on_demand(module)


def load(path: Path) -> Lookup:
    if path.suffix == ".so":
        shared = ctypes.CDLL(str(path.absolute()))
        return lambda symbol: ctypes.cast(shared[symbol], ctypes.c_void_p).value or 0
    # Without a C compiler nothing was linked, and LLVM's own loader takes the object file.
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(path.read_bytes()))
    engine.finalize_object()
    return lambda symbol: int(engine.get_function_address(symbol))
