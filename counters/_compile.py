"""The one call that compiles."""

from collections.abc import Iterable

from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import Formula
from cnftools._formula.questions import as_asked, countable, unweighted
from cnftools._runtime.budget import time_limit as limited_to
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
    decisions: bool = False,
    ignore_weights: bool = False,
    show: Literals | None = None,
) -> Circuit:
    """Search once, and keep the search as a circuit over the projection.

    Args:
        formula: Any formula.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        time_limit: In seconds.
        preprocess: Whether to simplify the formula first.
        memory: The most megabytes that the circuit may take.
        decisions: Whether it must be a decision-DNNF. If not, a slow search may give a d-DNNF.
        ignore_weights: Whether to compile as if there were none.
        show: Variables that replace the projection.
    Returns: A `Circuit`.
    Raises:
        BarbetError: If an option is wrong, or passes have lost the count.
        TimeoutError, MemoryError: At a limit.
    Example:
        >>> compile(Formula([[1, 2]])).count(assume=[-1]).value
        1
    """
    with limited_to(time_limit):
        formula = checked_formula(formula, "compile", show)
        formula = unweighted(formula) if ignore_weights else formula
        circuit = circuit_of(formula, assume, preprocess, memory, decisions)
        circuit._weighed(circuit._scope.weights).prepare()  # so that no first question is slow
    return circuit


def circuit_of(
    formula: Formula, assume: Literals, preprocess: bool, memory: float, decisions: bool
) -> Circuit:
    """Branching outside the projection is quicker, but d4's format cannot show such a decision."""
    formula = assuming(countable(as_asked(formula, needs_factor=True)), assume)
    scope = Scope(formula, preprocess, defined_features(formula))
    options = ExactOptions(memory=memory, branch_on_defined=False, frontier=not decisions)
    circuit = compiled(scope, COMPILE, options)
    assert circuit is not None  # the search never gives up, and if it fails that is raised
    return circuit


def compiled(scope: Scope, lineup: Lineup, options: ExactOptions) -> Circuit | None:
    request = Request(preprocess=scope.preprocess, exact=options)
    formulas = {"given": scope.formula, "reduced": scope.formula}
    record = Race(lineup, formulas, request, weights=scope.weights).run()
    return Circuit(scope, record.nodes, record.delta, record.has_decisions) if record else None
