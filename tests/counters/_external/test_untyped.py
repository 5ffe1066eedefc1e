"""Programs that state no type, and skip the lines that they do not know."""

import sys
from fractions import Fraction

import pytest

from cnftools import BarbetError, Formula
from counters import External, count
from counters._methods import externally
from tests import brute

# Like the real ones, it skips `x` lines, and reads 1/3 as 1.
PROGRAM = """
import itertools, math, sys
knows, answer = sys.argv[1:]
lines = [line.split() for line in sys.stdin]
size = next(int(words[2]) for words in lines if words[0] == "p")
clauses = [set(map(int, words[:-1])) for words in lines if words[0] not in "cpx"]
notes = [words[2:-1] for words in lines if words[:2] == ["c", "p"] and words[2] in knows.split()]
shown = [int(v) for words in notes if words[0] == "show" for v in words[1:]] or range(1, size + 1)
weights = {int(w[1]): float(w[2].split("/")[0]) for w in notes if w[0] == "weight"}
assignments = itertools.product(*((v, -v) for v in range(1, size + 1)))
models = {tuple(a[v - 1] for v in shown) for a in assignments if all(c & set(a) for c in clauses)}
print(answer, sum(math.prod(weights.get(x, 1) for x in model) for model in models))
"""
PLAIN = Formula([[1, 2], [-2, 3, 4], [-1, -4, 5]], xors=[[1, 3, 5, 6]])
PROJECTED = brute.but(PLAIN, projection=[1, 2, 3])
WEIGHTED = brute.but(PLAIN, weights={1: "1/3", 2: 2, -2: "5/7"})
BOTH = brute.but(WEIGHTED, projection=[1, 2, 3])


def counted(formula, knows, answer="c s exact arb int", to="mcc", preprocess=False):
    external = External(command=[sys.executable, "-c", PROGRAM, knows, answer], to=to)
    return float(count(formula, external=external, preprocess=preprocess).value)


def right(formula):
    return pytest.approx(float(Fraction(brute.count(formula))), rel=1e-12)


@pytest.mark.parametrize("knows", ["", "show", "weight", "show weight"])
@pytest.mark.parametrize(
    ("formula", "needs"),
    [(PLAIN, ""), (PROJECTED, "show"), (WEIGHTED, "weight"), (BOTH, "show weight")],
)
def test_the_answer_is_right_or_refused(formula, needs, knows):
    if needs in knows:
        assert counted(formula, knows) == right(formula)
    else:
        with pytest.raises(BarbetError, match=f"give it the option for {formula.kind}"):
            counted(formula, knows)


@pytest.mark.parametrize("answer", ["c s exact arb int", "c s approx arb int", "s mc", "s"])
def test_each_form_of_answer_and_the_way_out(answer):
    assert counted(PROJECTED, "show", answer) == right(PROJECTED)
    with pytest.raises(BarbetError, match="--to plain"):
        counted(PROJECTED, "", answer)
    assert counted(PROJECTED, "", answer, to="plain") == right(PROJECTED)


def test_a_projection_that_only_the_passes_made_is_not_handed_over(monkeypatch):
    same_count = Formula([[1, 2], [1, 3, 4], [2, -3, -4]], projection=[1, 2])
    monkeypatch.setattr(externally, "prepared", lambda *_: same_count)
    assert counted(Formula([[1, 2]]), "", preprocess=True) == 3
