"""Each fate after each single pass, against the clauses and against brute force."""

import functools
import random

import pytest

from cnftools import Formula
from preprocess._mangling.data import as_data
from preprocess._mangling.departures import KINDS
from preprocess._mangling.own_passes import follow_passes
from preprocess._pipeline import all_passes
from tests import brute

SETTLED_BY_EFFORT = {"implied", "lost", "undecided"}
ELIMINATING = {"eliminate", "forget", "prune", "linear", "fold", "quantify", "reconstruct"}
SUBSTITUTING = {"substitute", "probe", "gates", "sweep"}


@functools.cache
def formula_with(models, seed):
    """Constraints are added at random until there are none, one or still many."""
    rng = random.Random(seed)
    size, clauses, xors = rng.randint(6, 9), [], []
    hidden = rng.sample(range(1, size + 1), rng.choice([0, 3, size]))
    for _ in range(rng.randint(5, 9) if models == "many" else 300):
        is_xor = len(xors) < 2 or rng.random() < 0.3
        rows = xors if is_xor else clauses
        rows.append(brute.literals(rng, size, rng.choice([2, 3, 3, 4, 5 if is_xor else 1])))
        count = len(brute.models(Formula(clauses, xors=xors, num_vars=size)))
        if count < {"none": 0, "one": 1, "many": 2}[models]:
            rows.pop()
        elif count <= (models == "one"):
            break
    shown = [v for v in range(1, size + 1) if v not in hidden]
    return Formula(clauses, xors=xors, num_vars=size, projection=shown)


def holds(xor, model):
    return sum((model >> abs(x) - 1 & 1) == (x > 0) for x in xor) % 2 == 1


def with_departures_put_in(xor, kinds, literals):
    """The variables that are left, and what they must sum to."""
    left, odd = set(), True
    for literal in xor:
        while kinds[abs(literal)] == "substituted":
            literal = literals[abs(literal)] * (1 if literal > 0 else -1)
        if kinds[abs(literal)] == "fixed":
            odd ^= literals[abs(literal)] == literal
        else:
            left, odd = left ^ {abs(literal)}, odd ^ (literal < 0)
    return left, odd


def is_whole(piece, formula):
    clauses = [*map(set, formula.clauses)]
    lines = [brute.span([line]) for line in formula.xors]
    return brute.span([piece]) in lines or all(set(c) in clauses for c in brute.xor_clauses(piece))


def check_departures(name, analysis, kinds, literals):
    start, after = analysis.followed.start, analysis.formula
    used = {abs(x) for row in [*after.clauses, *after.xors] for x in row}
    units, models = [c[0] for c in after.clauses if len(c) == 1], brute.models(start).tolist()
    for v in {abs(x) for clause in start.clauses for x in clause}:
        if v in used:
            assert kinds[v] == ("fixed" if v in map(abs, units) else None)
        else:
            assert kinds[v] or [] in after.clauses
        if kinds[v] == "fixed":
            assert all(holds([literals[v]], model) for model in models)
        if kinds[v] == "substituted":
            assert name in SUBSTITUTING and all(holds([-v, literals[v]], m) for m in models)
        assert kinds[v] != "eliminated" or name in ELIMINATING


def allowed_fates(analysis, index, kinds, literals):
    followed, after = analysis.followed, analysis.formula
    pieces = followed.pieces.where(followed.xor_of_piece == index)
    if all(is_whole(piece, after) for piece in pieces) or is_whole(followed.xors[index], after):
        return {"intact"}
    left, odd = with_departures_put_in(followed.xors[index], kinds, literals)
    gone = {kinds[v] for v in left}
    if list(after.clauses) == [[]] or not (left or (odd and [] not in after.clauses)):
        return {"absorbed"}
    if gone - {None}:
        return {"merged", "absorbed"} if "eliminated" in gone else {"removed"}
    if all(holds(left, model) == odd for model in brute.models(after).tolist()):
        return {"mangled", "implied"}
    return {"lost"}


@pytest.mark.long
@pytest.mark.parametrize("name", [*all_passes(), "search"])
def test_fates_after_each_pass(name):
    seen = set()
    for models in "none", "one", "many":
        for seed in range(12):
            formula = formula_with(models, seed)
            assert min(len(brute.models(formula)), 2) == ["none", "one", "many"].index(models)
            analysis = follow_passes(formula, [name])
            first, last = (stage.fate_names() for stage in analysis.stages)
            assert set(first) == {"intact"}
            kinds = [KINDS.get(kind) for kind in analysis.departures.kinds.tolist()]
            literals = analysis.departures.literals.tolist()
            check_departures(name, analysis, kinds, literals)
            for index, fate in enumerate(last):
                assert fate in allowed_fates(analysis, index, kinds, literals), (models, seed)
            seen.update(kinds)
    assert name not in SUBSTITUTING - {"gates"} or "substituted" in seen
    assert name not in ELIMINATING - {"reconstruct"} or "eliminated" in seen


@pytest.mark.parametrize("models", ["none", "one", "many"])
def test_effort_moves_only_what_it_may(models):
    def masked(data):
        stages = [(stage["variables"], stage["absorbed_by"]) for stage in data["stages"]]
        fates = [[{fate} - SETTLED_BY_EFFORT for fate in xor["fates"]] for xor in data["xors"]]
        return stages, fates, [xor["causes"] for xor in data["xors"]]

    moved = 0
    for seed in range(25):
        passes = random.Random(seed).sample(["sparsify", "vivify", "substitute", "eliminate"], 3)
        idle, busy = (
            as_data(follow_passes(formula_with(models, seed), passes, effort=effort))
            for effort in (1e-9, 1)
        )
        assert masked(idle) == masked(busy), seed
        moved += idle != busy
    assert moved
