import pytest


def test_a_short_run_agrees_with_ganak():
    pytest.importorskip("pyganak")
    from corpora.differential import _route, disagreement

    seeds = [seed for seed in range(150) if _route(seed) != "cluster"]
    assert {*map(_route, seeds)} == {"whole", "listing", "frontier", "tree", "jobs", "resumed"}
    assert [*filter(None, map(disagreement, seeds))] == []
