"""Checks proofs with code that shares nothing with the product, and makes formulas to refute."""

import io
import itertools

import dratify

from cnftools import Formula, dumps, loads
from preprocess import preprocess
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


def lrat_refutes(cnf_text, proof):
    """Each hint must be a unit or the conflict, and a repeated literal counts twice."""
    words = [
        word for line in cnf_text.splitlines() if line[:1] not in "cp" for word in line.split()
    ]
    ends = [at for at, word in enumerate(words) if word == "0"]
    clauses = {
        number: [*map(int, words[start + 1 : stop])]
        for number, (start, stop) in enumerate(zip([-1, *ends], ends, strict=False), 1)
    }
    last = len(clauses)

    def ends_in_conflict(false, hints):
        for hint in hints:
            left = [x for x in clauses[hint] if x not in false]
            assert len(left) < 2
            if not left:
                return True
            false.add(-left[0])
        return False

    for line in proof.splitlines():
        if "d" in line:
            for number in line.split()[2:-1]:
                del clauses[int(number)]
            continue
        number, *rest, _ = map(int, line.split())
        clause, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 :]
        assert number > last
        if not ends_in_conflict({*clause}, itertools.takewhile((0).__lt__, hints)):
            for other, row in clauses.items():
                if -clause[0] in row:
                    false = {*clause, *row} - {-clause[0]}
                    own = itertools.takewhile((0).__lt__, hints[hints.index(-other) + 1 :])
                    assert any(-x in false for x in false) or ends_in_conflict(false, own)
        clauses[last := number] = clause
    return clauses.get(last) == [] and bool(proof)


def certified(formula, **options):
    """The result as its file is read, the certificate's text, and the stages."""
    text, stages = io.StringIO(), []
    result = preprocess(formula, proof=text, observer=lambda *s: stages.append(s[0]), **options)
    return loads(dumps(result)), text.getvalue(), stages
