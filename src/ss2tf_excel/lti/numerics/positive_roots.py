"""The positive roots of an exact polynomial, to twice the digits of a double.

Descartes' rule of signs bounds their number in an interval, which is split until the bound is met
(Collins and Akritas, "Polynomial real root isolation using Descartes' rule of signs", 1976). Unlike
a search for all roots, that takes no notice of clusters away from the positive axis.
"""

import math
from collections.abc import Iterable
from itertools import pairwise

import flint

from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import log_sizes, roots_at_origin, value_at
from ss2tf_excel.lti.numerics.rationals import exactly, log_of

_LAST_STEP = 2.0**-50  # Newton's method stops at this share of the interval, leaving its square.

_Mark = tuple[flint.fmpq, bool]  # a point that is no root, and whether the polynomial is above 0


def positive_roots(poly: Poly, marks: Iterable[float] = ()) -> list[flint.fmpq]:
    """Give each distinct positive root, in rising order.

    `marks` are optional points that may lie between roots. They save work on a long delay.
    """
    poly = Poly(poly.numer().right_shift(roots_at_origin(poly)))
    most = _sign_changes(poly)
    if not most:
        return []
    if most > 1:
        poly /= poly.gcd(poly.derivative())

    low, high = _bounds(poly)
    inner = [x for x in map(exactly, marks) if low < x < high] if most > 1 else []
    found, stack = [], [([_mark(poly, x) for x in (low, *inner, high)], most)]
    while stack:
        points, most = stack.pop()
        brackets = [(a, b) for a, b in pairwise(points) if a[1] != b[1]]
        # The bound exceeds the number of roots by an even number, and never grows in a part.
        if most > len(brackets) + 1:
            most = _descartes_bound(poly, points[0][0], points[-1][0])
        if most <= len(brackets) + 1:
            found += [_newton(poly, a, b) for a, b in brackets]
            continue
        if len(points) == 2:
            points.insert(1, _mark(poly, _between(points[0][0], points[1][0])))
        half = len(points) // 2
        for part, other in (points[half:], points[: half + 1]), (points[: half + 1], points[half:]):
            stack.append((part, most - sum(a[1] != b[1] for a, b in pairwise(other))))
    return found


def _sign_changes(poly: Poly) -> int:
    return sum(a != b for a, b in pairwise(c > 0 for c in poly.numer().coeffs() if c))


def _bounds(poly: Poly) -> tuple[flint.fmpq, flint.fmpq]:
    """Give powers of two below and above the size of every root, by Fujiwara's bound."""
    sizes, n = log_sizes(poly), poly.degree()
    low = min((sizes[0] - size) / k for k, size in sizes.items() if k)
    high = max((size - sizes[n]) / (n - k) for k, size in sizes.items() if k < n)
    return flint.fmpq(2) ** (math.floor(low) - 2), flint.fmpq(2) ** (math.ceil(high) + 2)


def _mark(poly: Poly, x: flint.fmpq) -> _Mark:
    """Give a point at or just above x that is no root, and whether the polynomial is positive."""
    value = value_at(poly, x)
    while not value:
        x += x / 2 ** (2 * x.height_bits() + 16)
        value = value_at(poly, x)
    return x, bool(value > 0)


def _between(low: flint.fmpq, high: flint.fmpq) -> flint.fmpq:
    """Give a point that halves an interval: geometrically if it is wide, else arithmetically."""
    if high > 4 * low:
        return low * flint.fmpq(2) ** round(log_of(high / low) / math.log(4))
    return (low + high) / 2


def _descartes_bound(poly: Poly, low: flint.fmpq, high: flint.fmpq) -> int:
    """Count the sign changes once (low, high) is mapped onto the positive axis."""
    check_deadline()
    reverse = poly(Poly([low, high - low])).numer().coeffs()[::-1]
    return _sign_changes(Poly(flint.fmpz_poly(reverse)(flint.fmpz_poly([1, 1]))))


def _newton(poly: Poly, start: _Mark, end: _Mark) -> flint.fmpq:
    """Find the one root between two marks by Newton's method, with bisection as a safeguard."""
    (low, _), (high, rising), slope = start, end, poly.derivative()
    while high > 4 * low:
        x, above = _mark(poly, _between(low, high))
        low, high = (low, x) if above == rising else (x, high)

    # From here on, a place is a share of the way along the interval, and so a double.
    width, before, t, after, last = high - low, 0.0, 0.5, 1.0, 1.0
    slope *= width
    while True:  # The bracket shrinks at every step, until it is below _LAST_STEP.
        x = low + width * exactly(t)
        value = value_at(poly, x)
        if not value:
            return x
        before, after = (before, t) if (value > 0) == rising else (t, after)
        tangent = value_at(slope, x)
        top, bottom = int(value.p * tangent.q), int(value.q * tangent.p)
        step = top / bottom if abs(top) < abs(bottom) else 1.0
        if abs(step) < _LAST_STEP or after - before < _LAST_STEP:
            return x - width * exactly(step if abs(step) < _LAST_STEP else 0.0)
        if before < t - step < after and abs(step) < last / 2:
            t, last = t - step, abs(step)
        else:
            t, last = (before + after) / 2, after - before
