"""Complex numbers with exact parts, and their text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from cnftools._limits import MAX_OWN_DIGITS
from cnftools._number_text import format_number, parse_number

COMPLEX_KIND = "amc-complex"  # the competition's name for a count with complex weights

_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_REAL = rf"{_DECIMAL}(?:/{_DECIMAL})?"
_SUM = rf"(?:([-+]?{_REAL}) ?(?=[-+]))?((?:[-+] ?){{0,2}})({_REAL})? ?\*? ?[ij]"
_PAIR = rf"\( ?([-+]?{_REAL}) ?, ?([-+]?{_REAL}) ?\)"


@dataclass(frozen=True, eq=False, slots=True)
class Complex:
    """`real` + `imag` i. The parts are fractions, or decimals in a rounded count.

    A sum or product with no imaginary part is a real number.
    """

    real: Any
    imag: Any

    def __add__(self, other: Any) -> Any:
        return complex_or_real(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other: Any) -> Any:
        return complex_or_real(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        norm = Fraction(other.real**2 + other.imag**2)
        return self * Complex(other.real / norm, -other.imag / norm)

    def __rtruediv__(self, other: Any) -> Any:
        return Complex(other.real, other.imag) / self

    def __lshift__(self, bits: int) -> "Complex":
        return Complex(self.real << bits, self.imag << bits)

    def __eq__(self, other: Any) -> bool:
        parts = getattr(other, "real", None), getattr(other, "imag", None)
        return (self.real, self.imag) == parts

    def __hash__(self) -> int:
        return hash(complex(hash(self.real), hash(self.imag))) if self.imag else hash(self.real)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __abs__(self) -> float:
        return abs(complex(self))

    def __str__(self) -> str:
        return format_complex(self)


Weight = Fraction | Complex
POWERS_OF_I = 1, Complex(0, 1), -1, Complex(0, -1)


def complex_or_real(real: Any, imag: Any) -> Any:
    return Complex(real, imag) if imag else real


def has_complex(numbers: Iterable[Any]) -> bool:
    return Complex in set(map(type, numbers))


def are_chances(numbers: Iterable[Any]) -> bool:
    """Whether all are real, and none is negative."""
    return not any(isinstance(number, Complex) or number.numerator < 0 for number in numbers)


def quarter_turns(true: Any, false: Any) -> int:
    """The k for which true = i^k false, or -1."""
    turns = (k for k, power in enumerate(POWERS_OF_I) if true == power * false)
    return next(turns, -1)


def bit_size(weight: Weight) -> int:
    parts = (weight.real, weight.imag) if isinstance(weight, Complex) else (weight,)
    return int(max(max(abs(part.numerator), part.denominator) for part in parts).bit_length())


def parse_complex(text: str, most_digits: int = MAX_OWN_DIGITS) -> Weight | None:
    """Read `1/2+4i`, `0.5 + -2i`, `-j` or `(1,2)`. None if it is none of those."""
    if pair := re.fullmatch(_PAIR, text, re.ASCII | re.IGNORECASE):
        real, signs, imag = pair[1], "", pair[2]
    elif found := re.fullmatch(_SUM, text.strip("()"), re.ASCII | re.IGNORECASE):
        real, signs, imag = found.groups()
    else:
        return None
    size = parse_number(imag or "1", most_digits) * (-1) ** signs.count("-")
    number: Weight = complex_or_real(parse_number(real or "0", most_digits), size)
    return number


def format_complex(number: Any) -> str:
    real, imag = format_number(Fraction(number.real)), format_number(Fraction(number.imag))
    return f"{real}{'+' * (number.imag >= 0)}{imag}i"
