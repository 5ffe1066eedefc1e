"""The preset for samplers. Each model of its result stands for just one of the original's.

So the variables that stay projected must be the original's own, and must define those that go. A
variable with two different weights may not go at all: if it were free, nothing would draw it.
"""

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.factors import factor_mask, made_mask, times_weights
from cnftools._formula.formula import Formula, changed, kept_variables
from cnftools._formula.provenance import SAMPLES
from cnftools._formula.questions import as_asked, is_whole
from cnftools._formula.roles import COUNTED, DEFINED, roles_of, with_roles
from cnftools._formula.standing import standing_for, stands_for
from cnftools._formula.variables import kept_mask, mask_of, variables_in
from preprocess._presets.hashing import for_hashed_samples
from preprocess._presets.stages import Stages


def for_samples(stages: Stages) -> None:
    given = stages.formula
    if not (is_whole(given) or stands_for(given, SAMPLES)):
        raise BarbetError("passes have lost what the samples are drawn from: use the original file")
    stages.formula = _keeping_unequal(_on_own_variables(as_asked(given, needs_factor=True)))
    for_hashed_samples(stages)
    kept = kept_variables(stages.formula)[: len(kept_variables(given))]
    stages.formula = standing_for(changed(stages.formula, untouched=kept), SAMPLES)


def _on_own_variables(formula: Formula) -> Formula:
    """A variable that we made is a factor, carries a weight, or is defined by the others."""
    roles, weighted = roles_of(formula), np.fromiter(formula.weights, np.int32)
    stays = factor_mask(formula) | mask_of(formula.num_vars, weighted)
    roles[(roles == COUNTED) & made_mask(formula) & ~stays] = DEFINED
    return with_roles(formula, roles)


def _keeping_unequal(formula: Formula) -> Formula:
    weights = formula.weights
    unequal = {literal: w for literal, w in weights.items() if w != weights[-literal]}
    is_unequal = mask_of(formula.num_vars, np.fromiter(unequal, np.int32))
    more = variables_in(is_unequal & ~kept_mask(formula) & ~factor_mask(formula))
    result = changed(formula, weights=unequal, untouched=np.append(kept_variables(formula), more))
    return times_weights(result, (w for x, w in weights.items() if x > 0 and x not in unequal))
