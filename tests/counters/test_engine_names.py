import dataclasses
import json

import pytest

import counters
from cnftools import Dnf, Formula
from corpora.forcing import eager_frontier

WIDE = Formula([range(1, 21), range(-30, -10)])
CHAIN = Formula([v, v + 1, -v - 2] for v in range(1, 90))


@pytest.mark.parametrize(
    ("formula", "method", "engine"),
    [
        (WIDE, "auto", "search"),
        (WIDE, "approx", "search"),
        (WIDE, "approxmc3", "hashing"),
        (Formula([[1, 2]]), "approxmc3", "listing"),
        (Formula([[1, 2, 3]]), "simulate", "simulation"),
        (Dnf([[v, v + 1, v + 2] for v in range(1, 3000)]), "approx", "dnf"),
    ],
)
def test_a_count_names_the_engine_that_gave_it(formula, method, engine):
    assert counters.count(formula, method=method, preprocess=False).engine == engine


def test_the_frontier_and_a_circuit():
    with eager_frontier():
        count = counters.count(CHAIN, method="exact", preprocess=False)
    assert (count.engine, counters.compile(CHAIN).count().engine) == ("frontier", "circuit")
    assert count == dataclasses.replace(count, engine="search")


def test_json(shell):
    assert (
        json.loads(shell("barbet count --json", "p cnf 2 1\n1 2 0\n").stdout)["engine"] == "search"
    )
