"""A frequency response as exact polynomials in the frequency.

For L = N / D on the imaginary axis, and with x = ω²:

    |N|² = num_squared(x)        |D|² = den_squared(x)
    L = (real_part(x) + jω imaginary_part(x)) / den_squared(x)

Crossings and peaks are then the positive roots of exact polynomials, so none can slip between the
points of a grid. A discrete system is first mapped to the imaginary axis by z = (1 + v) / (1 − v).
"""

import math
from typing import TypeAlias

import flint
import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES
from ss2tf_excel.lti.numerics import ROUNDOFF, Poly
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR
from ss2tf_excel.lti.numerics.polynomial import cancelled, log_sizes, substituted, value_at
from ss2tf_excel.lti.numerics.positive_roots import positive_roots
from ss2tf_excel.lti.numerics.rationals import log_of
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.lti.rounding.sensitivity import MAX_RELATIVE_CHANGE
from ss2tf_excel.lti.spectrum.location import ROOT_PRECISION, Region, locate
from ss2tf_excel.lti.spectrum.root_counts import count_roots_by_region

DB = 10 / math.log(10)  # per unit of the logarithm of a squared size
_SAME_FREQUENCY = 1e-12
_MANY = 24  # From this degree on, roots are first bracketed on a grid, which saves work.

# A value of x. None is its far end: infinity, or the Nyquist frequency.
Point: TypeAlias = flint.fmpq | None


def on_boundary(system: Channel, kind: RootKind) -> list[tuple[float, float]]:
    """Give the frequency of each root on the boundary, and how far rounding may move it."""
    counts = count_roots_by_region(system, kind)
    if counts is not None:
        return [(0.0, 0.0)] * counts[Region.DC]
    found = locate(system, kind)
    on = found.on_boundary
    frequencies = abs(found.in_s_plane(system.dt).imag)
    uncertainty = found.uncertainty / (system.dt or 1) + _SAME_FREQUENCY * frequencies
    return list(zip(frequencies[on].tolist(), uncertainty[on].tolist(), strict=True))


class Nyquist:
    """The response of a system or of a perturbed copy. Refuses a pole of unknown region."""

    def __init__(self, system: Channel, copy: int) -> None:
        self._system, self.dt = system, system.dt
        self.poles = on_boundary(system, RootKind.POLES)
        self.zeros = on_boundary(system, RootKind.ZEROS)
        (Nr, Ni), (Dr, Di) = map(_real_and_imaginary, cancelled(*self._continuous_ratio(copy)))
        x = Poly([0, 1])
        self.num_squared, self.den_squared = Nr**2 + x * Ni**2, Dr**2 + x * Di**2
        self.real_part, self.imaginary_part = Nr * Dr + x * Ni * Di, Ni * Dr - Nr * Di

    def _continuous_ratio(self, copy: int) -> tuple[Poly, Poly]:
        """Give numerator and denominator in s, or for a discrete system in v."""
        num, den = nominal_ratio(self._system, copy)
        if not self.dt:
            return num, den
        degree = max(num.degree(), den.degree())
        # Roots at z = −1 go to infinity, so the leading coefficients are only rounding.
        num, den = (
            substituted(poly, Poly([1, 1]), Poly([1, -1]), degree).truncate(
                degree + 1 - sum(w == math.pi / self.dt for w, _ in boundary)
            )
            for poly, boundary in ((num, self.zeros), (den, self.poles))
        )
        return num, den

    def is_unity(self, end: Point) -> bool:
        """Tell whether the gain at an end is 1, to within rounding."""
        size = abs(self.log_gain_squared(end))
        if self._system.is_exact or not ROOT_PRECISION <= size < MAX_RELATIVE_CHANGE:
            return size < ROOT_PRECISION
        stored, *moved = (
            _log_ratio(num**2, den**2, end)
            for num, den in map(self._continuous_ratio, (AS_STORED, *COPIES))
        )
        return abs(stored) <= SAFETY_FACTOR * max(abs(log - stored) for log in moved)

    @property
    def gain_ends_high(self) -> bool:
        """The gain is 1 or more at the far end, to within rounding."""
        return self.log_gain_squared(None) >= 0 or self.is_unity(None)

    def frequency(self, x: Point) -> float:
        """Give the frequency, in rad/s, of a value of x."""
        if x == 0:
            return 0.0
        v = math.inf if x is None else float(np.exp(log_of(x) / 2))
        return 2 * math.atan(v) / self.dt if self.dt else v

    def log_gain_squared(self, x: Point) -> float:
        """Give ln |L|²."""
        return _log_ratio(self.num_squared, self.den_squared, x)

    def phase_margin(self, x: Point) -> float:
        imaginary = value_at(self.imaginary_part, x) if x else 0  # L is real at both ends.
        if x is None or not imaginary:
            return 180.0 if _sign(self.real_part, x) > 0 else 0.0
        real = value_at(self.real_part, x)
        size = real**2 + x * imaginary**2
        cosine, sine = (
            math.sqrt(square / size) * (1 if part > 0 else -1)
            for part, square in ((real, real**2), (imaginary, x * imaginary**2))
        )
        return math.degrees(math.atan2(-sine if abs(sine) > ROUNDOFF else 0.0, -cosine))

    def phase_crossings(self) -> list[Point]:
        """Find where L is real and negative.

        If L is real at every frequency, give only the points where its size is 1 or stationary.
        """
        inner = (
            self.positive_roots(self.imaginary_part)
            if self.imaginary_part
            else self.stationary_points(self.num_squared, self.den_squared)
            + self.positive_roots(self.num_squared - self.den_squared)
        )
        points = [flint.fmpq(), *self._away_from(inner, self.poles + self.zeros), None]
        return [
            x
            for x in points
            if _sign(self.real_part, x) < 0 and math.isfinite(self.log_gain_squared(x))
        ]

    def gain_crossings(self) -> list[Point]:
        """Find where |L| = 1.

        If that holds at every frequency, give only the points where L is real or its phase is
        stationary.
        """
        difference, ends = self.num_squared - self.den_squared, [flint.fmpq(), None]
        # At an end, a gain of 1 to within rounding is no crossing just inside it.
        touched = [x for x in ends if self.is_unity(x)]
        if flint.fmpq() in touched:
            difference -= difference[0]
        if None in touched:
            difference = difference.truncate(self.den_squared.degree())
        inner = (
            self.positive_roots(difference)
            if difference
            else self.stationary_points(self.real_part, self.den_squared)
            + self.positive_roots(self.imaginary_part)
        )
        hidden = [
            (w, uncertainty)
            for w, uncertainty in self.poles
            if any(abs(w - at) <= uncertainty + r for at, r in self.zeros)
        ]
        return [*self._away_from(inner, hidden), *(x for x in touched if x is not None or self.dt)]

    def extremes(self, top: Poly, bottom: Poly) -> list[tuple[float, float]]:
        """Give the frequency and ln(top / bottom) at both ends, and wherever it turns between."""
        inner = self._away_from(self.stationary_points(top, bottom), self.poles)
        points = flint.fmpq(), *inner, None
        return [(self.frequency(x), _log_ratio(top, bottom, x)) for x in points]

    def _away_from(
        self, points: list[flint.fmpq], roots: list[tuple[float, float]]
    ) -> list[flint.fmpq]:
        """Drop the points that lie on a root on the boundary, where the response has no value."""
        inner = [(w, uncertainty) for w, uncertainty in roots if w]
        return [
            x
            for x in points
            if all(abs(self.frequency(x) - w) > uncertainty for w, uncertainty in inner)
        ]

    def stationary_points(self, top: Poly, bottom: Poly) -> list[flint.fmpq]:
        """Give the values of x at which top / bottom has no slope."""
        # Repeated roots of either, such as a delay's, would only lengthen the search.
        (a, da), (b, db) = (cancelled(p, p.derivative()) if p else (p, p) for p in (top, bottom))
        return self.positive_roots(da * b - a * db)

    def positive_roots(self, poly: Poly) -> list[flint.fmpq]:
        """Give the values of x at which a polynomial is 0."""
        if poly.degree() < _MANY:
            return positive_roots(poly)
        # The grid is even in z = exp(jω dt), or else lies about the roots' mean size.
        sizes, count = list(log_sizes(poly).values()), 2 * poly.degree()
        centre = 0 if self.dt else round(np.clip((sizes[0] - sizes[-1]) / len(sizes), -900, 900))
        mantissas, powers = np.frexp(np.tan(np.pi / 2 * np.arange(1, count) / count) ** 2)
        # Points of 12 bits keep exact evaluation cheap.
        marks = np.ldexp(np.round(mantissas * 2**12), powers - 12 + centre)
        return positive_roots(poly, np.unique(marks).tolist())


def _real_and_imaginary(poly: Poly) -> tuple[Poly, Poly]:
    """Write p(jω) as a(ω²) + jω b(ω²)."""
    signed = [-c if k % 4 > 1 else c for k, c in enumerate(poly.coeffs())]
    return Poly(signed[::2]), Poly(signed[1::2])


def _sign(poly: Poly, x: Point) -> int:
    value = poly.leading_coefficient() if x is None else value_at(poly, x)
    if not value:
        return 0
    return 1 if value > 0 else -1


def _log_ratio(top: Poly, bottom: Poly, x: Point) -> float:
    """Give ln(top / bottom) of two polynomials that are never negative."""
    degree = max(top.degree(), bottom.degree())
    above, below = (poly[degree] if x is None else value_at(poly, x) for poly in (top, bottom))
    if not above:
        return -math.inf
    return log_of(above / below) if below else math.inf
