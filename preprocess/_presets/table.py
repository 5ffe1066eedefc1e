"""What `--for` may name: a kind of program, or a program with what it is known to read."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from cnftools._formula.provenance import COUNT, SAMPLES, SATISFIABILITY
from preprocess._presets.hashing import for_other_hashing
from preprocess._presets.other_counters import for_bottom_up, for_top_down
from preprocess._presets.sampling import for_samples
from preprocess._presets.solving import for_solver
from preprocess._presets.stages import Stages

Preset = Callable[[Stages], None]


class Purpose(NamedTuple):
    preset: Preset
    stands_for: str = COUNT
    spelling: Mapping[str, str | bool] = {}  # fields of `Spelling`; the others follow the input
    reads_projection: bool = True
    reads_weights: bool = True


_NOT_TIDIDI: dict[str, str | bool] = {"ties_free": False}
_CLAUSES = _NOT_TIDIDI | {"x_lines": False}
_IND = _CLAUSES | {"keyword": "ind"}
_SHOW = _CLAUSES | {"keyword": "show"}
_DECIMALS = _SHOW | {"has_fractions": False, "rounds": True}
# d4 and TiDiDi are far slower under any projection, even one on all variables.
_UNPROJECTED = {"needs_projection": False}

PURPOSES = {
    "exact": Purpose(for_top_down),
    "approx": Purpose(for_other_hashing, COUNT, _NOT_TIDIDI),
    "sample": Purpose(for_samples, SAMPLES, _NOT_TIDIDI),
    "solve": Purpose(for_solver, SATISFIABILITY),
    "ganak": Purpose(for_top_down, COUNT, _CLAUSES),
    "d4": Purpose(for_top_down, COUNT, _DECIMALS | _UNPROJECTED),
    "tididi": Purpose(for_bottom_up, COUNT, _SHOW | _UNPROJECTED | {"ties_free": True}),
    "gpmc": Purpose(for_top_down, COUNT, _DECIMALS),
    "sharpsat-td": Purpose(for_top_down, COUNT, _DECIMALS | _UNPROJECTED, reads_projection=False),
    "approxmc": Purpose(for_other_hashing, COUNT, _IND, reads_weights=False),
    "unigen": Purpose(for_samples, SAMPLES, _IND, reads_weights=False),
    "cadical": Purpose(for_solver, SATISFIABILITY, _CLAUSES),
    "kissat": Purpose(for_solver, SATISFIABILITY, _CLAUSES),
    "cryptominisat": Purpose(for_solver, SATISFIABILITY, {"x_lines": True}),
}
