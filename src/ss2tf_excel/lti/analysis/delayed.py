"""The analyses of rows or a block whose input is delayed."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ss2tf_excel.lti.analysis.rational import RationalAnalysis
from ss2tf_excel.lti.delay.crossings import DelayedCrossings
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop
from ss2tf_excel.lti.frequency.bode import default_frequencies
from ss2tf_excel.lti.frequency.margins import margins
from ss2tf_excel.lti.models import SAME_TIME
from ss2tf_excel.lti.models.realization import check_proper
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.stability import Stability
from ss2tf_excel.lti.systems import Delayed
from ss2tf_excel.lti.time.propagation import sample_times
from ss2tf_excel.lti.time.stepinfo import step_facts


class DelayedAnalysis(RationalAnalysis):
    """A delay shifts time and phase, and changes what feedback does. The rest is as without it."""

    def __init__(self, system: Delayed) -> None:
        super().__init__(system)
        self.delay = system.dead_time

    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        check_proper(self.form, "the system")
        return step_facts(self.channel, band, names, self.delay)

    @cached_property
    def _open_loop(self) -> DelayedOpenLoop | None:
        """None if the gain is 0, as the delay then does nothing."""
        return DelayedOpenLoop(self.channel, self.delay) if self.channel.gain() else None

    def closed_loop_stability(self) -> Stability:
        if self._open_loop is None:
            return super().closed_loop_stability()
        return self._open_loop.stability

    def unstable_closed_loop_poles(self) -> float:
        if self._open_loop is None:
            return super().unstable_closed_loop_poles()
        return self._open_loop.unstable_poles

    def margins(self, names: Iterable[str]) -> Facts:
        if self._open_loop is None:
            return super().margins(names)
        return margins(DelayedCrossings(self._open_loop), names)

    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        if frequencies is None:  # They reach half a turn of the delay.
            frequencies = default_frequencies(self.channel, unit, [-math.pi / 10 / self.delay])
        frequencies, magnitude, phase = super().bode(frequencies, unit)
        return frequencies, magnitude, phase - np.degrees(frequencies * self.delay * unit)

    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        if times is None and self.form.is_gain:
            times = sample_times(np.arange(401.0), self.delay / 200)
        if times is not None:
            return times, super().response(self._less_delay(times, 0), step=step)[1]

        times, values = super().response(None, step=step)
        values = np.atleast_2d(values)
        waiting = np.arange(20) / 20  # shares of the delay
        jumps_at_start = values[:, 0].any()
        if jumps_at_start:  # A time just before the jump makes a chart show it as one.
            waiting = np.append(waiting, 1 - 1e-6)
        values = np.hstack([np.zeros((len(values), len(waiting))), values])
        return sample_times(np.append(waiting * self.delay, times + self.delay), 1), values

    def simulate(self, signal: Reals, times: Reals) -> Reals:
        start = times[0]
        earlier = self._less_delay(times, start)
        every = np.union1d(times[times <= max(earlier[-1], start)], earlier[earlier >= start])
        resampled = np.transpose([np.interp(every, times, column) for column in signal.T])
        values = super().simulate(resampled, every)[:, np.searchsorted(every, earlier)]
        return np.where(earlier < start, 0, values)

    def _less_delay(self, times: Reals, start: float) -> Reals:
        """Subtract the delay. A time that only rounding keeps from `start` becomes `start`."""
        earlier = times - self.delay
        is_at_start = abs(earlier - start) <= SAME_TIME * (self.delay + abs(start))
        return np.where(is_at_start, start, earlier)
