"""The gateway to compiled kernels; docs/development.md describes the small language they use.

Start at `gateway` and `state`. `loader` finds machine code in the `store` by its `keys`, or has
`build` run the `toolchain`.
"""

from cnftools._kernels.gateway import entry, kernel, wide_entry
from cnftools._kernels.intrinsics import (
    add_lanes,
    as_float,
    as_word,
    check_signals,
    clock,
    count_ones,
    exchange,
    high_product,
    is_zero,
    lane_of,
    leading_zeros,
    multiply_lanes,
    popcount,
    publish,
    shift_right,
    spread,
    trailing_zeros,
    wrapping_add,
    wrapping_multiply,
)
from cnftools._kernels.lists import Lists
from cnftools._kernels.state import (
    Block,
    Blocks,
    Floats,
    Int8s,
    Int32s,
    Int64s,
    Records,
    Span,
    State,
)

__all__ = [
    "Block",
    "Blocks",
    "Floats",
    "Int8s",
    "Int32s",
    "Int64s",
    "Lists",
    "Records",
    "Span",
    "State",
    "add_lanes",
    "as_float",
    "as_word",
    "check_signals",
    "clock",
    "count_ones",
    "entry",
    "exchange",
    "high_product",
    "is_zero",
    "kernel",
    "lane_of",
    "leading_zeros",
    "multiply_lanes",
    "popcount",
    "publish",
    "shift_right",
    "spread",
    "trailing_zeros",
    "wide_entry",
    "wrapping_add",
    "wrapping_multiply",
]
