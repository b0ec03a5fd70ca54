"""Polynomials with exact rational coefficients. A row lists them highest power first."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import repeat

import flint
import numpy as np

from ss2tf_excel.lti.numerics import Poly, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.rationals import double_or_nan, exactly, midpoint, to_double

_LOW_DEGREE = 24  # Up to this degree, a value is quicker in fractions than in balls.
_VALUE_BITS = 106


def from_coefficients(row: Sequence[float]) -> Poly:
    """Give the exact polynomial whose coefficients are a row of doubles."""
    return Poly([exactly(c) for c in reversed(row)])


def from_exact_roots(roots: Iterable[tuple[flint.fmpq, flint.fmpq]]) -> Poly:
    """Give the monic polynomial whose roots have these real and imaginary parts.

    A root above the real axis brings its conjugate with it, and a root below is ignored.
    """
    product = Poly([1])
    for real, imaginary in roots:
        if product.degree() > _LOW_DEGREE:
            check_deadline()
        if imaginary >= 0:
            product *= Poly([-real, 1]) ** 2 + imaginary**2 if imaginary else Poly([-real, 1])
    return product


def from_roots(roots: Iterable[complex]) -> Poly:
    """Give the monic polynomial with these roots, as `from_exact_roots` does for fractions."""
    return from_exact_roots((exactly(root.real), exactly(root.imag)) for root in roots)


def integer_row(poly: Poly, degree: int) -> list[int]:
    """Give the row of a polynomial times its `denom()`, padded to a degree."""
    return [0] * (degree - poly.degree()) + [int(c) for c in reversed(poly.numer().coeffs())]


def rounded_rows(polys: Sequence[Poly]) -> list[list[float]]:
    """Give rows of one length, correctly rounded, or refuse where Excel could not hold them."""
    degree = max(map(Poly.degree, polys))
    return [list(map(to_double, integer_row(p, degree), repeat(int(p.denom())))) for p in polys]


def row_in_doubles(poly: Poly, degree: int) -> Reals:
    """Give a row of coefficients for an estimate, with NaN for any that no double can hold."""
    return np.array([double_or_nan(poly[k]) for k in range(degree, -1, -1)])


def log_sizes(poly: Poly) -> dict[int, float]:
    """Give log2 |coefficient| by rising power, for the coefficients that are not 0."""
    unit = math.log2(int(poly.denom()))
    return {k: math.log2(abs(int(c))) - unit for k, c in enumerate(poly.numer().coeffs()) if c}


def roots_at_origin(poly: Poly) -> int:
    """Count the roots at exactly 0."""
    return next((k for k in range(len(poly)) if poly[k]), 0)


def value_at(poly: Poly, x: flint.fmpq) -> flint.fmpq:
    """Give poly(x) to twice the digits of a double. The sign is exact, and so is a value of 0."""
    n = poly.degree()
    if n <= _LOW_DEGREE:
        return poly(x)
    check_deadline()
    with flint.ctx.workprec(320 + 3 * n):
        value = flint.arb_poly(poly.numer())(flint.arb(x)) / poly.denom()
    if value.rel_accuracy_bits() > _VALUE_BITS:
        return midpoint(value)
    return poly(x)


def substituted(poly: Poly, top: Poly, bottom: Poly, degree: int) -> Poly:
    """Give poly(top / bottom) × bottom^degree, by Horner's rule."""
    result, power = Poly(), Poly([1])
    for k in range(degree, -1, -1):
        check_deadline()
        result, power = result * top + poly[k] * power, power * bottom
    return result


def cancelled(*polys: Poly) -> list[Poly]:
    """Divide each polynomial by the factor that they all share exactly."""
    common = reduce(Poly.gcd, reversed(polys))
    return [poly / common for poly in polys] if common.degree() > 0 else list(polys)


def newton_polygon(sizes: dict[int, float]) -> list[tuple[int, float]]:
    """Give the corners of the Newton polygon: the upper hull of (power, log |coefficient|).

    Its slopes estimate the sizes of the roots. A coefficient far below it matters at no frequency.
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
