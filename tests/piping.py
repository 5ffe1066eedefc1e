"""Random pipes of passes and presets, with text between their stages, and a stranger's reader."""

import random
from fractions import Fraction
from typing import NamedTuple

from cnftools import BarbetError, Formula, dumps, loads
from preprocess import plain, preprocess
from preprocess._pipeline import all_passes
from preprocess._presets.table import PURPOSES
from tests import brute

DIALECTS = [None, None, None, None, "xor", "mcc", "ind", "anf", "plain", "no text"]


class Pipe(NamedTuple):
    original: Formula
    result: Formula
    kept: list[int]  # they are 1, 2, 3 and so on in the result
    steps: list[tuple[str, str | None]]


def named_formula(seed):
    """Variable 3 is called v3. Half have no XOR, and only decimal weights."""
    rng, formula = random.Random(seed), brute.random_formula(seed, 9)
    fields = {"names": {v: f"v{v}" for v in range(1, formula.num_vars + 1)}}
    if rng.random() < 0.5:
        xors = [clause for xor in formula.xors for clause in brute.xor_clauses(xor)]
        weights = {x: Fraction(round(w * 100), 100) for x, w in formula.weights.items()}
        fields |= {"clauses": [*formula.clauses, *xors], "xors": [], "weights": weights}
    return brute.but(formula, **fields)


def stage(formula, name, kept=()):
    if name in PURPOSES:
        return preprocess(formula, purpose=name, keep=kept)
    return preprocess(formula, passes=[name], keep=kept) if kept else all_passes()[name](formula)


def through_text(formula, dialect):
    if dialect == "plain":
        formula, dialect = plain(formula), "mcc"
    return formula if dialect == "no text" else loads(dumps(formula, to=dialect))


def random_pipe(seed, original, kept=()):
    """A stage that is refused is left out. Only the first is told what to keep."""
    rng, formula, steps = random.Random(-seed), original, []
    length = rng.choice([1, 1, 2, 3, 4])
    while len(steps) < length:
        name = rng.choice([*PURPOSES] if rng.random() < 0.4 else [*all_passes()])
        dialect = rng.choice(DIALECTS)
        try:
            result = through_text(stage(formula, name, () if steps else kept), dialect)
        except BarbetError as error:
            if not any(x in str(error) for x in ("use the original", "no weights", "no plain")):
                raise
        else:
            formula, steps = result, [*steps, (name, dialect)]
    return Pipe(original, formula, list(kept), steps)


def as_a_stranger_reads(text, projection=("c p show", "c ind")):
    """Such a reader knows no `c barbet` line, and only the given ways to write a projection."""
    fields = {"clauses": [], "xors": [], "weights": {}, "projection": None}
    for line in text.splitlines():
        words = line.split()
        if start := next((start for start in projection if line.startswith(start)), None):
            fields["projection"] = [int(word) for word in line.removeprefix(start).split()[:-1]]
        elif line.startswith("c p weight"):
            fields["weights"][int(words[3])] = Fraction(words[4])
        elif words[0] == "p":
            fields["num_vars"] = int(words[2])
        elif words[0] == "x":
            fields["xors"].append([int(word) for word in words[1:-1]])
        elif words[0][0] != "c":
            fields["clauses"].append([int(word) for word in words[:-1]])
    return Formula(**fields)
