import collections
import io
import pickle
import random

import pytest

import counters
from cnftools import Formula
from corpora.forcing import eager_tree
from tests import brute
from tests.counters._compiled.test_circuit import any_formula, assert_answers, assert_shares
from tests.counters._engines.tree.test_tree import by_transfer_matrix, grid

pytestmark = pytest.mark.filterwarnings("ignore:.*written as false", "ignore:.*d-DNNF")


@pytest.mark.long
@pytest.mark.parametrize("preprocess", [False, True])
def test_its_circuit_answers_many_questions(preprocess):
    from_the_tree = 0
    for seed in range(40):
        rng, formula = random.Random(seed), any_formula(seed)
        with eager_tree(recording=True):
            circuit = counters.compile(formula, preprocess=preprocess)
            assert_shares(lambda: counters.marginals(formula, preprocess=preprocess), formula)  # noqa: B023
        from_the_tree += not circuit._has_decisions
        assert_answers(circuit, formula, rng)
    assert from_the_tree > 12


def test_samples_follow_the_weights():
    clauses = [[1, 2, -7], [-1, 3, 7], [2, -4, 8], [-8, 5, 4], [1, 2, 3, 4, 5, 6, -7, -8]]
    formula = Formula(clauses, xors=[[1, 3, 4, 6, 8]], projection=range(1, 7), weights={2: 0.3})
    with eager_tree(recording=True):
        samples = counters.sample(formula, 30_000, method="exact", preprocess=False)
    seen = collections.Counter(sum(1 << x - 1 for x in sample if x > 0) for sample in samples)
    expected = {model: 30_000 * chance for model, chance in brute.chances(formula).items()}
    assert samples.delta < 1e-15  # the search's cache would add its risk
    assert seen.keys() == expected.keys()
    assert sum((seen[m] - e) ** 2 / e for m, e in expected.items()) < 2 * len(expected)


def test_ddnnife_reads_the_nnf(tmp_path):
    ddnnife = pytest.importorskip("ddnnife")
    for formula in (brute.but(any_formula(seed), weights={}) for seed in range(60)):
        with eager_tree(recording=True):
            counters.compile(formula, preprocess=False).write(path := tmp_path / "f.nnf")
        assert ddnnife.Ddnnf.from_file(str(path), None).rc() == brute.count(formula)


def test_a_circuit_without_decisions_says_so_and_can_be_ruled_out():
    with eager_tree(recording=True):
        quick, decided = (counters.compile(grid(9, 4), decisions=each) for each in (False, True))
    assert quick.count().value == decided.count().value == by_transfer_matrix(9, 4)
    with pytest.warns(UserWarning, match="--decisions"):
        pickle.loads(pickle.dumps(quick)).write(io.StringIO())
    assert decided._has_decisions
