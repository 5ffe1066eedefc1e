"""Runs the compiler, always in child processes, so that users' processes never load numba.

`python -m cnftools._kernels.build [FOLDER]` compiles whatever is missing, by default into the
user's cache.
"""

import contextlib
import importlib.metadata
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from cnftools._kernels import store
from cnftools._kernels.instruction_sets import builds_of
from cnftools._kernels.keys import CHECK_BOUNDS

_PACKAGES = "cnftools", "preprocess", "counters"
_EXCEPTION_LINE = re.compile(r"^[\w.]*(?:Error|Exception)\b.*", re.MULTILINE)


def kernel_modules() -> list[str]:
    """The modules that have an entry, and so a library; those with a wide one have several."""
    root, modules = Path(store.ROOT), []
    for path in sorted(p for package in _PACKAGES for p in (root / package).rglob("*.py")):
        module, source = ".".join(path.relative_to(root).with_suffix("").parts), path.read_bytes()
        modules += [module] * (b"\n@entry\n" in source)
        modules += builds_of(module) * (b"\n@wide_entry\n" in source)
    return modules


def compile_modules(modules: list[str], folder: str, link: bool = True) -> list[str]:
    """Return the files made. A failure's message is one line, and its note the whole log."""
    names, log = _run_compiler(modules, folder, link) if modules else ([], "")
    paths = []
    # Exit statuses are lost where SIGCHLD is ignored, so the files alone show success.
    for module in modules:
        made = [name for name in names if name.startswith(store.file_stem(module))]
        paths += [os.path.join(folder, name) for name in made]
        if not made:
            error = OSError(
                f"could not compile the kernels of {module} with {_version('numba')} and "
                f"{_version('llvmlite')}: {_cause(log)}"
            )
            error.add_note(log)
            raise error
    return paths


def _run_compiler(modules: list[str], folder: str, link: bool) -> tuple[list[str], str]:
    """Return the names of the files written, and the compiler's complaints."""
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([store.ROOT, *filter(None, sys.path)]),
        # LLVM optimises once, after the kernels are linked together.
        "NUMBA_OPT": "0",
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_DISABLE_JIT": "0",
        "NUMBA_BOUNDSCHECK": str(int(CHECK_BOUNDS)),
        **({} if link else {"CC": "false"}),
    }
    command = [sys.executable, "-P", "-m", "cnftools._kernels.toolchain.compiler", folder, *modules]
    with subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        errors="replace",
        process_group=0,  # Ctrl-C is ours to handle
    ) as child:
        try:
            names, log = child.communicate()
        except BaseException:
            os.killpg(child.pid, signal.SIGKILL)
            raise
    return names.split(), log


def _version(package: str) -> str:
    try:
        return f"{package} {importlib.metadata.version(package)}"
    except importlib.metadata.PackageNotFoundError:
        return f"no {package}"


def _cause(log: str) -> str:
    lines = _EXCEPTION_LINE.findall(log) or log.strip().splitlines()
    return lines[-1] if lines else "the compiler was stopped, or the source changed meanwhile"


def _make_private(folder: str) -> None:
    """Create the folder and its missing parents for this user alone, whatever the umask."""
    if not os.path.isdir(folder):
        _make_private(os.path.dirname(folder))
        with contextlib.suppress(FileExistsError):
            os.mkdir(folder, 0o700)
            os.chmod(folder, 0o700)


@contextlib.contextmanager
def cache_or_scratch(cache: str) -> Iterator[str]:
    """The cache if it can be written and trusted, else a folder that lasts for the block."""
    try:
        _make_private(cache)
        tempfile.TemporaryFile(dir=cache).close()
        is_usable = not store.reason_to_distrust(cache)
    except OSError:
        is_usable = False
    with contextlib.nullcontext(cache) if is_usable else tempfile.TemporaryDirectory() as folder:
        yield folder


def compile_missing(folder: str) -> None:
    is_cache = folder == store.cache_folder()

    def is_usable(module: str, path: str) -> bool:
        return not (is_cache and store.reason_to_distrust(path)) and store.is_intact(module, path)

    if folder == store.BUILT:
        os.makedirs(folder, exist_ok=True)  # for every user of the install
    _make_private(folder)
    if is_cache and (reason := store.reason_to_distrust(folder)):
        raise OSError(f"cannot cache kernels at {folder}: {reason}")
    missing = [
        module
        for module in kernel_modules()
        if not any(is_usable(module, path) for path in store.candidates(module, folder))
    ]
    compile_modules([module for module in missing if not _copy_cached(module, folder)], folder)


def _copy_cached(module: str, folder: str) -> bool:
    """An install takes a library that the user's cache already has for the same source."""
    cache = store.cache_folder()
    for path in store.candidates(module, cache):
        is_trusted = not (store.reason_to_distrust(cache) or store.reason_to_distrust(path))
        if path.endswith(".so") and is_trusted and store.is_intact(module, path):
            os.chmod(shutil.copy(path, folder), 0o644)
            return True
    return False


if __name__ == "__main__":
    try:
        compile_missing(os.path.abspath(sys.argv[1]) if sys.argv[1:] else store.cache_folder())
    except OSError as failure:
        sys.exit("".join([*getattr(failure, "__notes__", []), f"barbet: error: {failure}"]))
