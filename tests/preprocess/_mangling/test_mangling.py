"""One small case for each fate."""

import pytest

from cnftools import BarbetError, Formula
from cnftools._formula.formula import changed
from corpora import generators
from preprocess import mangle
from preprocess._mangling.explanation import Explainer
from preprocess._mangling.own_passes import follow_passes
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


def fates(data):
    return [xor["fates"][-1] for xor in data["xors"]]


@pytest.mark.parametrize(
    ("after", "fate"),
    [
        (brute.xor_clauses(XOR)[::-1], "intact"),
        (G, "mangled"),
        (THROUGH_ANDS, "implied"),
        (brute.xor_clauses(XOR)[1:], "lost"),
        ([[2, 3]], "removed"),
        ([[1], [2], [-3]], "absorbed"),
        ([[1], [2], [3]], "lost"),
        ([[]], "absorbed"),
    ],
)
def test_fates_after_another_tool(after, fate):
    assert fates(mangle(Formula(brute.xor_clauses(XOR)), after=Formula(after))) == [fate]


def test_the_papers_example_comes_from_subsumption():
    analysis = follow_passes(Formula([[1, 2]], xors=[XOR]), ["subsume"])
    assert [stage.fate_names() for stage in analysis.stages] == [["intact"], ["mangled"]]
    assert analysis.stages[-1].rank == {"heule": 0, "barbet": 1, "complete": 1}
    assert analysis.stages[-1].verdict.recovered == {
        "heule": 0,
        "barbet": 1,
        "restore": 1,
        "complete": 1,
    }
    rows = {tuple(row.clause): row[1:3] for row in Explainer(analysis).explain(0).combinations}
    assert rows[1, 2, -3] == ("subsume", [1, 2])
    assert rows[1, -2, 3] == ("subsume", [1, 3])
    assert rows[-1, -2, -3] == (None, [-1, -2, -3])


def test_merged_by_eliminating_a_shared_variable():
    formula = Formula(xors=[[1, 2, 3], [3, 4, 5], [6, 7, 8]], projection=[1, 2, 4, 5, 6, 7])
    weights = dict.fromkeys([1, 2, 4, 5], 2) | dict.fromkeys([-1, -2, -4, -5], 3)
    data = mangle(changed(formula, weights=weights), passes=["eliminate"])
    assert fates(data) == ["merged", "merged", "absorbed"]
    assert [len(xor["causes"]["eliminated"]) for xor in data["xors"]] == [1, 1, 1]
    assert data["stages"][1]["absorbed_by"] == {"eliminated": 1}


def test_longer_than_the_greatest_size():
    formula = Formula([[1, 2]], xors=[range(1, 10)])
    data = mangle(formula, passes=["subsume"], cut=6, max_size=5)
    assert data["xors"][0]["fates"] == ["intact", "merged"]
    assert data["stages"][0]["recovered"] == {"heule": 0, "barbet": 0, "restore": 1, "complete": 1}
    assert fates(mangle(formula, passes=["subsume"], cut=6)) == ["mangled"]


def test_an_xor_that_came_mangled_is_intact_until_the_tool_changes_it():
    data = mangle(Formula(G), after=[Formula(G), Formula([[1, 2], [1, 3], [-1], [2], [3]])])
    assert data["xors"][0]["fates"] == ["intact", "intact", "absorbed"]
    assert data["stages"][1]["recovered"] == {"heule": 0, "barbet": 1, "restore": 1, "complete": 1}


@pytest.mark.parametrize(
    "passes", [["subsume", "substitute"], ["substitute", "renumber"], ["renumber", "substitute"]]
)
def test_absorbed_says_by_what(passes):
    formula = Formula([[1], [2], [4, 6, 7]], xors=[[1, 2, 3], [4, 5], [5, 6, 8]])
    xors = mangle(formula, passes=passes)["xors"]
    assert [(xor["fates"][0], xor["fates"][-1], xor["causes"]) for xor in xors] == [
        ("intact", "absorbed", {"units": [1, 2, 3]}),
        ("intact", "absorbed", {"equivalences": [5]}),
        ("intact", "mangled", {"equivalences": [5]}),
    ]


def test_undecided_within_the_budget():
    data = mangle(Formula(xors=[XOR]), after=Formula(THROUGH_ANDS), effort=1e-9)
    assert fates(data) == ["undecided"]


def test_an_xor_that_the_others_sum_to_is_not_intact_for_that():
    """Every variable is in two XORs, with an even and then an odd total."""
    for last in [3, 5, 6], [-3, 5, 6]:
        xors = [[1, 2, 3], [1, 4, 5], [2, 4, 6], last]
        clauses = [clause for xor in xors for clause in brute.xor_clauses(xor)]
        assert fates(mangle(Formula(clauses), after=Formula(clauses))) == ["intact"] * 4
        changed_fate = fates(mangle(Formula(clauses), after=Formula(clauses[:-1])))
        assert changed_fate == ["intact"] * 3 + ["mangled" if last[0] > 0 else "lost"]


def test_planting_keeps_a_model_and_search_keeps_them_all():
    for seed in range(40):
        formula = brute.random_formula(seed, 8)
        if not len(brute.models(formula)) or len(brute.counted(formula)) < 2:
            with pytest.raises(BarbetError, match="planting needs"):
                follow_passes(formula, [], plant=3)
            continue
        analysis = follow_passes(formula, ["search"], plant=6, seed=seed)
        blasted, searched = map(brute.models, (analysis.followed.start, analysis.formula))
        assert sorted(blasted.tolist()) == sorted(searched.tolist()) != []
        assert analysis.followed.sources.count("planted") == 6


def test_learnt_clauses_mangle_and_the_methods_are_ordered():
    stages = mangle(generators.parity_circuit(6, 5, seed=1).formula, plant=8)["stages"]
    assert stages[3]["clauses"] > stages[2]["clauses"]
    assert stages[4]["fates"]["mangled"]
    for figures in (stage[key] for stage in stages for key in ("rank", "recovered")):
        assert figures["heule"] <= figures["barbet"] <= figures["complete"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"points": 3}, "points needs trace"),
        ({"map": {1: 2}}, "map needs after"),
        ({"after": Formula(), "plant": 1}, "plant does not go with after"),
        ({"after": Formula(), "trace": "proof"}, "after does not go with trace"),
        ({"after": [Formula()] * 2, "map": {1: 2}}, "an item for each of the 2"),
        ({"after": Formula(), "map": {1: 2}, "extension": "stack"}, "goes with no map"),
        ({"trace": "proof", "points": 0}, "points is 0"),
        ({"trace": 5}, "trace should be a path"),
        ({"passes": ["subsum"]}, "unknown pass"),
        ({"cut": 2}, "cut is 2"),
    ],
)
def test_options_that_do_not_fit(options, cause):
    with pytest.raises(BarbetError, match=cause):
        mangle(Formula(xors=[XOR]), **options)
