"""Polynomial systems in and out, against an evaluator that shares no code with the readers."""

import random
import re
import warnings
from fractions import Fraction

import pytest

import counters
import preprocess
from cnftools import DimacsError, DimacsWarning, Formula, _limits, dumps, loads
from cnftools._io.polynomials.reader import read_polynomials
from cnftools._io.text.text import Text
from tests import brute
from tests.stored import FORMATS

NAMES = ["a", "b", "c", "k0", "K0", "s[1,16]", "s[1,2]", "x7", "y(3)", "p", "é", "key_1"]
TERM = r"(1|x\d+(\*x\d+)*)"


def random_system(rng, n):
    """Polynomials are lists of monomials, which are lists of indices from 0. Both may repeat."""
    return [
        [rng.choices(range(n), k=rng.choice([0, 1, 1, 2, 2, 3])) for _ in range(rng.randint(1, 5))]
        for _ in range(rng.randint(1, 4))
    ]


def zeros(system, n):
    def value(polynomial, point):
        return sum(all(point >> i & 1 for i in monomial) for monomial in polynomial) % 2

    return [point for point in range(1 << n) if not any(value(p, point) for p in system)]


def spelled(rng, polynomial, name):
    def product(monomial):
        factors = [name(i) + rng.choice(["", "", "", "^2", "**3"]) for i in monomial]
        return rng.choice(["*", " * "]).join(["1"] * (rng.random() < 0.1) + factors) or "1"

    def side(monomials):
        terms = [*map(product, monomials), *[f"0*{name(0)}"] * (rng.random() < 0.1)]
        return rng.choice(["+", " + ", "\t- "]).join(terms) or "0"

    cut = rng.randint(0, len(polynomial))
    equation = f"{side(polynomial[:cut])} = {side(polynomial[cut:])}"
    return rng.choice([side(polynomial), equation]) + rng.choice(["", "", ",", " ;", " # x99"])


def read(text):
    return read_polynomials(Text("name", text.encode()))


def check(formula, expected, n):
    """Each solution extends to the helpers in one way."""
    assert brute.counted(formula) == list(range(1, n + 1))
    assert sorted((brute.models(formula) & (1 << n) - 1).tolist()) == expected
    assert formula._defined.tolist() == list(range(n + 1, formula.num_vars + 1))


@pytest.mark.parametrize("seed", range(4))
def test_indexed_systems(seed):
    rng = random.Random(seed)
    for _ in range(60):
        n = rng.randint(1, 6)
        system = [*random_system(rng, n), [[n - 1], [n - 1]]]
        form = rng.choice(["x{}", "X{}", "x({})", "x ( {} )"]).format
        lines = ["c x50 + 1", *(spelled(rng, p, form) for p in system), "c", "c ---", ""]
        formula = read("\n".join(lines))
        check(formula, zeros(system, n), n)
        assert formula.names == {i + 1: f"x{i}" for i in range(n)}
        assert loads(dumps(formula, to="anf")).num_vars <= formula.num_vars
        check(loads(dumps(formula, to="anf")), zeros(system, n), n)


@pytest.mark.parametrize("seed", range(4))
def test_listed_systems(seed):
    rng = random.Random(seed)
    for _ in range(60):
        names = rng.sample(NAMES, n := rng.randint(2, 6))
        system = random_system(rng, n)
        first = rng.choice([",", ",  ", *" " * (names[0] not in "cp")]).join(names)
        lines = ["# a", first, "", *(spelled(rng, p, names.__getitem__) for p in system), ""]
        formula = loads("\n".join(lines))
        check(formula, zeros(system, n), n)
        assert list(formula.names.values()) == names
        assert loads(dumps(formula, to="anf")).names == formula.names


def random_expression(rng, n, depth):
    """Python's arithmetic reads it too."""
    if not depth or rng.random() < 0.3:
        return rng.choice(["0", "1", *(f"x{i}" for i in range(n))])
    parts = [random_expression(rng, n, depth - 1) for _ in range(rng.randint(1, 3))]
    text = parts[0] + "".join(rng.choice([" + ", "*", "*", " - "]) + part for part in parts[1:])
    return rng.choice(["{}", "({})", "({})", "(-{})**2"]).format(text)


@pytest.mark.parametrize("layout", ["lines", "sage", "msolve"])
def test_brackets(layout):
    rng = random.Random(layout)
    for _ in range(300):
        n = rng.randint(1, 5)
        system = [f"x{n - 1} + x{n - 1}", *(random_expression(rng, n, 3) for _ in range(2))]
        names = [f"x{i}" for i in range(n)]
        text = {
            "lines": "\n".join([*system, ""]),
            "sage": "[" + ", ".join(system).replace(" + ", "\n + ") + "]",
            "msolve": ",".join(names) + "\n2\n" + ",\n".join(system),
        }[layout]
        points = [{name: p >> i & 1 for i, name in enumerate(names)} for p in range(1 << n)]
        expected = [p for p in range(1 << n) if not any(eval(f, points[p]) % 2 for f in system)]
        assert sorted(brute.wide_models(loads(text), n)) == expected


def test_deep_brackets():
    assert brute.count(loads("x1 + " + "(" * 100_000 + "x0" + ")" * 100_000 + "\n")) == 2


@pytest.mark.parametrize("seed", range(4))
def test_wdsat_systems(seed):
    rng = random.Random(seed)
    for _ in range(60):
        n = rng.randint(1, 6)
        system, clause = random_system(rng, n), brute.literals(rng, n, 3)
        lines = [" ".join(map(str, [*clause, 0]))]
        for polynomial in system:
            words = [
                " ".join([f".{len(m)}"] * (len(m) > 1) + [str(i + 1) for i in m]) or "T"
                for m in [*polynomial, []]
            ]
            lines.append(rng.choice(["x ", "X\t", "x"]) + " ".join(["T", "t", *words, "0"]))
        rng.shuffle(lines)
        formula = loads("\n".join([f"p cnf {n} {len(lines)}", *lines]))
        points = zeros(system, n)
        check(
            formula, [p for p in points if any(p >> abs(x) - 1 & 1 == (x > 0) for x in clause)], n
        )


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("x1\n", 2),
        ("x1,\nx0 + 1\n", 1),
        ("x1 # fixed\n", 2),
        ("x1 - 1\n", 2),
        ("x1 + 0\n", 2),
        ("-x0 + x1\n", 2),
        ("x0 + x2,\n-x0 + x1\n", 2),
        ("x0 = x2\n-x0 = x1\n", 2),
        ("x0*x1 + x2 = 0;\n", 4),
        ("0*x2 + x0\n", 4),
        ("0\nx0*x1\n", 3),
        ("1\nx0*x1\n", 0),
        ("a\na + 1\n", 1),
        ("a, b, c\n", 8),
        ("k0, k1\nk0*k1\n", 3),
        ("b a\nb*a\n", 3),
        ("x0, x1, x2\nX0*x(1)\n", 6),
        ("a b c\nc some comment\nc + a\n", 4),
        ("a b c\nc\n", 4),
        ("c, p\nc p show c END\nc*p\n", 2),
        ("c p show x0 x2 END\nx0*x1 + x2\n", 3),
        ("(1 + x0)*x1\n", 3),
        ("x0*[x1*(x2 + 1) + 1]\n", 5),
        ("-(x0 + x1)(x1 + 1) = 1\n", 1),
        ("x0(x1 +\n x2) + 1\n", 2),
        ("[x0*x1,\n x1 + x2,\n]\n", 3),
        ("[\n  x0*x1 # first\n  + x2\n]", 4),
        ("[k0*c + w,\n c + 1]", 2),
        ("[s[1]*s[2], s[3]]", 3),
        ("a, b, d\n[a*b]\n", 6),
        ("s,t\n2\n3*s^1*t+\n2*s\n-1,\ns-t\n", 1),
        ("c,d\n2\nc*d", 3),
        ("t\n2\nt^2+t\n", 2),
        ("x1\n2\nx1+1\n", 1),
        ("x0*x1 + x2", 4),
        ("x10 + x1;", 1 << 10),
        ("c p show END\nx0*x1 + x2\n", 1),
        ("1\nc UNSAT : true\n", 0),
        ("x0 + x1\nc UNSAT : false\n", 2),
        ("p cnf 3 1\nc p show 1 3 0\nx .2 1 2 3 T 0\n", 3),
        ("p cnf 3 1\nc ind 1 3 0\nx .2 1 2\n3 T 0\n", 3),
        ("p cnf 3 1\nx .2 -1 2 -3 0\nc MUST MULTIPLY BY 3\n", 12),
        ("p cnf 2 1\nc p weight 1 0.25 0\nc p weight -1 2 0\nx .2 1 2 2 0\n", 2),
    ],
)
def test_notations(text, count):
    for variant in (text, text.replace("\n", "\r\n").replace(" ", "  "), text.upper()):
        formula = loads(variant)
        assert brute.count(formula) == count
        assert brute.optshow_is_true(formula)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("x0 + x1\n(x0 + x1*x2\n", 3, "`)`"),
        ("x0*(x1 + x2))\n", 1, "not ')'"),
        ("x0*(x1 + )\n", 1, "not ')'"),
        ("(x1 + x2)^x0\n", 1, "write XOR as"),
        ("[x0*x1,\nx1 + 1\n", 1, "no `]`"),
        ("[x0*x1\nx1 + 1]\n", 2, "`,`"),
        ("[x0*x1]\n[x1 + 1]\n", 2, "two files joined"),
        ("[x0*x1]\nx1 + 1\n", 2, "two files joined"),
        ("[a + f(b)]\n", 1, "not '('"),
        ("[2*a + b]\n", 1, "formats read"),
        ("[a + 2*b]\n", 1, "GF(2)"),
        ("a, b\n[a + d]\n", 2, "'d' is not in the first line"),
        ("s,t\n0\ns*t-1,\ns-t\n", 2, "characteristic"),
        ("s,t\n65521\ns*t-1\n", 2, "characteristic"),
        ("c,d\n3\nc*d-1\n", 2, "characteristic"),
        ("t\n0\nt^2-1\n", 2, "characteristic"),
        ("x\n7\nx^2-1\n", 2, "characteristic"),
        ("x1\n0\nx1^2-1\n", 2, "characteristic"),
        ("s,t\n2\ns*t\ns,t\n2\ns\n", 4, "`,`"),
        ("x0 + x(1\n", 1, "'x' is not a variable"),
        ("x0 + y1\n", 1, "'y1' is not a variable"),
        ("x0 + x1\nc*x0 + x1\n", 2, "'c' is not a variable"),
        ("a, b\n\na + d\n", 3, "'d' is not in the first line"),
        ("a, b\nc + a\n", 2, "'c' is not in the first line"),
        ("a, b, c\nc note\nc\n", 3, "comment or an equation"),
        ("a, b, c\nc a + b\n", 2, "not 'a'"),
        ("a, b, a\n", 1, "twice"),
        ("a, b + 1\n", 1, "expected a name"),
        ("x0 + x1 +\nx2\n", 1, "takes one line"),
        ("x0 + x1\n+ x2\n", 2, "takes one line"),
        ("x1*x2 + x3\n - x0,\nx1+x2\n", 2, "takes one line"),
        ("x1*x2 = x3\n- x0\n", 2, "takes one line"),
        ("c barbet anf 1 1 1\nc barbet origins 1:2\nx0\n", 1, "origins do not match"),
        ("c barbet anf 1 1 1\nc barbet vector v x0\nx0\n", 2, "vector's name"),
        ("a, b\u2028\na + 1\n", 1, "holds the blank"),
        ("x0 + x1 x2\n", 1, "not 'x2'"),
        ("x0 + x1, x2\n", 1, "line of its own"),
        ("x0 + 2*x1\n", 1, "GF(2)"),
        ("x0^x1\n", 1, "write XOR as"),
        ("x0^1\n", 1, "write XOR as"),
        ("x0 + x99999999999\n", 1, "limit"),
        ("x0 + x1\nc p show x0\n", 2, "END"),
        ("x0 + x1\nc p show x2 END\n", 2, "above every"),
        ("x0 + x1\nc p show 1 0\n", 2, "not a variable"),
        ("x0 + x1\nc p weight 1 0.5 0\n", 2, "may change the count"),
        ("c barbet anf 2 1 1\n?\n", 1, "newer release"),
        ("c barbet anf 1 99999999999 1\n0\n", 1, "limit"),
        ("p cnf 3 1\nx .3 1 2 0\n", 2, "too few"),
        ("p cnf 3 1\nx T .2 1 T 0\n", 2, "too few"),
        ("p cnf 3 1\nx T . 2 1 2 0\n", 2, "after the dot"),
        ("p cnf 3 1\nx T 1.2 1 2 0\n", 2, "'1.2' is not a literal"),
        ("p cnf 3 1\nx T - 1 0\n", 2, "not a literal"),
        ("p cnf 3 2\nx T 1 0\n.2 1 2 0\n", 3, "not a literal"),
        ("p cnf 3 2\nx T 1\nx 2 0\n", 3, "from line 2 has not ended with 0"),
        ("p cnf 3 2\nx T 1 0\n1 2 <= 1\n", 1, "need `p cnf`"),
        ("x 1 0\nx .2 2 4 0\n", 2, "counted as free"),
        ("p xnf 3 1\nx .2 1+2 3 0\n", 1, "need `p cnf`"),
        ("p cnf 3 2\nx T 1\n2 3 0\n", 2, "run together"),
        ("p cnf 3 1\nx T 1 2", 2, "cut off"),
        ("p cnf 3 1\nx T 99999999999 0\n", 2, "limit"),
        ("p cnf 3 1\nx T 1 0\nc p show 4 0\n", 3, "not declared"),
    ],
)
def test_near_misses(text, line, cause):
    with pytest.raises(DimacsError, match=re.escape(cause)) as caught:
        loads(text)
    assert caught.value.line == line


@pytest.mark.parametrize(("header", "doubt"), [("2 2", "variable 3 is used"), ("3 1", "1 clauses")])
def test_a_wdsat_header_that_miscounts(header, doubt):
    with pytest.warns(DimacsWarning, match=doubt):
        assert brute.count(loads(f"p cnf {header}\nx .2 1 2 3 0\nx 1 0\n")) == 2


def test_helpers_count_towards_the_limits(monkeypatch):
    monkeypatch.setattr(_limits, "MAX_VARIABLES", 4)
    with pytest.raises(DimacsError, match="limit"):
        loads("x0*x1 + x1*x2 + x0*x2\n")


def test_monomials_are_shared_and_a_lone_one_is_a_clause():
    formula = loads("x0*x1 + x2\nx1*x0 + x3 + 1\nx2*x3*x0\n")
    assert (formula.num_vars, len(formula.clauses), len(formula.xors)) == (5, 4, 2)
    assert dumps(formula, to="anf").split("\n")[1:] == [
        *(f"c barbet name x{i} x{i}" for i in range(4)),
        *("x0*x2*x3", "x2 + x0*x1", "x3 + x0*x1 + 1", "0", ""),
    ]


def with_gates(seed):
    """Hidden AND gates that may be stacked, cyclic or share an output, and a long clause."""
    rng, base = random.Random(seed), brute.random_formula(seed, 7)
    n = base.num_vars + 4
    clauses = [*base.clauses, [abs(x) if seed % 2 else x for x in brute.literals(rng, n, 10)]]
    for _ in range(rng.randint(0, 4)):
        output = rng.randint(base.num_vars + 1, n)
        others = [v for v in range(1, n + 1) if v != output]
        inputs = [rng.choice([v, v, v, v, -v]) for v in rng.sample(others, rng.randint(2, 3))]
        clauses += [[output, *(-x for x in inputs)], *([-output, x] for x in inputs)]
    xors = [*base.xors, brute.literals(rng, n, 4)]
    return brute.but(base, clauses=clauses, xors=xors, num_vars=n)


@pytest.mark.parametrize("make", [brute.random_formula, with_gates])
def test_what_is_written_reads_back(make):
    for seed in range(100):
        formula = make(seed)
        text = dumps(formula, to="anf")
        back, shown = loads(text), brute.counted(formula)
        assert (brute.counted(back), back.weights) == (shown, formula.weights)
        lines = [line for line in text.splitlines() if line[0] != "c"]
        assert all(re.fullmatch(rf"0|{TERM}( \+ {TERM})*", line) for line in lines)
        assert not re.search(r"END\nc", text)  # Bosphorus would refuse it
        system = [
            [list(map(int, re.findall(r"x(\d+)", term))) for term in line.split("+")]
            for line in lines[:-1]
        ]
        n = 1 + max((i for p in system for monomial in p for i in monomial), default=-1)
        assert text.startswith(f"c barbet anf 1 {n} {len(lines)}\n")
        expected, mask = brute.projected_models(formula, shown), sum(1 << v - 1 for v in shown)
        if seed < 25:
            assert sorted({point & mask for point in zeros(system, n)}) == expected
        if back.num_vars < 63:
            assert brute.projected_models(back, shown) == expected
            assert brute.optshow_is_true(back)


@pytest.mark.parametrize(
    "formula",
    [Formula(), Formula([[]]), Formula(num_vars=3), Formula([[1, 2]], weights={1: 1 + 2j, -1: 3})],
)
def test_extremes_read_back(formula):
    assert brute.count(loads(dumps(formula, to="anf"))) == brute.count(formula)


def test_the_first_version_is_read_whole_and_never_in_part():
    text = (FORMATS / "polynomials-1.anf").read_text()
    formula = loads(text)
    assert (brute.count(formula), formula.names[1]) == (Fraction(19, 4), "key[0]")
    assert formula._defined.tolist() == [4, 5]
    for length in range(len("c barbet anf"), len(text) - 1):
        with warnings.catch_warnings(action="ignore"), pytest.raises(DimacsError):
            loads(text[:length])


@pytest.mark.parametrize("line", ["c ⊕ a", "c · a + 1", "c xor a", "c xor 1", "c ⊕1", "c und a"])
def test_a_comment_that_may_be_an_equation_is_refused(line):
    with pytest.raises(DimacsError, match=r"line 3: .*`c` is a variable.*--relaxed"):
        loads(f"a, b, c\na*b\n{line}")


def test_names_and_the_record_of_passes_read_back():
    formula = preprocess.renumber(loads("x0 + 1\nx1*x2 + x3*x4\nx2 + x3 + x4\n"))
    back = loads(dumps(formula, to="anf"))
    assert (back.names, back._provenance.passes) == (formula.names, formula._provenance.passes)
    assert set(back._aliases) == set(formula._aliases)
    assert back.origins[:4].tolist() == formula.origins[:4].tolist() == [2, 3, 4, 5]
    assert "x0" not in back.names.values()


def test_kept_variables_and_further_names_read_back():
    notes = "c barbet 1\nc barbet keep 3 1\nc -2 off\nc m::v#1 1 -3 TRUE ?\n"
    formula = loads(f"{notes}p cnf 3 1\n-1 -2 -3 0\n")
    back = loads(dumps(formula, to="anf"))
    assert dumps(back) == dumps(formula)


def test_hidden_variables_keep_their_numbers():
    formula = Formula([[-1, -2, 3], [1, -3], [2, -3], [-4, -1]], projection=[1, 2])
    assert counters.count(loads(dumps(formula, to="anf")), assume=[3]).value == 1


def test_helpers_stay_apart_after_a_round_trip():
    two, three = (loads(f"p knf 5 1\nk {k} 1 2 3 4 5 0\n") for k in (2, 3))
    both = loads(dumps(two, to="anf")) & loads(dumps(three, to="anf"))
    assert counters.count(both).value == 16
