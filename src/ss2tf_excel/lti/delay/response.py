"""The time responses of a delayed loop, and its step facts, all from its step response."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ss2tf_excel.errors import InputError, TooLarge
from ss2tf_excel.lti.delay.steps import step_response
from ss2tf_excel.lti.delay.turning_points import TurningPoints
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.systems import DelayedLoop
from ss2tf_excel.lti.time.step_rules import ALL_STEP_FACTS, SHARES_OF_FINAL_VALUE, StepFacts

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_NOISE = 1e-7  # A difference this small, relative to the largest value, may be the method's error.
_LEAST_FINAL = 1e-6  # Facts that are shares of a final value this far below the peak are withheld.
_LEAST_BAND = 1e-5
_AT_JUMP = 1e-13  # A time this near a multiple of the delay, relatively, is at that multiple.
_SUDDEN = 1e-8  # A signal that changes within this share of the whole time jumps.
_FEW_PAIRS = 10**5  # With more pairs, even times are summed as a convolution.
_MAX_PAIRS = 2 * 10**8  # of an uneven time and a change in the signal


class DelayedLoopStep:
    """The step response up to the time `end`, or else until it has settled at `final`."""

    def __init__(self, loop: DelayedLoop, *, end: float | None = None, final: float = 0.0) -> None:
        if max(loop.N.degree(), loop.E.degree()) > loop.D.degree():
            raise InputError(
                "the loop is improper, so this response has impulses in it. "
                "Give each derivative a filter"
            )
        self._L, self._delay, self.final = loop.L, loop.delay, final

        def is_done(times: Reals, values: Reals) -> bool:
            if end is not None:
                return bool(times[-1, -1] > (end - loop.delay) / loop.L)
            tail = values[times[:, -1] > 0.75 * times[-1, -1]]
            size = max(abs(final), _LEAST_FINAL * abs(values).max()) if final else abs(values).max()
            return bool(abs(tail - final).max() <= _NOISE * size)

        self._times, self._values, self._curve = step_response(loop, is_done)

    def at(self, times: Reals, integrals: int = 0) -> Reals:
        """Give the step response, or with `integrals` 1 the ramp response. A jump has happened."""
        delays = (times - self._delay) / self._L
        whole = np.round(delays)
        delays = np.where(abs(delays - whole) <= _AT_JUMP * abs(times) / self._L, whole, delays)
        curve = self._ramp if integrals else self._curve
        return np.where(delays < 0, 0, curve(delays) * self._L**integrals)

    @cached_property
    def _ramp(self) -> "PPoly":
        return self._curve.antiderivative()

    def nodes(self) -> Reals:
        """Give times that resolve the response, with one just before each possible jump."""
        starts = self._times[:, 0]
        before_jumps = starts[starts % 1 == 0] - 1e-6
        return self._delay + self._L * np.append(self._times, before_jumps)

    def facts(self, band: float, names: Iterable[str]) -> Facts:
        """Give some of ALL_STEP_FACTS. Those that are shares of a tiny final value are NaN."""
        if band < _LEAST_BAND:
            raise InputError(f"for a delayed loop, band must be at least {_LEAST_BAND:.5f}")
        times, values = self._with_turning_points()
        curve = TurningPoints(times, values, self._curve, self.final, self._L, _NOISE)
        found = StepFacts(curve, band, self._delay)
        is_tiny = 0 < abs(self.final) <= _LEAST_FINAL * abs(values).max()
        withheld = SHARES_OF_FINAL_VALUE if is_tiny else ()
        return {
            name: math.nan if name in withheld else ALL_STEP_FACTS[name].rule(found)
            for name in names
        }

    def _with_turning_points(self) -> tuple[Reals, Reals]:
        """Give points between which the response is monotonic."""
        before, after = self._times[:, :-1], np.nextafter(self._times[:, 1:], 0)
        turns = self._curve(before, 1) * self._curve(after, 1) < 0
        at = (before + after)[turns] / 2
        for _ in range(4):  # Newton's method
            step = np.nan_to_num(self._curve(at, 1) / self._curve(at, 2))
            at = np.clip(at - step, before[turns], after[turns])
        t = np.append(self._times, at)
        y = np.append(self._values, self._curve(at))
        order = np.argsort(t, kind="stable")
        return t[order], y[order]


def impulse_terms(loop: DelayedLoop) -> list[DelayedLoop]:
    """Give loops whose step responses add up to the impulse response.

    That is the step response of s times the loop. As without a delay, an impulse that passes
    straight through is not shown, but its effect on going round the loop is.
    """
    N, D, E = loop.N, loop.D, loop.E
    if N.degree() != D.degree():
        return [replace(loop, N=N.left_shift(1))]
    if E.degree() == D.degree():
        raise InputError(
            "the impulse passes straight round the loop, so the response is a train of impulses. "
            "Use SYS.STEP"
        )
    feedthrough = N.leading_coefficient()
    direct, echo = N - feedthrough * D, -feedthrough * E
    return [
        replace(loop, N=direct.left_shift(1)),
        replace(loop, N=echo.left_shift(1), delay=loop.delay + loop.L),
    ]


def loop_simulation(loop: DelayedLoop, signal: Reals, times: Reals) -> Reals:
    """Add up the responses to the first value, and to each straight change after it."""
    from scipy.signal import fftconvolve

    t, changes = times - times[0], np.diff(signal)
    step = DelayedLoopStep(loop, end=t[-1])

    def to_change(since: Reals, length: float) -> Reals:
        if length < _SUDDEN * t[-1]:
            return step.at(since - length / 2)
        return (step.at(since, 1) - step.at(since - length, 1)) / length

    response = signal[0] * step.at(t)
    pairs = len(t) * np.count_nonzero(changes)
    if pairs > _FEW_PAIRS and abs(t - np.linspace(0, t[-1], len(t))).max() < _SUDDEN * t[1]:
        response += fftconvolve(changes, to_change(t, t[1]))[: len(t)]
        return np.where(t < loop.delay, 0, response)
    if pairs > _MAX_PAIRS:
        raise TooLarge("a delayed loop takes at most about 14,000 uneven times. Space them evenly")
    for j in np.flatnonzero(changes):
        check_deadline()
        response[j:] += changes[j] * to_change(t[j:] - t[j], t[j + 1] - t[j])
    return np.asarray(response)
