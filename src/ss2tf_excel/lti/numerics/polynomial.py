"""Polynomials with exact rational coefficients, and their rounding to doubles."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

import flint

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics.doubles import SMALLEST

_ALTERNATIVES = "SS2ZPK and SS.BODE need no coefficients; or change the unit of time"
TOO_LARGE = f"a coefficient is too large for Excel (over 1.8e308). {_ALTERNATIVES}"
TOO_SMALL = f"a real coefficient is too small for Excel (under 2.2e-308). {_ALTERNATIVES}"


def to_double(numerator: int, denominator: int) -> float:
    """Round a ratio correctly, or refuse where Excel could not hold it."""
    try:
        value = numerator / denominator
    except OverflowError:
        raise NumericError(TOO_LARGE) from None
    if numerator and abs(value) < SMALLEST:
        raise NumericError(TOO_SMALL)
    return value + 0.0  # never -0


def double_or_nan(value: Fraction) -> float:
    """Round a ratio correctly; NaN where Excel could not hold it."""
    try:
        return to_double(value.numerator, value.denominator)
    except NumericError:
        return math.nan


def tidy(value: float, error: float) -> float:
    """Prefer a decimal of ten digits or fewer, if one lies within the error.

    >>> tidy(313.9999999999995, 1e-12), tidy(1 / 3, 1e-12)
    (314.0, 0.3333333333333333)
    """
    short = float(f"{value:.9e}")
    return short if abs(short - value) <= error else value


class Polynomial(NamedTuple):
    """The coefficients `ints[k] / scale`, highest power first. Leading zeros are kept."""

    ints: list[int]
    scale: int

    @classmethod
    def of(cls, coefficients: Sequence[Fraction | float]) -> "Polynomial":
        ratios = [c.as_integer_ratio() for c in coefficients]
        scale = math.lcm(*(d for _, d in ratios))
        return cls([n * (scale // d) for n, d in ratios], scale)

    @classmethod
    def from_flint(cls, poly: flint.fmpz_poly, length: int, scale: int) -> "Polynomial":
        ints = [int(c) for c in reversed(poly.coeffs())]
        return cls([0] * (length - len(ints)) + ints, scale)

    def coefficient(self, place: int) -> Fraction:
        return Fraction(self.ints[place], self.scale)

    def leading(self) -> Fraction:
        """Give the first coefficient that is not 0, or 0."""
        return Fraction(next(filter(None, self.ints), 0), self.scale)

    def to_flint(self) -> flint.fmpz_poly:
        """Give the polynomial times its scale."""
        return flint.fmpz_poly(self.ints[::-1])

    def rounded(self) -> list[float]:
        return list(map(to_double, self.ints, repeat(self.scale)))

    def without(self, places: Collection[int]) -> "Polynomial":
        """Set some coefficients to 0."""
        if not places:
            return self
        return Polynomial([0 if k in places else c for k, c in enumerate(self.ints)], self.scale)

    def sizes(self) -> dict[int, float]:
        """Give log2 |coefficient| by place, for the coefficients that are not 0."""
        unit = math.log2(self.scale)
        return {k: math.log2(abs(c)) - unit for k, c in enumerate(self.ints) if c}


def envelope(sizes: dict[int, float]) -> list[tuple[int, float]]:
    """Find the corners of the Newton polygon: the upper hull of (place, log size).

    A coefficient far below it matters at no frequency; its slopes are the sizes of the roots.
    """
    hull: list[tuple[int, float]] = []
    for k, size in sizes.items():
        while len(hull) > 1:
            (k0, size0), (k1, size1) = hull[-2:]
            if (size1 - size0) * (k - k0) > (size - size0) * (k1 - k0):
                break
            hull.pop()
        hull.append((k, size))
    return hull
