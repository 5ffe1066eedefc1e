from types import MappingProxyType

import numpy as np
import pytest

import counters
import preprocess
from cnftools import BarbetError, Dnf, Formula

EITHER = Formula([[1, 2]], num_vars=3, names={1: "a", 2: "b"})


class Series:
    """Like pandas': it has `items`, is no `Mapping`, and iterates over its values."""

    def __init__(self, values, index=None):
        self.pairs = list(zip(index or range(len(values)), values, strict=True))

    def items(self):
        return iter(self.pairs)

    def __iter__(self):
        return (value for _, value in self.pairs)


class Table(dict):
    columns = (1, 2)


@pytest.mark.parametrize(
    "assume",
    [
        {1: False},
        {"a": 0},
        {-1: True, "b": 1},
        {"-a": True},
        MappingProxyType({np.int8(1): np.False_}),
        Series([False], [1]),
        Series([0, 1], ["a", "b"]),
        Series([-1, 2]),
        Series([-1, 2], [7, 9]),
    ],
)
def test_every_call_honours_a_mapping(assume):
    models = [[-1, 2, -3], [-1, 2, 3]]
    assert counters.count(EITHER, assume=assume).value == 2
    assert counters.compile(EITHER).count(assume=assume).value == 2
    assert counters.compile(EITHER, assume=assume).count().value == 2
    assert counters.marginals(EITHER, assume=assume).shares[1] == 0
    assert sorted(counters.models(EITHER, assume=assume)) == models
    assert next(counters.sample(EITHER, assume=assume)) in models
    assert counters.solve(EITHER, assume=assume) in models


def test_a_mapping_is_a_row_a_model_or_a_choice():
    assert Formula([{1: False, 2: True}], xors=[{1: 0, 3: 1}]) == Formula([[-1, 2]], xors=[[-1, 3]])
    assert counters.count(Dnf([{1: False}]), assume={1: True}).value == 0
    assert preprocess.extend(EITHER, EITHER, {1: False, 2: True, 3: False}) == [-1, 2, -3]
    assert Formula(projection={1: False, 2: True}).projection.tolist() == [2]
    kept = preprocess.preprocess(EITHER, keep={3: False, "b": True}, passes={"renumber": False})
    assert kept.origins.tolist() == [2, 1, 3]


def test_a_mapping_that_holds_no_truths_still_gives_its_keys():
    assert Formula(projection=EITHER.names).projection.tolist() == [1, 2]
    assert Formula(dict.fromkeys([(1, 2)]), xors=[dict.fromkeys([1, 3])]) == Formula(
        [[1, 2]], xors=[[1, 3]]
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda given: counters.count(EITHER, assume=given),
        lambda given: Formula([given]),
        lambda given: Formula(projection=given),
        lambda given: preprocess.preprocess(EITHER, keep=given),
        lambda given: preprocess.extend(EITHER, EITHER, given),
    ],
)
@pytest.mark.parametrize(
    "given",
    [
        b"\x01\x02",
        bytearray(b"\x01"),
        memoryview(b"\x01"),
        [True, True],
        np.ones(2, bool),
        np.array([True, 2], object),
        {True: True},
        {1: False, 2: "no"},
        Series([True, True]),
        Series([1, 1], [2, 3]),
        Table({1: [1], 2: [2]}),
    ],
)
def test_what_iterates_to_something_else_is_refused(call, given):
    with pytest.raises(BarbetError):
        call(given)


@pytest.mark.parametrize("value", [None, "False", -1, 0.5, [False]])
def test_a_truth_is_not_guessed(value):
    with pytest.raises(BarbetError, match="True or False"):
        counters.count(EITHER, assume={1: value})


@pytest.mark.parametrize("weights", [{True: 0.5}, Series([0.5, 0.25], [1, 1])])
def test_a_weight_has_one_literal(weights):
    with pytest.raises(BarbetError):
        Formula(weights=weights)


def test_a_circuit_takes_weights_by_the_keys_of_a_series():
    circuit = counters.compile(Formula([[1, 2], [3, 4]], weights={1: 5, -1: 5}))
    assert circuit.count(weights=Series([3, 2], [1, -1])).value == (2 * 3 + 2) * 3
