"""Gives a live solver's hard questions to the whole of `solve` for a while.

Its passes and its simulation can be a hundred times as quick on a cipher, but start afresh each
time. So they get a share of the steps that the live solver has spent, and what they find goes back
to it as clauses. If the formula has only a few models, those answer every later question.
"""

import numpy as np

from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.variables import used_mask
from cnftools._sat.live import MOST_MODELS
from counters._solve import model_within
from preprocess._passes.support import with_support
from preprocess._xors.linear import with_encoded_xors

_SUPPORT_EFFORT = 0.1


def list_models(formula: Formula, models: list[Variables], steps: int) -> bool:
    """Add to these, on the variables in use. Return whether they are all, or raise at the steps."""
    is_used = used_mask(formula)[1:]
    # A clause on all variables would keep the passes from removing any.
    inputs = counted_variables(with_support(with_encoded_xors(formula), _SUPPORT_EFFORT))
    while len(models) <= MOST_MODELS:
        others = Rows.of(-model[np.isin(np.abs(model), inputs)] for model in models)
        model = model_within(changed(formula, clauses=formula.clauses + others), steps)
        if model is None:
            return True
        models.append(model[is_used])
    return False


def one_of(models: list[Variables], first_switch: int) -> Rows:
    """Clauses that say so, with a new variable for each."""
    switches = np.arange(first_switch, first_switch + len(models))
    if not models:
        return Rows.of([[]])
    table = np.array(models)
    is_fixed = (table == table[0]).all(axis=0)
    others = table[:, ~is_fixed]
    pairs = np.column_stack([others.ravel(), -switches.repeat(others.shape[1])])
    return Rows.joined([*map(Rows.of_table, (table[0, is_fixed, None], pairs, switches[None]))])
