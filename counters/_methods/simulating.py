"""Simulation as a method of its own."""

from cnftools._complex import has_complex
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._runtime.budget import check_time
from counters._options import Request
from counters._preparation import cheap_stages
from counters._result import Count
from counters._schedule.race import Race
from counters._schedule.table import MOST_SIMULATED_INPUTS, SIMULATE


def count_by_simulation(formula: Formula, request: Request) -> Count:
    if has_complex(formula.weights.values()):
        raise BarbetError("simulation takes no complex weights: use the exact method")
    circuit = cheap_stages(formula, reduces=False)[0] if request.preprocess else formula
    result: Count | None = Race(SIMULATE, {"circuit": circuit}, request).run()
    if not result:
        check_time()
        cause = f"no {MOST_SIMULATED_INPUTS} inputs were found that determine the formula"
        raise BarbetError(f"{cause}: use another method")
    return result
