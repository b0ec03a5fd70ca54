"""Rise time, settling time, overshoot and peak, from the true step response.

The response is followed in stretches, on a grid fine enough for the modes still alive, and each
turning point is found exactly. Between two such points it is monotonic, so each level is crossed at
most once there. A bound on the modes says when nothing more can happen.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.numerics import Poly, Reals
from ss2tf_excel.lti.numerics.clusters import matched
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import midpoint, rounded
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.spectrum.nominal import nominal_ratio
from ss2tf_excel.lti.systems.system import Kind, System
from ss2tf_excel.lti.time.response import sample_times
from ss2tf_excel.lti.time.transient import Transient

_FAINT = 1e-12  # A difference this small, beside the final value, is only rounding.
_STEP = 0.25  # radians of the fastest mode that is alive
_STRETCH = 96  # steps
_RISE = 0.1, 0.9


class StepInfo(NamedTuple):
    """None stands for what does not exist."""

    final_value: float
    rise_time: float | None
    settling_time: float | None
    overshoot: float | None  # percent
    undershoot: float | None
    peak: float
    peak_time: float | None


def step_info(system: System, band: float) -> StepInfo:
    """Give the facts of the unit step response: times in seconds, overshoot in percent.

    `band` is a share of the final value. Refuses a response that does not settle, and a system
    whose poles rounding has lost.
    """
    num, den = cancelled(*nominal_ratio(system))
    _check_settles(system, den)
    transient = Transient(num, den, system.dt is not None)
    response, final = _StepResponse(transient), rounded(transient.final)
    times, values = response.extremes()

    def seconds(t: float) -> float:
        return float(sample_times(np.array([t]), system.dt)[0]) if system.dt else t

    # The final value itself is a peak only if it is reached, not just approached.
    sizes = abs(values)
    reached = (sizes > response.final + _FAINT) | (values < _FAINT - response.final) | (times == 0)
    reached = (reached | (not len(transient.s))) & (
        sizes >= max(sizes.max(), response.final) - _FAINT
    )
    at = int(reached.argmax()) if reached.any() else None
    peak = final if at is None else float(values[at]) * rounded(midpoint(transient.unit))
    peak_time = None if at is None else seconds(float(times[at]))
    if not final:
        return StepInfo(0.0, None, None, None, None, peak, peak_time)

    low, high = (response.first_at(level, times, values) for level in _RISE)
    beyond, below = (100 * float(x) * (x > _FAINT) for x in (response.most, -values.min()))
    return StepInfo(
        final, seconds(high - low), seconds(response.settling(band)), beyond, below, peak, peak_time
    )


def _check_settles(system: System, den: Poly) -> None:
    """Refuse if a pole that is not stable is still there once exact factors have cancelled."""
    poles = locate(system, Kind.POLES)
    if poles.count(Region.INSIDE) == system.order:
        return
    left = poles.regions[np.isin(poles.values, matched(roots(den), poles.values))]
    for region, why in (
        (Region.OUTSIDE, "it is unstable"),
        (Region.DC, "it has an integrator"),
        (Region.BOUNDARY, "it has an undamped oscillation"),
    ):
        if region in left:
            raise InputError(f"the step response does not settle: {why}")


class _StepResponse:
    """The response in the transient's unit, in which the final value is 1 or 0."""

    def __init__(self, transient: Transient) -> None:
        self.transient, self.discrete = transient, transient.discrete
        self.final = float(bool(transient.final))
        self.most = 0.0  # The furthest beyond the final value, which keeps more digits by itself.
        unit = midpoint(transient.unit)
        exact = [(value - transient.final) / unit for value in transient.first_values]
        self._head = np.array([float(value) for value in exact])

    def _at(self, t: float, derivative: int = 0) -> float:
        return float(self.transient.at(np.array([t]), derivative)[0])

    def _step(self, t: float) -> float:
        alive = self.transient.sizes(t) > _FAINT / 100
        speeds = abs(self.transient.s)
        step = _STEP / float(speeds[alive].max() if alive.any() else speeds.min())
        return max(1.0, math.floor(step)) if self.discrete else step

    def _monotonic_pieces(self, start: float, step: float) -> tuple[Reals, Reals]:
        """Give times, with the transient at each, between which it is monotonic."""
        times = start + step * np.arange(_STRETCH + 1)
        if not (self.discrete and step == 1):
            turns = self._turning_points(times)
            times = np.union1d(times, [np.floor(turns), np.ceil(turns)] if self.discrete else turns)
        return times, self.transient.at(times)

    def _turning_points(self, times: Reals) -> Reals:
        slope, bend = self.transient.at(times, 1), self.transient.at(times, 2)
        # The slope could dip through 0 and back between two points. Then look where it is least.
        dips = np.sign(bend[:-1]) * np.sign(bend[1:]) < 0
        dips &= (np.sign(slope[:-1]) == np.sign(slope[1:])) & (
            abs(slope[:-1]) <= np.diff(times) * abs(bend[:-1])
        )
        if dips.any():
            more = [
                _zero(lambda t: self._at(t, 2), *times[i : i + 2]) for i in np.flatnonzero(dips)
            ]
            times = np.union1d(times, more)
            slope = self.transient.at(times, 1)
        changes = np.flatnonzero(np.sign(slope[:-1]) * np.sign(slope[1:]) < 0)
        return np.array([_zero(lambda t: self._at(t, 1), *times[i : i + 2]) for i in changes])

    def extremes(self) -> tuple[Reals, Reals]:
        """Follow the response until it has risen, and can set no new extreme."""
        samples: Reals = np.arange(len(self._head), dtype=float)
        pieces = [(samples, self._head)]
        t, least, most = float(self.transient.start), self._head.min(), self._head.max()
        while len(self.transient.s):
            to_come = self.transient.bound(t)
            if self.final and to_come <= min(max(most, _FAINT), max(-least, 1)):
                break
            if not self.final and to_come <= max(most, -least, _FAINT):
                break
            times, values = self._monotonic_pieces(t, self._step(t))
            pieces.append((times[1:], values[1:]))
            t, least, most = float(times[-1]), min(least, values.min()), max(most, values.max())
        self.most = float(most)
        times, values = map(np.concatenate, zip(*pieces, strict=True))
        return times, values + self.final

    def first_at(self, level: float, times: Reals, values: Reals) -> float:
        i = int(np.argmax(values >= level - _FAINT * self.discrete))
        if not i:
            return 0.0
        return self._crossing(lambda e: e + 1 - level, *times[i - 1 : i + 1])

    def settling(self, band: float) -> float:
        """Work back from where the bound enters the band, to where the response last left it."""
        start = float(self.transient.start)
        edge = band * (1 + _FAINT * self.discrete)
        if len(self.transient.s) and self.transient.bound(start) > band:
            span = 1 / float(abs(self.transient.s).max())
            while self.transient.bound(start + span) > band:
                span *= 2
            end = _zero(lambda t: self.transient.bound(t) - band, start, start + span) * (1 + 1e-9)
            end = math.ceil(end) if self.discrete else end
            while end > start:
                step = self._step(end)
                while (finer := self._step(max(start, end - _STRETCH * step))) < step:
                    step = max(finer, step // 2 if self.discrete else step / 2)
                times, values = self._monotonic_pieces(max(start, end - _STRETCH * step), step)
                if len(outside := np.flatnonzero(abs(values[:-1]) > edge)):
                    side = np.sign(values[outside[-1]])
                    return self._crossing(lambda e: band - side * e, *times[outside[-1] :][:2])  # noqa: B023
                end = float(times[0])
        outside = np.flatnonzero(abs(self._head) > edge)
        return float(outside[-1] + 1) if self.discrete and len(outside) else 0.0

    def _crossing(self, excess: Callable[[float], float], before: float, after: float) -> float:
        """Find when a function of the transient comes up to 0: the instant, or the first sample."""
        if not self.discrete:
            return _zero(lambda t: excess(self._at(t)), before, after)
        while before < (half := (before + after) // 2) < after:
            before, after = (
                (before, half) if excess(self._at(half)) >= -_FAINT / 100 else (half, after)
            )
        return float(after)


def _zero(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    ends = function(low), function(high)
    if not np.sign(ends[0]) * np.sign(ends[1]) < 0:  # Rounding has put it at one end.
        return float(low if abs(ends[0]) < abs(ends[1]) else high)
    return float(brentq(function, low, high, xtol=1e-300, rtol=1e-15, maxiter=200, disp=False))
