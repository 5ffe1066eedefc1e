"""What a formula becomes in each dialect of DIMACS. With none named, it follows its input."""

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, passes_of
from cnftools._formula.provenance import COUNT
from cnftools._formula.standing import settled, spelling_of, stands_for, tracked
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses

DIALECTS = ("xor", "mcc", "ind", "xnf", "anf")
_ONLY_RESPELL = {"blast", "recover"}  # so they bring in nothing that a program could fail on


def in_dialect(formula: Formula, dialect: str | None) -> Formula:
    """It starts with the given variables and clauses, empty ones apart."""
    if dialect in ("xor", "xnf"):
        return formula
    if dialect == "ind" and formula.weights:
        raise BarbetError("the programs that read `c ind` take no weights: use --to mcc")
    is_simplified = not set(passes_of(formula)) <= _ONLY_RESPELL and stands_for(formula, COUNT)
    if dialect is None and not is_simplified:
        return formula if spelling_of(formula).x_lines else blasted_along_tree(formula)
    from cnftools._io.dimacs.for_counters import for_counters

    result = tracked(formula)
    if dialect is not None or not spelling_of(result).x_lines:
        result = blasted_along_tree(result)
    return settled(for_counters(result), formula)


def projection_keyword(formula: Formula, dialect: str | None) -> str:
    """Weights are `c p` lines, beside which Ganak takes no `c ind`."""
    if dialect == "mcc" or formula.weights:
        return "show"
    return "ind" if dialect == "ind" else spelling_of(formula).keyword


def blasted_along_tree(formula: Formula) -> Formula:
    if formula.xors.lengths().max(initial=0) > DEFAULT_CUT:
        from cnftools._decomposition.cutting import cut_along_tree

        formula = cut_along_tree(formula)
    return xors_as_clauses(formula)
