"""Teaches numba the functions of `intrinsics`, and the operators of a block."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin

from cnftools._kernels import intrinsics
from cnftools._kernels.state import BLOCK_WORDS
from cnftools._kernels.toolchain.lowering import (
    BLOCK,
    STATUS,
    WORD,
    BlockType,
    Value,
    call_symbol,
    declared_signature,
    define_function,
    word_address,
)

_LANES = ir.VectorType(ir.DoubleType(), BLOCK_WORDS)


def _spread(context: Any, builder: Any, word: Value) -> Value:
    first = builder.insert_element(BLOCK(None), word, STATUS(0))
    return builder.shuffle_vector(first, first, ir.VectorType(STATUS, BLOCK_WORDS)(None))


def _folded(builder: Any, operation: str, block: Value) -> Value:
    return call_symbol(builder, f"llvm.vector.reduce.{operation}.v{BLOCK_WORDS}i64", WORD, block)


def _count_ones(context: Any, builder: Any, block: Value) -> Value:
    return _folded(
        builder, "add", call_symbol(builder, f"llvm.ctpop.v{BLOCK_WORDS}i64", BLOCK, block)
    )


def _on_lanes(operation: Callable[..., Value]) -> Callable[..., Value]:
    def emit(context: Any, builder: Any, *blocks: Value) -> Value:
        lanes = (builder.bitcast(block, _LANES) for block in blocks)
        return builder.bitcast(operation(builder, *lanes), BLOCK)

    return emit


def _high_product(context: Any, builder: Any, left: Value, right: Value) -> Value:
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(left, wide), builder.zext(right, wide))
    return builder.trunc(builder.lshr(product, wide(64)), WORD)


def _check_signals(context: Any, builder: Any) -> Value:
    status = call_symbol(builder, "barbet_check_signals", STATUS)
    with builder.if_then(cgutils.is_not_null(builder, status), likely=False):
        builder.ret(status)
    return context.get_dummy_value()


def _exchange(context: Any, builder: Any, words: Value, index: Value, word: Value) -> Value:
    return builder.atomic_rmw("xchg", word_address(context, builder, words, index), word, "acquire")


def _publish(context: Any, builder: Any, words: Value, index: Value, word: Value) -> Value:
    builder.store_atomic(word, word_address(context, builder, words, index), "release", 8)
    return context.get_dummy_value()


_INTRINSICS: dict[Callable[..., Any], Callable[..., Value]] = {
    intrinsics.popcount: lambda _, b, word: b.ctpop(word),
    intrinsics.trailing_zeros: lambda _, b, word: b.cttz(word, cgutils.false_bit),
    intrinsics.leading_zeros: lambda _, b, word: b.ctlz(word, cgutils.false_bit),
    intrinsics.shift_right: lambda _, b, word, bits: b.lshr(word, bits),
    intrinsics.wrapping_add: lambda _, b, left, right: b.add(left, right),
    intrinsics.wrapping_multiply: lambda _, b, left, right: b.mul(left, right),
    intrinsics.high_product: _high_product,
    intrinsics.as_float: lambda _, b, word: b.bitcast(word, ir.DoubleType()),
    intrinsics.as_word: lambda _, b, number: b.bitcast(number, WORD),
    intrinsics.clock: lambda _, b: call_symbol(b, "barbet_clock", ir.DoubleType()),
    intrinsics.check_signals: _check_signals,
    intrinsics.exchange: _exchange,
    intrinsics.publish: _publish,
    intrinsics.spread: _spread,
    intrinsics.is_zero: lambda _, b, block: cgutils.is_null(b, _folded(b, "or", block)),
    intrinsics.count_ones: _count_ones,
    intrinsics.add_lanes: _on_lanes(ir.IRBuilder.fadd),
    intrinsics.multiply_lanes: _on_lanes(ir.IRBuilder.fmul),
    intrinsics.lane_of: lambda _, b, block, at: b.extract_element(b.bitcast(block, _LANES), at),
}


def _define_operator(function: Any, arity: int, emit: Callable[..., Value]) -> None:
    members = {"key": function, "cases": [BlockType()(*[BlockType()] * arity)]}
    templates.infer_global(function)(type("Typing", (templates.ConcreteTemplate,), members))
    lower_builtin(function, *[BlockType] * arity)(lambda _, b, __, blocks: emit(b, *blocks))


def define_operations() -> None:
    for function, emit in _INTRINSICS.items():
        define_function(function, declared_signature(function), emit)
    _define_operator(operator.and_, 2, ir.IRBuilder.and_)
    _define_operator(operator.or_, 2, ir.IRBuilder.or_)
    _define_operator(operator.xor, 2, ir.IRBuilder.xor)
    _define_operator(operator.invert, 1, ir.IRBuilder.not_)
