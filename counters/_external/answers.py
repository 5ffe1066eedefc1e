"""Reads another counter's output, and checks that it answers the question that was asked."""

import os
import re
from decimal import Decimal
from typing import NamedTuple

from cnftools._errors import BarbetError
from cnftools._number_text import parse_number
from counters._numbers.weights import divided
from counters._result import Count

_ANSWER = re.compile(r"^c s (exact|approx) (.*?)(\S+)\s*$", re.MULTILINE)
_OLD_ANSWER = re.compile(r"^s (p?w?mc|wpmc) +(\S+)\s*$", re.MULTILINE)
_BARE_ANSWER = re.compile(r"^s (\d+)\s*$", re.MULTILINE)  # d4's
_UNSATISFIABLE = re.compile(r"^s UNSATISFIABLE\b", re.MULTILINE)
_TYPE = re.compile(r"^c s type +(\S+)", re.MULTILINE)
_GUARANTEE = re.compile(r"^c s pac guarantees epsilon: *(\S+) +delta: *(\S+)", re.MULTILINE)
_NO_COUNT = re.compile(r"parity|modprime|poly|laurent|complex")
_OVERFLOWED = re.compile(r"[-+@]?(inf|infinity|nan)@?", re.IGNORECASE)
_DIGITS_OF_A_DOUBLE = 15


class _Line(NamedTuple):
    claim: str
    notation: str
    number: str


def read_answer(output: str, name: str, kind: str, epsilon: float) -> Count:
    """`kind` is the count that was asked for. A weighted count that overflowed is infinite."""
    try:
        _check_type(output, name, kind)
        return _count(_answer_line(output), output, os.path.basename(name), kind, epsilon)
    except BarbetError:
        raise
    except ValueError as error:
        raise BarbetError(f"cannot read the answer of {name}: it {error}") from None


def leaves_type_open(output: str, kind: str) -> bool:
    """Whether the answer could be that of a program that ignored the projection or the weights."""
    has_number = any(line.search(output) for line in (_ANSWER, _OLD_ANSWER, _BARE_ANSWER))
    return kind != "mc" and has_number and not _stated_types(output, kind)


def way_out(kind: str) -> str:
    option = f"give it the option for {kind}, which {{type}} in the command stands for"
    return option + ", or use --to ind or --to plain" * ("p" in kind)


def _stated_types(output: str, kind: str) -> list[str]:
    # ApproxMC says `s mc` of projected counts too, so there that proves nothing either way.
    old = [said for said, _ in _OLD_ANSWER.findall(output) if (said, kind) != ("mc", "pmc")]
    return _TYPE.findall(output) or old


def _check_type(output: str, name: str, kind: str) -> None:
    for said in _stated_types(output, kind):
        if said.lower().replace("wpmc", "pwmc") != kind:  # as GPMC before 1.2 spells it
            raise BarbetError(
                f"{name} answered a count of type {said}, but was handed {kind}: {way_out(kind)}"
            )


def _answer_line(output: str) -> _Line:
    if lines := _ANSWER.findall(output):
        return _Line(*lines[-1])
    if lines := _OLD_ANSWER.findall(output):
        return _Line("approx", "int", lines[-1][1])
    if lines := _BARE_ANSWER.findall(output):
        return _Line("exact", "int", lines[-1])
    if _UNSATISFIABLE.search(output):
        return _Line("exact", "int", "0")
    raise ValueError("has no `c s exact` or `c s approx` line")


def _count(line: _Line, output: str, name: str, kind: str, epsilon: float) -> Count:
    """An estimate that states no guarantee gets a delta of 1."""
    if "log10" in line.notation:
        raise ValueError("is only a logarithm")
    if other := _NO_COUNT.search(line.notation):
        raise ValueError(f"is marked `{other[0]}`, and so is no count")
    exact = line.claim == "exact"
    if "w" in kind and _OVERFLOWED.fullmatch(line.number):
        return Count(
            value=Decimal("inf"), exact=exact, satisfiable=True, method=name, engine="external"
        )
    number, stated = parse_number(line.number), _GUARANTEE.search(output)
    unstated = (0.0, 0.0) if exact else (epsilon, 1.0)
    epsilon, delta = (float(parse_number(text)) for text in stated.groups()) if stated else unstated
    if "w" not in kind and not ("int" in line.notation.split() and line.number.isdigit()):
        mantissa = line.number.lower().partition("e")[0]
        digits = min(len(re.sub(r"\D", "", mantissa)), _DIGITS_OF_A_DOUBLE)
        epsilon += 10.0 ** (1 - digits) * (number >= 10**digits)  # it was rounded
    return Count(
        value=number.numerator if number.denominator == 1 else divided(number),
        exact=exact and not epsilon,
        satisfiable=bool(number),
        epsilon=epsilon,
        delta=delta,
        method=name,
        engine="external",
    )
