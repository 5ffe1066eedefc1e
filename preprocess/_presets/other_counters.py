"""The presets for other exact counters: `exact`, and then the form that each of them wants.

They have no Gauss-Jordan elimination and read no `optshow`, and one hidden variable puts them in
their slower, projected mode.
"""

from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import primal_graph
from cnftools._formula.formula import Formula
from cnftools._formula.roles import COUNTED, DEFINED, HIDDEN, roles_of, with_roles
from cnftools._formula.variables import used_mask, without_full_projection
from preprocess._passes.eliminate import eliminated
from preprocess._passes.quantify import quantified
from preprocess._passes.renumber import renumber
from preprocess._passes.substitute import substitute
from preprocess._passes.subsume import subsume
from preprocess._passes.vivify import vivify
from preprocess._presets.cost import estimate
from preprocess._presets.exact import factored, for_own_search
from preprocess._presets.searching import is_too_large
from preprocess._presets.stages import Stages
from preprocess._xors.sparse_basis import with_sparse_basis

_LAST_GROWTHS, _MOST_RESOLVED = (64, 256, 1024), 20  # the second counts hidden variables
_PRICE_OF_PROJECTION = 4  # added to an estimate


def for_top_down(stages: Stages) -> None:
    """For counters that branch, as Ganak, d4 and GPMC do."""
    _run(stages, is_bottom_up=False)


def for_bottom_up(stages: Stages) -> None:
    """TiDiDi quantifies along its own tree, so new variables repay it only by a lower width."""
    _run(stages, is_bottom_up=True)


def _run(stages: Stages, *, is_bottom_up: bool) -> None:
    for_own_search(stages, lists=True)
    if _hidden_count(stages.formula) and not stages.is_done() and not is_too_large(stages):
        if "quantify" in stages.aside:
            stages.run(_without_hidden, 0, is_bottom_up, name="resolve")
        stages.run(_without_hidden, stages.effort, is_bottom_up, name="quantify")
    if not is_bottom_up:
        stages.run(factored, even_if_hopeless=True, name="factor")
    stages.run(with_sparse_basis, name="sparse")
    stages.run(_with_defined_projected, name="project")


def _without_hidden(formula: Formula, effort: float, is_bottom_up: bool) -> Formula:
    """By resolution or by diagrams, whichever is estimated cheaper, and all of them or none.

    With no effort there are no diagrams.
    """
    results = [_resolved_away(formula)]
    if effort and (gated := quantified(formula, effort, all_or_none=True)) is not formula:
        gated = vivify(subsume(substitute(subsume(gated))))
        results += [gated] * (not is_bottom_up or _width(gated) < _width(formula))
    results = [renumber(each) for each in results if not _hidden_count(each)]
    costs = [estimate(each).cost for each in results]
    if not costs or min(costs) > estimate(formula).cost + _PRICE_OF_PROJECTION:
        return formula
    return results[costs.index(min(costs))]


def _resolved_away(formula: Formula) -> Formula:
    for growth in _LAST_GROWTHS:
        if 0 < _hidden_count(formula) <= _MOST_RESOLVED:
            formula = vivify(eliminated(formula, growth, only_hidden=True))
    return formula


def _hidden_count(formula: Formula) -> int:
    return int((used_mask(formula) & (roles_of(formula) == HIDDEN)).sum())


def _width(formula: Formula) -> int:
    return decompose(primal_graph(formula)).width


def _with_defined_projected(formula: Formula) -> Formula:
    """Most counters branch only on the projection."""
    roles = roles_of(formula)
    roles[roles == DEFINED] = COUNTED
    return without_full_projection(with_roles(formula, roles))
