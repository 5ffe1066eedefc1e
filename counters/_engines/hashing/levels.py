"""LogSATSearch: finding the fewest hash rows that make a cell small."""

from collections.abc import Callable

from counters._engines.hashing.cells import Cells
from counters._engines.hashing.hash import Hash

_NEARBY, _HIGHEST_FIRST_GUESS = 3, 1024


def first_level_below(
    size: int, cells: Cells, function: Hash, guess: int = _HIGHEST_FIRST_GUESS
) -> int:
    """The shortest prefix of the hash whose cell has fewer models than this."""
    top = function.width
    return first_small_level(
        lambda level: cells.count(function.prefix(level), size) < size, top, min(guess, top)
    )


def first_small_level(is_small: Callable[[int], bool], top: int, guess: int) -> int:
    """Level 0 is taken to be big and level `top` small; cells shrink as the level rises.

    Steps by one near the guess, since rounds tend to agree, then gallops and bisects.
    """
    big, small, level, step = 0, top, guess, 1
    while small - big > 1:
        level = min(max(level, big + 1), small - 1)
        if is_small(level):
            small = level
        else:
            big = level
        if abs(level - guess) >= _NEARBY - 1:
            step *= 2
        is_bracketed = big > 0 and small < top
        level = (big + small) // 2 if is_bracketed else level + (step if level == big else -step)
    return small
