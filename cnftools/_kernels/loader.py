"""Loads a module's machine code: built at install, cached earlier, or compiled now."""

import ctypes
import functools
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable

from cnftools._kernels import store

Lookup = Callable[[str], int]

_libraries: dict[str, Lookup] = {}
_lock = threading.RLock()  # re-entrant, since a finaliser may need a kernel at any time


def _renew_lock() -> None:
    """The thread that held it is not in a forked child."""
    global _lock
    _lock = threading.RLock()


os.register_at_fork(after_in_child=_renew_lock)


def library(module: str) -> Lookup:
    """Return a function from a symbol of the module to its address."""
    if module not in _libraries:
        with _lock:
            if module not in _libraries:
                _libraries[module] = _find_or_compile(module)
    return _libraries[module]


def _find_or_compile(module: str) -> Lookup:
    faults: list[str] = []
    use_built = os.environ.get("BARBET_JIT", "0") in ("", "0")
    # The installed folder is trusted as far as the source beside it.
    if use_built and (found := _load_any(module, store.candidates(module, store.BUILT), faults)):
        return found
    cache = store.cache_folder()
    cached = store.candidates(module, cache) if _is_trusted(cache) else []
    if found := _load_any(module, filter(_is_trusted, cached), faults):
        return found
    if sys.stderr is not None and sys.stderr.isatty():
        occasion = f"again ({faults[-1]})" if faults else "for first use"
        print(f"barbet: compiling {module} {occasion}", file=sys.stderr)
    return _compile(module, cache)


def _compile(module: str, cache: str) -> Lookup:
    from cnftools._kernels import build  # which would add to every command's start-up

    faults: list[str] = []
    with build.cache_or_scratch(cache) as folder:
        _is_trusted(cache)  # to warn about a cache that did not exist until now
        # An object file loads where a library cannot, as on a disk mounted noexec.
        for link in True, False:
            if found := _load_any(module, build.compile_modules([module], folder, link), faults):
                return found
    raise OSError(f"could not load the kernels of {module}: {faults[-1]}")


def _is_trusted(path: str) -> bool:
    if reason := store.reason_to_distrust(path):
        _warn_once(f"not using the kernels cached at {path}: {reason}")
    return not reason


@functools.cache
def _warn_once(message: str) -> None:
    warnings.warn(message, stacklevel=1)


def _load_any(module: str, paths: Iterable[str], faults: list[str]) -> Lookup | None:
    """The first file that loads. Adds to `faults` why those before it did not."""
    for path in paths:
        if not store.is_intact(module, path):
            faults.append(f"{path} is damaged")
            continue
        try:
            return _load_library(path) if path.endswith(".so") else _load_object(path)
        except OSError as error:
            faults.append(str(error))
    return None


def _load_library(path: str) -> Lookup:
    shared = ctypes.CDLL(path)
    return lambda symbol: ctypes.cast(shared[symbol], ctypes.c_void_p).value or 0


def _load_object(path: str) -> Lookup:
    """Without a C compiler nothing was linked, and LLVM's own loader takes the object file."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_path(path))
    engine.finalize_object()
    return lambda symbol: int(engine.get_function_address(symbol))
