"""The margins of a loop that is closed with negative unit feedback.

On the imaginary axis, with x = ω², the loop is L = (R(x) + jω P(x)) / V(x) and |L|² = U(x) / V(x).
Crossings and peaks are then the positive roots of exact polynomials, so none can slip between the
points of a grid. A discrete loop is first brought there by z = (1 + v) / (1 − v).
"""

import math
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeAlias

import flint
import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.models.connections import feedback
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly, budget, costs
from ss2tf_excel.lti.numerics.polynomial import bits_of, cancelled, substituted
from ss2tf_excel.lti.numerics.rationals import exactly, log_of
from ss2tf_excel.lti.numerics.roots import PROVEN_ERROR, roots
from ss2tf_excel.lti.spectrum.location import PRECISION, locate
from ss2tf_excel.lti.spectrum.nominal import nominal_ratio
from ss2tf_excel.lti.spectrum.stability import Stability, stability
from ss2tf_excel.lti.systems import system_of
from ss2tf_excel.lti.systems.rational import RationalSystem
from ss2tf_excel.lti.systems.system import Kind, System

_DB = 10 / math.log(10)  # per unit of the logarithm of a squared size
_SAME_FREQUENCY = 1e-12
_ONE = TransferFunction([Poly([1])], Poly([1]))

# A value of x. None is its far end: infinity, or the Nyquist frequency.
Point: TypeAlias = flint.fmpq | None


class Margins(NamedTuple):
    """None stands for what does not exist. Frequencies are in rad/s."""

    closed_loop: Stability
    gain_margin: float  # dB
    phase_crossover: float | None
    phase_margin: float  # degrees
    gain_crossover: float | None
    delay_margin: float | None  # seconds
    lowest_gain: float | None
    highest_gain: float | None
    peak_sensitivity: float  # dB


def margins(loop: System) -> Margins:
    """Give the margins of 1 + loop = 0: in dB, degrees and seconds, at frequencies in rad/s.

    Of several crossings, the one nearest instability counts. Refuses a loop that has no solution
    when closed, and one whose poles rounding has lost.
    """
    response, closed = _Nyquist(loop), ClosedLoop(loop)
    verdict = stability(closed)
    negative = [(response.frequency(x), -response.log_size(x)) for x in response.phase_crossings()]
    unit = [(response.frequency(x), response.phase_margin(x)) for x in response.gain_crossings()]
    phase_crossover, gain = min(negative, key=lambda c: abs(c[1]), default=(None, math.inf))
    gain_crossover, phase = min(unit, key=lambda c: abs(c[1]), default=(None, math.inf))

    delay = lowest = highest = None
    if verdict == Stability.STABLE:
        delay = min((math.radians(p % 360) / w for w, p in unit if w), default=math.inf)
        if loop.dt is None and response.log_size(None) >= 0:
            delay = 0.0  # The gain never falls below 1, so the least delay brings crossings of -1.
        factors = np.exp([log / 2 for _, log in negative]).tolist()
        lowest = max((k for k in factors if k < 1), default=0.0)
        highest = min((k for k in factors if k >= 1), default=math.inf)
    peak = math.inf if _resonates(closed, response) else _DB * response.peak_sensitivity()
    return Margins(
        verdict, _DB * gain, phase_crossover, phase, gain_crossover, delay, lowest, highest, peak
    )


class ClosedLoop(RationalSystem):
    """The loop closed. Its copies are the loop's own, closed, so they show the same rounding."""

    def __init__(self, loop: System) -> None:
        self.loop = loop
        num, den = loop.rows(AS_STORED)
        closed = feedback([TransferFunction([num], den), _ONE])
        if not closed.is_proper and loop.order >= num.degree():
            raise InputError("the loop has no solution: its gain at high frequencies is −1")
        super().__init__(TransferFunction([num], num + den, loop.dt))

    def cells(self) -> object:
        return "closed", self.loop.fingerprint

    @cached_property
    def is_exact(self) -> bool:
        return self.loop.is_exact

    def rows(self, copy: int, /) -> list[Poly]:
        num, den = self.loop.rows(copy)
        return [num, num + den]

    def geometric_multiplicity(self, pole: complex) -> int:
        return system_of(feedback([self.loop.form, _ONE])).geometric_multiplicity(pole)


def _resonates(closed: System, response: "_Nyquist") -> bool:
    """Tell whether the closed loop has a pole on the boundary that the open loop has not."""
    own = _on_boundary(closed, Kind.POLES)
    return any(
        not any(abs(w - at) <= reach + spread for at, spread in response.poles) for w, reach in own
    )


def _on_boundary(system: System, kind: Kind) -> list[tuple[float, float]]:
    """Give the frequency of each root on the boundary, and how far rounding may move it."""
    found = locate(system, kind)
    on = found.on_boundary
    frequencies = abs(found.in_s_plane(system.dt).imag)
    reach = found.reach / (system.dt or 1) + _SAME_FREQUENCY * frequencies
    return list(zip(frequencies[on].tolist(), reach[on].tolist(), strict=True))


class _Nyquist:
    def __init__(self, loop: System) -> None:
        self.dt = loop.dt
        self.poles, self.zeros = _on_boundary(loop, Kind.POLES), _on_boundary(loop, Kind.ZEROS)
        num, den = nominal_ratio(loop)
        if self.dt:
            degree = max(num.degree(), den.degree())
            # Roots at z = −1 go to infinity, so the leading coefficients are only rounding.
            num, den = (
                substituted(poly, Poly([1, 1]), Poly([1, -1]), degree).truncate(
                    degree + 1 - sum(w == math.pi / self.dt for w, _ in boundary)
                )
                for poly, boundary in ((num, self.zeros), (den, self.poles))
            )
        (Nr, Ni), (Dr, Di) = map(_real_and_imaginary, cancelled(num, den))
        x = Poly([0, 1])
        self.U, self.V = Nr**2 + x * Ni**2, Dr**2 + x * Di**2
        self.R, self.P = Nr * Dr + x * Ni * Di, Ni * Dr - Nr * Di

    def frequency(self, x: Point) -> float:
        v = math.inf if x is None else float(np.exp(log_of(x) / 2)) if x else 0.0
        return 2 * math.atan(v) / self.dt if self.dt else v

    def log_size(self, x: Point) -> float:
        """Give ln |L|²."""
        return _log_ratio(self.U, self.V, x)

    def phase_margin(self, x: Point) -> float:
        if not x or not self.P(x):
            return 180.0 if _sign(self.R, x) > 0 else 0.0
        size = _log_ratio(self.U * self.V, Poly([1]), x) / 2
        real, imaginary = (
            _sign(poly, x) * math.exp(_log_ratio(factor * poly**2, Poly([1]), x) / 2 - size)
            for poly, factor in ((self.R, 1), (self.P, Poly([0, 1])))
        )
        return math.degrees(math.atan2(-imaginary, -real))

    def phase_crossings(self) -> list[Point]:
        """Find where L is real and negative. If it is real throughout, find where that counts."""
        inner = (
            self._positive_roots(self.P)
            if self.P
            else self._stationary_points(self.U, self.V) + self._positive_roots(self.U - self.V)
        )
        points = [flint.fmpq(), *self._clear_of(inner, self.poles + self.zeros), None]
        return [x for x in points if math.isfinite(self.log_size(x)) and _sign(self.R, x) < 0]

    def gain_crossings(self) -> list[Point]:
        """Find where |L| = 1. If that holds throughout, find the points that count."""
        difference, ends = self.U - self.V, [flint.fmpq(), None]
        # At an end, a gain of 1 to within rounding is no crossing just inside it.
        touched = [x for x in ends if abs(self.log_size(x)) < PRECISION]
        if flint.fmpq() in touched:
            difference -= difference[0]
        if None in touched:
            difference = difference.truncate(self.V.degree())
        inner = (
            self._positive_roots(difference)
            if difference
            else self._stationary_points(self.R, self.V) + self._positive_roots(self.P)
        )
        hidden = [
            (w, reach)
            for w, reach in self.poles
            if any(abs(w - at) <= reach + r for at, r in self.zeros)
        ]
        return [*self._clear_of(inner, hidden), *(x for x in touched if x is not None or self.dt)]

    def peak_sensitivity(self) -> float:
        """Give the largest ln |1 / (1 + L)|²."""
        W = self.U + 2 * self.R + self.V
        inner = self._clear_of(self._stationary_points(self.V, W), self.poles)
        return max(_log_ratio(self.V, W, x) for x in (flint.fmpq(), *inner, None))

    def _clear_of(
        self, points: list[flint.fmpq], roots: list[tuple[float, float]]
    ) -> list[flint.fmpq]:
        """Drop the points at a root on the boundary, where rounding decides the response."""
        inner = [(w, reach) for w, reach in roots if w]
        return [x for x in points if all(abs(self.frequency(x) - w) > reach for w, reach in inner)]

    def _stationary_points(self, top: Poly, bottom: Poly) -> list[flint.fmpq]:
        return self._positive_roots(top.derivative() * bottom - top * bottom.derivative())

    def _positive_roots(self, poly: Poly) -> list[flint.fmpq]:
        """Find the positive roots, to twice the digits of a double: a resonance may be sharp."""
        if poly.degree() < 1:
            return []
        budget.spend(2 * costs.substitution(len(poly), bits_of(poly)))
        found = roots(poly)
        points, slope = [], poly.derivative()
        for x in map(exactly, np.unique(found[(found.imag == 0) & (found.real > 0)].real).tolist()):
            with suppress(ZeroDivisionError):
                step = poly(x) / slope(x) / x
                x -= x * exactly(float(step)) if abs(step) < exactly(PROVEN_ERROR) else 0
            points.append(x)
        return points


def _real_and_imaginary(poly: Poly) -> tuple[Poly, Poly]:
    """Write p(jω) as a(ω²) + jω b(ω²)."""
    signed = [-c if k % 4 > 1 else c for k, c in enumerate(poly.coeffs())]
    return Poly(signed[::2]), Poly(signed[1::2])


def _sign(poly: Poly, x: Point) -> int:
    value = poly.leading_coefficient() if x is None else poly(x)
    return int(value > 0) - int(value < 0)


def _log_ratio(top: Poly, bottom: Poly, x: Point) -> float:
    """Give ln(top / bottom) of two polynomials that are never negative."""
    degree = max(top.degree(), bottom.degree())
    above, below = (poly[degree] if x is None else poly(x) for poly in (top, bottom))
    return log_of(above / below) if above and below else math.inf if above else -math.inf
