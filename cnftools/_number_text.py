"""Exact numbers to and from text. `Decimal` takes the lengths that `int` and `str` refuse."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from cnftools._limits import MAX_OWN_DIGITS

_DECIMAL = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([-+]?\d+))?"
_POWER = r"(\d{1,9})(?:\*\*|\^)(\d{1,9})"


def _parse_factor(text: str, most_digits: int) -> Fraction:
    too_long = ValueError(f"is past the limit of {most_digits:,} digits")
    if power := re.fullmatch(_POWER, text, re.ASCII):
        base, exponent = int(power[1]), int(power[2])
        if exponent * math.log10(max(base, 1)) > most_digits:
            raise too_long
        return Fraction(base**exponent)
    if len(text) > most_digits:
        raise too_long
    if not (decimal := re.fullmatch(_DECIMAL, text, re.ASCII)):
        raise ValueError("is not a decimal number or a fraction")
    if abs(float(decimal[1] or 0)) > most_digits:
        raise too_long
    return Fraction(Decimal(text))


def is_number(text: str) -> bool:
    return all(re.fullmatch(_DECIMAL, part, re.ASCII) for part in text.split("/", 1))


def parse_number(text: str, most_digits: int = MAX_OWN_DIGITS) -> Fraction:
    """Read `0.3`, `7e-1`, `1/4` or `2**10`. A ValueError's text continues 'the number ...'."""
    above, slash, below = text.partition("/")
    if not slash:
        return _parse_factor(text, most_digits)
    if not (denominator := _parse_factor(below, most_digits)):
        raise ValueError("divides by zero")
    return _parse_factor(above, most_digits) / denominator


def format_integer(number: int) -> str:
    if number.bit_length() < 20_000:
        return f"{Decimal(number):f}"
    return f"{_long_decimal(number):f}"


def _long_decimal(number: int) -> Decimal:
    """Convert by halves, since the direct conversion is quadratic."""
    import decimal

    def convert(part: int) -> Decimal:
        half = part.bit_length() // 2
        if half < 10_000:
            return Decimal(part)
        return convert(part >> half) * Decimal(2) ** half + convert(part & ((1 << half) - 1))

    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return convert(number)


def is_decimal(number: Fraction | int) -> bool:
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def odd_part(denominator: int) -> int:
    """What is left without its factors 2 and 5."""
    return denominator // math.gcd(denominator, 10 ** denominator.bit_length())


def format_number(number: Fraction) -> str:
    """Exactly: as a decimal where there is one, else as a fraction."""
    twos = (number.denominator & -number.denominator).bit_length() - 1
    fives = round(math.log(number.denominator >> twos, 5))
    if 5**fives << twos != number.denominator:
        return f"{format_integer(number.numerator)}/{format_integer(number.denominator)}"
    places = max(twos, fives)
    digits = format_integer(abs(number.numerator) * 10**places // number.denominator)
    sign = "-" * (number < 0)
    if not places:
        zeros = len(digits) - len(digits.rstrip("0"))
        return f"{sign}{digits[:-zeros]}e{zeros}" if zeros > 20 else sign + digits
    if places > len(digits) + 20:
        return f"{sign}{digits}e-{places}"
    digits = digits.zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}"
