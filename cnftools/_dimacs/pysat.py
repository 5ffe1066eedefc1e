"""To and from PySAT's `CNF`. Projections and weights travel in its comments."""

from typing import Any

from cnftools._dimacs.reader import loads
from cnftools._dimacs.writer import dumps, in_dialect
from cnftools._errors import BarbetError
from cnftools._extras import optional_module
from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import NO_ROWS


def from_pysat(cnf: Any) -> Formula:
    """Read a `pysat.formula.CNF`, with any `c ind`, `c p show` or `c p weight` comments."""
    if getattr(cnf, "atmosts", None):
        raise BarbetError("native cardinality constraints must be encoded as clauses first")
    plain = Formula(cnf.clauses)
    comments = [
        line for line in cnf.comments if line.startswith(("c", "C")) and "c barbet" not in line
    ]
    annotated = loads("\n".join([f"p cnf {max(cnf.nv, plain.num_vars)} 0", *comments]))
    return changed(annotated, clauses=plain.clauses + annotated.clauses)


def to_pysat(formula: Formula) -> Any:
    """Give a `pysat.formula.CNF` with the same count, in which the XORs are clauses."""
    optional_module("pysat.formula", "pysat")
    from cnftools._dimacs.annotated_cnf import AnnotatedCNF

    blasted, cnf = in_dialect(formula, "mcc"), AnnotatedCNF()
    cnf.clauses, cnf.nv = list(blasted.clauses), blasted.num_vars
    lines = dumps(changed(blasted, clauses=NO_ROWS)).splitlines()
    cnf.comments = [line for line in lines if not line.startswith(("p ", "c barbet"))]
    return cnf
