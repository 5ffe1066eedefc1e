"""What `--for` may name."""

from collections.abc import Callable
from typing import NamedTuple

from preprocess._presets.hashing import for_hashing
from preprocess._presets.other_counters import for_bottom_up, for_top_down
from preprocess._presets.solving import for_solver
from preprocess._stages import Stages

Preset = Callable[[Stages], None]


class Purpose(NamedTuple):
    preset: Preset
    # d4 and TiDiDi are far slower under any projection, even one on all variables.
    stays_projected: bool = True


PURPOSES = {
    "exact": Purpose(for_top_down),
    "approx": Purpose(for_hashing),
    "solve": Purpose(for_solver),
    "ganak": Purpose(for_top_down),
    "d4": Purpose(for_top_down, stays_projected=False),
    "tididi": Purpose(for_bottom_up, stays_projected=False),
}
