"""Brute force, and the random formulas that it is compared on. Shares no code with the passes."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from cnftools import Formula

WEIGHTS = [Fraction(n, d) for n, d in [(3, 10), (1, 2), (1, 3), (2, 1), (0, 1), (-1, 4), (1, 1)]]


def _by_last_variable(formula):
    due = [[] for _ in range(formula.num_vars + 1)]
    for is_xor, rows in enumerate([formula.clauses, formula.xors]):
        for row in rows:
            due[max(map(abs, row), default=0)].append((is_xor, row))
    return due


def _has_any_true(assignments, row):
    positive, negative = (sum({1 << abs(x) - 1 for x in row if x * s > 0}) for s in (1, -1))
    return (assignments & positive | ~assignments & negative) != 0


def _has_odd_true(assignments, row):
    mask = negations = 0
    for x in row:
        mask ^= 1 << abs(x) - 1
        negations += x < 0
    return np.bitwise_count(assignments & mask) % 2 != negations % 2


def models(formula):
    """Every model, as an integer whose bit v - 1 is variable v. Prunes as variables are added."""
    assert formula.num_vars < 63
    found = np.zeros(1, np.int64)
    for variable, constraints in enumerate(_by_last_variable(formula)):
        if variable:
            found = np.concatenate([found, found | 1 << (variable - 1)])
        for is_xor, row in constraints:
            found = found[(_has_odd_true if is_xor else _has_any_true)(found, row)]
    return found


def wide_models(formula, size):
    """Like `models` for any number of variables, but cut to the first `size`: one may repeat."""
    found = np.zeros((1, formula.num_vars + 1), np.bool_)
    for variable, constraints in enumerate(_by_last_variable(formula)):
        if variable:
            found = np.concatenate([found, found])
            found[: len(found) // 2, variable] = True
        for is_xor, row in constraints:
            true = (found[:, [abs(x) for x in row]] == [x > 0 for x in row]).sum(axis=1)
            found = found[true % 2 == 1 if is_xor else true > 0]
    return (found[:, 1 : size + 1] @ (1 << np.arange(size))).tolist()


def counted(formula):
    if formula.projection is None:
        return list(range(1, formula.num_vars + 1))
    return formula.projection.tolist()


def projected_models(formula, variables):
    return np.unique(models(formula) & sum(1 << v - 1 for v in variables)).tolist()


def count(formula):
    found = projected_models(formula, counted(formula))
    weighted = [v for v in formula.weights if v > 0]
    if not weighted:
        return len(found)
    mask = sum(1 << v - 1 for v in weighted)
    keys, repeats = np.unique(np.array(found, np.int64) & mask, return_counts=True)
    return sum(
        times * math.prod(formula.weights[v if key >> v - 1 & 1 else -v] for v in weighted)
        for key, times in zip(keys.tolist(), repeats.tolist(), strict=True)
    )


def optshow_is_true(formula):
    shown = counted(formula)
    wider = projected_models(formula, shown + formula._defined.tolist())
    return len(wider) == len(projected_models(formula, shown))


def xor_clauses(xor):
    signs = itertools.product((1, -1), repeat=len(xor))
    return [[s * x for s, x in zip(row, xor, strict=True)] for row in signs if math.prod(row) > 0]


def span(xors):
    """A canonical basis of the rows, each an integer with the parity in bit 0."""
    basis = []
    for xor in xors:
        row = sum(1 << abs(x) for x in xor) | (sum(x < 0 for x in xor) % 2 == 0)
        for other in basis:
            row = min(row, row ^ other)
        if row:
            basis = [min(other, other ^ row) for other in basis] + [row]
    return sorted(basis)


def literals(rng, num_vars, length):
    return [rng.choice((v, -v)) for v in rng.sample(range(1, num_vars + 1), min(length, num_vars))]


def _gate(rng, num_vars):
    out, *ins = literals(rng, num_vars, rng.choice([2, 3, 3, 4, 4]))
    kind = rng.choice(["and", "and", "xor", "ite"])
    if kind == "xor":
        return xor_clauses([out, *ins])
    if kind == "ite" and len(ins) == 3:
        c, t, e = ins
        return [[-c, -t, out], [-c, t, -out], [c, -e, out], [c, e, -out]]
    return [[out, *(-x for x in ins)], *([-out, x] for x in ins)]


def random_formula(seed, most_vars=11, *, weighted=None):
    """A mix of clauses, gates and XORs; projected, weighted or unsatisfiable by chance."""
    rng = random.Random(seed)
    n = rng.randint(min(3, most_vars), most_vars)
    lengths = rng.choice([[1, 2, 2, 2, 3, 3, 3, 3, 4], [2, 3], [3], [3, 4, 5]])
    density = rng.choice([0, 0.3, 1, 2, 4])
    clauses = [
        literals(rng, n, rng.choice(lengths)) for _ in range(rng.randint(0, int(density * n)))
    ]
    for _ in range(rng.randint(0, rng.choice([0, n // 2, n]))):
        clauses += _gate(rng, n)
    xors = [literals(rng, n, rng.randint(2, 6)) for _ in range(rng.choice([0, 0, 1, 2, n // 2]))]
    rng.shuffle(clauses)
    projection = rng.sample(range(1, n + 1), rng.randint(0, n)) if rng.random() < 0.5 else None
    weights = {}
    if rng.random() < 0.35 if weighted is None else weighted:
        for v in range(1, n + 1) if projection is None else projection:
            if rng.random() < 0.6:
                weights[v] = rng.choice(WEIGHTS)
                weights[-v] = weights[v] if rng.random() < 0.5 else rng.choice(WEIGHTS)
    return Formula(clauses, xors=xors, num_vars=n, projection=projection, weights=weights)


def but(formula, **fields):
    names = "clauses", "xors", "num_vars", "projection", "weights"
    return Formula(**{name: getattr(formula, name) for name in names} | fields)


def given(formula, literals):
    return but(formula, clauses=[*formula.clauses, *([literal] for literal in literals)])


def chances(formula):
    """Each projected model's share of the count."""
    weighted = [v for v in formula.weights if v > 0]
    weights = {
        model: math.prod(formula.weights[v if model >> v - 1 & 1 else -v] for v in weighted)
        for model in projected_models(formula, counted(formula))
    }
    total = sum(weights.values(), Fraction(0))
    return {model: weight / total for model, weight in weights.items()}


def shares(formula):
    total = count(formula) * Fraction(1)
    return {v: complex(count(given(formula, [v])) / total) for v in counted(formula)}
