"""The one call that compiles."""

from collections.abc import Iterable

from cnftools._budget import time_limit as limited_to
from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import Formula
from counters._compiled.circuit import Circuit
from counters._compiled.scope import Scope, checked_formula, defined_features
from counters._options import DEFAULT_MEMORY, ExactOptions, Request
from counters._schedule.race import Race
from counters._schedule.rows import Lineup
from counters._schedule.table import COMPILE

Literals = Iterable[int | str]


def compile(
    formula: Formula,
    *,
    assume: Literals = (),
    time_limit: float | None = None,
    preprocess: bool = True,
    memory: float = DEFAULT_MEMORY,
) -> Circuit:
    """Search once, and keep the search as a circuit over the projection.

    Raises `TimeoutError` at the time limit, and `MemoryError` past `memory` megabytes.
    """
    with limited_to(time_limit):
        circuit = circuit_of(checked_formula(formula, "compile"), assume, preprocess, memory)
        circuit._weighed(circuit._scope.weights).prepare()  # so that no first question is slow
    return circuit


def circuit_of(formula: Formula, assume: Literals, preprocess: bool, memory: float) -> Circuit:
    """Branching outside the projection is quicker, but d4's format cannot show such a decision."""
    formula = assuming(formula, assume)
    scope = Scope(formula, preprocess, defined_features(formula))
    circuit = compiled(scope, COMPILE, ExactOptions(memory=memory, branch_on_defined=False))
    assert circuit is not None  # its last engine never gives up
    return circuit


def compiled(scope: Scope, lineup: Lineup, options: ExactOptions) -> Circuit | None:
    request = Request(preprocess=scope.preprocess, exact=options)
    formulas = {"given": scope.formula, "reduced": scope.formula}
    weights = dict.fromkeys(["brief recording", "recording"], {"weights": scope.weights})  # noqa: RUF024
    record = Race(lineup, formulas, request, weights).run()
    return Circuit(scope, record.nodes, record.delta) if record else None
