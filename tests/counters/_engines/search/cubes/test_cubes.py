import json
import random
import shutil
from pathlib import Path

import pytest

from cnftools import BarbetError, Formula, loads
from corpora.forcing import amended, count_until, following_cubes, tiny_cubes
from counters import ExactOptions, count
from counters._engines.search.cubes import checkpoint, ledger
from counters._engines.search.cubes.fingerprint import fingerprint
from preprocess import support
from tests import brute
from tests.counters._engines.search.test_exact import (
    assert_counts,
    clustered_formula,
    random_options,
)
from tests.seeds import seeded
from tests.stored import FORMATS

SEARCH_ALONE = {"method": "exact", "preprocess": False}
NO_SHORTCUTS = ExactOptions(bit_search=False, restart_after=0)


@pytest.fixture
def peels(monkeypatch):
    """Those that are cut, with cubes forced on."""
    seen, split = [], ledger.Ledger.split
    monkeypatch.setattr(ledger.Ledger, "split", lambda *a: (seen.append(a[2]), split(*a)))
    with tiny_cubes():
        yield seen


def exactly(formula, **keywords):
    return count(formula, **SEARCH_ALONE | keywords)


def band(size, seed=1, weighted=False):
    """Clauses on nearby variables: many decisions, and a cache that pays."""
    rng = random.Random(seed)
    clauses = [
        [rng.choice((v, -v)) for v in rng.sample(range(start, start + 14), 3)]
        for start in [*range(1, size - 12)] * 2
    ]
    weights = {v: f"0.{rng.randint(1, 999)}" for v in range(1, size + 1) if weighted}
    return Formula(clauses, weights=weights)


@pytest.mark.long
@pytest.mark.parametrize("make", [lambda seed: brute.random_formula(seed, 15), clustered_formula])
def test_jobs_against_brute_force(make, peels):
    for seed in range(400):
        rng, formula = random.Random(seed), make(seed)
        given = support(formula) if seed % 3 == 0 else formula
        result = exactly(given, jobs=rng.randint(2, 4), exact=random_options(rng), seed=seed)
        assert_counts(result, formula)
    assert sum(bool(peel.second_branch) for peel in peels) > 50
    assert sum(peel.first_branch.has_models for peel in peels) > 10


@pytest.mark.parametrize("weighted", [False, True])
def test_the_same_count_and_delta_whatever_the_jobs(weighted):
    formula = band(600, weighted=weighted)
    tuning = dict.fromkeys(["youth", "youth_with_restart", "between_looks"], 10_000)
    with amended({"search": {"turn": 10_000, "tuning": tuning}}, one_core_steps=10_000):
        results = [
            exactly(formula, jobs=jobs, exact=ExactOptions(memory=memory, frontier=False))
            for jobs, memory in [(1, 100), (2, 100), (5, 100), (3, 1)]
        ]
    assert {(result.value, result.delta) for result in results} == {(results[0].value, 1e-9)}


def test_the_share_done_rises_to_nearly_all(peels):
    shares = []
    with following_cubes(shares.append):
        exactly(band(40), exact=NO_SHORTCUTS)
    assert shares == pytest.approx(sorted(shares))
    assert shares[0] < 0.1 < 0.9 < shares[-1] <= 1


@seeded(120)
def test_a_run_stopped_again_and_again_ends_right(seeds, peels, tmp_path):
    stops = 0
    for seed in seeds:
        rng, formula, path = random.Random(seed), clustered_formula(seed), tmp_path / f"{seed}.gz"
        given = support(formula) if seed % 3 == 0 else formula
        for attempt in range(1000):
            keywords = {"jobs": rng.randint(1, 2), "exact": random_options(rng), "seed": attempt}
            if result := count_until(
                1 + attempt**3, given, checkpoint=path, **SEARCH_ALONE, **keywords
            ):
                break
            stops += 1
        assert_counts(result, formula)
    assert stops > len(seeds) * 0.8
    assert sum(bool(peel.siblings) for peel in peels) > len(seeds) / 6


def test_a_finished_checkpoint_needs_no_search(peels, tmp_path):
    keywords = {"checkpoint": tmp_path / "saved", "exact": NO_SHORTCUTS}
    first, again = exactly(band(60), **keywords), exactly(band(60), **keywords)
    assert first.value == again.value == exactly(band(60)).value
    assert again.decisions < first.decisions / 20


def test_a_save_that_fails_does_not_end_the_count(peels, tmp_path):
    (folder := tmp_path / "gone").mkdir()
    with (
        following_cubes(lambda _: shutil.rmtree(folder, ignore_errors=True)),
        pytest.warns(UserWarning, match="cannot save the checkpoint"),
    ):
        result = exactly(band(30), checkpoint=folder / "saved", exact=NO_SHORTCUTS)
    assert result.value == exactly(band(30)).value


def test_another_optshow_is_another_formula():
    text = "c barbet 1\np cnf 3 1\nc p show 1 2 0\n%s1 2 3 0\n"
    plain, claimed = loads(text % ""), loads(text % "c p optshow 1 2 3 0\n")
    assert fingerprint(plain) != fingerprint(claimed)


def test_a_released_checkpoint_resumes(peels, tmp_path):
    path = shutil.copy(FORMATS / "checkpoint-1.txt", tmp_path)
    saved = json.loads(Path(path).read_text().splitlines()[1])
    formula = loads(checkpoint._unpacked(saved["formula"]))
    assert len(saved["cubes"]) > 2
    assert {operation for _, operation, _ in saved["nodes"]} == {"+", "*"}
    assert_counts(exactly(formula, checkpoint=path, exact=NO_SHORTCUTS), formula)
    assert json.loads(Path(path).read_text().splitlines()[1])["lookups"] > saved["lookups"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text, "is of another formula"),
        (lambda text: text[:-40], "is damaged"),
        (lambda text: text.replace(" 1 ", " 2 ", 1), "is from a later release"),
        (lambda text: "p cnf 1 0\n", "is not a checkpoint"),
    ],
)
def test_a_wrong_file_is_refused_and_kept(spoil, message, tmp_path):
    path, text = tmp_path / "saved", spoil((FORMATS / "checkpoint-1.txt").read_text())
    path.write_text(text)
    with pytest.raises(BarbetError, match=message):
        count(Formula([[1, 2]]), checkpoint=path)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"checkpoint": "no/such/folder/saved"}, "cannot write"),
        ({"checkpoint": "."}, "not a regular file"),
        ({"checkpoint": 3}, "should be a path"),
        ({"checkpoint": "saved", "method": "approx"}, "only the exact method"),
    ],
)
def test_a_checkpoint_that_cannot_work_is_refused(keywords, message):
    with pytest.raises(BarbetError, match=message):
        count(Formula([[1, 2]]), **keywords)


@pytest.mark.long
def test_cubes_on_a_cluster_that_loses_its_workers(peels):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as dask:
        keywords = {"scheduler": dask.scheduler_address, "exact": NO_SHORTCUTS}
        for formula in map(clustered_formula, range(6)):
            assert_counts(exactly(formula, **keywords), formula)
        victims, before = list(dask.workers.values()), len(peels)

        def kill_one(_):
            if victims and len(peels) > before:
                victims.pop().process.process.kill()

        with following_cubes(kill_one):
            result = exactly(band(30, weighted=True), **keywords | {"method": "auto"})
    assert not victims
    assert result.value == exactly(band(30, weighted=True)).value
