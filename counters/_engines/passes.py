"""A preset as an engine, whose answer is a formula for other engines."""

import importlib

from cnftools._formula.formula import Formula
from counters._engines.engine import StraightEngine
from counters._options import Request
from counters._preparation import prepared


class Passes(StraightEngine[Formula]):
    def __init__(
        self, formula: Formula, request: Request, *, preset: str, done: tuple[str, ...] = ()
    ) -> None:
        """`preset` names a module and a function. It skips the parts that are `done`."""
        super().__init__(formula, request)
        module, _, function = preset.partition(".")
        self._preset = getattr(importlib.import_module(f"preprocess._presets.{module}"), function)
        self._done = done

    def work(self) -> Formula:
        return prepared(self._formula, self._preset, self._request, self._done)
