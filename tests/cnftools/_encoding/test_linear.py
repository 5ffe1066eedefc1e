import itertools
import math
import operator
import random

import numpy as np
import pytest

import counters
from cnftools import Builder, DimacsError, DimacsWarning, _limits, from_pysat, loads
from cnftools._encoding import linear
from cnftools._io.dimacs.linear_lines import LinearLines, read_linear_lines
from tests import brute

RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}
STRICT = {"<": operator.lt, ">": operator.gt}


@pytest.fixture(params=["chosen", "adders"])
def encoding(request, monkeypatch):
    if request.param == "adders":
        monkeypatch.setattr(linear, "_SHARED_NODES", 0)


def holds(literal, bits):
    return bits >> abs(literal) - 1 & 1 == (literal > 0)


def total(terms, bits):
    return sum(weight for literal, weight in terms if holds(literal, bits))


def assert_models(formula, size, is_model):
    """Each model over the user's variables must extend to the helpers in exactly one way."""
    expected = [bits for bits in range(1 << size) if is_model(bits)]
    assert brute.counted(formula) == list(range(1, size + 1))
    assert sorted(brute.wide_models(formula, size)) == expected


def random_terms(rng, size, weights):
    literals = [rng.choice([-1, 1]) * rng.randint(1, size) for _ in range(rng.randint(0, 9))]
    if rng.random() < 0.5:
        literals = [rng.choice([-1, 1]) * v for v in rng.sample(range(1, size + 1), size)]
    return [(literal, rng.choice(weights)) for literal in literals]


def random_constraint(rng, size, relations):
    scale = rng.choice([1, 1, 1, 1 << 57, 10**30])
    weights = rng.choice([[1], [1, 2], range(-9, 10), [rng.randint(1, 99) for _ in range(9)]])
    terms = random_terms(rng, size, [w * scale + rng.randint(0, scale > 1) for w in weights])
    bound = total(terms, rng.getrandbits(size)) + rng.choice([0, 0, 0, 1, -1, 40, -40, 10**40])
    return terms, rng.choice(list(relations)), bound


@pytest.mark.usefixtures("encoding")
def test_opb_against_brute_force():
    rng = random.Random(1)
    for _ in range(200):
        size, relations = rng.randint(1, 8), RELATIONS | STRICT
        rows = [random_constraint(rng, size, relations) for _ in range(rng.randint(1, 2))]
        lines = [f"* #variable= {size} #constraint= {len(rows)}"]
        for terms, relation, bound in rows:
            left = " ".join(f"{w:+} {'~' * (x < 0)}x{abs(x)}" for x, w in terms)
            lines.append(f"{left} {relation} {bound} ;")
        assert_models(
            loads("\n".join(lines)),
            size,
            lambda bits: all(relations[r](total(t, bits), b) for t, r, b in rows),  # noqa: B023
        )


def random_line(rng, size):
    terms = random_terms(rng, size, [1])
    listed, bound = " ".join(str(x) for x, _ in terms), rng.randint(-1, len(terms) + 1)
    relation, output = rng.choice(list(RELATIONS)), rng.choice([-1, 1]) * rng.randint(1, size)
    weighted = [(x, rng.randint(-3, 5)) for x, _ in terms]
    products = " ".join(f"{w}*{x}" for x, w in weighted)
    compare = RELATIONS[relation]
    return rng.choice(
        [
            (f"k {bound} {listed} 0", lambda bits: total(terms, bits) >= bound),
            (f"b {listed} 0 {bound}", lambda bits: total(terms, bits) >= bound),
            (
                f"b {listed} 0 {bound} {output} 0",
                lambda bits: (total(terms, bits) >= bound) == holds(output, bits),
            ),
            (f"{listed} {relation} {bound}", lambda bits: compare(total(terms, bits), bound)),
            (f"w {products} {relation} {bound}", lambda b: compare(total(weighted, b), bound)),
            (f"{listed} {output} 0", lambda bits: total(terms, bits) or holds(output, bits)),
            (f"x {listed} 0", lambda bits: total(terms, bits) % 2),
        ]
    )


@pytest.mark.usefixtures("encoding")
def test_extended_dimacs_against_brute_force():
    rng = random.Random(2)
    for _ in range(300):
        size = rng.randint(1, 8)
        lines, tests = zip(*(random_line(rng, size) for _ in range(rng.randint(1, 3))), strict=True)
        header = f"p {rng.choice(['cnf', 'knf', 'cnf+'])} {size} {len(lines)}"
        text = rng.choice(["\n", "\r\n", "\r"]).join([header, *lines, ""])
        text = rng.choice(
            [text, text.upper(), text.replace(" ", " \t"), text.replace(" <= ", "<=")]
        )
        assert_models(loads(text), size, lambda b: all(test(b) for test in tests))  # noqa: B023


def test_annotations_apply_to_the_users_variables():
    notes = "c p show 1 2 0\nc p weight 1 3 0\nc p weight -1 5 0\nc MUST MULTIPLY BY 3\n"
    assert counters.count(loads(f"p knf 8 1\n{notes}k 7 1 2 3 4 5 6 7 8 0\n")).value == 33
    opb = "* #variable= 3\n* p show 1 2 0\n* w 1 3\n* w -1 5\n+1 x1 +1 x2 +1 x3 >= 2;\n"
    assert counters.count(loads(opb)).value == 11


def test_a_long_bound_counts_the_users_variables():
    builder = Builder()
    builder.add_at_most(builder.variables(40), 3)
    assert counters.count(builder.freeze()).value == sum(math.comb(40, k) for k in range(4))


def test_pysats_cnf_plus():
    cnf = pytest.importorskip("pysat.formula").CNFPlus()
    cnf.append([1, 2])
    cnf.append([list(range(1, 11)), 3], is_atmost=True)
    cnf.atmosts.append([[1, -3, 4], 4, [2, 3, 1]])
    weighted, ones = [(1, 2), (-3, 3), (4, 1)], int.bit_count
    assert_models(from_pysat(cnf), 10, lambda b: b & 3 and ones(b) <= 3 and total(weighted, b) <= 4)


@pytest.mark.parametrize(
    "text",
    [
        "+2 x1 +1 x2 -1 ~x3 >= 1;",
        "* a comment\n2 X1\n+ x2\n* another\n-1*~x3>=1 ; * and one more\n",
        "+2 tea +1 milk -1 ~sugar[0] > 0;",
        "\ufeff+2 x1 +1 x2 \u22121 ~x3 >= +1;\r\n",
    ],
)
def test_ways_to_write_opb(text):
    assert_models(loads(text), 3, lambda bits: total([(1, 2), (2, 1), (-3, -1)], bits) >= 1)


def test_an_objective_is_left_out_but_declares_its_variables():
    with pytest.warns(DimacsWarning, match="line 2: .*objective"):
        formula = loads("* #variable= 3\nmin: +1 x1 x3 ;\n+1 x1 +1 x2 >= 1;")
    assert brute.count(formula) == 6


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p knf 3 1\nk 2 1 2 3\n", 2, "0 that ends"),
        ("p knf 3 1\nk two 1 2 0\n", 2, "an integer"),
        ("p knf 3 1\nk 1 1 2 0 3 0\n", 2, "end of the line"),
        ("p knf 3 1\ng 1 3 1 2 0\n", 2, "guarded"),
        ("p knf 3 2\n1 2\nk 1 1 2 0\n", 3, "has not ended"),
        ("p knf 3 1\nk 1 999999999999 0\n", 2, "limit"),
        ("p cnf+ 3 1\n\n1 2 <=\n", 3, "an integer"),
        ("p cnf+ 3 1\n1 0 2 <= 1\n", 2, "a literal"),
        ("p cnf+ 3 1\nw 2 1 <= 1\n", 2, r"`\*`"),
        (f"p cnf+ 3 1\nw {10**20}*1 <= 1\n", 2, "OPB"),
        ("p cnf 3 1\nb 1 2 0\n", 2, "an integer"),
        ("+1 x1 >= 1 +1 x2 >= 1;\n", 1, "`;`"),
        ("+1 x1 >= 1;\n+1 x2 >= 1", 2, "`;`"),
        ("+1 x1 >= 1;\n+1 x2 >= x1;", 2, "right side"),
        ("+1 x1 >= 1;\n+1.5 x2 >= 1;", 2, "not an integer"),
        ("+1 x1 >= 1;\n+1 x2 != 1;", 2, "a term"),
        ("* #variable= 2\nsoft: 3;\n[2] +1 x1 >= 1;", 2, "soft"),
        ("* #variable= 99999999999\n", 1, "limit"),
        ("+1 x1 >= 1;\n+1 x1\u2028 >= 1;", 2, "holds the blank"),
        ("+1 x99999999999 >= 1;", 1, "limit"),
        pytest.param(f"+1 x1 >= 1;\n+{'9' * 2000} x1 >= 1;", 2, "digits", id="long"),
    ],
)
def test_a_near_miss_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(DimacsError, match=f"line {line}: .*{cause}"):
        loads(text)


def test_every_small_cardinality():
    for size, relation in itertools.product(range(9), RELATIONS):
        for bound in range(-1, size + 2):
            builder = Builder()
            builder.add_linear(dict.fromkeys(builder.variables(size), 1), relation, bound)
            is_model = RELATIONS[relation]
            assert_models(builder.freeze(), size, lambda b: is_model(b.bit_count(), bound))  # noqa: B023


@pytest.mark.parametrize("line", ["1+2 3 <= 1", "k 2 1+2 3 0", "k 2 1-3 0", "b 1+2 3 0 1"])
def test_a_sum_in_a_linear_line_is_refused(line):
    with pytest.raises(DimacsError, match=r"line 2: .*touches the number"):
        loads(f"p xnf 3 1\n{line}\n")


@pytest.mark.parametrize("names", [("x1", "x2", "x3"), ("a", "x", "d")])
@pytest.mark.parametrize(
    ("note", "count"),
    [
        ("\n* ind {0} 0", 2),
        ("\n* p show {0} {1} 0", 4),
        ("\n* c p show {0} 0", 2),
        ("\n* c ind {0} 0", 2),
        ("\n* ind: {0} 0", 2),
        (" * ind {0} 0", 2),
        ("\n* w {0} 3\n* w ~{0} 5\n", 27),
        ("\n* w is the width; * ind {0}", 7),
    ],
)
def test_opb_annotations(names, note, count):
    text = ("+1 {0} +1 {1} +1 {2} >= 1 ;" + note).format(*names)
    assert counters.count(loads(text)).value == count


def test_an_opb_header_after_long_comments():
    text = "* licence text\n" * 6000 + "* #variable= 5 #constraint= 1\n+1 x1 +1 x2 >= 1 ;\n"
    assert brute.count(loads(text)) == 24


@pytest.mark.parametrize("bits", [1, 5, 30, 50])
@pytest.mark.parametrize("size", [130, 600])
def test_long_sums_whose_weights_are_cut_into_digits(monkeypatch, size, bits):
    monkeypatch.setattr(linear, "_SHARED_NODES", 0)
    rng = random.Random(bits)
    weights = [rng.choice([-1, 1]) * rng.randint(1, 1 << bits) for _ in range(size)]
    for density in (0.1, 0.5, 0.9):
        point = [v if rng.random() < density else -v for v in range(1, size + 1)]
        reached = sum(weight for weight, x in zip(weights, point, strict=True) if x > 0)
        for error in (-1, 0, 1):
            builder = Builder()
            terms = dict(zip(builder.variables(size), weights, strict=True))
            builder.add_linear(terms, "==", reached + error)
            for literal in point:
                builder.add_clause([literal])
            assert counters.count(builder.freeze()).value == (error == 0)


def long_sum(size, bits):
    rng = random.Random(0)
    terms = " ".join(f"+{rng.getrandbits(bits)} x{v}" for v in range(1, size + 1))
    return f"{terms} >= {size << bits - 2} ;"


def test_a_long_sum_takes_far_fewer_adders_than_its_weights_have_ones():
    assert len(loads(long_sum(20_000, 30)).xors) < 6 * 20_000


@pytest.mark.parametrize("bits", [30, 58, 90])
def test_too_many_adders_are_refused(monkeypatch, bits):
    monkeypatch.setattr(_limits, "MAX_ADDERS", 500)
    with pytest.raises(DimacsError, match="full adders, past the limit of 500"):
        loads(long_sum(100, bits))


@pytest.mark.parametrize(
    ("line", "may_be_cut"),
    [
        ("1 2 3 <= 2", True),
        ("w 2*1 3*2 >= 1", True),
        ("b 1 2 0 1", True),
        ("b 1 2 0 1 ", True),
        ("b 1 2 0 1 3", True),
        ("b 1 2 0 1 3 0", False),
        ("b 1 2 0 1\n", False),
        ("1 2 3 <= 2\n", False),
        ("1 2 3 <= 2 0", False),
        ("1 2 3 <= 0", False),
        ("k 2 1 2 0", False),
    ],
)
def test_a_linear_line_that_may_be_cut_is_noted(line, may_be_cut):
    lines = LinearLines()
    read_linear_lines(lines, line.encode(), np.array([0, 7]))
    assert lines.cut_line == 7 * may_be_cut
