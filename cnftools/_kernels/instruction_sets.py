"""The vector instructions that wide kernels are built for, and which of them this CPU runs."""

import functools
import os

from cnftools._errors import BarbetError

# From the narrowest: LLVM's features, and numpy's names for them.
_X86_SETS = {
    "avx2": ("+avx2", ("AVX2",)),
    "avx512": ("+avx2,+fma,+f16c,+avx512f", ("AVX2", "FMA3", "F16C", "AVX512F")),
}
_SETS = {"baseline": ("", ()), **(_X86_SETS if os.uname().machine == "x86_64" else {})}


def builds_of(module: str) -> list[str]:
    """A build is named like its module, with the set after an @."""
    return [f"{module}@{name}" for name in _SETS]


def llvm_features(build: str) -> str:
    return _SETS[build.partition("@")[2] or "baseline"][0]


def usable_sets() -> list[str]:
    """numpy has asked both the CPU and the operating system."""
    try:
        from numpy._core._multiarray_umath import __cpu_features__ as present
    except ImportError:
        present = {}
    return [name for name, (_, needed) in _SETS.items() if all(map(present.get, needed))]


@functools.cache
def chosen_set() -> str:
    usable = usable_sets()
    if (wanted := os.environ.get("BARBET_VECTORS") or usable[-1]) not in usable:
        raise BarbetError(f"BARBET_VECTORS is {wanted!r}, and this CPU has {', '.join(usable)}")
    return wanted
