"""Rewrites weights that other counters cannot parse as several short ones, with the same count.

A weight that passes multiplied together is taken apart again. Any other is a product of powers of
ten, fractions and a long decimal 0.d0 d1 d2..., in groups of digits. Each factor goes on a fresh
copy of the literal. The decimal is a sum, so it becomes a choice: stop here and weigh d0, or weigh
10^-15 and choose among the rest. That costs a counter far more than copies, which it merges.
"""

from fractions import Fraction

from cnftools._formula.formula import Formula, changed, paired_weights, with_rows
from cnftools._formula.products import factors_of
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._formula.variables import with_fresh_variables
from cnftools._number_text import format_integer, format_number

_LONGEST_TEXT, _WIDEST_RANGE = 40, 10**300
_GROUP, _POWER = 15, 100  # digits and powers of ten in one new weight
_LARGEST_DIVISOR = 1 << 16


def with_short_weights(formula: Formula, *, only_products: bool = False) -> Formula:
    """With `only_products`, a factor that would become a choice stays long."""
    long = {x: w for x, w in formula.weights.items() if isinstance(w, Fraction) and _is_long(w)}
    if not long:
        return formula
    gadgets, units = _Gadgets(formula, only_products), set(formula.clauses.table(1)[:, 0].tolist())
    for literal, weight in sorted(long.items()):
        gadgets.weights[literal] = Fraction(1)
        if -literal not in units:  # or else its weight never counts
            gadgets.take_apart(literal, weight, is_true=literal in units)
    widened = with_fresh_variables(formula, gadgets.last - formula.num_vars, counted=True)
    clauses = RowBuffer.copying(formula.clauses + Rows.of(gadgets.clauses))
    widened = with_rows(widened, clauses, RowBuffer.copying(formula.xors))
    return changed(widened, weights=paired_weights(gadgets.weights), xors_complete=None)


def _is_long(weight: Fraction) -> bool:
    if max(abs(weight.numerator), weight.denominator) < 10**9:
        return False
    in_range = Fraction(1, _WIDEST_RANGE) <= abs(weight) <= _WIDEST_RANGE
    return not in_range or len(format_number(weight)) > _LONGEST_TEXT


class _Gadgets:
    def __init__(self, formula: Formula, only_products: bool) -> None:
        self._only_products = only_products
        self.last, self.weights = formula.num_vars, dict(formula.weights)
        self.clauses: list[list[int]] = []
        self._copies: dict[int, list[int]] = {}

    def take_apart(self, literal: int, weight: Fraction, *, is_true: bool) -> None:
        """The two literals of a variable share its copies."""
        factors = factors_of(weight)
        copies = self._copies.setdefault(abs(literal), [abs(literal)])
        while len(copies) < len(factors):
            copy = self._copy(literal, Fraction(1), is_true)
            copies.append(copy if literal > 0 else -copy)
        for copy, factor in zip(copies, factors, strict=False):
            carrier = copy if literal > 0 else -copy
            self.weights[carrier] = factor
            if _is_long(factor):
                self._spread(carrier, factor, is_true)

    def _copy(self, literal: int, weight: Fraction, is_true: bool) -> int:
        copy = self._fresh(weight)
        self.clauses += [[copy]] if is_true else [[-literal, copy], [literal, -copy]]
        return copy

    def _spread(self, literal: int, weight: Fraction, is_true: bool) -> None:
        factors, groups = _factors_and_groups(weight)
        if groups and self._only_products:
            return
        self.weights[literal] = factors[0]
        for factor in factors[1:]:
            self._copy(literal, factor, is_true)
        for index, group in enumerate(groups):
            options = [self._fresh(group)] if group else []
            if index < len(groups) - 1:
                options.append(self._fresh(Fraction(1, 10**_GROUP)))
            self.clauses += [[-literal, *options], *([literal, -option] for option in options)]
            self.clauses += [[-option for option in options]] * (len(options) > 1)
            literal = options[-1]

    def _fresh(self, weight: Fraction) -> int:
        self.last += 1
        self.weights |= {self.last: weight, -self.last: Fraction(1)}
        return self.last


def _factors_and_groups(weight: Fraction) -> tuple[list[Fraction], list[Fraction]]:
    """The weight is the factors' product, times the sum of group i over 10^(15 i) if any."""
    numerator, rest, exponent = abs(weight.numerator), weight.denominator, 0
    for prime in 2, 5:
        while rest % prime == 0:
            numerator, rest, exponent = numerator * (10 // prime), rest // prime, exponent - 1
    factors = []
    for divisor in _short_divisors(rest):
        places = len(format_integer(divisor)) - 1
        factors.append(Fraction(10**places, divisor))
        exponent -= places
    digits = format_integer(numerator)
    exponent, digits = exponent + len(digits), digits.rstrip("0")
    pieces = [digits[start : start + _GROUP] for start in range(0, len(digits), _GROUP)]
    groups = [Fraction(int(piece), 10 ** len(piece)) for piece in pieces]
    leading = groups.pop() if len(groups) == 1 else Fraction(1)
    powers, rest = divmod(abs(exponent), _POWER)
    ten = Fraction(10) if exponent > 0 else Fraction(1, 10)
    first = leading * ten**rest * (1 if weight > 0 else -1)
    return [first, *[ten**_POWER] * powers, *factors], groups


def _short_divisors(number: int) -> list[int]:
    """Their product is the odd number. One stays long if it has only large prime factors."""
    primes, divisors = list[int](), list[int]()
    for divisor in range(3, _LARGEST_DIVISOR, 2):
        if number < 10**_GROUP:
            break
        while number % divisor == 0:
            number //= divisor
            primes.append(divisor)
    for factor in [*primes, number] if number > 1 else primes:
        if divisors and divisors[-1] * factor < 10**_GROUP:
            divisors[-1] *= factor
        else:
            divisors.append(factor)
    return divisors
