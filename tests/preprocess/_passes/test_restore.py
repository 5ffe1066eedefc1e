"""Elimination fuses a circuit's gates, and `restore` gives a circuit back."""

import io
import itertools
import random

import numpy as np
import pytest

import counters
from cnftools import Builder, Formula, dumps, loads
from cnftools._circuits.orientation import oriented
from cnftools._formula.formula import has_empty_clause
from cnftools._formula.rows import Rows
from cnftools._gf2.xor_span import XorSpan
from cnftools._runtime.budget import Budget
from preprocess import extend, mangle, preprocess, restore
from preprocess._passes.restore import restored_if_fused
from preprocess._passes.subsume import propagated
from tests import brute, proofs


def and_gate(out, left, right):
    return [[-out, left], [-out, right], [out, -left, -right]]


def resolved(clauses, variable):
    """Eliminates the variable by plain resolution, with no help from the passes."""
    sides = [[{*c} - {x} for c in clauses if x in c] for x in (variable, -variable)]
    joined = {frozenset(one | other) for one, other in itertools.product(*sides)}
    rest = {frozenset(c) for c in clauses if variable not in map(abs, c)}
    rest |= {clause for clause in joined if not any(-x in clause for x in clause)}
    return sorted(sorted(c) for c in rest if not any(other < c for other in rest))


def fused_circuit(seed, inputs=7, steps=5):
    """Each step is one XOR of products, sums and wires, of which only its output stays."""
    rng, clauses, wires, last = random.Random(seed), [], list(range(1, inputs + 1)), inputs + steps
    for out in range(inputs + 1, inputs + steps + 1):
        a, b, c, d, e = (rng.choice((v, -v)) for v in rng.sample(wires, 5))
        t, u = last + 1, last + 2
        own, terms = rng.choice(
            [
                (and_gate(t, a, b), [t, c, d]),
                (and_gate(t, a, b) + and_gate(u, c, d), [t, u, e]),
                (brute.xor_clauses([u, a, b]) + and_gate(t, u, c), [t, d]),
                (and_gate(u, a, b) + and_gate(t, -u, c), [t, d, e]),
                ([[-a, -b, t], [-a, b, -t], [a, -c, t], [a, c, -t]], [t, d, e]),
                (
                    [[s * x, s * y, -s * t] for x, y in [(a, b), (a, c), (b, c)] for s in (1, -1)],
                    [t, d, e],
                ),
            ]
        )
        clauses += resolved(resolved(own + brute.xor_clauses([out, *terms]), t), u)
        wires.append(out)
    return Formula(clauses, num_vars=last)


@pytest.mark.parametrize("seed", range(60))
def test_a_circuit_on_the_same_inputs_comes_back(seed):
    fused = fused_circuit(seed)
    result = restore(fused)
    assert sorted(brute.wide_models(result, fused.num_vars)) == sorted(brute.models(fused).tolist())
    assert len(brute.models(fused)) == 2**7
    assert result.clauses.lengths().max() == 3  # only AND gates are left
    order = np.arange(1, result.num_vars + 1, dtype=np.int32)
    circuit = oriented(result, order, 7, Budget(), pivots=True)
    assert circuit.inputs().tolist() == list(range(1, 8))
    assert not len(circuit.checked_clauses) and not len(circuit.checked_xors)


def test_the_product_is_shared_whatever_its_signs():
    clauses = resolved(and_gate(9, 1, 2) + brute.xor_clauses([9, 3, 4, 5]), 9)
    clauses += resolved(and_gate(9, -1, 2) + brute.xor_clauses([9, 6, 7, 8]), 9)
    result = restore(fused := Formula(clauses))
    assert (result.num_vars, len(result.clauses), len(result.xors)) == (9, 3, 2)
    assert brute.count(result) == brute.count(fused)


@pytest.mark.parametrize("is_implied", [True, False])
def test_a_missing_clause_must_follow_from_the_others(is_implied):
    missing, *clauses = resolved(and_gate(6, 1, 2) + brute.xor_clauses([6, 3, 4, 5]), 6)[::-1]
    clauses += [[*missing[:2], 6], [*missing[2:], -6]] * is_implied
    result = restore(given := Formula(clauses, num_vars=6))
    assert (result.num_vars > 6 and len(result.xors) == 1) or not is_implied
    assert brute.count(result) == brute.count(given)


@pytest.mark.long
@pytest.mark.parametrize("block", range(2))
def test_any_count_is_kept(block):
    for seed in range(100 * block, 100 * block + 100):
        rng, noise = random.Random(seed), brute.random_formula(seed, 10)
        clauses = [c for c in fused_circuit(seed, 6, 4).clauses if rng.random() > 0.02]
        clauses += list(noise.clauses)[: rng.randint(0, 8)]
        formula = brute.but(noise, clauses=clauses, num_vars=10)
        for result in restore(formula), restored_if_fused(formula):
            assert brute.count(result) == brute.count(formula), seed
            assert brute.optshow_is_true(result), seed


def sequential(literals, bound, fresh):
    """Sinz's "at most", whose helpers are not even defined."""
    rows, clauses = [[next(fresh) for _ in range(bound)] for _ in literals], []
    for at, literal in enumerate(literals):
        clauses.append([-literal, rows[at][0]])
        if at:
            before = rows[at - 1]
            clauses += [[-old, new] for old, new in zip(before, rows[at], strict=True)]
            clauses += [
                [-literal, -old, new] for old, new in zip(before, rows[at][1:], strict=False)
            ]
            clauses.append([-literal, -before[-1]])
    return clauses


def pairwise(literals, bound, fresh):
    return [[-x for x in chosen] for chosen in itertools.combinations(literals, bound + 1)]


def odd_degrees(size, degree, exactly, at_most):
    """Each of an odd number of vertices has exactly so many of its edges, which is odd too."""
    edges = [(v, (v + step) % size) for v in range(size) for step in range(1, degree // 2 + 1)]
    fresh, clauses = itertools.count(len(edges) + 1), []
    for vertex in range(size):
        own = [number for number, edge in enumerate(edges, 1) if vertex in edge]
        clauses += at_most(own, exactly, fresh)
        clauses += [own] if exactly == 1 else at_most([-x for x in own], degree - exactly, fresh)
    return Formula(clauses)


@pytest.mark.parametrize(("degree", "exactly"), [(10, 1), (6, 3)])
@pytest.mark.parametrize("at_most", [pairwise, sequential])
def test_cardinalities_give_their_xors_though_there_is_no_model(degree, exactly, at_most):
    assert has_empty_clause(
        preprocess(
            odd_degrees(15, degree, exactly, at_most), passes=["restore", "linear", "subsume"]
        )
    )


def test_the_builders_cardinality_gives_its_xor():
    builder = Builder()
    builder.add_at_most(bits := builder.variables(12), 5)
    builder.add_at_least(bits, 5)
    span, result = XorSpan(), restore(builder.freeze())
    span.extend(Rows.of_table(result.clauses.table(1)) + result.xors)
    assert span.contains(Rows.of([bits]))[0]


def test_the_engines_take_the_circuit():
    fused = fused_circuit(1, 20, 150)
    stages = []
    preprocess(
        fused, purpose="approx", observer=lambda name, formula, _: stages.append((name, formula))
    )
    assert len(dict(stages)["restore"].clauses) < len(fused.clauses) / 3
    assert counters.count(fused, method="simulate").value == 2**20
    small = loads(dumps(preprocess(fused, purpose="sample")))
    assert len({tuple(model) for model in extend(fused, small, counters.sample(small, 20))}) == 20


def test_a_formula_with_no_such_structure_stays_as_it_is():
    rng = random.Random(1)
    formula = Formula([brute.literals(rng, 60, 4) for _ in range(300)])
    assert restored_if_fused(formula) is formula


@pytest.mark.parametrize("seed", range(6))
def test_its_steps_are_derived(seed):
    """The circuit's outputs are fixed to values that no input gives."""
    fused, names = fused_circuit(seed, 7, 24), []
    outputs, rng = range(20, 32), random.Random(seed)
    tries = (brute.given(fused, proofs.signed(rng, outputs)) for _ in range(200))
    formula = next(
        f for f in tries if not proofs.has_model(f) and not has_empty_clause(propagated(f))
    )
    result = preprocess(
        formula,
        purpose="solve",
        passes=["restore"],
        proof=(proof := io.StringIO()),
        observer=lambda name, *_: names.append(name),
    )
    assert names == ["restore"] and result.num_vars > formula.num_vars
    assert counters.solve(result, proof=(rest := io.StringIO())) is None
    assert proofs.refutes(formula, proof.getvalue() + rest.getvalue())


def test_so_is_what_later_passes_do_to_its_variables():
    """Two products equal one sum, and so each other."""
    clauses = resolved(and_gate(8, 1, 2) + brute.xor_clauses([8, 3, 4, 5]), 8)
    clauses += resolved(and_gate(8, 6, 7) + brute.xor_clauses([8, 3, 4, 5]), 8)
    formula = Formula([*clauses, [1, 6], [1, -6], [2, 6], [2, -6], [-6, -7]])
    for given in Formula(clauses), formula:
        passes, proof = ["restore", "linear", "substitute"], io.StringIO()
        result = preprocess(given, purpose="solve", passes=passes, proof=proof)
        assert bool(counters.solve(result, proof=(rest := io.StringIO()))) == (given is not formula)
    assert proofs.refutes(formula, proof.getvalue() + rest.getvalue())


def test_mangle_credits_no_xor_for_a_gate_that_only_has_its_variables():
    clauses = brute.xor_clauses([9, 1, 2]) + brute.xor_clauses([10, 3, 4]) + [[9, 7], [10, 8]]
    clauses += resolved(and_gate(11, 5, 6) + brute.xor_clauses([11, 1, 2, 3, 4]), 11)
    last = mangle(Formula(clauses, projection=range(1, 9)), passes=["eliminate"])["stages"][-1]
    assert (last["absorbed_by"]["eliminated"], last["restored"]) == (2, 0)


def test_mangle_counts_what_it_gets_back():
    gate, xor = and_gate(6, 1, 2), brute.xor_clauses([6, 3, 4, 5])
    trace = [f"{' '.join(map(str, clause))} 0" for clause in resolved(gate + xor, 6)]
    trace += [f"d {' '.join(map(str, clause))} 0" for clause in gate + xor]
    given, proof = Formula(gate + xor), io.BytesIO("\n".join([*trace, ""]).encode())
    last = mangle(given, trace=proof, points=1)["stages"][-1]
    assert last["recovered"] == {"heule": 0, "barbet": 0, "restore": 1, "complete": 0}
    assert last["restored"] == last["absorbed_by"]["eliminated"] == 1


@pytest.mark.parametrize("at_most", [pairwise, sequential])
def test_so_are_long_hidden_xors(at_most):
    formula = odd_degrees(15, 10, 1, at_most)
    result = preprocess(formula, purpose="solve", proof=(proof := io.StringIO()))
    assert has_empty_clause(result)
    assert proofs.refutes(formula, proof.getvalue())
