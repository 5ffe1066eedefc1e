"""Marginals, and what samples promise, as text."""

import functools
import math
import sys
from collections.abc import Mapping

from barbet._cli.tables import printable
from cnftools._runtime.budget import check_time
from counters._compiled.answers import Marginals, Samples
from counters._report import as_fields
from counters._result import Count, Value


def guarantee(samples: Samples, is_weighted: bool) -> str:
    aim = "in proportion to the weights" if is_weighted else "uniform"
    way = "exact: independent, and" if samples.exact else "approx: by hashing, and almost"
    promise = f"epsilon: {_rounded_up(samples.epsilon):g} delta: {samples.delta:g}"
    return f"c sampling {way} {aim}\nc guarantees {promise}\n"


def _rounded_up(number: float) -> float:
    return math.ceil(1000 * number) / 1000


def _digits(part: float, sign: str = "") -> str:
    """Fifteen, unless they would round to 1, or are more than so small a double has."""
    text = f"{part:{sign}.15g}"
    misleads = (float(text) == 1 and part != 1) or 0 < abs(part) < sys.float_info.min
    return f"{part:{sign}}" if misleads else text


def _as_text(share: complex) -> str:
    imag = f"{_digits(share.imag, '+')}i" if isinstance(share, complex) else ""
    return _digits(share.real) + imag


def _counts_as_text(counts: Mapping[int, Value]) -> dict[int, str]:
    @functools.cache
    def as_text(value: Value) -> str:
        check_time()
        return str(as_fields(Count(value=value, exact=True, satisfiable=True))["count"])

    return {variable: as_text(value) if value else "0" for variable, value in counts.items()}


def marginals_text(marginals: Marginals, names: Mapping[int, str]) -> str:
    if marginals.counts is None:
        texts = {variable: _as_text(share) for variable, share in marginals.shares.items()}
    else:
        texts = _counts_as_text(marginals.counts)
    lines = [
        f"{variable} {text} {printable(names.get(variable, ''))}".rstrip()
        for variable, text in texts.items()
    ]
    if not marginals.exact:
        error = 0.5 / math.sqrt(marginals.samples)
        promise = f"standard error {error:.2g}, epsilon {_rounded_up(marginals.epsilon):g}"
        lines.insert(0, f"c estimated from {marginals.samples} samples: {promise}")
    return "".join(f"{line}\n" for line in lines)


def marginals_json(marginals: Marginals, names: Mapping[int, str]) -> str:
    import json

    values: Mapping[int, object]
    if marginals.counts is None:
        shares = marginals.shares.items()
        key, values = "share", {v: _as_text(s) if isinstance(s, complex) else s for v, s in shares}
    else:  # strings, since JSON readers round long numbers
        key, values = "count", _counts_as_text(marginals.counts)
    rows = [{"variable": v, key: value, "name": names.get(v)} for v, value in values.items()]
    fields = {name: getattr(marginals, name) for name in ("exact", "samples", "epsilon")}
    return json.dumps({**fields, "marginals": rows}) + "\n"
