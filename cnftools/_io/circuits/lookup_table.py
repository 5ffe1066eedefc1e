"""Defines a variable by a truth table: as one XOR or AND if it is one, else by a decision diagram.

A table has `TRUE` or `FALSE` for each assignment to the inputs, of which the first is the low bit.
"""

from cnftools._encoding.network import FALSE, TRUE, Network, choice, define_and, define_xor
from cnftools._kernels import Int32s, Span, kernel


@kernel
def _is_affine(values: Int32s) -> bool:
    for row in range(1, len(values)):
        low_bit = row & -row
        if (values[row] == values[row ^ low_bit]) != (values[low_bit] == values[0]):
            return False
    return True


@kernel
def _lone_row(values: Int32s) -> int:
    """The row that differs from all the others, or -1."""
    trues = last_true = last_false = 0
    for row in range(len(values)):
        if values[row] == TRUE:
            trues, last_true = trues + 1, row
        else:
            last_false = row
    if trues == 1:
        return last_true
    return last_false if trues == len(values) - 1 else -1


@kernel
def _diagram(network: Network, inputs: Span, values: Int32s) -> int:
    """Equal choices share a helper, so this is the reduced diagram."""
    for literal in inputs:
        for row in range(len(values) >> 1):
            values[row] = choice(network, literal, values[2 * row + 1], values[2 * row], False)
        values.truncate(len(values) >> 1)
    return values[0]


@kernel
def define_by_table(network: Network, output: int, inputs: Span, values: Int32s) -> None:
    """Uses up the values."""
    rows, lone = len(values), _lone_row(values)
    if _is_affine(values):
        for at in range(len(inputs)):
            if values[1 << at] != values[0]:
                values.append(inputs[at])
        sign = 1 if values[0] == FALSE else -1
        define_xor(network, sign * output, values.span(rows, len(values) - rows))
    elif lone >= 0:
        for at in range(len(inputs)):
            values.append(inputs[at] if lone >> at & 1 else -inputs[at])
        sign = 1 if values[lone] == TRUE else -1
        define_and(network, sign * output, values.span(rows, len(inputs)))
    else:
        root = _diagram(network, inputs, values)
        values[0] = root
        define_and(network, output, values.whole())
