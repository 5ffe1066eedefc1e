"""Runs the compiler, always in child processes, so that users' processes never load numba.

`python -m cnftools._kernels.build [FOLDER]` compiles whatever is missing, by default into the
user's cache.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from cnftools._kernels import store

_MOST_COMPILERS = 4


def kernel_modules() -> list[str]:
    """The modules that have an entry, and so a library."""
    root = Path(store.ROOT)
    paths = sorted(path for package in store.PACKAGES for path in (root / package).rglob("*.py"))
    return [
        ".".join(path.relative_to(root).with_suffix("").parts)
        for path in paths
        if b"\n@entry\n" in path.read_bytes()
    ]


def compile_modules(modules: list[str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([store.ROOT, *filter(None, sys.path)]),
        # LLVM optimises once, after the kernels are linked together.
        "NUMBA_OPT": "0",
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_DISABLE_JIT": "0",
    }
    jobs = min(len(modules), os.cpu_count() or 1, _MOST_COMPILERS)
    command = [sys.executable, "-P", "-m", "cnftools._kernels.compiler", str(folder)]
    children = [
        subprocess.Popen(
            [*command, *modules[job::jobs]],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            process_group=0,  # Ctrl-C is ours to handle
        )
        for job in range(jobs)
    ]
    try:
        statuses = [child.wait() for child in children]
    finally:
        for child in children:
            child.kill()
            child.wait()
    if any(statuses):
        raise OSError(f"could not compile the kernels of {', '.join(modules)}")


def compile_missing(folder: Path) -> None:
    missing = [module for module in kernel_modules() if not store.find(module, folder)]
    compile_modules(missing, folder)


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def compile_on_demand(module: str) -> store.Lookup:
    if sys.stderr is not None and sys.stderr.isatty():
        print(f"barbet: compiling {module} for first use", file=sys.stderr)
    with tempfile.TemporaryDirectory() as scratch:
        cache = Path(store.cache_folder())
        folder = cache if _writable(cache) else Path(scratch)
        compile_modules([module], folder)
        path = store.find(module, folder)
        if path is None:
            raise OSError(f"the source of {module} changed while it was running")
        return store.load(path)


if __name__ == "__main__":
    compile_missing(Path(sys.argv[1] if sys.argv[1:] else store.cache_folder()))
