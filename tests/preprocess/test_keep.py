import itertools
import random

import pytest

import counters
import preprocess
from cnftools import BarbetError, Dnf, Formula, dumps, loads
from tests import brute
from tests.preprocess._passes.test_sequences import VARIANTS


def counts_by_assignment(formula, variables):
    signs = itertools.product((1, -1), repeat=len(variables))
    cubes = ([s * v for s, v in zip(row, variables, strict=True)] for row in signs)
    return [brute.count(formula), *(brute.count(brute.given(formula, cube)) for cube in cubes)]


@pytest.mark.long
@pytest.mark.parametrize("batch", range(2))
def test_each_assignment_keeps_its_count_through_any_passes(batch):
    for seed in range(200 * batch, 200 * (batch + 1)):
        rng, original = random.Random(seed), brute.random_formula(seed)
        kept = rng.sample(range(1, original.num_vars + 1), rng.randint(1, 3))
        formula = preprocess.preprocess(original, keep=kept, passes=[] if seed % 3 else None)
        for step in rng.choices([v for v in VARIANTS if v is not preprocess.plain], k=4):
            formula = step(formula) if formula.num_vars < 20 else formula
        if formula.num_vars < 24:
            first = range(1, len(kept) + 1)
            assert formula.origins[: len(kept)].tolist() == kept
            assert counts_by_assignment(formula, first) == counts_by_assignment(original, kept), (
                seed
            )
            assert brute.optshow_is_true(formula), seed


def test_no_touch_holds_across_a_pipe():
    text = "c 3 both\np cnf 4 4\nc p no-touch 3 4 0\n3 -1 -2 0\n-3 1 0\n-3 2 0\n4 0\n"
    formula = loads(dumps(preprocess.preprocess(loads(dumps(preprocess.eliminate(loads(text)))))))
    assert formula.origins[:2].tolist() == [3, 4]
    assert [counters.count(formula, assume=a).value for a in ("both", "-both", "-2")] == [1, 3, 0]


def test_naming_what_the_passes_changed_is_refused():
    original = Formula([[1], [2, 3, 4]])
    formula, moved = (
        preprocess.preprocess(original),
        preprocess.preprocess(original, keep=[4], passes=["subsume"]),
    )
    for ask in (
        lambda: counters.count(formula, assume=[1]),
        lambda: counters.count(moved, assume=[3]),
        lambda: counters.compile(formula).count(assume=[1]),
        lambda: preprocess.preprocess(formula, keep=[1]),
    ):
        with pytest.raises(BarbetError, match="--keep"):
            ask()


def test_assumptions_on_a_dnf():
    assert counters.count(Dnf([[1, 2], [-3]]), assume=[-1, 2]).value == 1


@pytest.mark.parametrize(
    ("keep", "cause"),
    [([-1], "negated"), ([3], "not one of"), ([0], "not one of"), ("1,x", "named"), ("a", "both")],
)
def test_bad_variables_are_refused(keep, cause):
    with pytest.raises(BarbetError, match=cause):
        preprocess.preprocess(Formula([[1, 2]], names={1: "a", 2: "a"}), keep=keep)
