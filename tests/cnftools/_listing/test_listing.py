"""Each way of listing gives every projected model once, and nothing else."""

import itertools
import random

import numpy as np
import pytest

from cnftools import Formula
from cnftools._listing import image
from cnftools._listing.branching import Branching
from cnftools._listing.cubes import Cubes
from cnftools._listing.weighing import listed_variables, weight_of
from cnftools._runtime.budget import Budget
from tests import brute
from tests.counters._engines.simulation.test_simulation import random_circuit
from tests.seeds import seeded


def formulas(seeds):
    for seed in seeds:
        formula = random_circuit(seed) if seed % 4 == 0 else brute.random_formula(seed, 14)
        if len(listed := listed_variables(formula)):
            yield seed, formula, listed


def spelt_out(rows, listed):
    """As brute force numbers them, with repeats."""
    choices = [[(0, 1 << v - 1), (1 << v - 1,), (0,)] for v in listed.tolist()]
    return sorted(
        sum(bits)
        for row in rows
        for bits in itertools.product(*(each[x] for each, x in zip(choices, row, strict=True)))
    )


def expected(formula, listed):
    return sorted(brute.projected_models(formula, listed.tolist()))


def all_rows(branching):
    rows = []
    while not branching.is_done():
        assert not branching.has_given_up
        rows += branching.advance().tolist()
    return rows


@seeded(600)
def test_cubes_are_disjoint_and_cover_the_models(seeds):
    open_values = 0
    for seed, formula, listed in formulas(seeds):
        cubes, rows, rng = Cubes(formula, listed), [], random.Random(seed)
        while not cubes.is_done:
            rows += cubes.advance(Budget(rng.choice([30, 10**9]))).tolist()
        assert spelt_out(rows, listed) == expected(formula, listed), seed
        open_values += sum(row.count(0) for row in rows)
    assert open_values > len(seeds)


@seeded(600)
@pytest.mark.parametrize("way", [Branching, image.in_bulk])
def test_bulk_listing_finds_each_model_once(seeds, way):
    kinds = set()
    for seed, formula, listed in formulas(seeds):
        branching = way(formula, listed, 1 + seed % 3)
        kinds.add(type(branching))
        assert spelt_out(all_rows(branching), listed) == expected(formula, listed), seed
    assert len(kinds) == (1 if way is Branching else 2)


def test_a_long_clause_is_as_many_cubes_as_literals():
    listed = np.arange(1, 61, dtype=np.int32)
    rows = (cubes := Cubes(Formula([range(1, 61)]), listed)).advance(Budget())
    assert cubes.is_done and len(rows) <= 60
    assert weight_of(rows, listed, {1: (2, 3)}) == 5 * 2**59 - 3


def test_the_estimate_is_soon_right_on_an_even_tree():
    formula = Formula([[v, v + 1] for v in range(1, 22, 2)])
    branching = Branching(formula, listed_variables(formula))
    for _ in range(5):
        branching.advance()
    early = branching.estimate()
    all_rows(branching)
    assert early / 3 < branching.spent < 3 * early


def test_an_image_that_outgrows_its_room_is_given_up(monkeypatch):
    monkeypatch.setattr(image, "_MOST_WORDS", 700)
    xors = [[v, v + 1, v + 12] for v in range(1, 12)]
    formula = Formula(xors=xors, projection=range(13, 24))
    branching = image.in_bulk(formula, listed_variables(formula))
    while not branching.has_given_up:
        branching.advance()
    assert not branching.is_done()
