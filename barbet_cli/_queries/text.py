"""Marginals, and what samples promise, as text."""

import math
from collections.abc import Mapping

from barbet_cli._tables import printable
from counters._compiled.answers import Marginals, Samples


def guarantee(samples: Samples, is_weighted: bool) -> str:
    aim = "in proportion to the weights" if is_weighted else "uniform"
    way = "exact: independent, and" if samples.exact else "approx: by hashing, and almost"
    promise = f"epsilon: {_rounded_up(samples.epsilon):g} delta: {samples.delta:g}"
    return f"c sampling {way} {aim}\nc guarantees {promise}\n"


def _rounded_up(number: float) -> float:
    return math.ceil(1000 * number) / 1000


def marginals_text(marginals: Marginals, names: Mapping[int, str]) -> str:
    lines = [
        f"{variable} {share:.15g} {printable(names.get(variable, ''))}".rstrip()
        for variable, share in marginals.shares.items()
    ]
    if not marginals.exact:
        error = 0.5 / math.sqrt(marginals.samples)
        lines.insert(0, f"c estimated from {marginals.samples} samples: standard error {error:.2g}")
    return "".join(f"{line}\n" for line in lines)


def marginals_json(marginals: Marginals, names: Mapping[int, str]) -> str:
    import json

    rows = [
        {"variable": variable, "share": share, "name": names.get(variable)}
        for variable, share in marginals.shares.items()
    ]
    fields = {"exact": marginals.exact, "samples": marginals.samples, "marginals": rows}
    return json.dumps(fields) + "\n"
