from fractions import Fraction

import numpy as np
import pytest

from cnftools import Complex, Formula, dumps, loads
from tests import brute
from tests.stored import FORMATS

WEIGHT = Complex(Fraction(1, 2), -4)


@pytest.mark.parametrize(
    "line",
    [
        *(f"c p weight 1 {text} 0" for text in ["1/2-4i", "0.5 + -4i", "5e-1 - 4.0J", "(1/2,-4)"]),
        *(f"c p {word} 1 0.5 -4 0" for word in ["weight", "complex"]),
        "c p weight 1 (0.5-4j)",
        "c p complex 1 0.5 -4",
        "c t amc-complex\nc p complex 1 0.5  + -4i 0",
        "c weights .5-4i 1",
    ],
)
def test_every_notation_gives_one_weight(line):
    assert loads(f"p cnf 1 0\n{line}\nc p weight -1 1 0 0\n").weights == {1: WEIGHT, -1: 1}


@pytest.mark.parametrize("weight", [0.5 - 4j, np.complex64(0.5 - 4j), "1/2-4i", WEIGHT])
def test_the_library_takes_complex_weights(weight):
    assert Formula(weights={1: weight}).weights == {1: WEIGHT, -1: 0.5 + 4j}
    assert hash(WEIGHT) == hash(Complex(0.5, -4.0))


def test_a_complex_multiplier_and_lone_imaginary_parts():
    formula = loads("p cnf 1 0\nc p weight 1 -i 0\nc p weight -1 3i 0\nc MUST MULTIPLY BY 1 + i\n")
    assert brute.count(formula) == 2j * (1 + 1j)


def test_format_version_2_opens_whole_and_is_only_for_complex_weights():
    text = (FORMATS / "annotated-2.cnf").read_text()
    formula = loads(text)
    assert formula.weights == {1: Complex(Fraction(1, 3), -0.5), -1: 2}
    assert (list(formula.clauses), dumps(formula)) == ([[1, 2]], text)
    assert dumps(Formula(weights={1: 0.5 + 0j})).startswith("c barbet 1\n")


def test_prose_about_i_and_j_is_a_comment():
    assert not loads("p cnf 2 1\nc weights i j\n1 2 0\n").weights
