"""Which options leave a count the same for its checkpoint, and what is said of the others."""

import hashlib
import json
import random
import shutil

import pytest

from cnftools import BarbetError, Formula
from corpora.forcing import count_until, tiny_cubes
from counters import ExactOptions, count
from tests import brute
from tests.counters._engines.search.cubes.test_cubes import band
from tests.stored import FORMATS

SEARCH = ExactOptions(bit_search=False, restart_after=0, frontier=False)


@pytest.fixture(autouse=True)
def small_cubes():
    with tiny_cubes():
        yield


def phased(more=()):
    """The signs of the XORs' variables are summed out."""
    xors = [[v, v + 1, v + 2] for v in range(31, 91, 3)]
    weights = dict.fromkeys(range(31, 91), -1) | {-v: 1 for v in range(31, 91)}
    return Formula([*band(30).clauses, *more], xors=xors, weights=weights)


def drop_parts(path):
    fields = json.loads(path.read_text().splitlines()[1])
    del fields["parts"]
    body = json.dumps(fields) + "\n"
    path.write_text(f"barbet checkpoint 1 {hashlib.sha256(body.encode()).hexdigest()}\n{body}")


@pytest.mark.parametrize("first", [False, True])
def test_preprocessing_may_change_between_runs(first, tmp_path):
    keywords = {"checkpoint": tmp_path / "saved", "exact": SEARCH}
    rng = random.Random(1)
    wide = phased(brute.literals(rng, 30, 5) for _ in range(30))  # or preprocessing would count it
    assert not count_until(5, wide, preprocess=first, **keywords)
    result = count(wide, preprocess=not first, **keywords)
    assert (result.value, result.satisfiable) == (count(wide).value, True)


@pytest.mark.parametrize("preprocess", [False, True])
def test_a_released_checkpoint_of_summed_phases_resumes(preprocess, tmp_path):
    path = shutil.copy(FORMATS / "checkpoint-1-phases.txt", tmp_path)
    result = count(phased(), checkpoint=path, exact=SEARCH, preprocess=preprocess)
    assert str(result.value) == "1.260135323235936E+19"


@pytest.mark.parametrize(
    ("option", "flag"),
    [
        ({"assume": [1]}, "--assume"),
        ({"ignore_weights": True}, "--ignore-weights"),
        ({"rational": True}, "--rational"),
    ],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_an_option_that_makes_another_count_is_named(option, flag, is_first, tmp_path):
    formula, path = band(30, weighted=True), tmp_path / "saved"
    keywords = {"checkpoint": path, "exact": SEARCH, "preprocess": False}
    first, second = (option, {}) if is_first else ({}, option)
    count_until(2, formula, **keywords, **first)
    with pytest.raises(BarbetError, match=flag) as refusal:
        count(formula, **keywords, **second)
    assert str(refusal.value).count(" --") == 1
    drop_parts(path)
    with pytest.raises(BarbetError, match=flag):
        count(formula, **keywords, **second)


def test_assumptions_may_come_in_another_order(tmp_path):
    keywords = {"checkpoint": tmp_path / "saved", "exact": SEARCH, "preprocess": False}
    assert not count_until(2, band(30), assume=[1, -9], **keywords)
    expected = count(band(30), assume=[1, -9]).value
    assert count(band(30), assume=[-9, 1], **keywords).value == expected
    with pytest.raises(BarbetError, match="another formula"):
        count(band(30, seed=2), assume=[1, -9], **keywords)
