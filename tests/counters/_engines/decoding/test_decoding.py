import random

import pytest

from barbet import blast
from cnftools import Formula
from corpora.forcing import AT_ONCE, amended, without
from counters import solve
from counters._account import Listener, listening
from counters._schedule.rows import Steps
from tests import brute
from tests.counters._schedule.test_rivals import is_model


def at_most(literals, bound, last):
    """A sequential counter, on variables after `last`."""
    clauses, above = [], None
    for literal in literals:
        sums, last = range(last + 1, last + bound + 1), last + bound
        clauses.append([-literal, sums[0]])
        if above:
            clauses += [[-old, new] for old, new in zip(above, sums, strict=True)]
            clauses += [[-literal, -old, new] for old, new in zip(above, sums[1:], strict=False)]
            clauses.append([-literal, -above[-1]])
        above = sums
    return clauses


def noisy_word(length, checks, errors, seed):
    """The errors are literals of either sign."""
    rng = random.Random(seed)
    literals = [rng.choice((v, -v)) for v in range(1, length + 1)]
    wrong, xors = set(rng.sample(literals, errors)), []
    for _ in range(checks):
        row = [literal for literal in literals if rng.random() < 0.5]
        xors.append([row[0] if len(wrong & set(row)) % 2 else -row[0], *row[1:]])
    return Formula(at_most(literals, errors, length), xors=xors)


@pytest.mark.parametrize(
    ("formula", "cut"), [(noisy_word(130, 70, 14, 1), False), (noisy_word(110, 55, 12, 2), True)]
)
def test_a_word_that_is_out_of_the_solvers_reach(formula, cut):
    formula, ends = blast(formula) if cut else formula, {}
    with listening(Listener(lambda standing: ends.update({standing.name: standing.end}))):
        assert is_model(solve(formula), formula)
    assert ends["decoding"] == "answered"


def test_it_gives_a_model_or_steps_aside_on_any_formula():
    changes = {"decoding": AT_ONCE | {"when": lambda *_: True, "most": Steps(10**6)}}
    with without("brief cdcl", "simulation"), amended(changes):
        for seed in range(100):
            formula = brute.random_formula(seed)
            model = solve(formula)
            assert is_model(model, formula) if len(brute.models(formula)) else model is None
