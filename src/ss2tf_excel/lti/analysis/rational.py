"""The analyses of a system with one input and a plain delay, which only shifts time and phase."""

import math
from collections.abc import Iterable
from functools import cached_property, partial

import flint
import numpy as np

from ss2tf_excel.errors import InputError, NumericError, TooLarge
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.delay import System
from ss2tf_excel.lti.delay.margins import DelayedMargins
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop
from ss2tf_excel.lti.frequency.bandwidth import gain_facts
from ss2tf_excel.lti.frequency.bode import bode, default_frequencies, in_plane
from ss2tf_excel.lti.frequency.encirclements import Curve, with_true_verdict
from ss2tf_excel.lti.frequency.margins import ClosedLoop, margins
from ss2tf_excel.lti.models import SAME_TIME
from ss2tf_excel.lti.models.realization import check_proper
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.rounding.dc_gain import dc_gain
from ss2tf_excel.lti.rounding.sensitivity import Facts
from ss2tf_excel.lti.spectrum.location import Region, all_corners, locate
from ss2tf_excel.lti.spectrum.stability import Stability, stability
from ss2tf_excel.lti.time.propagation import sample_times
from ss2tf_excel.lti.time.response import responses
from ss2tf_excel.lti.time.simulate import simulate
from ss2tf_excel.lti.time.stepinfo import step_facts


class Analysis:
    """The analyses of a rational system whose input is delayed, perhaps by 0."""

    def __init__(self, system: System) -> None:
        self.system, self.delay, self.channel = system, system.delay, channel_of(system.form)

    def stability(self) -> Stability:
        return stability(self.channel)

    def dc_gain(self) -> flint.fmpq | None:
        return dc_gain(self.channel)

    def gain_facts(self, names: Iterable[str]) -> Facts:
        return gain_facts(self.channel, names)

    def step_facts(self, band: float, names: Iterable[str]) -> Facts:
        check_proper(self.system.form, "the system")
        return step_facts(self.channel, band, names, self.delay)

    @cached_property
    def _closed(self) -> ClosedLoop | DelayedOpenLoop:
        self.system.open_loop()
        return (
            DelayedOpenLoop(self.channel, self.delay)
            if self.delay and self.channel.gain()
            else ClosedLoop(self.channel)
        )

    def closed_loop_stability(self) -> Stability:
        """Give the stability under negative unit feedback."""
        return (
            self._closed.stability
            if isinstance(self._closed, DelayedOpenLoop)
            else stability(self._closed)
        )

    def margins(self, names: Iterable[str]) -> Facts:
        if isinstance(self._closed, ClosedLoop):
            return margins(self._closed, names)
        found = DelayedMargins(self._closed)
        return {name: getattr(found, name) for name in names}

    def bode(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Reals, Reals]:
        """Give frequency, dB and degrees. Default frequencies reach half a turn of the delay."""
        if frequencies is None and self.delay:
            frequencies = default_frequencies(self.channel, unit, [-math.pi / 10 / self.delay])
        frequencies, magnitude, phase = bode(self.channel, frequencies, unit)
        return frequencies, magnitude, phase - np.degrees(frequencies * self.delay * unit)

    def nyquist(self, frequencies: Reals | None, unit: float) -> tuple[Reals, Complexes]:
        """Give the frequencies and the response. A default table shows the right verdict."""
        table = Curve(*self.bode(frequencies, unit))
        if frequencies is None and not self.system.loop:
            corners = all_corners(self.channel) / unit
            bode_at = partial(self.bode, unit=unit)
            table = with_true_verdict(table, bode_at, corners, self._unstable_closed_loop_poles)
        chosen, magnitude, phase = table
        return chosen, in_plane(self.channel, chosen * unit, magnitude, phase)

    def _unstable_closed_loop_poles(self) -> float:
        """Count them. NaN means that they cannot be counted."""
        try:
            if isinstance(self._closed, DelayedOpenLoop):
                return self._closed.unstable_poles
            return locate(self._closed, RootKind.POLES).count(Region.OUTSIDE)
        except (InputError, NumericError, TooLarge):
            return math.nan

    def response(self, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
        """Give the times, and the step or impulse response of each output."""
        check_proper(form := self.system.form, "the system")
        if not self.delay:
            return responses(form, times, step=step)
        if times is None and form.is_gain:
            times = sample_times(np.arange(401.0), self.delay / 200)
        if times is not None:
            return times, responses(form, self._less_delay(times, 0), step=step)[1]
        times, values = responses(form, None, step=step)
        # The last of the waiting times makes a jump at the end of the delay look like one.
        waiting = np.append(np.arange(20) / 20, 1 - 1e-6)[: 20 + bool(np.any(values[..., 0]))]
        values = np.hstack([np.zeros((form.shape[0], len(waiting))), np.atleast_2d(values)])
        return sample_times(np.append(waiting * self.delay, times + self.delay), 1), values

    def simulate(self, signal: Reals, times: Reals) -> Reals:
        """Give each output's response to a signal that is straight between the times."""
        check_proper(self.system.form, "the system")
        if not self.delay:
            return simulate(self.channel, signal, times)
        earlier = self._less_delay(times, times[0])
        every = np.union1d(times[times <= max(earlier[-1], times[0])], earlier[earlier >= times[0]])
        resampled = np.transpose([np.interp(every, times, column) for column in signal.T])
        values = simulate(self.channel, resampled, every)[:, np.searchsorted(every, earlier)]
        return np.where(earlier < times[0], 0, values)

    def _less_delay(self, times: Reals, start: float) -> Reals:
        earlier = times - self.delay
        return np.where(
            abs(earlier - start) <= SAME_TIME * (self.delay + abs(start)), start, earlier
        )
