from ._complex import Complex as Complex
from ._encoding.builder import Builder as Builder
from ._errors import (
    BarbetError as BarbetError,
    CertificateError as CertificateError,
    DimacsError as DimacsError,
    DimacsWarning as DimacsWarning,
)
from ._formula.dnf import Dnf as Dnf
from ._formula.formula import Formula as Formula
from ._formula.named_values import values_by_name as values_by_name
from ._formula.projection import project as project
from ._io.pysat import from_pysat as from_pysat, to_pysat as to_pysat
from ._io.reading import loads as loads, read as read, read_cnf_or_dnf as read_cnf_or_dnf
from ._io.writing import dumps as dumps, write as write
