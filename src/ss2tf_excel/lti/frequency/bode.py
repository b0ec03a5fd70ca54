"""The frequency response, H on the imaginary axis or the unit circle.

Each point is worked out in doubles with a bound on its error. Where that bound is too wide, the
point is recomputed from the exact transfer function, in ball arithmetic. python-control's own
response has no such bound, and with Slycot it takes a route that loses small responses.
"""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels.channel import Channel, RootKind, sensitivity_error
from ss2tf_excel.lti.models.perturbation import AS_STORED, LAST_DIGIT
from ss2tf_excel.lti.numerics import Complexes, Indices, Poly, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import log_of
from ss2tf_excel.lti.rounding.dc_gain import dc_gain
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.lti.rounding.representation import is_well_conditioned
from ss2tf_excel.lti.rounding.sensitivity import sensitive_points
from ss2tf_excel.lti.spectrum.location import Region, all_corners, dc_point, locate

_POINTS = 401
_SHARP_DAMPING = 0.05  # A peak with less damping than this gets a point of its own.
_ON_ROOT = 1e-6  # A chosen point this near an undamped root steps aside.
_BITS, _VALUE_BITS = (256, 1024, 4096), 53
_CROSSOVER_DECADES = 6  # A table reaches a gain crossover this many decades from the roots.
_UNITY = 1e-6  # A gain that tends to 1, to within this, does not cross it.
_NO_VALUE = complex(math.nan, math.nan)


def bode(system: Channel, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
    """Give frequency, magnitude in dB and phase in degrees, with NaN where there is no value.

    Frequencies are in multiples of `unit` rad/s. Refuses if every point is too sensitive to
    rounding, unless the points lie on poles and zeros.
    """
    if frequencies is None:
        frequencies, logs = _around_gaps(system, default_frequencies(system, unit), unit)
    else:
        logs = _logarithms(system, frequencies * unit)
    if np.isnan(logs).all() and not all(_on_root(system, w) for w in (frequencies * unit).tolist()):
        raise sensitivity_error(system, "this response")
    phase = np.degrees(logs.imag)
    turns = np.round((_phase_from_roots(system, frequencies * unit) - phase) / 360)
    return frequencies, logs.real * (20 / math.log(10)), phase + 360 * np.nan_to_num(turns)


def as_complex(magnitude: Reals, phase: Reals) -> Complexes:
    """Turn dB and degrees into complex numbers."""
    from scipy.special import cosdg, sindg

    values: Complexes = 10 ** (magnitude / 20) * (cosdg(phase) + 1j * sindg(phase))
    values[magnitude == -math.inf] = 0
    return values


def in_plane(system: Channel, omega: Reals, magnitude: Reals, phase: Reals) -> Complexes:
    """Turn a system's dB and degrees into complex numbers. On a zero, which has no dB, give 0."""
    values = as_complex(magnitude, phase)
    for i in np.flatnonzero(np.isnan(magnitude)):
        is_on_zero = _on_root(system, omega[i], [RootKind.ZEROS])
        if is_on_zero and not _on_root(system, omega[i], [RootKind.POLES]):
            values[i] = 0
    return values


def _logarithms(system: Channel, omega: Reals) -> Complexes:
    """Give ln H at each frequency. The logarithm fits a double where H itself may not."""
    dt = system.dt
    points = np.asarray(1j * omega if dt is None else np.exp(1j * omega * dt), dtype=complex)
    slack = abs(points) * (1 + omega * (dt or 0))  # what rounding the point itself may add
    logs = np.log(system.evaluate(points, slack))
    logs[omega == 0] = _NO_VALUE

    @cache
    def ratio(copy: int) -> list[Poly]:
        """Give numerator and denominator. Roots within rounding of DC are put exactly there."""
        at_dc = any(
            locate(system, kind).count(Region.DC) for kind in RootKind
        ) and is_well_conditioned(system)
        return cancelled(*nominal_ratio(system, copy) if at_dc else system.rows(copy))

    def log_in(copy: int, w: float) -> complex:
        # A frequency is a cell too, and so is dt.
        moves = copy != AS_STORED and (dt is not None or not w.is_integer())
        change = 2 * LAST_DIGIT if moves else 0.0
        with flint.ctx.workprec(128):
            value = _in_balls(ratio(copy), w * (1 + flint.arb(change)), dt)
            return complex(value.log()) if value.rel_accuracy_bits() > _VALUE_BITS else _NO_VALUE

    def change_in(copy: int, places: Indices) -> Reals:
        return abs(np.expm1([log_in(copy, w) for w in omega[places].tolist()] - logs[places]))

    # The bound on doubles covers the last digit of the cells, so only the other points are judged.
    recomputed = np.flatnonzero(np.isnan(logs) & (omega != 0))
    logs[recomputed] = [log_in(AS_STORED, w) for w in omega[recomputed].tolist()]
    logs[sensitive_points(change_in, recomputed)] = _NO_VALUE
    with suppress(NumericError), flint.ctx.workprec(128):
        gain = dc_gain(system) if (omega == 0).any() else None
        if gain:
            logs[omega == 0] = complex(flint.acb(gain).log())
    return logs


def _on_root(system: Channel, omega: float, kinds: Collection[RootKind] = tuple(RootKind)) -> bool:
    """Tell whether a frequency lies on a pole or a zero, where no cells would give a value."""
    if not system.gain():
        return RootKind.ZEROS in kinds
    if not omega:
        gain = dc_gain(system)
        if gain is None:
            return RootKind.POLES in kinds
        return gain == 0 and RootKind.ZEROS in kinds
    point = np.exp(1j * omega * system.dt) if system.dt else 1j * omega
    slack = _ON_ROOT * (min(omega * system.dt, 1) if system.dt else omega)
    return any(
        (found.on_boundary & (abs(found.values - point) <= slack + found.uncertainty)).any()
        for found in (locate(system, kind) for kind in kinds)
    )


def _in_balls(ratio: list[Poly], w: flint.arb, dt: float | None) -> flint.acb:
    for bits in _BITS:
        check_deadline()
        with flint.ctx.workprec(bits):
            point = flint.acb(0, w.mid())
            if dt is not None:
                point = (point * dt).exp()
            value = flint.acb_poly(ratio[0])(point) / flint.acb_poly(ratio[1])(point)
        if value.rel_accuracy_bits() > _VALUE_BITS:
            break
    return value


def default_frequencies(system: Channel, unit: float, more: Sequence[complex] = ()) -> Reals:
    """Cover whole decades, one beyond the corners each way, with a point on each sharp peak.

    `more` are further corners to cover, as roots in the s-plane.
    """
    corners = np.append(all_corners(system), more) / unit
    nyquist = math.pi / unit / system.dt if system.dt else None
    decades = np.log10(abs(corners)).round(9) if len(corners) else np.zeros(1)
    low, high = max(np.floor(decades.min()) - 1, -300), min(np.ceil(decades.max()) + 1, 300)
    reach = _CROSSOVER_DECADES if len(corners) else 300
    if nyquist:
        high = math.log10(nyquist)
        low = min(low, math.floor(high) - 2)
    else:
        high = _past_crossover(system, unit, high, min(decades.max() + reach, 299))
    low = _past_crossover(system, unit, low, min(low, max(decades.min() - reach, -299)))
    grid = np.linspace(low, high, _POINTS)
    points: Reals = 10.0**grid
    if nyquist:
        points[-1] = nyquist
    for s in corners[(corners.real != 0) & (abs(corners.real) < _SHARP_DAMPING * corners.imag)]:
        i = int(abs(grid - math.log10(s.imag)).argmin())
        if 0 < i < _POINTS - 1:
            points[i] = s.imag
    for s in corners[corners.real == 0]:  # Step aside from where there is no value to chart.
        points[abs(points - s.imag) < _ON_ROOT * points] *= 0.999
    return points


def _past_crossover(system: Channel, unit: float, end: float, furthest: float) -> float:
    """Move an end of the table, in decades, past a gain crossover that lies beyond it."""
    way = 1 if furthest > end else -1
    decades = np.append(np.arange(end, furthest, way / 4), furthest)
    points = 1j * unit * 10.0 ** decades[:, None]
    offsets = np.expm1(points * system.dt) if system.dt else points  # from DC
    gain = abs(system.gain())
    logs = np.full(len(decades), log_of(gain) if gain else -math.inf)
    for sign, kind in (1, RootKind.ZEROS), (-1, RootKind.POLES):
        roots = locate(system, kind).values - dc_point(system.dt)
        logs += sign * np.log(abs(offsets - roots)).sum(axis=1)
    crossed = (np.sign(logs) != np.sign(logs[0])) & (abs(logs) > _UNITY) & np.isfinite(logs)
    return way * math.ceil(way * decades[crossed.argmax()] + 0.25) if crossed.any() else end


def _around_gaps(system: Channel, grid: Reals, unit: float) -> tuple[Reals, Complexes]:
    """Evaluate the default grid, and move each point that has no value to where there is one.

    Close to a repeated root on the boundary, the response is too sensitive to rounding. If that
    affects more than a third of the grid, the gap is left in the table.
    """
    logs = _logarithms(system, grid * unit)
    missing = np.isnan(logs)
    gaps, valid = np.flatnonzero(missing), np.flatnonzero(~missing[:-1] & ~missing[1:])
    if not 0 < 2 * len(gaps) <= len(valid):
        return grid, logs
    beside = valid[np.argsort(abs(valid[:, None] + 0.5 - gaps).min(axis=1))[: len(gaps)]]
    grid[gaps] = np.sqrt(grid[beside]) * np.sqrt(grid[beside + 1])
    logs[gaps] = _logarithms(system, grid[gaps] * unit)
    order = np.argsort(grid)
    return grid[order], logs[order]


def _phase_from_roots(system: Channel, omega: Reals) -> Reals:
    """Give the continuous phase from DC, in degrees, as a sum over the poles and zeros.

    It picks the right multiple of 360° for each point, whatever their spacing. A root on the
    boundary, or one whose region is unknown, counts as just stable.
    """
    dt = system.dt
    near_dc = 1e-3 * abs(all_corners(system)).min(initial=1 / (dt or 1))
    w: Reals = np.append(omega, near_dc)
    phase: Reals = np.full(len(w), math.pi if system.gain() < 0 else 0.0)
    start = 0  # from the roots at DC, in degrees
    for sign, found in (1, locate(system, RootKind.ZEROS)), (-1, locate(system, RootKind.POLES)):
        start += sign * 90 * found.count(Region.DC)
        for root, region in zip(found.values.tolist(), found.regions.tolist(), strict=True):
            if np.isfinite(root):
                phase += sign * _angle(root, region == Region.OUTSIDE, w, dt)
    degrees = np.degrees(phase)

    # A negative gain adds whichever of ±180° keeps the phase within half a turn of that start,
    # but never lifts it above +180°.
    rest = degrees[-1] - start
    turns = math.ceil((rest - 180 - 1e-9) / 360)
    if rest - 360 * turns > 90 and start > 0:
        turns += 1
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
