"""Formulas, and their files. Only the names in `__all__` are public.

Start at `_formula`. The modules beside the folders are what every layer needs.
"""

import importlib
from typing import TYPE_CHECKING

from cnftools._complex import Complex
from cnftools._dimacs.writer import dumps, write
from cnftools._errors import BarbetError, DimacsError, DimacsWarning
from cnftools._formats.reading import loads, read, read_cnf_or_dnf
from cnftools._formula.dnf import Dnf
from cnftools._formula.formula import Formula

_LATE = {  # a command should not wait for these
    "Builder": "_encoding.builder",
    "from_pysat": "_dimacs.pysat",
    "project": "_formula.projection",
    "to_pysat": "_dimacs.pysat",
    "values_by_name": "_formula.named_values",
}

if TYPE_CHECKING:
    from cnftools._dimacs.pysat import from_pysat, to_pysat
    from cnftools._encoding.builder import Builder
    from cnftools._formula.named_values import values_by_name
    from cnftools._formula.projection import project
else:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module 'cnftools' has no attribute {name!r}")
        return getattr(importlib.import_module(f"cnftools.{_LATE[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LATE]


__all__ = [
    "BarbetError",
    "Builder",
    "Complex",
    "DimacsError",
    "DimacsWarning",
    "Dnf",
    "Formula",
    "dumps",
    "from_pysat",
    "loads",
    "project",
    "read",
    "read_cnf_or_dnf",
    "to_pysat",
    "values_by_name",
    "write",
]
