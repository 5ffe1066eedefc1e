"""To and from PySAT's formulas. Projections and weights travel in its comments."""

from typing import Any

from cnftools._arguments import integer
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import NO_ROWS
from cnftools._formula.standing import respelt
from cnftools._io.dimacs.dialects import in_dialect
from cnftools._io.reading import loads
from cnftools._io.writing import dumps
from cnftools._runtime.extras import optional_module


def from_pysat(cnf: Any) -> Formula:
    """Convert one of PySAT's formulas.

    Args:
        cnf: A `CNF` or `CNFPlus`, with any `c ind`, `c p show` or `c p weight` comments.
    Returns: A `Formula`.
    Raises: BarbetError, if a literal or a comment is wrong.
    Example:
        >>> from_pysat(to_pysat(Formula([[1, 2]], projection=[1]))).kind
        'pmc'
    """
    plain, at_mosts = Formula(cnf.clauses), getattr(cnf, "atmosts", [])
    num_vars = max(cnf.nv, plain.num_vars, Formula([bound[0] for bound in at_mosts]).num_vars)
    comments = [
        line for line in cnf.comments if line.startswith(("c", "C")) and "c barbet" not in line
    ]
    annotated = loads("\n".join([f"p cnf {num_vars} 0", *comments]))
    formula = changed(annotated, clauses=plain.clauses + annotated.clauses)
    return _with_at_mosts(formula, at_mosts) if at_mosts else formula


def _with_at_mosts(formula: Formula, at_mosts: list[Any]) -> Formula:
    """Each has literals, a bound and perhaps weights."""
    from cnftools._encoding.constraints import LinearList
    from cnftools._encoding.network import Network, with_network

    linear, network = LinearList(), Network.over(formula.num_vars)
    for literals, bound, *rest in at_mosts:
        weights = [integer(w, "a weight") for w in (rest[0] if rest else [1] * len(literals))]
        if len(weights) != len(literals):
            raise BarbetError(f"{len(literals)} literals have {len(weights)} weights")
        linear.add(weights, list(literals), "<=", integer(bound, "a bound"))
    linear.encode(network)
    return with_network(formula, network)


def to_pysat(formula: Formula) -> Any:
    """Convert a formula for PySAT.

    Args:
        formula: Any formula.
    Returns: A `pysat.formula.CNF` with the same count, in which the XORs are clauses.
    Raises: BarbetError, if the `pysat` extra is not installed.
    Example:
        >>> to_pysat(Formula(xors=[[1, 2]])).clauses
        [[1, 2], [-1, -2]]
    """
    optional_module("pysat.formula", "pysat")
    from cnftools._io.annotated_cnf import AnnotatedCNF

    blasted, cnf = in_dialect(formula, "mcc"), AnnotatedCNF()
    cnf.clauses, cnf.nv = list(blasted.clauses), blasted.num_vars
    lines = dumps(respelt(changed(blasted, clauses=NO_ROWS), keyword="show"), to="xor").splitlines()
    cnf.comments = [line for line in lines if not line.startswith(("p ", "c barbet"))]
    return cnf
