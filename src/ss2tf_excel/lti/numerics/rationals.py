"""FLINT's exact fractions, and the ways to them from doubles and back."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import flint
import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.numerics.doubles import ROUNDOFF, Reals
from ss2tf_excel.lti.numerics.polynomial import Polynomial, to_double

Poly: TypeAlias = flint.fmpq_poly
Fractions = NDArray[Any]  # an array of flint.fmpq


def exactly(number: float | Fraction) -> flint.fmpq:
    return flint.fmpq(*number.as_integer_ratio())


def as_typed(number: float) -> flint.fmpq:
    """Take a double for its shortest decimal: 0.1 for one tenth."""
    return exactly(Fraction(repr(number)))


def middle(ball: flint.arb) -> flint.fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return flint.fmpq(mantissa) * flint.fmpq(2) ** int(exponent)


def rounded(fraction: flint.fmpq) -> float:
    return to_double(int(fraction.p), int(fraction.q))


def log_of(fraction: flint.fmpq) -> float:
    """Give ln of a positive fraction of any size, to full precision also near 1."""
    top, bottom = int(fraction.p), int(fraction.q)
    near_one = abs(top - bottom) * 2 < bottom
    return math.log1p((top - bottom) / bottom) if near_one else math.log(top) - math.log(bottom)


def only_rounding(total: flint.fmpq, terms: flint.fmpq) -> bool:
    """Tell whether a sum is like 0.3 − 3 × 0.1. `terms` is the size of what was added."""
    return bool(abs(total) < exactly(4 * ROUNDOFF) * terms)


def exact_array(matrix: Reals) -> Fractions:
    return _each(exactly, matrix, object)


def rounded_array(matrix: Fractions) -> Reals:
    return _each(lambda x: rounded(flint.fmpq(x)), matrix, float)


def _each(function: Callable[[Any], object], matrix: NDArray[Any], kind: type) -> NDArray[Any]:
    return np.array(list(map(function, matrix.ravel().tolist())), kind).reshape(matrix.shape)


def poly_of(row: Sequence[float] | Polynomial) -> Poly:
    """Convert coefficients that come highest power first."""
    exact = row if isinstance(row, Polynomial) else Polynomial.of(row)
    return Poly(exact.to_flint(), exact.scale)


def row_of(poly: Poly, length: int = 0) -> Polynomial:
    return Polynomial.from_flint(poly.numer(), length or len(poly), int(poly.denom()))


def bits_of(poly: Poly) -> int:
    return int(poly.numer().height_bits() + poly.denom().bit_length())


def substituted(poly: Poly, top: Poly, bottom: Poly, degree: int) -> Poly:
    """Give poly(top / bottom) × bottom^degree."""
    result, power = Poly(), Poly([1])
    for k in range(degree, -1, -1):
        result, power = result * top + poly[k] * power, power * bottom
    return result
