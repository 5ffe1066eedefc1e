"""Reads the extension stack that `cadical -e` writes.

A line is a removed clause and its witness: the literals to make true if a model breaks the clause.
A unit stands for a fixed variable, and the two clauses of an equivalence for a substituted one.
"""

import os

import numpy as np

from cnftools._errors import DimacsError
from cnftools._formula.journal import ELIMINATED, FIXED, SUBSTITUTED
from preprocess._mangling.departures import Departures
from preprocess._mangling.snapshots.lines import number_lines


def noting_extension(record: Departures, path: str | os.PathLike[str]) -> Departures:
    """A witness that is still in the clauses only blocked one, and the stage will see that."""
    witnesses, units, binaries = list[int](), list[int](), set[tuple[int, int]]()
    for at, numbers in number_lines(path):
        if numbers.count(0) != 2 or numbers[-1]:
            raise DimacsError(os.fspath(path), at, "expected a clause, 0, its witness and 0")
        clause, witness = numbers[: numbers.index(0)], numbers[numbers.index(0) + 1 : -1]
        if len(witness) == 1 and witness[0] in clause:
            (units if len(clause) == 1 else witnesses).append(witness[0])
            if len(clause) == 2:
                binaries.add((witness[0], sum(clause) - witness[0]))
    equal = [(v, -other) for v, other in sorted(binaries) if v > 0 and (-v, -other) in binaries]
    gone, fixed = np.abs(np.array(witnesses, np.int32)), np.array(units, np.int32)
    record = record.noting(ELIMINATED, gone, gone)
    record = record.noting(SUBSTITUTED, *np.array(equal, np.int32).reshape(-1, 2).T)
    return record.noting(FIXED, np.abs(fixed), fixed)
