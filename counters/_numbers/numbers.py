"""The sums and products of the exact counter, for whichever kind of number it counts in.

A number of any kind is a vector of words that fit 32 bits. `set_small` gives its 0 and its 1.
"""

from cnftools._kernels import Int64s, State, kernel
from counters._numbers.complexes import Complexes, add_complexes, double_complex, multiply_complexes
from counters._numbers.nodes import Nodes, add_nodes, bundle_nodes, multiply_nodes
from counters._numbers.reals import Reals, add_reals, double_real, multiply_reals

REAL, COMPLEX, NODE = range(3)
TRUE_WEIGHT, FALSE_WEIGHT, BOTH_WEIGHTS = range(3)  # the order of a variable's three numbers


class Arithmetic(State):
    kind: int
    reals: Reals
    complexes: Complexes
    nodes: Nodes


@kernel
def multiply(a: Arithmetic, number: Int64s, words: Int64s, start: int, stop: int) -> None:
    """By the number in words[start:stop]."""
    if a.kind == REAL:
        multiply_reals(a.reals, number, words, start, stop)
    elif a.kind == COMPLEX:
        multiply_complexes(a.complexes, a.reals, number, words, start, stop)
    else:
        multiply_nodes(number, words, start, stop)
        bundle_nodes(a.nodes, number)


@kernel
def add(a: Arithmetic, number: Int64s, other: Int64s) -> None:
    if a.kind == REAL:
        add_reals(a.reals, number, other)
    elif a.kind == COMPLEX:
        add_complexes(a.complexes, a.reals, number, other)
    else:
        add_nodes(a.nodes, number, other)


@kernel
def double(a: Arithmetic, number: Int64s, times: int) -> None:
    """For free variables with no weight, of which a circuit has none."""
    if times and a.kind == REAL:
        double_real(number, times)
    elif times:
        double_complex(a.complexes, number, times)
