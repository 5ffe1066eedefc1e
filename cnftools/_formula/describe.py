"""The sizes of a formula."""

import numpy as np

from cnftools._formula.formula import Formula, counted_variables, literal_count
from cnftools._formula.rows import Rows
from cnftools._formula.variables import used_mask

_LONG = 8


def _by_length(rows: Rows) -> dict[str, int]:
    counts = np.bincount(np.minimum(rows.lengths(), _LONG)).tolist()
    return {f"{size}{'+' * (size == _LONG)}": count for size, count in enumerate(counts) if count}


def describe(formula: Formula) -> dict[str, object]:
    used, counted = used_mask(formula), counted_variables(formula)
    return {
        "type": formula.kind,
        "variables": formula.num_vars,
        "used_variables": int(used.sum()),
        "counted_variables": len(counted),
        "free_variables": int((~used[counted]).sum()),
        "weighted_variables": len(formula.weights) // 2,
        "clauses": len(formula.clauses),
        "xors": len(formula.xors),
        "literals": literal_count(formula),
        "clause_lengths": _by_length(formula.clauses),
        "xor_lengths": _by_length(formula.xors),
        "passes": list(formula._provenance.passes),
        "stands_for": formula.stands_for,
        "intact_variables": len(formula.intact),
    }
