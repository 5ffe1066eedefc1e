"""The gateway to compiled kernels; docs/development.md describes the small language they use.

Start at `gateway` and `state`. `loader` finds machine code in the `store` by its `keys`, or has
`build` run the `toolchain`.
"""

from cnftools._kernels.gateway import entry as entry, kernel as kernel, wide_entry as wide_entry
from cnftools._kernels.intrinsics import (
    add_lanes as add_lanes,
    as_float as as_float,
    as_word as as_word,
    check_signals as check_signals,
    clock as clock,
    count_ones as count_ones,
    exchange as exchange,
    high_product as high_product,
    is_zero as is_zero,
    lane_of as lane_of,
    leading_zeros as leading_zeros,
    multiply_lanes as multiply_lanes,
    popcount as popcount,
    publish as publish,
    shift_right as shift_right,
    spread as spread,
    trailing_zeros as trailing_zeros,
    wrapping_add as wrapping_add,
    wrapping_multiply as wrapping_multiply,
)
from cnftools._kernels.lists import Lists as Lists
from cnftools._kernels.state import (
    Block as Block,
    Blocks as Blocks,
    Floats as Floats,
    Int8s as Int8s,
    Int32s as Int32s,
    Int64s as Int64s,
    Records as Records,
    Span as Span,
    State as State,
)
