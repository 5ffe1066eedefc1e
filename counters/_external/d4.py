"""d4 through its package, which prints only six digits of a count with real weights.

A circuit's count has 40 digits and any exponent, so a weighted formula is compiled. d4 reads no
fraction: each variable's two weights are scaled to integers, and the answer is scaled back.
"""

import math
import tempfile
from fractions import Fraction
from typing import Any

from cnftools._formula.formula import Formula, assemble, real_weights
from cnftools._io.writing import write
from counters._options import Request

_CACHE_PAGE_BYTES = 1 << 26  # d4's first is 4 GB, which few memory limits would allow


def count_with_d4(package: Any, formula: Formula, request: Request) -> Fraction:
    pages = dict.fromkeys(("sizeFirstPage", "sizeAdditionalPage"), str(_CACHE_PAGE_BYTES))
    options = package.load_options_from_dict({"cache": {"bucket": pages}})
    # Only a file can give it a projection. This one has no name, so a kill leaves nothing behind.
    with tempfile.TemporaryFile() as file:
        rows, shown = formula.clauses, formula.projection
        write(assemble(num_vars=formula.num_vars, clauses=rows, projection=shown), file, to="mcc")
        file.seek(0)
        return _count(package, package.Solver(f"/dev/fd/{file.fileno()}", options), formula)


def _count(package: Any, solver: Any, formula: Formula) -> Fraction:
    if not (weights := real_weights(formula)):
        return Fraction(solver.count().getIntResult())
    scales = {
        v: math.lcm(weights[v].denominator, weights[-v].denominator) for v in weights if v > 0
    }
    integers = {literal: str(w * scales[abs(literal)]) for literal, w in weights.items()}
    solver.setWeights(integers, package.WeightType.INT)
    return Fraction(solver.compile().count([])) / math.prod(scales.values())
