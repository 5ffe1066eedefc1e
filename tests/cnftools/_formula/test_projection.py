import random
import warnings

import pytest

from cnftools import BarbetError, Dnf, Formula, dumps, loads, project, values_by_name
from counters import count, models
from preprocess import preprocess, support
from tests import brute

NAMES = ["K[1]", "K[2]", "K[3]", "S[1,0]", "S[1,1]", "S[2,0]", "key a", "keys", "1-2", "a*"]
NAMED = Formula(num_vars=12, names=dict(enumerate(NAMES, 1)))
CBMC = "c main::x!0@1#1 1 -2 TRUE 3\nc main::ok!0@1#1 -4\np cnf 5 0\n"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(60))
def test_count_is_over_the_shown(seed):
    given, rng = brute.random_formula(seed), random.Random(seed)
    shown = rng.sample(range(1, given.num_vars + 1), rng.randint(0, given.num_vars))
    weights = {x: w for x, w in given.weights.items() if abs(x) in shown}
    expected = brute.count(brute.but(given, projection=shown, weights=weights))
    assert count(project(given, shown), rational=True).value == expected
    if not given.weights:
        result = project(support(given), shown)
        assert brute.optshow_is_true(result)
        assert brute.count(loads(dumps(result))) == expected


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(80))
def test_after_passes_it_is_right_or_refused(seed):
    plain, rng = brute.random_formula(seed, weighted=False), random.Random(seed)
    names = {v: f"x[{v % 2},{v // 2}]" for v in range(1, plain.num_vars + 1)}
    given = brute.but(plain, names=names)
    kept = ["x[1]"] * (seed % 2)
    small = loads(dumps(preprocess(given, keep=kept)))
    for show in "x[1]", "x[0]", "x", "x[1,*]", "x*", rng.sample(sorted(names.values()), 2):
        try:
            result = project(small, show)
        except BarbetError:
            assert [show] != kept
            continue
        assert brute.count(result) == brute.count(project(given, show))


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("5-7 12", [5, 6, 7, 12]),
        ("K", [1, 2, 3]),
        ("S[1]", [4, 5]),
        ("S", [4, 5, 6]),
        ("S[*,0]", [4, 6]),
        ("K[?], key a", [1, 2, 3, 7]),
        ("key*", [7, 8]),
        ("1-2 a*", [9, 10]),
        ("", []),
    ],
)
def test_forms(text, variables):
    assert project(NAMED, text).projection.tolist() == variables


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("z*", "no name matches"),
        ("K[12]*", "no name matches"),
        ("9-5", "empty"),
        ("5-13", "not one of"),
        ("0-3", "not one of"),
        ("-K", "negated"),
        ("K=1", "not a value"),
        ("ke", "no variable is named"),
    ],
)
def test_bad_forms(text, cause):
    with pytest.raises(BarbetError, match=cause):
        project(NAMED, text)


def test_what_is_dropped_gets_a_warning():
    with pytest.warns(UserWarning, match="weights of 1 "):
        assert count(project(Formula([[1, 2]], weights={1: 0.3}), [2])).value == 2
    with pytest.warns(UserWarning, match="constant factor"):
        assert count(project(loads("c MUST MULTIPLY BY 6\np cnf 2 1\n1 2 0\n"), [1])).value == 2
    with warnings.catch_warnings(action="error"):
        assert count(project(loads("p xnf 3 1\n1+2 3 0\n"), "1-3")).value == 6


def test_dnf():
    assert count(project(Dnf([[1, 2], [1, -3]]), "1-2")).value == 2


@pytest.mark.parametrize("assume", ["K=6", "K=0x6", "K=0b110", {"K": 6}])
def test_a_word_is_assumed(assume):
    assert list(models(project(NAMED, "K"), assume=assume)) == [[-1, 2, 3]]


def test_a_pattern_is_assumed():
    assert list(models(project(NAMED, "S"), assume="-S[1,*] S[2,?]")) == [[-4, -5, 6]]


@pytest.mark.parametrize("assume", ["K=8", "-K=1", {"K=1": False}, {"K": -1}, "S=1", "K", "3-4"])
def test_bad_assumptions(assume):
    with pytest.raises(BarbetError):
        count(NAMED, assume=assume)


def test_a_family_with_a_gap_is_no_word():
    formula = Formula(names={1: "K[1]", 2: "K[3]"})
    assert values_by_name(formula, [1, -2]) == {"K[1]": True, "K[3]": False}
    with pytest.raises(BarbetError, match="gap"):
        count(formula, assume="K=1")


def test_what_passes_leave_of_a_family_is_no_word():
    given = Formula([[1]], names={1: "K[1]", 2: "K[2]", 3: "K[3]"})
    small = loads(dumps(preprocess(given, keep="2-3")))
    assert values_by_name(small, [1, -2]) == {"K[2]": True, "K[3]": False}
    with pytest.raises(BarbetError, match="--keep"):
        count(small, assume="K=1")


def test_values_by_name():
    found = values_by_name(NAMED, [-1, 2, 3, 4, -5, 6, -7, 12])
    assert found == {"K": 6, "S[1]": 1, "S[2,0]": True, "key a": False, "12": True}
    assert [*map(type, found.values())] == [int, int, bool, bool, bool]
    assert values_by_name(NAMED, [1, 2]) == {"K[1]": True, "K[2]": True}
    twice = Formula(names={1: "a", 2: "a", 3: "1", -4: "dry"})
    assert values_by_name(twice, [1, -2, 3, 4]) == {"#1": True, "2": False, "1": True, "dry": False}
    wide = Formula(names={v: f"K[{v}]" for v in range(1, 129)})
    assert values_by_name(wide, range(1, 129)) == {"K": 2**128 - 1}
    for model in [1, -1], [13]:
        with pytest.raises(BarbetError):
            values_by_name(NAMED, model)


def test_values_are_assumed_back():
    formula = loads(CBMC)
    expected = {"main::x!0@1#1": 0b0111, "main::ok!0@1#1": False, "5": True}
    assert values_by_name(formula, [1, -2, -3, 4, 5]) == expected
    assert values_by_name(formula, [-2]) == {"main::x!0@1#1[1]": True}
    for model in models(formula):
        assert list(models(formula, assume=values_by_name(formula, model))) == [model]
    assert count(formula, assume="main::x!0@1#1=0").value == 0
