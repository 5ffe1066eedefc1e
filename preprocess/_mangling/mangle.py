"""The library call. The analysis is imported late, so that no other command waits for it."""

import os
from collections.abc import Mapping, Sequence
from typing import IO, Any

from cnftools._formula.formula import Formula

Path = str | os.PathLike[str]
Numbers = Path | Mapping[int, int]


def mangle(
    formula: Formula,
    *,
    passes: Sequence[str] | None = None,
    after: Formula | Path | Sequence[Formula | Path] = (),
    map: Numbers | Sequence[Numbers | None] | None = None,
    extension: Path | Sequence[Path | None] | None = None,
    trace: Path | IO[bytes] | None = None,
    points: int | None = None,
    cut: int | None = None,
    max_size: int | None = None,
    plant: int | None = None,
    seed: int | None = None,
    effort: float = 1.0,
    relaxed: bool = False,
) -> dict[str, Any]:
    """Follow a formula's XORs through passes, another tool's outputs, or a solver's trace.

    Args:
        formula: Any formula.
        passes: Names of passes to run on the blasted XORs.
        after: What another tool made of the formula, or a list of such outputs.
        map, extension: For each output, its renumbering and CaDiCaL's stack, or None.
        trace: A DRAT or FRAT proof, which is judged at so many `points`.
        cut: The most variables in a piece of a blasted XOR.
        max_size: The longest XOR to look for.
        plant: How many random XORs to add, drawn with `seed`.
        effort: A factor on the budget of the search.
        relaxed: Whether to take a trace or an output that does not seem to fit.
    Returns: What `barbet mangle --json` writes.
    Raises: BarbetError, if the options conflict, or a file does not fit the formula.
    Example:
        >>> mangle(Formula([[1, 2]], xors=[[-1, 2, 3]]), passes=["subsume"])["xors"][0]["fates"]
        ['intact', 'mangled']
    """
    from preprocess._mangling.data import as_data
    from preprocess._mangling.request import analyse

    given = {
        "passes": passes,
        "after": after,
        "map": map,
        "extension": extension,
        "trace": trace,
        "points": points,
        "cut": cut,
        "plant": plant,
        "seed": seed,
    }
    return as_data(analyse(formula, given, max_size, effort, relaxed=relaxed))
