"""Tells whoever listens what each pass and engine has spent and found."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import NamedTuple

from cnftools._formula.formula import Formula
from preprocess._presets.stages import Observer


class Standing(NamedTuple):
    """An engine's, after one of its turns."""

    name: str  # of its row
    formula: str  # the name of the one that it works on
    steps: int
    seconds: float  # summed over its cores
    share_done: float | None
    findings: str
    end: str  # why it runs no more, if that is so


class Listener(NamedTuple):
    """Any thread may call it."""

    on_turn: Callable[[Standing], None]
    on_pass: Observer | None = None


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tell_turn(standing: Callable[[], Standing]) -> None:
    if listener := _listener.get():
        listener.on_turn(standing())


def tell_pass(name: str, formula: Formula, seconds: float) -> None:
    if (listener := _listener.get()) and listener.on_pass:
        listener.on_pass(name, formula, seconds)
