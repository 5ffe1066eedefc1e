"""Literal codes, which index arrays: 2v for the variable v and 2v + 1 for its negation."""

from cnftools._kernels import kernel


@kernel
def encode(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


@kernel
def decode(code: int) -> int:
    return -(code >> 1) if code & 1 else code >> 1
