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


def _as_text(share: complex) -> str:
    return f"{share.real:.15g}" + f"{share.imag:+.15g}i" * isinstance(share, complex)


def marginals_text(marginals: Marginals, names: Mapping[int, str]) -> str:
    lines = [
        f"{variable} {_as_text(share)} {printable(names.get(variable, ''))}".rstrip()
        for variable, share in marginals.shares.items()
    ]
    if not marginals.exact:
        error = 0.5 / math.sqrt(marginals.samples)
        promise = f"standard error {error:.2g}, epsilon {_rounded_up(marginals.epsilon):g}"
        lines.insert(0, f"c estimated from {marginals.samples} samples: {promise}")
    return "".join(f"{line}\n" for line in lines)


def marginals_json(marginals: Marginals, names: Mapping[int, str]) -> str:
    import json

    rows = [
        {
            "variable": variable,
            "share": _as_text(share) if isinstance(share, complex) else share,
            "name": names.get(variable),
        }
        for variable, share in marginals.shares.items()
    ]
    fields = {name: value for name, value in vars(marginals).items() if name != "shares"}
    return json.dumps({**fields, "marginals": rows}) + "\n"
