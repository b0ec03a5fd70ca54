"""The rules for rise time, settling time, overshoot and peak, whoever worked the response out."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import NamedTuple, Protocol

from ss2tf_excel.lti.rounding.sensitivity import Fact

USUAL_BAND = 0.02
_RISE = 0.1, 0.9  # shares of the final value


class Extreme(NamedTuple):
    """A turning point of a transient."""

    size: float
    instant: float


class StepCurve(Protocol):
    """A step response less its final value, in multiples of `unit`, from the step's arrival on.

    That difference is its transient. An instant is a time, or the number of a sample.
    """

    final_value: float
    noise: float  # A difference below this, in multiples of `unit`, may be the method's error.

    @property
    def unit(self) -> float:
        """The final value, or a typical size if that is 0."""

    def highest(self, sign: int, floor: float) -> Extreme | None:
        """Give the largest sign × transient and its first instant, or None if below a floor."""

    def first_at(self, level: float) -> float:
        """Give the first instant at which the transient has risen to a level."""

    def first_at_rest(self) -> float | None:
        """Give the first instant at which the transient is 0, if it starts at 0 or then stays."""

    def last_outside(self, band: float) -> float:
        """Give the instant from which the transient stays within a band."""

    def is_tangent_to(self, levels: list[float], error: float) -> bool:
        """Tell whether a crossing of a level could jump, were the curve off by this error."""

    def in_own_unit(self) -> "tuple[StepCurve, float] | None":
        """Give the transient in a unit that suits it, with the final value's size in that unit.

        Give None if the response is constant.
        """

    def seconds(self, instant: float) -> float:
        """Give the time of an instant."""


class StepFacts:
    """The facts of a step that arrives after a delay. None means that there is no such fact."""

    def __init__(self, curve: StepCurve, band: float, delay: float) -> None:
        self._curve, self._band, self._delay, self._error = curve, band, delay, 0.0
        self.final_value = curve.final_value
        self._final = 1.0 if curve.final_value else 0.0  # in the curve's unit

    def with_error(self, error: float) -> "StepFacts":
        """Give the facts with each time at its worst, if the response had this relative error."""
        other = copy(self)
        other._error = error
        return other

    def _worst_time(self, with_levels_moved: Callable[[float], float]) -> float:
        """Give a time, with the thresholds moved by the error whichever way changes it most."""
        instant = with_levels_moved(0.0)
        levels = [self._band, -self._band, *(level - 1 for level in _RISE)]
        if self._error and self._curve.is_tangent_to(levels, self._error):
            instant = _furthest(instant, with_levels_moved, self._error)
        return self._curve.seconds(instant)

    @cached_property
    def _above(self) -> Extreme | None:
        """How far the response goes beyond its final value."""
        return self._curve.highest(1, self._curve.noise)

    @cached_property
    def _below(self) -> Extreme | None:
        """How far the response goes to the other side of 0."""
        found = self._curve.highest(-1, self._final + self._curve.noise)
        return Extreme(found.size - self._final, found.instant) if found else None

    @cached_property
    def _peak(self) -> tuple[float, float | None]:
        """The peak and its instant, which is None if the peak is a final value never reached."""
        peaks = []
        if self._above:
            peaks.append(Extreme(self._final + self._above.size, self._above.instant))
        if self._below:
            peaks.append(Extreme(-self._below.size, self._below.instant))
        at_rest = self._curve.first_at_rest()
        if not self._above and at_rest is not None:
            peaks.append(Extreme(self._final, at_rest))
        largest = max([self._final, *(abs(peak.size) for peak in peaks)])
        ties = [peak for peak in peaks if abs(peak.size) >= largest - self._curve.noise]
        return min(ties, key=lambda peak: peak.instant) if ties else (self._final, None)

    def rise_time(self) -> float | None:
        if not self._final:
            return None
        first_at, (low, high) = self._curve.first_at, _RISE
        return self._worst_time(lambda move: first_at(high - 1 + move) - first_at(low - 1 - move))

    def settling_time(self) -> float | None:
        if not self._final:
            return None
        last_outside = self._curve.last_outside
        return self._delay + self._worst_time(lambda move: last_outside(self._band + move))

    @cached_property
    def _departure(self) -> tuple[StepCurve, float, float] | None:
        """The transient in a unit of its own, its largest size, and the final value's size."""
        found = self._curve.in_own_unit()
        if found is None:
            return None
        curve, final = found
        largest = curve.noise
        for sign in 1, -1:
            if extreme := curve.highest(sign, largest):
                largest = extreme.size
        return curve, largest, final

    def transient_time(self) -> float:
        if self._departure is None:
            return self._delay if self._final else 0.0
        curve, largest, final = self._departure
        if largest <= curve.noise * final:
            return self._delay
        if self._delay:  # Until the delay ends, the response is 0.
            largest = max(largest, final)

        def with_band_moved(move: float) -> float:
            return curve.last_outside(self._band * largest + move)

        error = self._error * max(final, largest)
        return self._delay + curve.seconds(_furthest(with_band_moved(0), with_band_moved, error))

    def overshoot(self) -> float | None:
        return self._percent(self._above) if self._final else None

    def undershoot(self) -> float | None:
        return self._percent(self._below) if self._final else None

    @staticmethod
    def _percent(extreme: Extreme | None) -> float:
        return 100 * extreme.size if extreme else 0.0

    def peak(self) -> float:
        return self._peak[0] * self._curve.unit

    def peak_time(self) -> float | None:
        size, instant = self._peak
        if instant is None or 0 < abs(size) - self._final < self._error:
            return None
        return self._delay + self._curve.seconds(instant)


def _furthest(instant: float, with_levels_moved: Callable[[float], float], error: float) -> float:
    """Give whichever instant lies further from the true one, with the levels moved either way."""
    return max(map(with_levels_moved, (-error, error)), key=lambda other: abs(other - instant))


STEP_FACTS = {
    "final_value": Fact("", lambda step: step.final_value),
    "rise_time": Fact("s", StepFacts.rise_time),
    "settling_time": Fact("s", StepFacts.settling_time),
    "overshoot": Fact("%", StepFacts.overshoot),
    "undershoot": Fact("%", StepFacts.undershoot),
    "peak": Fact("", StepFacts.peak),
    "peak_time": Fact("s", StepFacts.peak_time),
}
# SYS.GET alone gives the transient time.
ALL_STEP_FACTS = STEP_FACTS | {"transient_time": Fact("s", StepFacts.transient_time)}
SHARES_OF_FINAL_VALUE = "rise_time", "settling_time", "overshoot", "undershoot"
