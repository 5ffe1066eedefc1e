"""OPB as other tools write it. The encodings have their own tests."""

import math
import random

import pytest

import counters
from cnftools import DimacsError, DimacsWarning, loads
from tests import brute


def random_literals(rng, size, most):
    return [rng.choice([-1, 1]) * rng.randint(1, size) for _ in range(rng.randint(1, most))]


def values(literals, bits):
    return [bits >> abs(x) - 1 & 1 == (x > 0) for x in literals]


@pytest.mark.parametrize("name", ["x{}", "v-{}-a", "y{}^{{2}}"])
def test_products_xors_and_labels_against_brute_force(name):
    rng = random.Random(name)

    def spelled(literals):
        return " ".join("~" * (x < 0) + name.format(abs(x)) for x in literals)

    for _ in range(150):
        size, scale = rng.randint(1, 6), rng.choice([1, 1, 10**25])
        terms = [(rng.randint(-4, 4) * scale, random_literals(rng, size, 3)) for _ in range(5)]
        bound, xor, parity = (
            rng.randint(-3, 3) * scale,
            random_literals(rng, size, 4),
            rng.randint(0, 1),
        )
        left = " ".join(f"{weight:+} {spelled(product)}" for weight, product in terms)
        lines = [
            f"* #variable= {size} #constraint= {rng.choice([2, 3])}",
            " ".join(f"+1 {name.format(v)}" for v in range(1, size + 1)) + " >= 0",
            f"* xor {spelled(xor)} {parity}",
            f"{rng.choice(['', '@c[1] '])}{left} >= {bound}{rng.choice(['', ';', ' ;'])}\n",
        ]
        assert sorted(brute.wide_models(loads("\n".join(lines)), size)) == [
            bits
            for bits in range(1 << size)
            if sum(weight * math.prod(values(p, bits)) for weight, p in terms) >= bound
            and sum(values(xor, bits)) % 2 == parity
        ]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("+1 tea +1 tea-hot +1 hot >= 1 ;", 7),
        ("+1 item-1 +1 item-2 >= 1 ;\n* ind item-1 0", 2),
        ("+1 x1-1 +1 x1-2 >= 1 ;", 3),
        ("x1 -x2 >= 0;", 3),
        ("3a + 2e >= 2;", 3),
        ("2*x1*x2 + x3 >= 2;", 2),
        ("+1 x1 +1 x2 ≥ 1 ;\n+1 x1 +1 x2 ≤ 1 ;", 2),
        ("+1 x1 +1 x2 >= 1\n+1 x1 >= 0", 3),
        ("preserved: x1 x2 ;\n1 x1 1 x2 1 x3 >= 2 ;", 3),
        ("preserved: b\n1 a 1 b 1 d >= 2\n", 2),
        ("preserved:\n b\n d;\n1 a 1 b 1 d >= 2\n", 3),
        ("preserved: k-1 k-2 ;\n1 k-1 1 k-2 1 k-3 >= 2 ;", 3),
        ("preserved: ;\n1 x1 1 x2 >= 1 ;", 1),
        ("preserved: x1 x4;\n* ind 4 1 0\n1 x1 1 x2 >= 2 ;", 2),
        ("@1 1 x1 1 x2 >= 1 ;\n@a-b -1 x1 >= 0 ;", 1),
        ("* xor x1 x2 x3 0\n", 4),
        ("* xor x1 x2 = 1 ;\n* xor gates follow\n+1 x3 >= 1;", 2),
        ("* xor a x9 1\n+1 a >= 1;", 1),
        ("* #variable= 3\n* #variable= 3\n* p cnf 3 0\n+1 x1 >= 1;", 4),
    ],
)
def test_notations(text, count):
    for variant in (text, text.replace("\n", "\r\n").replace(" ", "\t "), text.upper()):
        assert counters.count(loads(variant)).value == count


def test_names():
    assert loads("+1 tea-hot +1 milk >= 1 ;").names == {1: "tea-hot", 2: "milk"}
    assert loads("* varname x2 e_{1,2}\n+1 x1 +1 x2 >= 1\n").names == {1: "x1", 2: "e_{1,2}"}


@pytest.mark.parametrize(
    ("text", "doubt", "count"),
    [
        ("min: +1 x1 +2 x3\n* no semicolons\n+1 x1 +1 x2 >= 1\n", "objective", 6),
        ("max: 1e+06 x1 +0.5 x2;\n+1 x1 +1 x2 >= 1;", "objective", 3),
        ("* #variable= 2 #constraint= 1\n+1 x1 >= 1;\n+1 x2 >= 1;", "1 constraints declared", 1),
        ("* #variable= 1 #constraint= 1\n+1 x1 +1 x2 >= 1;", "variable 2 is used", 3),
    ],
)
def test_warnings_beside_the_only_reading(text, doubt, count):
    with pytest.warns(DimacsWarning, match=doubt):
        assert counters.count(loads(text)).value == count


@pytest.mark.parametrize("number", ["1e+06", "1E6", "2e-1", "1.5", "1,000", "1_000", "0x10", "1/2"])
def test_a_number_that_is_no_plain_integer(number):
    for line in (f"+{number} x1 >= 1 ;", f"+1 x1 >= {number}"):
        with pytest.raises(DimacsError, match=r"line 2: .* is not an integer"):
            loads(f"* numbers\n{line}\n", relaxed=True)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("* only a comment\n", 1, "empty"),
        ("x1 x2 >= 1;", 1, "expected a sign"),
        ("* a\n+inf x1 >= 1;", 2, "expected a sign"),
        ("* a\n+1k x1 >= 1;", 2, "expected a sign"),
        ("min: +1 x1\n+1 x2\n+1 x3 >= 1\n", 1, "`;`"),
        ("min: +1 x1\n+1 x2\n", 1, "`;`"),
        ("preserved: 1 2;", 1, "a variable"),
        ("* a\nmax_load: +1 x1 >= 1;", 2, "section"),
        ("+1 x1 >= 1\n+1 x2\n", 3, "end of the file"),
    ],
)
def test_near_misses(text, line, cause):
    with pytest.raises(DimacsError, match=f"line {line}: .*{cause}"):
        loads(text, relaxed=True)
