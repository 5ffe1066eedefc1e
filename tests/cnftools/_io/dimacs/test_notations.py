"""Other tools' files: each line is read, refused by name, or warned of."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from cnftools import DimacsError, DimacsWarning, dumps, loads
from cnftools._formula.formula import defined_variables
from cnftools._io.text import decoding
from tests import brute

EITHER = "p cnf 3 1\n1 2 0\n"
OR_GATE = "p cnf 4 3\n3 -1 0\n3 -2 0\n-3 1 2 0\nc p show 1 2 0\n"
ON_GATE = "c p weight 3 5 0\nc p weight -3 7 0\n"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (OR_GATE + "c p optshow 1 2 3 0\n" + ON_GATE, 22),
        (OR_GATE + ON_GATE + "c p optshow 3 4 9 0\n", 22),
        ("c barbet 1\n" + OR_GATE + "c p optshow 1 2 3 0\n" + ON_GATE, 22),
        ("p wcnf 3 1\nw 1 0.2 0\nw -1 0.3 0\n1 2 0\n", Fraction(7, 5)),
        ("p wcnf 2 1\n1 2 0\nw 1 -1\nw -1 5\n", 3),
        ("p wcnf 2 1\nc p weight 1 2 0\nc p weight -1 5 0\n1 2 0\n", 9),
        ("p wpcnf 3 1\nvp 1 3 0\nw 1 2\nw -1 3\n1 2 0\n", 10),
        ("p pwcnf 3 1 2\nvp 1 3 0\nw 1 2 0\nw -1 3 0\n1 2 0\n", 10),
        ("p wpcnf 3 1\nvp 1 0\n1 2 0\n", 2),
        (EITHER + "cr 1 0\nCR 2 0\n", 3),
        (EITHER + "cind 1 0\n", 2),
        (EITHER + "cp show 1 0\n", 2),
        ("p xnf 3 1\n1+2 -2+3 0\n", 6),
        ("p xnf 2 2\n-1+-2 0\n1+1 2 0\n", 1),
        ("p xnf 3 1\nx 1+2 -3 0\n", 4),
        ("p xnf 3 1\nc MUST MULTIPLY BY 3\n1+2 3 0\n", 18),
    ],
)
def test_read_quietly(text, count):
    formula = loads(text)
    assert brute.count(formula) == brute.count(loads(dumps(formula))) == count
    assert not len(defined_variables(formula))


@pytest.mark.parametrize(
    "comment",
    [
        *(f"c p {kind} 9 40" for kind in ["cnf", "CNF", "wcnf", "xnf", "wpcnf", "edge"]),
        *["c p = 0.5", "c p", "created today", "cr is a word", "cpu 3", "cp a b", "c red 1 2 0"],
        *["c max 3 literals", "c maximum 3", "c min 3", "c show me 0", "c c p show 1 0", "c t 5"],
        *[
            "c index 5 0",
            "c independent of 1 2 0",
            "c slow",
            "c shows 3",
            "c seed 1 0",
            "c v 1 2 0",
        ],
    ],
)
def test_prose_and_quoted_headers_stay_quiet(comment):
    assert brute.count(loads(f"{comment}\n{EITHER}")) == 6


@pytest.mark.parametrize(
    ("text", "doubt", "count"),
    [
        (EITHER + "c p frozen\n", "frozen", 6),
        (EITHER + "c max 1 0\nc ind 2 0\n", "Max#SAT", 2),
        (OR_GATE + "c p optshow 1 2 4 0\n" + ON_GATE, "not projected", 4),
        ("p wcnf 2 1\nw 1 0.25 0\n1 2 0\n", "gets 1,", Fraction(3, 2)),
        ("1+3 2 0\n", "taking 3 variables", 6),
        ("p xnf 3 1\nw 1 0.5\n1+2 3 0\n", "2 variables have no `w`", Fraction(3, 4)),
    ],
)
def test_read_with_one_warning(text, doubt, count):
    with pytest.warns(DimacsWarning, match=doubt) as caught:
        assert brute.count(loads(text)) == count
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p wcnf 2 1\n2 1 0\n", 1, "no `w` lines means MaxSAT"),
        ("p wcnf 2 1\n99999999999 1 0\n", 2, "MaxSAT"),
        ("p wcnf 2 1 9\nw 1 0.5\n9 1 0\n", 1, "top weight means MaxSAT"),
        ("p pwcnf 2 1 9 1\n1 9 1 0\n", 1, "MaxSAT"),
        ("3 1 0\nh 1 2 0\n", 2, "MaxSAT"),
        (EITHER + "c p distribution 0.5 0.5\n", 3, "distribution"),
        (EITHER + "w 1 0.3 0.7\n", 3, "expected `w"),
        (EITHER + "c p weight 1 1/0+2i 0\n", 3, "divides by zero"),
        (EITHER + "c p weight 1 1e99999999i 0\n", 3, "limit"),
        *(
            (f"{EITHER}c p weight 1 {weight}\n", 3, "expected|not a decimal")
            for weight in ["0.3 0.7", "1 2i 0", "1 2 3 0", "2i+1 0", "1+2k 0", "1+2ii 0", "(1,) 0"]
        ),
        ("p cnf 2 1\n1+2 0\n", 2, "p xnf"),
        *((f"p xnf 2 1\n{s} 0\n", 2, "not a sum") for s in ["1+", "1++2", "1+0", "-(1+2)", "1+2x"]),
        ("p xnf 2 1\n1+100000001 0\n", 2, "limit"),
        ("p xnf 2 1\nc p show 3 0\n1+2 1 0\n", 2, "not declared"),
        ("p cnf 3 2\n1 2\n-2 3\n", 2, "end each with 0"),
        ("1 2\nc why\n-2 3", 1, "end each with 0"),
        ("p cnf 3 3\n1 0\n1 2\n-2 3\n", 3, "end each with 0"),
        ("p cnf 3 3\n1 0\n1 2\n-2 3 0\n", 3, "end each with 0"),
        ("p cnf 3 2\n1 2\n-2 3\n0\n", 2, "end each with 0"),
        ("p cnf 3 9\n1 0\n1 2\n-2", 3, "with no 0, so it may be cut off"),
    ],
)
def test_refused_by_name(text, line, cause):
    with pytest.raises(DimacsError, match=f"line {line}: .*({cause})"):
        loads(text)


@pytest.mark.parametrize("seed", range(200))
def test_clauses_of_sums_keep_their_count(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(decoding, "_CHUNK_BYTES", rng.choice([5, 1 << 20]))
    variables = range(1, 6)

    def some(make):
        return [make() for _ in range(rng.randint(1, 3))]

    def holds(clause, values):
        return any(sum(values[abs(x) - 1] == (x > 0) for x in terms) % 2 for terms in clause)

    clauses = some(lambda: some(lambda: some(lambda: rng.choice(variables) * rng.choice([1, -1]))))
    is_projected = rng.random() < 0.5
    shown = rng.sample(variables, 3) if is_projected else variables
    weights = {x: rng.randint(1, 5) for x in (shown[0], -shown[0])}
    lines = [" ".join("+".join(map(str, terms)) for terms in clause) + " 0" for clause in clauses]
    lines += [f"c p weight {literal} {weight} 0" for literal, weight in weights.items()]
    lines += [f"c p show {' '.join(map(str, shown))} 0"] * is_projected
    models = {
        tuple(v if values[v - 1] else -v for v in shown)
        for values in itertools.product([False, True], repeat=5)
        if all(holds(clause, values) for clause in clauses)
    }
    formula = loads("\n".join([f"p xnf 5 {len(clauses)}", *lines]))
    assert brute.count(formula) == sum(math.prod(weights.get(x, 1) for x in m) for m in models)
    assert formula.origins.tolist() == [*variables] + [0] * (formula.num_vars - 5)


def test_names_go_on_after_an_auxiliary_variable():
    text = "c 1 A bool\nc 2$ aux\nc 3$\nc 4 B tristate\nc 5 64\nc 6 C bool\np cnf 6 0\n"
    assert loads(text).names == {1: "A bool", 4: "B tristate", 5: "64", 6: "C bool"}
