"""The frequency response, C (sI − A)⁻¹ B + D on the axis or the unit circle.

Each point is a linear solve with a bound on its error. A point that the bound cannot vouch for
is redone from the exact transfer function, in ball arithmetic. python-control's own response has
no such bound, and with Slycot it takes a route that loses small responses.
"""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cache

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.analysis import modes
from ss2tf_excel.lti.analysis.resolvent import ADVICE, solved
from ss2tf_excel.lti.analysis.spectrum import Spectrum, spectrum
from ss2tf_excel.lti.conversion import artifacts
from ss2tf_excel.lti.conversion.minimal import common_factor
from ss2tf_excel.lti.numerics.doubles import Complexes, Reals
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.system import System

_POINTS = 401
_NO_VALUE = complex(math.nan, math.nan)


def bode(system: System, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
    """Give frequency, magnitude in dB and phase in degrees; NaN where there is none.

    Frequencies are in multiples of `unit` rad/s.
    """
    factored, dt = spectrum(system), system.dt
    if frequencies is None:
        frequencies = _frequencies(_corners(factored, dt) / unit, dt and math.pi / unit / dt)
    omega = frequencies * unit

    logs = np.log(solved(system, omega))  # ln H, which outlasts the range of doubles
    logs[omega == 0] = _NO_VALUE
    precise = _Precise(system)
    for i in np.flatnonzero(np.isnan(logs)):
        with suppress(NumericError):
            if omega[i]:
                logs[i] = precise.log(float(omega[i]))
            elif gain := dc_gain(system):
                with flint.ctx.workprec(128):
                    logs[i] = complex(flint.acb(flint.fmpq(*gain.as_integer_ratio())).log())

    phase = np.degrees(logs.imag)
    turns = np.round((_phase_from_roots(factored, omega, dt) - phase) / 360)
    return frequencies, logs.real * (20 / math.log(10)), phase + 360 * np.nan_to_num(turns)


def dc_gain(system: System) -> Fraction | None:
    """Give H at s = 0 or z = 1, or None where it is infinite. A hidden pole there cancels."""

    @cache
    def about_dc(twin: int) -> list[Polynomial]:
        if system.dt is None:
            return system.rows(twin)
        one_plus = flint.fmpz_poly([1, 1])
        return [
            Polynomial.from_flint(row.to_flint()(one_plus), len(row.ints), row.scale)
            for row in system.rows(twin)
        ]

    try:
        num, den = artifacts.trim(system.model, about_dc)
    except NumericError:
        [value] = solved(system, np.zeros(1))
        if np.isnan(value):
            raise
        return Fraction(value.real)
    last = max(den.sizes())
    if any(num.ints[last + 1 :]):
        return None
    return Fraction(num.ints[last] * den.scale, den.ints[last] * num.scale)


class _Precise:
    """Evaluates the exact transfer function."""

    def __init__(self, system: System) -> None:
        self.system, self.dt, self.budget = system, system.dt, system.budget
        self._ratios: dict[int, list[flint.fmpz_poly]] = {}

    def log(self, w: float) -> complex:
        """Give ln H. It has no value at a pole or a zero, nor where rounding decides it."""
        value, twin = self._value(w, 0), self._value(w, 1)
        with flint.ctx.workprec(128):
            return complex(value.log()) if abs(twin / value - 1) < 0.1 else _NO_VALUE

    def _value(self, w: float, twin: int) -> flint.acb:
        if twin not in self._ratios:
            num, den = self.system.rows(twin)
            common = common_factor([num, den], self.budget)
            self._ratios[twin] = [
                num.to_flint() // common * den.scale,
                den.to_flint() // common * num.scale,
            ]
        top, bottom = self._ratios[twin]
        for bits in 256, 1024, 4096:
            self.budget.spend(3e-5 + len(bottom) * (2e-6 + 2.5e-11 * bits**1.5), ADVICE)
            with flint.ctx.workprec(bits):
                point = flint.acb(0, flint.arb(w) * (1 + flint.arb(2e-15) * twin))
                if self.dt is not None:
                    point = (point * self.dt).exp()
                value = flint.acb_poly(top)(point) / flint.acb_poly(bottom)(point)
            if value.rel_accuracy_bits() > 53:
                break
        return value


def _corners(factored: Spectrum, dt: float | None) -> Complexes:
    return modes.corners(np.concatenate([factored.poles.values, factored.zeros.values]), dt)


def _frequencies(corners: Complexes, nyquist: float | None) -> Reals:
    """Cover whole decades, one beyond the corners each way, with a point on each sharp peak."""
    decades = np.log10(abs(corners)).round(9) if len(corners) else np.zeros(1)
    low, high = max(np.floor(decades.min()) - 1, -300), min(np.ceil(decades.max()) + 1, 300)
    if nyquist:
        high = math.log10(nyquist)
        low = min(low, math.floor(high) - 2)
    grid = np.linspace(low, high, _POINTS)
    points = 10.0**grid
    if nyquist:
        points[-1] = nyquist
    for s in corners[(corners.real != 0) & (abs(corners.real) < 0.05 * corners.imag)]:
        if 0 < (i := int(abs(grid - math.log10(s.imag)).argmin())) < _POINTS - 1:
            points[i] = s.imag
    for s in corners[corners.real == 0]:  # Step aside from where there is no value to chart.
        points[abs(points - s.imag) < 1e-6 * points] *= 0.999
    return points


def _phase_from_roots(factored: Spectrum, omega: Reals, dt: float | None) -> Reals:
    """Follow the phase continuously from DC, to pick each point's turn whatever the spacing.

    At DC it is −90° per integrator, plus whichever of 0° and ±180° keeps the rest within a turn.
    """
    corners = _corners(factored, dt)
    near_dc = 1e-3 * abs(corners).min(initial=1 / (dt or 1))
    w = np.append(omega, near_dc)
    phase = np.full(len(w), math.pi if factored.gain < 0 else 0.0)
    integrators = 0
    for sign, roots in (1, factored.zeros), (-1, factored.poles):
        for root in roots.values[np.isfinite(roots.values)].tolist():
            at_dc = root == 0 if dt is None else abs(root - 1) <= modes.AT_ONE
            integrators -= sign * at_dc
            if dt is None:
                turn = np.arctan2(w - root.imag, abs(root.real))
                phase += sign * (math.pi - turn if root.real > 0 else turn)
            elif at_dc or abs(root) <= 1 + 1e-14:
                inside = 1 if at_dc else root
                phase += sign * (w * dt + np.angle(1 - inside * np.exp(-1j * w * dt)))
            else:
                phase += sign * (np.angle(-root) + np.angle(1 - np.exp(1j * w * dt) / root))
    degrees = np.degrees(phase)
    turns = math.ceil((degrees[-1] + 90 * integrators - 180 - 1e-9) / 360)
    return np.asarray(degrees[:-1] - 360 * turns)
