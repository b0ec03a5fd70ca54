"""The frequency response, H on the imaginary axis or the unit circle.

Each point is worked out in doubles with a bound on its error. A point that the bound cannot vouch
for is redone from the exact transfer function, in ball arithmetic. python-control's own response
has no such bound, and with Slycot it takes a route that loses small responses.
"""

import math
from contextlib import suppress
from functools import cache

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.models.perturbation import AS_STORED, LAST_DIGIT
from ss2tf_excel.lti.numerics import Complexes, Poly, Reals, budget, costs
from ss2tf_excel.lti.numerics.clusters import MARGIN
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.spectrum.facts import dc_gain
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.systems.resolvent import ADVICE
from ss2tf_excel.lti.systems.system import Kind, System

_POINTS = 401
_SHARP = 0.05  # A peak with less damping than this gets a point of its own.
_ON_ROOT = 1e-6  # A chosen point this near an undamped root steps aside.
_VALUE_BITS = 53
_NO_VALUE = complex(math.nan, math.nan)


def bode(system: System, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
    """Give frequency, magnitude in dB and phase in degrees; NaN where there is none.

    Frequencies are in multiples of `unit` rad/s.
    """
    corners = _corners(system)
    if frequencies is None:
        grid = _default_frequencies(corners / unit, system.dt and math.pi / unit / system.dt)
        frequencies, logs = _around_gaps(system, grid, unit)
    else:
        logs = _logarithms(system, frequencies * unit)
    phase = np.degrees(logs.imag)
    turns = np.round((_phase_from_roots(system, frequencies * unit) - phase) / 360)
    return frequencies, logs.real * (20 / math.log(10)), phase + 360 * np.nan_to_num(turns)


def _logarithms(system: System, omega: Reals) -> Complexes:
    """Give ln H, which outlasts the range of doubles."""
    dt = system.dt
    points = np.asarray(1j * omega if dt is None else np.exp(1j * omega * dt), dtype=complex)
    slack = abs(points) * (1 + omega * (dt or 0))  # what rounding the point itself may add
    logs = np.log(system.evaluate(points, slack))
    logs[omega == 0] = _NO_VALUE

    @cache
    def ratio(copy: int) -> list[Poly]:
        return cancelled(*system.rows(copy))

    for i in np.flatnonzero(np.isnan(logs)):
        with suppress(NumericError), flint.ctx.workprec(128):
            if (w := flint.arb(float(omega[i]))) != 0:
                # There is no value at a pole or a zero, nor where rounding decides it.
                value = _precise(ratio(AS_STORED), w, dt)
                moved = _precise(ratio(1), w * (1 + flint.arb(2 * LAST_DIGIT)), dt)
                if abs(moved / value - 1) < 1 / MARGIN:
                    logs[i] = complex(value.log())
            elif gain := dc_gain(system):
                logs[i] = complex(flint.acb(gain).log())
    return logs


def _precise(ratio: list[Poly], w: flint.arb, dt: float | None) -> flint.acb:
    for bits in 256, 1024, 4096:
        budget.spend(costs.ball_horner(ratio[1].degree(), 4, bits), ADVICE)
        with flint.ctx.workprec(bits):
            point = flint.acb(0, w.mid())
            if dt is not None:
                point = (point * dt).exp()
            value = flint.acb_poly(ratio[0])(point) / flint.acb_poly(ratio[1])(point)
        if value.rel_accuracy_bits() > _VALUE_BITS:
            break
    return value


def _corners(system: System) -> Complexes:
    return np.concatenate(
        [locate(system, kind).corners(system.dt) for kind in (Kind.ZEROS, Kind.POLES)]
    )


def _default_frequencies(corners: Complexes, nyquist: float | None) -> Reals:
    """Cover whole decades, one beyond the corners each way, with a point on each sharp peak."""
    decades = np.log10(abs(corners)).round(9) if len(corners) else np.zeros(1)
    low, high = max(np.floor(decades.min()) - 1, -300), min(np.ceil(decades.max()) + 1, 300)
    if nyquist:
        high = math.log10(nyquist)
        low = min(low, math.floor(high) - 2)
    grid = np.linspace(low, high, _POINTS)
    points: Reals = 10.0**grid
    if nyquist:
        points[-1] = nyquist
    for s in corners[(corners.real != 0) & (abs(corners.real) < _SHARP * corners.imag)]:
        if 0 < (i := int(abs(grid - math.log10(s.imag)).argmin())) < _POINTS - 1:
            points[i] = s.imag
    for s in corners[corners.real == 0]:  # Step aside from where there is no value to chart.
        points[abs(points - s.imag) < _ON_ROOT * points] *= 0.999
    return points


def _around_gaps(system: System, grid: Reals, unit: float) -> tuple[Reals, Complexes]:
    """Evaluate a chosen grid, and move the points that have no value in among their neighbours.

    Rounding decides the response close to a repeated root on the boundary. Where it decides more
    than a third of the grid, the gap is left to show.
    """
    logs = _logarithms(system, grid * unit)
    missing = np.isnan(logs)
    gaps, sound = np.flatnonzero(missing), np.flatnonzero(~missing[:-1] & ~missing[1:])
    if not 0 < 2 * len(gaps) <= len(sound):
        return grid, logs
    beside = sound[np.argsort(abs(sound[:, None] + 0.5 - gaps).min(axis=1))[: len(gaps)]]
    grid[gaps] = np.sqrt(grid[beside]) * np.sqrt(grid[beside + 1])
    logs[gaps] = _logarithms(system, grid[gaps] * unit)
    order = np.argsort(grid)
    return grid[order], logs[order]


def _phase_from_roots(system: System, omega: Reals) -> Reals:
    """Follow the phase continuously from DC, to pick each point's turn whatever the spacing.

    A root on the boundary, or one that rounding could put on either side, counts as just inside.
    """
    dt = system.dt
    near_dc = 1e-3 * abs(_corners(system)).min(initial=1 / (dt or 1))
    w: Reals = np.append(omega, near_dc)
    phase: Reals = np.full(len(w), math.pi if system.gain() < 0 else 0.0)
    start = 0  # from the roots at DC, in degrees
    for sign, found in (1, locate(system, Kind.ZEROS)), (-1, locate(system, Kind.POLES)):
        start += sign * 90 * found.count(Region.DC)
        for root, region in zip(found.values.tolist(), found.regions.tolist(), strict=True):
            if np.isfinite(root):
                phase += sign * _angle(root, region == Region.OUTSIDE, w, dt)
    degrees = np.degrees(phase)

    # A negative gain adds whichever of ±180° keeps the phase within half a turn of that start,
    # but never lifts it above +180°.
    rest = degrees[-1] - start
    turns = math.ceil((rest - 180 - 1e-9) / 360)
    turns += rest - 360 * turns > 90 and start > 0
    return np.asarray(degrees[:-1] - 360 * turns)


def _angle(root: complex, outside: bool, w: Reals, dt: float | None) -> Reals:
    """Give the angle of s − root, or of z − root, without jumps."""
    if dt is None:
        turn = np.arctan2(w - root.imag, abs(root.real))
        return math.pi - turn if outside else turn
    if outside:
        return np.asarray(np.angle(-root) + np.angle(1 - np.exp(1j * w * dt) / root))
    inside = root if abs(root) <= 1 else 1 / root.conjugate()
    return np.asarray(w * dt + np.angle(1 - inside * np.exp(-1j * w * dt)))
