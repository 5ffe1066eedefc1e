"""Sums of i^f(x), where f is a linear form modulo 4 plus twice a quadratic one, by elimination.

The form is a graph: a vertex is a variable with its coefficient, and an edge is a product. An XOR
is a vertex too, since the mean of (-1)^(z (sum + parity)) over z is 1 where it holds and else 0.
Summing out one vertex, or two neighbours, leaves such a form and a factor.
"""

from cnftools._gf2.packed import add_words, append_columns, bit_at, flip_bit
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import poll_signals

TO_SUM, STAYS, SUMMED, CONSTRAINS = range(4)


class Form(State):
    """The factor so far is 2^doublings (1 + i)^tilts i^turn, or 0."""

    width: int  # in words
    edges: Int64s
    turns: Int8s  # by vertex
    states: Int8s  # one that CONSTRAINS makes its neighbours sum to half its turns
    doublings: int
    tilts: int
    turn: int
    is_zero: bool
    left: Int32s
    right: Int32s


@entry
def reset_form(f: Form, size: int) -> None:
    f.width, f.is_zero = (size + 63) >> 6, False
    f.doublings = f.tilts = f.turn = 0
    f.edges.clear()
    f.edges.grow(size * f.width, 0)
    for vector in (f.turns, f.states):
        vector.clear()
        vector.grow(size, 0)


@kernel
def _flip(f: Form, row: int, column: int) -> None:
    flip_bit(f.edges, row * f.width, column)


@kernel
def toggle_edge(f: Form, left: int, right: int) -> None:
    _flip(f, left, right)
    _flip(f, right, left)


@kernel
def make_xor(f: Form, vertex: int, odd: int) -> None:
    """Of the vertex's neighbours."""
    f.turns[vertex] = 2 * odd
    f.doublings -= 1


@kernel
def list_neighbours(f: Form, vertex: int, neighbours: Int32s) -> None:
    neighbours.clear()
    append_columns(f.edges, vertex * f.width, f.width, neighbours)


@kernel
def _take_over(f: Form, vertex: int, source: int, turns: int) -> None:
    add_words(f.edges, vertex * f.width, source * f.width, f.width)
    f.turns[vertex] = (f.turns[vertex] + turns) & 3


@kernel
def _sum_odd(f: Form, vertex: int) -> None:
    """1 + i^a (-1)^s is (1 + i^a) i^(-a s), where s is the neighbours' sum modulo 2."""
    list_neighbours(f, vertex, f.left)
    for neighbour in f.left:
        _take_over(f, neighbour, vertex, 4 - f.turns[vertex])
        _flip(f, neighbour, neighbour)
        _flip(f, neighbour, vertex)
    f.tilts += 1
    f.turn += 3 * (f.turns[vertex] >> 1)
    f.states[vertex] = SUMMED


@kernel
def _sum_even_pair(f: Form, first: int, second: int) -> None:
    """The sum is 2 (-1)^((a + s)(b + t)), with each one's half turns and other neighbours."""
    toggle_edge(f, first, second)
    list_neighbours(f, first, f.left)
    list_neighbours(f, second, f.right)
    for neighbour in f.left:
        is_shared = bit_at(f.edges, second * f.width, neighbour)
        _take_over(f, neighbour, second, f.turns[second] + 2 * is_shared)
        _flip(f, neighbour, first)
    for neighbour in f.right:
        _take_over(f, neighbour, first, f.turns[first])
        _flip(f, neighbour, second)
    f.doublings += 1
    f.turn += f.turns[first] & f.turns[second]
    f.states[first] = f.states[second] = SUMMED


@kernel
def _sum_even(f: Form, vertex: int) -> None:
    list_neighbours(f, vertex, f.left)
    for partner in f.left:
        if f.states[partner] == TO_SUM:
            if f.turns[partner] & 1:
                _sum_odd(f, partner)
                _sum_odd(f, vertex)
            else:
                _sum_even_pair(f, vertex, partner)
            return
    f.doublings += 1
    f.states[vertex] = CONSTRAINS if len(f.left) else SUMMED
    f.is_zero |= not len(f.left) and f.turns[vertex] != 0


@entry
def sum_out(f: Form, start: int, stop: int) -> None:
    """These vertices, after all earlier ones. Afterwards `tilts` is 0 or 1."""
    for vertex in range(start, min(stop, len(f.states))):
        poll_signals((vertex + 1) << 8)
        if f.states[vertex] == TO_SUM and f.turns[vertex] & 1:
            _sum_odd(f, vertex)
        elif f.states[vertex] == TO_SUM:
            _sum_even(f, vertex)
    f.doublings += f.tilts >> 1
    f.turn = (f.turn + (f.tilts >> 1)) & 3
    f.tilts &= 1
