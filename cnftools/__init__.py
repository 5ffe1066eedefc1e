"""Formulas, and DIMACS in and out. Only the names in `__all__` are public."""

from cnftools._dnf import Dnf
from cnftools._errors import BarbetError, DimacsError, DimacsWarning
from cnftools._formula import Formula
from cnftools._pysat import from_pysat, to_pysat
from cnftools._reader import loads, read, read_cnf_or_dnf
from cnftools._writer import dumps, write

__all__ = [
    "BarbetError",
    "DimacsError",
    "DimacsWarning",
    "Dnf",
    "Formula",
    "dumps",
    "from_pysat",
    "loads",
    "read",
    "read_cnf_or_dnf",
    "to_pysat",
    "write",
]
