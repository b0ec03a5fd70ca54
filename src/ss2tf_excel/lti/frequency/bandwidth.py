"""The bandwidth and the peak of a stable system's gain."""

import math
from collections.abc import Iterable
from functools import cached_property

from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.frequency.margins import TIE
from ss2tf_excel.lti.frequency.nyquist import DB, Nyquist
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.rounding.sensitivity import Fact, Facts, checked_facts

GAIN_FACTS = {
    "bandwidth": Fact("rad/s", lambda gain: gain.bandwidth),
    "peak_gain": Fact("dB", lambda gain: gain.peak_gain),
    "peak_frequency": Fact("rad/s", lambda gain: gain.peak_frequency),
}
DROP = 3  # dB, as in MATLAB; half the power would be 3.01


def gain_facts(system: Channel, names: Iterable[str]) -> Facts:
    """Give some of GAIN_FACTS. Refuses a pole whose region is unknown."""
    return checked_facts(system, lambda copy: GainFacts(Nyquist(system, copy)), GAIN_FACTS, names)


class GainFacts:
    """Bandwidth and peak, in rad/s and dB. None means that there is none."""

    def __init__(self, response: Nyquist) -> None:
        self._response = response

    @property
    def bandwidth(self) -> float | None:
        """The first frequency at which the gain is 3 dB below its DC value."""
        top, bottom = self._response.num_squared, self._response.den_squared
        at_dc = top[0] / bottom[0]
        if not at_dc:
            return None
        excess = top - at_dc * exactly(10 ** (-DROP / 10)) * bottom
        crossings = self._response.positive_roots(excess)
        return min(map(self._response.frequency, crossings), default=math.inf)

    @cached_property
    def _peak(self) -> tuple[float, float] | None:
        """The frequency of the largest gain, and ln of that gain squared."""
        top, bottom = self._response.num_squared, self._response.den_squared
        if not top:
            return None
        extremes = self._response.extremes(top, bottom)
        highest = max(log for _, log in extremes)
        return next((w, log) for w, log in extremes if log >= highest - TIE)

    @property
    def peak_gain(self) -> float | None:
        return DB * self._peak[1] if self._peak else None

    @property
    def peak_frequency(self) -> float | None:
        return self._peak[0] if self._peak else None
