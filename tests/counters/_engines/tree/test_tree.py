import collections
import contextlib
import itertools
import math
import random
import threading
from fractions import Fraction

import numpy as np
import pytest

from cnftools import Formula
from cnftools._formula.formula import has_empty_clause, literal_count
from cnftools._runtime.budget import Budget
from corpora.forcing import amended, eager_tree
from counters import ExactOptions, count
from counters._engines.tree.engine import Counting
from counters._engines.tree.plans.buckets import tree_along
from counters._engines.tree.plans.network import network_of
from counters._engines.tree.plans.plan import plan_of
from counters._engines.tree.plans.planner import Proposal
from counters._engines.tree.plans.rotations import rotated
from counters._engines.tree.runs import attempt as attempt_module, splitting
from counters._engines.tree.runs.attempt import Attempt
from counters._engines.tree.runs.bench import Sizes
from counters._engines.tree.runs.contraction import Contraction
from counters._options import Request
from preprocess import support
from tests import brute
from tests.counters._engines.frontier.test_frontier import MAKERS, path_colourings
from tests.counters._engines.phases.test_weights import KINDS, assert_exact, reweighed
from tests.counters._engines.search.test_exact import assert_counts


def engine_for(formula, megabytes=1000, jobs=1, rational=False, **sizes):
    request = Request(exact=ExactOptions(memory=megabytes), jobs=jobs, rational=rational)
    return Counting(formula, request, memory_share=1, **sizes)


def finished(engine, threads=1, most_steps=10**8):
    def work():
        spent = 0
        while not (engine.answer or engine.has_given_up) and spent < most_steps:
            spent += engine.advance(20_000)

    helpers = [threading.Thread(target=work) for _ in range(threads - 1)]
    for helper in helpers:
        helper.start()
    work()
    for helper in helpers:
        helper.join()
    return engine.answer


def along_any_tree(formula, rng, memory=1 << 30, sizes=None, rational=False):
    """The count and the attempt, for a random order of the bits and random sizes."""
    engine = engine_for(formula, rational=rational)
    network = network_of(formula, engine._weighing.is_weighed, rng.choice([1, 2, 3, 6]))
    places = np.array([rng.random() for _ in range(network.size + 1)])
    if not (tree := tree_along(network, places, Budget())):
        return None, None
    tree = rotated(tree, Budget(rng.choice([0, 3000, 50_000])), 1)
    if tree.widths.max() > 24 or not (plan := plan_of(network, tree)):
        return None, None
    sizes = sizes or Sizes(
        rng.choice([0, 8, 10**6]), rng.choice([3, 40, 1000]), rng.choice([20, 10**6])
    )
    attempt = Attempt(Proposal(network, tree, plan), engine.new_values(), memory, sizes, 6)
    while not (attempt.is_done or attempt.has_given_up):
        attempt.advance(30_000)
    return engine.answer_of(attempt) if attempt.is_done else None, attempt


def with_constraints(make, seeds):
    formulas = ((random.Random(seed), make(seed)) for seed in seeds)
    return ((r, f) for r, f in formulas if literal_count(f) and not has_empty_clause(f))


@pytest.mark.long
@pytest.mark.parametrize("make", MAKERS)
def test_any_tree_against_brute_force(make):
    seen = collections.Counter()
    for rng, formula in with_constraints(make, range(80)):
        given = support(formula) if rng.random() < 0.3 else formula
        if not literal_count(given) or has_empty_clause(given):
            continue
        result, attempt = along_any_tree(given, rng)
        if result:
            assert_counts(result, formula)
            seen["hidden"] += attempt.proposal.network.is_hidden[1:].any()
            seen["pieces"] += bool(attempt.run and attempt.run.pool.shared_out)
    assert min(seen["hidden"], seen["pieces"]) > 5


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_weight_exactly(kind):
    counted = 0
    for rng, plain in with_constraints(brute.random_formula, range(60)):
        formula = reweighed(plain, rng.random(), KINDS[kind])
        if result := along_any_tree(formula, rng, rational=True)[0]:
            assert_exact(result, formula)
            counted += 1
    assert counted > 25


def test_a_table_that_outgrows_the_memory_is_split_on_variables():
    splits = []
    for seed in range(60):
        rng = random.Random(seed)
        shown = rng.choice([None, range(1, 17)])
        formula = Formula([brute.literals(rng, 18, 3) for _ in range(24)], projection=shown)
        result, attempt = along_any_tree(formula, rng, memory=40_000, sizes=Sizes(8, 500))
        if result:
            assert_counts(result, formula)
            splits.append(attempt.cubes)
    assert sum(number > 2 for number in splits) > 3


@pytest.mark.parametrize("method", ["narrowed", "add", "take"])
def test_another_core_gives_no_wrong_count_after_a_failure(method, monkeypatch):
    formula, original = grid(5, 5), getattr(Contraction, method)
    proposal = engine_for(formula)._planner.propose(Budget())
    monkeypatch.setattr(attempt_module, "_MOST_COMMON_PAIRS", 8)
    monkeypatch.setattr(splitting, "_ROWS_AT_EASE", 0)
    monkeypatch.setattr(splitting, "_LITTLE_MORE", 3)
    failures = 0
    for failing in range(0, 400, 1 if method == "narrowed" else 7):
        calls = itertools.count()

        def fail_once(*arguments, calls=calls, failing=failing):
            result = original(*arguments)
            if next(calls) == failing:
                raise MemoryError
            return result

        monkeypatch.setattr(Contraction, method, fail_once)
        engine = engine_for(formula)
        attempt = Attempt(proposal, engine.new_values(), 1 << 20, Sizes(4, 4), 2)
        for _ in range(12):
            with contextlib.suppress(MemoryError):
                attempt.advance(10**9)
        assert not attempt.is_done or engine.answer_of(attempt).value == by_transfer_matrix(5, 5)
        if next(calls) <= failing:
            break
        failures += 1
    assert failures > 2
    assert attempt.is_done


@pytest.mark.long
@pytest.mark.parametrize("make", MAKERS)
def test_taking_turns_against_brute_force(make):
    engines = []
    with eager_tree(piece_pairs=50), amended({}, one_core_steps=0, is_repeatable=True):
        for seed in range(40):
            formula, keywords = make(seed), {"preprocess": seed % 4 == 0, "jobs": 1 + seed % 3}
            result = count(formula, method="exact", **keywords)
            assert_counts(result, formula)
            engines.append(result.engine)
    assert engines.count("tree") > 20


def grid(rows, columns, weights=None):
    """Its models are the grid's independent sets."""
    names = np.arange(1, rows * columns + 1).reshape(rows, columns)
    edges = [[-a, -b] for line in (*names, *names.T) for a, b in itertools.pairwise(line)]
    return Formula(edges, weights=weights or {})


def by_transfer_matrix(rows, columns, weight=1):
    lines = [line for line in range(1 << columns) if not line & line >> 1]
    totals = dict.fromkeys(lines, 0) | {0: 1}
    for _ in range(rows):
        totals = {
            line: weight ** line.bit_count()
            * sum(t for last, t in totals.items() if not last & line)
            for line in lines
        }
    return sum(totals.values())


@pytest.mark.parametrize("threads", [1, 3])
def test_long_integers_in_many_pieces(threads):
    engine = engine_for(grid(30, 10), jobs=threads, small_pairs=50, piece_pairs=200)
    assert finished(engine, threads).value == by_transfer_matrix(30, 10)
    assert engine._attempt.run.pool.shared_out > 100


@pytest.mark.parametrize("weight", [Fraction(1, 10**200), Fraction(10**90, 7), Fraction(3, 7)])
def test_weights_keep_their_digits_far_outside_a_double(weight):
    weights = {s * v: weight if s > 0 else 1 for v in range(1, 61) for s in (1, -1)}
    value = finished(engine_for(grid(12, 5, weights), small_pairs=8, piece_pairs=8)).value
    assert abs(Fraction(value) / by_transfer_matrix(12, 5, weight) - 1) < Fraction(1, 10**15)


def test_a_state_far_lighter_than_the_others_may_be_the_only_one_left():
    chain = [[s * v, -s * (v + 1)] for v in range(1, 40) for s in (1, -1)]
    weights = {s * v: Fraction(1, 10**50) if s > 0 else 1 for v in range(1, 40) for s in (1, -1)}
    formula = Formula([*chain, [40, 41], [40, -41]], weights=weights)
    assert Fraction(finished(engine_for(formula)).value) == Fraction(2, 10**1950)


def comparators(bits, copies):
    """Each copy is at most the shared number. Its chain of verdicts, one a bit, is hidden."""
    clauses, shown, last = [], [*range(1, bits + 1)], bits
    for _ in range(copies):
        clauses.append([last + 2 * bits])
        for shared in range(1, bits + 1):
            own, verdict, last = last + 1, last + 2, last + 2
            clauses.append([-verdict, -own, shared])
            if shared > 1:
                clauses += [[-verdict, -own, verdict - 2], [-verdict, shared, verdict - 2]]
            shown.append(own)
    return Formula(clauses, projection=shown)


@pytest.mark.parametrize(("bits", "copies"), [(12, 20), (6, 200)])
def test_many_projected_parts_on_a_shared_number(bits, copies):
    expected = sum((shared + 1) ** copies for shared in range(1 << bits))
    assert finished(engine_for(comparators(bits, copies))).value == expected


def test_a_long_clause_crosses_a_cut_as_one_bit():
    formula = path_colourings(2, 200)
    assert finished(engine_for(formula)).value == 3**200 - 2 * 2**200 + 1


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_dense_xors_cost_only_the_rank_of_each_cut(is_shuffled):
    """They are random sums of narrow ones. Shuffled, only the clauses tell the order."""
    rng, size = random.Random(1), 240
    names = rng.sample(range(1, size + 1), size) if is_shuffled else range(1, size + 1)
    narrow = [{names[at + k] for k in (0, 1, 2, 4, 6)} for at in range(0, size - 6, 3)]
    clauses = [names[at : at + 3] for at in range(size - 2)]
    dense = [set(row) for row in narrow]
    for _ in range(3000):
        target, source = rng.sample(dense, 2)
        target ^= source
    even = [[[-first, *rest] for first, *rest in rows] for rows in (narrow, dense)]
    expected = count(Formula(clauses, xors=even[0]), method="exact").value
    engine = engine_for(Formula(clauses, xors=even[1]))
    assert finished(engine).value == expected > 0
    assert min(map(len, dense)) > 50
    assert engine._attempt.proposal.tree.widths.max() < 20


def test_rotations_narrow_a_poor_tree():
    network = network_of(grid(6, 30), np.zeros(181, bool), 3)
    by_rows = tree_along(network, np.arange(181.0), Budget())
    assert math.log2(by_rows.cost(1) / rotated(by_rows, Budget(10**6), 1).cost(1)) > 8


def test_it_gives_up_on_a_wide_formula():
    rng = random.Random(1)
    engine = engine_for(Formula([brute.literals(rng, 400, 3) for _ in range(1200)]))
    assert not finished(engine)
    assert engine.has_given_up
