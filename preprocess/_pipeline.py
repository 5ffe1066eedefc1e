"""Runs passes one after another."""

from collections.abc import Callable, Sequence

from barbet import blast, reconstruct, recover
from cnftools._errors import BarbetError
from cnftools._formula import Formula, formula_pass
from preprocess._eliminate import eliminate
from preprocess._subsume import subsume
from preprocess._support import support

Pass = Callable[[Formula], Formula]
_ALL: tuple[Pass, ...] = (blast, subsume, eliminate, recover, reconstruct, support)
PASSES = {function.__name__: function for function in _ALL}
_DEFAULT = ("subsume", "recover", "reconstruct", "support", "eliminate")


@formula_pass
def preprocess(formula: Formula, *, passes: Sequence[str] | None = None) -> Formula:
    """Simplify a formula for counting, with the named passes or the usual ones."""
    for name in _DEFAULT if passes is None else passes:
        if name not in PASSES:
            raise BarbetError(f"unknown pass {name!r}: choose from {', '.join(PASSES)}")
        formula = PASSES[name](formula)
    return formula
