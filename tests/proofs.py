"""Checks DRAT proofs with dratify, which shares no code with us, and makes formulas to refute."""

import dratify

from cnftools import Formula, dumps
from tests import brute


def check(cnf_text, proof):
    """Every step is checked, needed or not."""
    return dratify.check_proof(dratify.parse_dimacs(cnf_text), proof)


def refutes(formula, proof, assumed=()):
    header, *rows = [line for line in dumps(formula, to="mcc").splitlines() if line[0] != "c"]
    rows += [f"{literal} 0" for literal in assumed]
    return check("\n".join([f"p cnf {header.split()[2]} {len(rows)}", *rows, ""]), proof).ok


def signed(rng, variables):
    return [rng.choice([-1, 1]) * variable for variable in variables]


def tseitin(rng, size, degree):
    """An odd charge on a random regular graph."""
    ends = [edge for edge in range(1, size * degree // 2 + 1) for _ in range(2)]
    rng.shuffle(ends)
    xors = [ends[at : at + degree] for at in range(0, len(ends), degree)]
    if sum(sum(x < 0 for x in xor) + 1 for xor in xors) % 2 == 0:
        xors[0][0] *= -1
    return Formula(xors=xors)


def mixed(rng, size=None):
    """Near the threshold, so about half have no model, and few of those by XORs alone."""
    size = size or rng.randint(8, 18)
    variables, count = range(1, size + 1), rng.randint(0, size * 2 // 3)
    xors = [signed(rng, rng.sample(variables, rng.randint(2, 8))) for _ in range(count)]
    clauses = [
        signed(rng, rng.sample(variables, rng.choice([2, 3, 3, 3, 3, 3, 4])))
        for _ in range(int(4.2 * (size - count)))
    ]
    return Formula(clauses, xors=xors, num_vars=size)


def has_model(formula):
    return len(brute.models(formula)) > 0
