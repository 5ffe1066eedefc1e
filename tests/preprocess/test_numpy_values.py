"""A NumPy value in any argument acts as Python's own does, or gets a clear error."""

import inspect
import json
import math
import random
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import barbet
import preprocess
from cnftools import BarbetError, Dnf, Formula, dumps, from_pysat
from cnftools._formula.dnf import cubes_of
from cnftools._formula.formula import changed
from tests import brute

SIGNED = [np.int8, np.int16, np.int32, np.int64]
INTEGERS = [*SIGNED, np.uint8, np.uint16, np.uint32, np.uint64]
FLOATS = [np.float16, np.float32, np.float64, np.longdouble]
SAMPLE = Formula([[1, 2, 3], [-1, 4], [1, -4], [2, -5, 6]], xors=[range(2, 9)], num_vars=128)
OPTIONS = {"cut": 4, "max_size": 12, "growth": 127, "effort": 100, "time_limit": 100}
WITH_OPTIONS = [
    (function, option)
    for function in (getattr(preprocess, name) for name in preprocess.__all__)
    for option in inspect.signature(function).parameters
    if option in OPTIONS
]


@pytest.mark.parametrize("seed", range(100))
def test_a_formula_of_numpy_values_is_the_same_formula(seed):
    rng, plain = random.Random(seed), brute.random_formula(seed, weighted=True)

    def kind(*values):
        return rng.choice(SIGNED if min(values, default=0) < 0 else INTEGERS)

    def scalar(value):
        return kind(value)(value)

    def row(values):
        array = np.array(values, kind(*values))
        return rng.choice([array, list(array), [np.array(item) for item in array]])

    names = {1: "first"}
    weights = {
        scalar(key): Fraction(np.int8(w.numerator), np.int8(w.denominator))
        for key, w in plain.weights.items()
    }
    formula = Formula(
        map(row, plain.clauses),
        xors=map(row, plain.xors),
        num_vars=rng.choice([scalar, np.array])(plain.num_vars),
        projection=None if plain.projection is None else row(plain.projection.tolist()),
        weights=weights,
        names={scalar(key): np.str_(name) for key, name in names.items()},
    )
    assert dumps(formula) == dumps(changed(plain, names=names))
    parts = [(key, w.numerator, w.denominator) for key, w in formula.weights.items()]
    assert {type(x) for x in [formula.num_vars, *formula.names, *sum(parts, ())]} == {int}


@pytest.mark.parametrize("kind", INTEGERS)
@pytest.mark.parametrize("wrap", [lambda x: x, np.array, Fraction])
def test_weights_do_not_overflow(kind, wrap):
    top = np.iinfo(kind).max
    weights = {1: wrap(kind(top)), 2: wrap(kind(top)), -1: kind(1), -2: kind(1)}
    merged = preprocess.substitute(Formula([[1, -2], [-1, 2]], weights=weights))
    assert brute.count(merged) == top * top + 1


@pytest.mark.parametrize("kind", [*FLOATS, Decimal, np.str_, lambda x: np.array(x, np.float32)])
def test_a_weight_is_the_decimal_that_it_prints_as(kind):
    formula = Formula(weights={np.uint8(1): kind("0.3"), 2: np.True_, -2: False})
    assert formula.weights == {1: Fraction(3, 10), -1: Fraction(7, 10), 2: 1, -2: 0}


@pytest.mark.parametrize("kind", SIGNED)
def test_tables_of_literals(kind):
    rows = [[-128, 127], [1, 2]]
    table = np.array(rows, kind)
    assert Formula(table, xors=table.T) == Formula(rows, xors=zip(*rows, strict=True))
    assert cubes_of(Dnf(table, num_vars=np.uint8(255), projection=table[1])) == Formula(
        rows, num_vars=255, projection=[1, 2]
    )
    cnf = SimpleNamespace(clauses=table, nv=np.uint8(255), comments=np.array(["c ind 1 0"]))
    assert from_pysat(cnf) == Formula(rows, num_vars=255, projection=[1])


BAD_WEIGHTS = [
    math.inf,
    np.float32("nan"),
    Decimal("inf"),
    complex(1, math.inf),
    "1+i+",
    None,
    np.ones(2),
]


@pytest.mark.parametrize(
    "arguments",
    [
        *({"weights": {1: weight}} for weight in [*BAD_WEIGHTS, np.timedelta64(1), np.ma.masked]),
        *({"clauses": rows} for rows in [np.arange(1, 3), np.ones((2, 2)), np.array(1), [1, 2]]),
        {"clauses": np.ones((2, 2, 2), int)},
        {"clauses": np.array([[2**32 + 1]], np.uint64)},
        {"xors": np.ones((2, 2), bool)},
        *({"projection": shown} for shown in [np.ones(2, bool), np.ones(2), np.int8(1)]),
        *({"weights": weights} for weights in [np.ones(2), np.zeros(1), {np.float32(1): 1}]),
        *({"names": names} for names in [np.array(["a", "b"]), {1: np.int8(1)}]),
        *({"num_vars": number} for number in [np.float32(2.5), np.ones(2, int), math.nan]),
    ],
    ids=str,
)
def test_what_has_no_clear_meaning_is_refused(arguments):
    with pytest.raises(BarbetError):
        Formula(**arguments)


@pytest.mark.parametrize(("function", "option"), WITH_OPTIONS)
def test_options(function, option):
    shown = json.dumps if function is preprocess.mangle else dumps
    expected = shown(function(SAMPLE, **{option: OPTIONS[option]}))
    for kind in [*INTEGERS, *FLOATS, np.array]:
        assert shown(function(SAMPLE, **{option: kind(OPTIONS[option])})) == expected
    if (function, option) != (barbet.recover, "effort"):  # which only one method uses
        for bad in [np.float32("nan"), np.array([4, 4]), np.complex64(4), "4"]:
            with pytest.raises(BarbetError):
                function(SAMPLE, **{option: bad})


def test_names_of_passes_and_methods():
    passes = ["blast", "recover"]
    result = preprocess.preprocess(SAMPLE, passes=np.array(passes), purpose=np.array("exact"))
    assert result == preprocess.preprocess(SAMPLE, passes=passes)
    with pytest.raises(BarbetError, match="unknown method"):
        barbet.recover(SAMPLE, method=np.array(["heule", "barbet"]))


def test_growth_may_be_unbounded():
    assert preprocess.eliminate(SAMPLE, growth=np.inf) == preprocess.eliminate(SAMPLE, growth=999)


def test_a_model_may_be_an_array():
    for kind in [*SIGNED, *FLOATS]:
        model = preprocess.extend(SAMPLE, SAMPLE, np.array([-128, 127, 1], kind))
        assert {-128, 127, 1, 4} <= set(model)
    for bad in [np.ones(2, bool), np.array([1.5]), np.ones((2, 2, 2), int), np.array(1)]:
        with pytest.raises(BarbetError):
            preprocess.extend(SAMPLE, SAMPLE, bad)
