"""The gateway to compiled kernels; docs/development.md describes the small language they use.

Start at `gateway` and `state`. `loader` finds machine code in the `store`, or has `build` run the
`toolchain`.
"""

from cnftools._kernels.gateway import entry, kernel
from cnftools._kernels.intrinsics import (
    check_signals,
    clock,
    leading_zeros,
    popcount,
    shift_right,
    trailing_zeros,
    wrapping_add,
    wrapping_multiply,
)
from cnftools._kernels.state import Floats, Int8s, Int32s, Int64s, Lists, Records, Span, State

__all__ = [
    "Floats",
    "Int8s",
    "Int32s",
    "Int64s",
    "Lists",
    "Records",
    "Span",
    "State",
    "check_signals",
    "clock",
    "entry",
    "kernel",
    "leading_zeros",
    "popcount",
    "shift_right",
    "trailing_zeros",
    "wrapping_add",
    "wrapping_multiply",
]
