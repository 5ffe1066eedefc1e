import random

import numpy as np
import pytest

from cnftools import Formula
from corpora.forcing import amended
from counters import solve
from counters._engines.hashing.cells import BirdCells, CmsCells
from counters._engines.hashing.dnf_cells import DnfCells
from counters._engines.hashing.hash import Hash
from preprocess._presets.inprocess import inprocess
from preprocess._xors.bird import Inprocessing
from tests import brute


def in_cell(points, variables, rows):
    values = np.array(points, int)[:, None] >> np.array(variables, int) - 1 & 1
    return values[(values @ rows[:, :-1].T % 2 == rows[:, -1]).all(axis=1)].tolist()


@pytest.mark.long
@pytest.mark.parametrize("batch", range(4))
def test_cells_equal_brute_force_and_pycryptosat(batch):
    pytest.importorskip("pycryptosat")
    theirs = [CmsCells(Formula(), inprocesses=flag) for flag in (False, True)]
    for seed in range(500 * batch, 500 * (batch + 1)):
        rng, formula = random.Random(seed), brute.random_formula(seed, 12, weighted=False)
        shown = brute.counted(formula)
        points = brute.projected_models(formula, shown)
        plan = Inprocessing(inprocess, rng.choice([1, 1000]), rng.choice([None, 3, 4, 5, 6]))
        ours, function = BirdCells(formula, plan), Hash(len(shown), (seed,))
        for level in rng.choices(range(len(shown) + 1), k=3):
            rows, limit = function.prefix(level), rng.choice([1, 5, 100])
            cell = in_cell(points, shown, rows)
            assert ours.count(rows, limit) == min(len(cell), limit), seed
            listed = ours.bird.models().astype(int).tolist() if cell else []
            assert len(set(map(tuple, listed)) & set(map(tuple, cell))) == len(listed), seed
        cms = theirs[seed % 2]  # a new one would start a process
        cms._formula, cms._sampled = formula, ours.bird.sampled
        assert cms.count(rows, limit) == min(len(cell), limit)


@pytest.mark.long
@pytest.mark.parametrize("cut", [None, 3, 4, 5, 6])
def test_cells_stay_right_through_many_cycles_of_inprocessing(cut):
    pytest.importorskip("pycryptosat")
    cycles = 0
    for seed in range(10):
        rng = random.Random(seed)
        clauses = [brute.literals(rng, 60, 3) for _ in range(150)]
        formula = Formula(clauses, xors=[brute.literals(rng, 60, 7)], projection=range(1, 31))
        ours, function = BirdCells(formula, Inprocessing(inprocess, 2, cut)), Hash(30, (seed,))
        for level in 14, 17, 12:
            rows = function.prefix(level)
            assert ours.count(rows, 60) == CmsCells(formula, inprocesses=True).count(rows, 60)
        cycles += ours.bird.cycles
    assert cycles > 100


def test_dnf_cells_equal_brute_force():
    for seed in range(500):
        rng = random.Random(seed)
        cubes = [brute.literals(rng, 9, rng.randint(1, 9)) for _ in range(rng.randint(0, 6))]
        falsifying = brute.models(Formula([[-x for x in cube] for cube in cubes], num_vars=9))
        points = np.setdiff1d(range(512), falsifying)
        cells, function = DnfCells(Formula(cubes, num_vars=9)), Hash(9, (seed,))
        for level in range(10):
            rows, limit = function.prefix(level), rng.choice([3, 70, 600])
            assert cells.count(rows, limit) == min(limit, len(in_cell(points, range(1, 10), rows)))


@pytest.mark.long
@pytest.mark.parametrize("first_conflicts", [1, 5000])
def test_solve_agrees_with_pycryptosat(first_conflicts):
    pytest.importorskip("pycryptosat")
    changes = {"brief cdcl": None, "cdcl": {"tuning": {"first_conflicts": 1}}}
    outcomes = set()
    for seed in range(80):
        rng = random.Random(seed)
        clauses = [brute.literals(rng, 70, rng.choice([2, 3, 3, 3, 3])) for _ in range(165)]
        xors = [brute.literals(rng, 70, rng.randint(3, 12)) for _ in range(12)]
        formula = Formula(clauses, xors=xors, num_vars=72)
        with amended(changes if first_conflicts == 1 else {}):
            model = solve(formula)
        assert (model is None) == (solve(formula, oracle="cms") is None)
        outcomes.add(model is None)
        if model:
            assert list(map(abs, model)) == list(range(1, 73))
            assert all(set(model) & set(clause) for clause in clauses)
            assert all(len(set(model) & set(xor)) % 2 for xor in xors)
    assert outcomes == {True, False}
