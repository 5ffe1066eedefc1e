"""Names that look like numbers, lists or other names."""

import random

import numpy as np
import pytest

from cnftools import BarbetError, Formula, dumps, loads, project, values_by_name
from cnftools._formula.assumptions import literals_named
from cnftools._formula.columns import Columns

ISCAS = "INPUT(1)\nINPUT(4)\nINPUT(5)\nOUTPUT(2)\n2 = NAND(1, 4, 5)\n"
PIECES = [*"ab012", *"ab012", *",, ;-#({})*\x1b", ", ", "[0]", "[1]", "[0,1]", "=0x1"]


def named(*names):
    return Formula(names=dict(enumerate(names, 1)))


def read(formula, text):
    return literals_named(formula, [text], "assume").tolist()


def test_signals_that_are_numbers_go_by_those():
    for circuit in loads(ISCAS), loads(dumps(loads(ISCAS))):
        assert values_by_name(circuit, [1, -2, 3]) == {"1": True, "4": False, "5": True}
        assert read(circuit, "4,-5 2") == [2, -3, 4]
        assert read(circuit, "#4 -#2") == read(circuit, "4 -2 0") == [4, -2]
        assert project(circuit, "4 5").projection.tolist() == [2, 3]
        assert project(circuit, "#1-2").projection.tolist() == [1, 2]
        with pytest.raises(BarbetError, match="2 is another variable's name"):
            project(circuit, "1-3")


@pytest.mark.parametrize(
    ("names", "text", "literals"),
    [
        (["a", "b", "a,b"], "a -b a,b", [1, -2, 3]),
        (["a", "b", "a,b"], "a, b", [1, 2]),
        (["e_{1,2}", "e_{1,3}"], "e_{1,2},-e_{1,3}", [1, -2]),
        (["e_{1,2}", "e_{1,3}", "e_{2,3}"], "-e_{1,*}", [-1, -2]),
        (["Size", "Red, large"], "Size, -Red, large", [1, -2]),
        (["Red", "large", "Red, large"], "Red; -large; Red, large", [1, -2, 3]),
        (["f(", "g", "h)"], "f( -g h)", [1, -2, 3]),
        (["my key[0]", "my key[1]", "ok"], "my key=0x2, ok", [-1, 2, 3]),
        (["Fan", "Level 0"], "Fan, Level 0", [1, 2]),
        (["0", "1"], "-1, 0", [-2, 1]),
    ],
)
def test_marks_in_names(names, text, literals):
    assert read(named(*names), text) == literals


@pytest.mark.parametrize(
    ("names", "text"),
    [
        (["Red", "large", "Red, large"], "Red, large, Red"),
        (["a", "c", "a b", "b,c"], "a b,c"),
        (["Fan", "Level", "Level 0"], "Fan Level 0"),
        (["0", "1"], "-1 0"),
    ],
)
def test_a_list_with_two_readings_is_refused(names, text):
    with pytest.raises(BarbetError, match="ambiguous"):
        read(named(*names), text)


def awkward_names(rng):
    """Later ones are made of earlier ones, so that they can be mistaken for them."""
    names = []
    for _ in range(rng.randint(1, 4)):
        pieces = rng.choices([*PIECES, *names * 8], k=rng.randint(1, 3))
        stem = "".join(pieces) if rng.random() < 0.7 else rng.choice([" ", ",", ", "]).join(pieces)
        names += [f"{stem}[0]", f"{stem}[1]"] if rng.random() < 0.2 else [stem]
    return names


def test_every_line_of_terms_reads_back():
    for seed in range(1500):
        rng = random.Random(seed)
        names = awkward_names(rng)
        size = len(names) + 1
        places = rng.sample(range(1, size + 1), len(names))
        formula = Formula(num_vars=size, names=dict(zip(places, names, strict=True)))
        shown = np.array(sorted(rng.sample(range(1, size + 1), rng.randint(1, size))))
        model = shown * rng.choices([1, -1], k=len(shown))
        columns = Columns(formula, shown, as_terms=True)
        values = zip(columns.names, columns.values(model[None] > 0)[0], strict=True)
        line = columns.gap.join(
            "-" * (not value) + name if isinstance(value, bool) else f"{name}={value:#x}"
            for name, value in values
        )
        assert sorted(read(formula, line), key=abs) == model.tolist(), (names, line)
        if not columns.is_word.any():  # whose name takes in its family at any depth
            listed = project(formula, columns.gap.join(columns.names))
            assert listed.projection.tolist() == shown.tolist(), (names, line)
