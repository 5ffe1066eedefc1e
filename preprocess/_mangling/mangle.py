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
    """Follow a formula's XORs through `passes`, another tool's outputs `after`, or a DRAT `trace`.

    The result is what `barbet mangle --json` writes. With several outputs, `map` and `extension`
    have an item for each, which may be None. A trace or an output that does not seem to fit the
    formula is refused, unless `relaxed`.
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
