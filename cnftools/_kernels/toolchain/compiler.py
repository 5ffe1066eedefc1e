"""Turns a module's kernels into one library: `python -m ...compiler FOLDER MODULE...`.

numba translates each kernel once, with calls to other kernels left as declarations. LLVM then
links and optimises them together, for any CPU of this architecture unless the module's name has
an instruction set after it.
"""

import functools
import importlib
import multiprocessing
import os
import platform
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import cgutils

from cnftools._kernels import store
from cnftools._kernels.gateway import Entry, symbol_of
from cnftools._kernels.instruction_sets import llvm_features
from cnftools._kernels.keys import CHECK_BOUNDS
from cnftools._kernels.toolchain import lowering, operations, runtime

# numpy's own baseline, which has a population count instruction.
_CPU = "x86-64-v2" if platform.machine() == "x86_64" else "generic"
_MOST_PROCESSES = 4
_NEVER_CALLED = 1  # numba's JIT wants an address for each symbol, but runs nothing here


def _callees(source: FunctionType) -> Iterator[Any]:
    for name in source.__code__.co_names:
        if hasattr(source.__globals__.get(name), "kernel_source"):
            yield source.__globals__[name]


@functools.cache
def _declare(callee: Any) -> None:
    symbol = symbol_of(callee.kernel_source)
    signature = lowering.declared_signature(callee.kernel_source)
    result, parameters = signature.return_type, signature.args

    def emit(context: Any, builder: Any, *arguments: Any) -> Any:
        convention = context.call_conv
        shape = convention.get_function_type(result, parameters)
        function = cgutils.get_or_insert_function(builder.module, shape, symbol)
        status, value = convention.call_function(builder, function, result, parameters, arguments)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return value

    llvm.add_symbol(symbol, _NEVER_CALLED)
    lowering.define_function(callee, signature, emit)


@functools.cache
def _translate(source: FunctionType) -> bytes:
    """LLVM bitcode that defines the kernel under its symbol."""
    for callee in _callees(source):
        _declare(callee)
    signature = lowering.declared_signature(source)
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(signature, error_model="numpy", **options)(source)
    symbol, mangled = symbol_of(source), compiled.overloads[signature.args].fndesc.llvm_func_name
    # A kernel that calls itself has declared its own symbol.
    text = re.sub(rf"\ndeclare .*@{symbol}\(.*", "", compiled.inspect_llvm(signature.args))
    return bytes(llvm.parse_assembly(text.replace(f"@{mangled}(", f"@{symbol}(")).as_bitcode())


def _link(entries: list[FunctionType]) -> Any:
    linked, sources = llvm.parse_assembly(""), list(entries)
    for source in sources:
        linked.link_in(llvm.parse_bitcode(_translate(source)))
        called = dict.fromkeys(callee.kernel_source for callee in _callees(source))
        sources += [callee for callee in called if callee not in sources]
    parameters = {
        symbol: [str(argument.type) for argument in linked.get_function(symbol).arguments]
        for symbol in map(symbol_of, entries)
    }
    support = llvm.parse_assembly(runtime.assembly(parameters))
    support.data_layout, support.triple = linked.data_layout, linked.triple
    linked.link_in(support)
    for value in *linked.functions, *linked.global_variables:
        if not value.is_declaration and not value.name.startswith("call_"):
            value.linkage = "internal"
    return linked


def _object_code(build: str) -> bytes:
    module_name = build.partition("@")[0]
    members = vars(importlib.import_module(module_name)).values()
    entries = [member for member in members if isinstance(member, Entry)]
    sources: list[Any] = [each.kernel_source for each in entries if each.is_wide == ("@" in build)]
    linked = _link([source for source in sources if source.__module__ == module_name])
    level = 1 if CHECK_BOUNDS else 3  # level 3 costs the tests more than it saves them
    target = llvm.Target.from_default_triple()
    machine = target.create_target_machine(
        cpu=_CPU, features=llvm_features(build), opt=level, reloc="pic", codemodel="small"
    )
    tuning = llvm.create_pipeline_tuning_options(speed_level=level)
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(linked, passes)
    return bytes(machine.emit_object(linked))


def _shared_library(object_code: bytes) -> bytes | None:
    """The code linked by the system's C compiler, if there is one that works."""
    compiler = shlex.split(os.environ.get("CC") or "cc")
    late_symbols = ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernels.o").write_bytes(object_code)
        command = [*compiler, "-shared", *late_symbols, "-o", "kernels.so", "kernels.o", "-lm"]
        try:
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            return Path(folder, "kernels.so").read_bytes()
        except (OSError, subprocess.CalledProcessError):
            return None


def compile_module(folder: Path, module_name: str) -> str:
    """Return the name of the file written."""
    stem = store.file_stem(module_name)
    object_code = _object_code(module_name)
    shared = _shared_library(object_code)
    code, suffix = (shared, ".so") if shared else (object_code, ".o")
    name = store.file_name(stem, code, suffix)
    # Renaming is atomic, so two first runs at once each leave a whole file.
    unfinished = folder / f"{stem}.{os.urandom(6).hex()}.tmp"
    try:
        unfinished.write_bytes(code)
        unfinished.replace(folder / name)
    finally:
        unfinished.unlink(missing_ok=True)
    return name


def main(folder: str, *modules: str) -> None:
    os.umask(0o022)  # a file that others can write is never loaded from the cache
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if ignored, a failed link looks like success
    operations.define_operations()
    lowering.follow_lines()
    for symbol in runtime.SYMBOLS:
        llvm.add_symbol(symbol, _NEVER_CALLED)
    jobs = min(len(modules), os.cpu_count() or 1, _MOST_PROCESSES)
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool:
        for name in pool.map(functools.partial(compile_module, Path(folder)), modules):
            print(name, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
