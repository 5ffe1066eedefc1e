"""What `--for` may name."""

from collections.abc import Callable

from preprocess._presets.exact import for_exact
from preprocess._presets.hashing import for_hashing
from preprocess._presets.solving import for_solver
from preprocess._stages import Stages

Preset = Callable[[Stages], None]

PRESETS: dict[str, Preset] = {
    "exact": for_exact,
    "approx": for_hashing,
    "solve": for_solver,
    "ganak": for_exact,
    "d4": for_exact,
    "tididi": for_exact,
}
# These are far slower under any projection, even one on all variables.
PREFER_NO_PROJECTION = ("d4", "tididi")
