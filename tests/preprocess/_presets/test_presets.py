import itertools
import random

import pytest

import counters
import preprocess
from barbet import blast, linear
from cnftools import Formula, dumps, loads
from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import primal_graph
from cnftools._formula.formula import defined_variables
from cnftools._runtime.budget import metered
from corpora.simon import simon
from preprocess._gates.linearise import linearised_facts
from preprocess._presets import searching
from preprocess._presets.cost import estimate
from preprocess._presets.stages import Stages
from preprocess._xors.sparse_basis import with_sparse_basis
from tests import brute
from tests.preprocess._passes.test_narrowing import ladder
from tests.seeds import seeded


def test_the_result_is_estimated_no_dearer_than_any_round():
    costs = []

    def note(name, formula, seconds):
        costs.append((name, estimate(formula).cost))

    preprocess.preprocess(ladder(600), observer=note)
    ends_of_rounds = [cost for name, cost in costs if name == "sparsify"]
    assert dict(costs)["renumber"] <= min(ends_of_rounds) + 0.5 < costs[0][1]


def test_an_exact_counter_may_branch_on_every_defined_variable():
    rng = random.Random(1)
    gates = []
    for gate in range(41, 300):
        left, right = brute.literals(rng, gate - 1, 2)
        gates += [[gate, -left, -right], [-gate, left], [-gate, right]]
    given = Formula([*gates, *(brute.literals(rng, 299, 7) for _ in range(60))])
    exact = preprocess.preprocess(given)
    assert exact.kind == "mc" and len(exact.clauses) > 100
    assert "show" not in dumps(exact, to="mcc")
    assert len(defined_variables(preprocess.preprocess(given, purpose="approx")))


def test_a_search_that_gains_nothing_gets_less_effort_and_one_that_gains_more():
    efforts = []

    def shrink(formula, effort):
        efforts.append(effort)
        return brute.but(formula, clauses=list(formula.clauses)[len(efforts) < 3 :])

    stages = Stages(Formula(itertools.combinations(range(1, 7), 2)), None)
    for _ in range(3):
        stages.search(shrink)
    stages.formula = Formula([[1, 2]])
    stages.search(shrink)
    assert efforts[0] < efforts[1] < efforts[2] > efforts[3]


@seeded(300)
@pytest.mark.parametrize("purpose", ["exact", "approx"])
def test_a_large_formula_is_searched_in_parts(seeds, purpose, monkeypatch):
    monkeypatch.setattr(searching, "_LARGEST_TO_SEARCH", 20)
    monkeypatch.setattr(searching, "_PART", 25)
    names = []
    for seed in seeds:
        given = brute.random_formula(seed)
        result = preprocess.preprocess(
            given, purpose=purpose, observer=lambda name, *_: names.append(name)
        )
        assert brute.count(result) == brute.count(given), seed
    assert names.count("parts") > len(seeds) / 30


def test_a_part_gives_up_its_backbone():
    forced = [[1, *signs] for signs in itertools.product((2, -2), (3, -3), (4, -4))]
    assert [1] in searching._simplified_in_parts(Formula(forced), 1, 1).clauses


def xor_rich(seed):
    rng = random.Random(seed)
    gates = brute.random_formula(seed, 12)
    size = max(gates.num_vars, 4)
    xors = [brute.literals(rng, size, rng.choice([3, 4, 10])) for _ in range(rng.randint(1, size))]
    return brute.but(gates, num_vars=size, xors=xors, clauses=list(gates.clauses)[: 2 * size])


@seeded(600)
def test_for_a_solver_the_count_is_whether_there_is_a_model_and_a_model_extends(seeds):
    rewritten = 0
    for seed in seeds:
        given = xor_rich(seed)
        result = loads(dumps(preprocess.preprocess(given, purpose="solve"), to="mcc"))
        rewritten += len(result.clauses) != len(blast(given).clauses)
        models = brute.models(given)
        assert brute.count(result) == (len(models) > 0), seed
        if len(models):
            model = preprocess.extend(given, result, counters.solve(result))
            assert sum(1 << x - 1 for x in model if x > 0) in models, seed
    assert rewritten > len(seeds) / 2


def test_for_a_solver_the_kept_variables_keep_their_assignments():
    for seed in range(200):
        given = xor_rich(seed)
        result = preprocess.preprocess(given, purpose="solve", keep=[1, 2])
        assert brute.projected_models(result, [1, 2]) == brute.projected_models(given, [1, 2]), seed
        assert result.projection.tolist() == [1, 2] and not result.weights


def test_a_solver_gets_a_formula_with_no_xors_as_it_was():
    given = ladder(200)
    assert preprocess.preprocess(given, purpose="solve").clauses == given.clauses


def test_a_model_of_an_eliminated_linear_system_extends_with_no_search():
    rng = random.Random(2)
    planted = [None, *(rng.choice((1, -1)) for _ in range(400))]
    rows = [rng.sample(range(1, 401), 3) for _ in range(395)]
    given = blast(Formula(xors=[[planted[v] * v for v in row] for row in rows]))
    result = preprocess.preprocess(given, purpose="solve")
    assert result.clauses.lengths().max(initial=1) == 1
    with metered() as steps:
        assert len(preprocess.extend(given, result, [])) == given.num_vars
        assert steps() < 1_000_000


def test_a_sparse_basis_says_the_same_with_fewer_literals():
    for seed, rows in enumerate([20, 30, 41]):
        rng = random.Random(seed)
        given = Formula(xors=[brute.literals(rng, 40 + seed % 2 * 20, 20) for _ in range(rows)])
        result = with_sparse_basis(given)
        assert brute.span([*result.xors, *result.clauses]) == brute.span(given.xors)
        assert len(result.xors.literals) < 0.7 * len(given.xors.literals)


def test_xors_are_cut_along_the_decomposition():
    rng = random.Random(3)
    path = rng.sample(range(1, 301), 300)
    given = Formula(itertools.pairwise(path), xors=[path, path[::2], path[100:]])
    written = loads(dumps(given, to="mcc"))
    assert decompose(primal_graph(written)).width < 15 < decompose(primal_graph(blast(given))).width
    assert counters.count(written, method="exact").value == counters.count(given).value


def test_linearised_facts_hold_in_every_model():
    found = 0
    for seed in range(400):
        given = xor_rich(seed)
        facts = linearised_facts(given)
        found += len(facts) > 0
        with_facts = brute.but(given, xors=[*given.xors, *facts])
        assert brute.models(with_facts).tolist() == brute.models(given).tolist(), seed
    assert found > 20


def test_linearising_solves_a_cipher_that_elimination_alone_does_not():
    given = blast(simon(6, 8))
    assert len(preprocess.substitute(linear(given)).xors) > 200
    result = preprocess.preprocess(given, purpose="solve")
    assert len(result.xors) < 50
    assert len(preprocess.extend(given, result, counters.solve(result))) == given.num_vars
