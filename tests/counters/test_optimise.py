import itertools
import math
import random

import pytest

import barbet
from barbet import BarbetError, Formula, dumps, loads
from counters import _optimise
from tests import brute
from tests.seeds import seeded

pytestmark = pytest.mark.filterwarnings("ignore:.*the objective is left out")


def check(formula, wanted, value_of):
    values = [value_of(model) for model in brute.models(formula).tolist()]
    for keyword, best_of in ("minimize", min), ("maximize", max):
        seen = []
        best = barbet.solve(formula, on_model=seen.append, **{keyword: wanted})
        assert (best and best.value) == best_of(values, default=None)
        assert best is None or best.is_best
        for model in [*seen, *[best] * bool(values)]:
            assert value_of(sum(1 << x - 1 for x in model if x > 0)) == model.value
        assert all(best_of(a.value, b.value) != a.value for a, b in itertools.pairwise(seen))


def is_true(model, literal):
    return model >> abs(literal) - 1 & 1 == (literal > 0)


@seeded(80)
def test_words_and_numbers_of_true_variables(seeds):
    for rng in map(random.Random, seeds):
        formula = brute.random_formula(rng.random(), 9, weighted=False)
        bits = brute.literals(rng, formula.num_vars, rng.randint(2, 7))
        formula = brute.but(formula, names={x: f"K[{place}]" for place, x in enumerate(bits)})
        check(
            formula, "K", lambda m, bits=bits: sum(is_true(m, x) << i for i, x in enumerate(bits))
        )
        check(
            formula,
            rng.choice(["K[*]", dict.fromkeys(bits, 1)]),
            lambda m, b=bits: sum(is_true(m, x) for x in b),
        )


def as_opb(terms, names):
    words = (f"{w:+} " + " ".join("~" * (x < 0) + names[abs(x)] for x in xs) for w, xs in terms)
    return " ".join(words)


@seeded(80)
def test_an_objective_and_sums_over_groups(seeds):
    for rng in map(random.Random, seeds):
        names = {v: f"x{v}" for v in range(1, 9)}
        groups = [[1, 2, 3], rng.choice([[4, -5], [3, 4], [1, 2, 3]])]

        def some_terms(rng=rng, groups=groups):
            singles = [*groups[0], *rng.choice([[], groups[1]]), *brute.literals(rng, 8, 2)]
            rows = [*([x] for x in singles), brute.literals(rng, 8, 2)]
            return [(rng.choice([rng.randint(-9, 9), rng.randint(500, 520)]), row) for row in rows]

        def total(terms, model):
            return sum(w * math.prod(is_true(model, x) for x in xs) for w, xs in terms)

        rows = [([(1, [x]) for x in group], "=", 1) for group in groups]
        bounded, objective = some_terms(), [*some_terms(), (7, [])]
        rows.insert(rng.randrange(3), (bounded, rng.choice(["<=", ">=", "="]), total(bounded, 9)))
        text = "".join(f"{as_opb(terms, names)} {how} {bound} ;\n" for terms, how, bound in rows)
        formula = loads(f"* #variable= 8\nmin: {as_opb(objective, names)} ;\n{text}")
        signs = {"<=": (-1, 0), ">=": (0, 1), "=": (0,)}
        models = [
            model
            for model in range(256)
            if all(((d := total(t, model) - b) > 0) - (d < 0) in signs[r] for t, r, b in rows)
        ]
        assert barbet.count(formula).value == len(models)
        for keyword, best_of in ("minimize", min), ("maximize", max):
            best = barbet.solve(formula, **{keyword: True})
            assert (best and best.value) == best_of(
                (total(objective, m) for m in models), default=None
            )


def test_a_choice_costs_only_what_it_adds_to_the_cheapest():
    costs = " ".join(f"+{5000 + 37 * v * v % 900} x{v}" for v in range(1, 41))
    groups = "".join(f"+1 x{v} +1 x{v + 1} +1 x{v + 2} +1 x{v + 3} = 1;\n" for v in range(1, 41, 4))
    least = barbet.solve(loads(f"* #variable= 40\nmin: {costs};\n{groups}"), minimize=True).value
    tight = loads(f"* #variable= 40\n{costs} <= {least};\n{groups}")
    assert tight.num_vars == 40
    assert barbet.solve(tight)


def test_an_objective_by_name_over_several_lines():
    formula = loads("* menu\nmax: 3 tea\n* and\n -2*cake*~tea + cake;\ntea + cake <= 1;\n")
    assert [barbet.solve(formula, **{how: True}).value for how in ("minimize", "maximize")] == [
        -1,
        3,
    ]


def test_a_pattern_takes_each_bit_of_a_vector_once():
    formula = loads("p cnf 4 0\nc x!0#1 1 -2 TRUE 3\nc y!0#1 1 2 4\n")
    best = [barbet.solve(formula, maximize=text).value for text in ("x!0#1[*]", "x*", "y!0#1[*]")]
    assert best == [4, 4, 3]
    assert barbet.count(formula, assume="x!0#1[*]").value == 2


def test_an_output_that_is_measured_is_not_true_by_default():
    assert barbet.solve(loads("aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n"), minimize="o0").value == 0


def test_a_time_limit_leaves_the_best_so_far(monkeypatch):
    def late():
        raise TimeoutError

    monkeypatch.setattr(_optimise, "check_time", late)
    best = barbet.solve(Formula([[1, 2, 3]], names={1: "K[0]", 2: "K[1]", 3: "K[2]"}), minimize="K")
    assert (best.is_best, best.value > 0, len(best)) == (False, True, 3)


@pytest.mark.parametrize(
    ("text", "keywords", "cause"),
    [
        ("p cnf 1 0\n", {"minimize": True}, "no objective"),
        ("min: x1;\nmin: x2;\n+1 x1 >= 0;", {"minimize": True}, "several objectives"),
        ("min: 0.5 x1;\n+1 x1 >= 0;", {"minimize": True}, "no term of integers"),
        ("min: 1e+06 x1;\n+1 x1 >= 0;", {"minimize": True}, "no term of integers"),
        ("min: 2 3 x1;\n+1 x1 >= 0;", {"minimize": True}, "no term of integers"),
        ("p cnf 2 0\n", {"minimize": [1, 2]}, "could mean a word"),
        ("p cnf 1 0\n", {"minimize": "K"}, "no variable is named"),
        ("p cnf 1 0\n", {"minimize": "1", "maximize": "1"}, "not both"),
        ("p cnf 1 0\n", {"maximize": "1", "proof": "/dev/null"}, "no bound or optimum"),
    ],
)
def test_what_is_refused(text, keywords, cause):
    with pytest.raises(BarbetError, match=cause):
        barbet.solve(loads(text), **keywords)


def test_the_command(shell, tmp_path):
    (tmp_path / "f.opb").write_text("min: 2 x1 +3 x2;\n+1 x1 +1 x2 >= 1;\n")
    for words in (
        "--minimize f.opb",
        "f.opb --minimize",
        "--minimize < f.opb -o out; s=$?; cat out; exit $s",
    ):
        done = shell(f"barbet solve {words}")
        assert (done.returncode, done.stderr) == (30, "")
        assert done.stdout.endswith("o 2\ns OPTIMUM FOUND\nv 1 -2 0\n")


@pytest.mark.parametrize(
    ("command", "status"),
    [("barbet solve --time-limit 1", 10), ("timeout --preserve-status 3 barbet solve", 130)],
)
def test_a_stopped_command_gives_the_best_so_far(shell, command, status):
    seats = [range(at * 14 + 1, at * 14 + 15) for at in range(15)]
    apart = [[-a[h], -b[h]] for a, b in itertools.combinations(seats, 2) for h in range(14)]
    formula = Formula([*apart, *seats[1:], [*seats[0], 211]])
    done = shell(f"{command} --jobs 1 --minimize 211", dumps(formula))
    assert done.returncode == status
    assert done.stdout.startswith("o 1\nc not proved best\ns SATISFIABLE\nv ")
