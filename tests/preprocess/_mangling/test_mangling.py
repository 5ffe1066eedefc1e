"""One small case for each fate."""

import pytest

from cnftools import BarbetError, Formula
from cnftools._formula.formula import changed
from corpora import generators
from preprocess._mangling.analysis import compare, follow_passes
from preprocess._mangling.explanation import Explainer
from tests import brute

XOR = [-1, 2, 3]
G = [[1, 2], [1, 3], [-1, 2, 3], [-1, -2, -3]]
THROUGH_ANDS = [
    [-4, 1],
    [-4, 2],
    [4, -1, -2],
    [-5, -1],
    [-5, -2],
    [5, 1, 2],
    [-3, -4],
    [-3, -5],
    [3, 4, 5],
]


def fates(analysis):
    return [fate.name for fate in analysis.stages[-1].fates]


@pytest.mark.parametrize(
    ("after", "fate"),
    [
        (brute.xor_clauses(XOR)[::-1], "intact"),
        (G, "mangled"),
        (THROUGH_ANDS, "implied"),
        (brute.xor_clauses(XOR)[1:], "lost"),
        ([[2, 3]], "absorbed"),
    ],
)
def test_fates_after_another_tool(after, fate):
    assert fates(compare(Formula(brute.xor_clauses(XOR)), Formula(after))) == [fate]


def test_the_papers_example_comes_from_subsumption():
    analysis = follow_passes(Formula([[1, 2]], xors=[XOR]), ["subsume"])
    assert [stage.fates[0].name for stage in analysis.stages] == ["intact", "mangled"]
    assert analysis.stages[-1].rank == {"heule": 0, "barbet": 1, "complete": 1}
    rows = {tuple(row.clause): row[1:3] for row in Explainer(analysis).explain(0).combinations}
    assert rows[1, 2, -3] == ("subsume", [1, 2])
    assert rows[1, -2, 3] == ("subsume", [1, 3])
    assert rows[-1, -2, -3] == (None, [-1, -2, -3])


def test_merged_by_eliminating_a_shared_variable():
    formula = Formula(xors=[[1, 2, 3], [3, 4, 5], [6, 7, 8]], projection=[1, 2, 4, 5, 6, 7])
    analysis = follow_passes(
        changed(
            formula, weights=dict.fromkeys([1, 2, 4, 5], 2) | dict.fromkeys([-1, -2, -4, -5], 3)
        ),
        ["eliminate"],
    )
    assert fates(analysis) == ["merged", "merged", "absorbed"]
    assert analysis.stages[-1].fates[2].causes["eliminated"] == [6, 7, 8]


def test_longer_than_the_greatest_size():
    formula = Formula(xors=[range(1, 10)])
    assert fates(follow_passes(formula, [], cut=6, max_size=5)) == ["merged"]
    assert fates(follow_passes(formula, [], cut=6)) == ["intact"]


@pytest.mark.parametrize("passes", [["subsume", "substitute"], ["substitute", "renumber"]])
def test_absorbed_says_by_what(passes):
    formula = Formula([[1], [2], [4, 6, 7]], xors=[[1, 2, 3], [4, 5], [5, 6, 8]])
    first, *_, last = (stage.fates for stage in follow_passes(formula, passes).stages)
    assert [fate.name for fate in first] == ["intact"] * 3
    assert last == [
        ("absorbed", {"units": [1, 2, 3]}),
        ("absorbed", {"equivalences": [5]}),
        ("mangled", {"equivalences": [5]}),
    ]


def test_undecided_within_the_budget():
    assert fates(compare(Formula(xors=[XOR]), Formula(THROUGH_ANDS), effort=1e-9)) == ["undecided"]


def test_planting_keeps_a_model_and_search_keeps_them_all():
    for seed in range(40):
        formula = brute.random_formula(seed, 8)
        if not len(brute.models(formula)) or len(brute.counted(formula)) < 2:
            with pytest.raises(BarbetError, match="planting needs"):
                follow_passes(formula, [], plant=3)
            continue
        analysis = follow_passes(formula, ["search"], plant=6, seed=seed)
        blasted, searched = (brute.models(stage.formula).tolist() for stage in analysis.stages)
        assert sorted(blasted) == sorted(searched) != []
        assert analysis.sources.count("planted") == 6


def test_learnt_clauses_mangle_and_the_ranks_are_ordered():
    analysis = follow_passes(generators.parity_circuit(6, 5, seed=1).formula, plant=8)
    sizes = [len(stage.formula.clauses) for stage in analysis.stages]
    assert sizes[3] > sizes[2]
    assert "mangled" in {fate.name for fate in analysis.stages[4].fates}
    for stage in analysis.stages:
        assert stage.rank["heule"] <= stage.rank["barbet"] <= stage.rank["complete"]
