"""Simulation as a method of its own."""

from cnftools._budget import Budget, check_time, seconds_left, time_limit
from cnftools._complex import has_complex
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from counters._options import Request
from counters._result import Count
from counters._simulation.simulation import Simulation
from preprocess._presets.circuit import tidy_circuit
from preprocess._stages import Stages

_MOST_INPUTS, _PLANNING_STEPS = 100, 300_000_000


def count_by_simulation(formula: Formula, request: Request) -> Count:
    if has_complex(formula.weights.values()):
        raise BarbetError("simulation takes no complex weights: use the exact method")
    stages = Stages(formula, None)
    if request.preprocess:
        with time_limit(seconds_left() / 2):
            tidy_circuit(stages)
    simulation = Simulation.planned(stages.formula, Budget(_PLANNING_STEPS), _MOST_INPUTS)
    if not simulation:
        check_time()
        raise BarbetError(
            f"no {_MOST_INPUTS} inputs were found that determine the formula: use another method"
        )
    simulation.run(request.jobs)
    return simulation.result()
