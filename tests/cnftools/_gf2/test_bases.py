"""Each form of a linear system against the list of all sums of its rows."""

import functools
import operator
import random

import numpy as np
import pytest

from cnftools._formula.rows import Rows
from cnftools._gf2.integer_rows import IntegerBasis, as_integers, as_xors, first_column
from cnftools._gf2.xor_span import XorSpan, without_parity
from cnftools._runtime.budget import Budget
from preprocess._xors.reduced_xors import NEEDED_COUNTED, reduced_xors

COLUMNS = 200
VARIABLES = np.arange(1, COLUMNS + 1, dtype=np.int32)


def random_rows(rng):
    """Over a few columns that lie in several words, so that many rows are dependent."""
    bits = [2 << column for column in rng.sample(range(COLUMNS), 8)]
    return [sum(rng.sample(bits, rng.randint(1, 5))) | rng.getrandbits(1) for _ in range(16)]


def novelty_and_sums(rows):
    is_new, sums = [], {0}
    for row in rows:
        is_new.append(row not in sums)
        sums |= {row ^ other for other in sums}
    return is_new, sums


def test_integers_stand_for_xors():
    variables = np.array([7, 2, 5], np.int32)
    assert list(as_integers(Rows.of([[2, 7], [-2, 5]]), variables)) == [0b0111, 0b1100]
    assert list(as_xors([0b0111, 0b1100, 1], variables)) == [[2, 7], [-2, 5], []]


@pytest.mark.parametrize("leader_of", [int.bit_length, first_column])
def test_the_integer_basis(leader_of):
    for seed in range(200):
        rows, basis = random_rows(random.Random(seed)), IntegerBasis(leader_of)
        is_new, sums = novelty_and_sums(rows)
        assert [basis.insert(row) != 0 for row in rows] == is_new
        assert novelty_and_sums(basis.rows.values())[1] == sums
        assert all(leader_of(row) == leader for leader, row in basis.rows.items())


def test_the_sparse_basis_and_its_history():
    for seed in range(200):
        rows, span = random_rows(random.Random(seed)), XorSpan(keeps_history=True)
        given, asked = rows[: seed % 12 + 1], as_xors(rows, VARIABLES)
        is_new, sums = novelty_and_sums(given)
        assert span.extend(as_xors(given, VARIABLES)).tolist() == is_new
        assert span.contains(asked).tolist() == [row in sums for row in rows]
        bound = seed + 1
        below = functools.reduce(operator.or_, (row for row in sums if row < 1 << bound))
        assert span.variables_below(bound).tolist() == [below >> v & 1 for v in range(bound)]
        kept = [row for row, stays in zip(given, is_new, strict=True) if stays]
        for row, xor in zip(rows, asked, strict=True):
            summands = [kept[at] for at in span.summands(np.array(xor, np.int32))]
            assert functools.reduce(operator.xor, summands, 0) == (row if row in sums else 0)


def test_parities_are_dropped_around_empty_rows():
    assert list(without_parity(Rows.of([[], [1, 2], [-3, 4], []]))) == [[], [-1, 2], [-3, 4], []]


def test_the_dense_matrix_keeps_the_span_and_finds_its_units():
    ranks = np.full(COLUMNS + 1, NEEDED_COUNTED, np.int8)
    for seed in range(200):
        rows = random_rows(random.Random(seed))[: seed % 12 + 1]
        _, sums = novelty_and_sums(rows)
        facts, kept = reduced_xors(as_xors(rows, VARIABLES), ranks, ranks.copy(), Budget())
        assert ([] in list(facts)) == (1 in sums)
        if 1 not in sums:
            is_new, kept_sums = novelty_and_sums(as_integers(kept, VARIABLES))
            assert all(is_new)
            assert kept_sums == sums
            units = {row for row in sums if (row >> 1).bit_count() == 1}
            assert units <= set(as_integers(facts, VARIABLES)) <= sums
