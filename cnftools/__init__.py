"""Formulas, and DIMACS in and out. Only the names in `__all__` are public.

Start at `_formula`. The modules beside the folders are what every layer needs.
"""

from cnftools._complex import Complex
from cnftools._dimacs.pysat import from_pysat, to_pysat
from cnftools._dimacs.writer import dumps, write
from cnftools._encoding.builder import Builder
from cnftools._errors import BarbetError, DimacsError, DimacsWarning
from cnftools._formats.reading import loads, read, read_cnf_or_dnf
from cnftools._formula.dnf import Dnf
from cnftools._formula.formula import Formula
from cnftools._formula.named_values import values_by_name
from cnftools._formula.projection import project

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
