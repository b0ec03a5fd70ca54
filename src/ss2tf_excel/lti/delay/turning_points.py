"""A step response that is known at its turning points, for the rules in `time.step_rules`."""

import math
from collections.abc import Callable

import numpy as np

from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.bracket import root_between
from ss2tf_excel.lti.time.step_rules import Extreme


class TurningPoints:
    """The `StepCurve` of a response that is monotonic between some points, and ends settled.

    Its instants count delays. `response` gives its value at any instant.
    """

    def __init__(
        self,
        instants: Reals,
        values: Reals,
        response: Callable[[float], float],
        final_value: float,
        delay: float,
        noise: float,
    ) -> None:
        self.final_value, self.noise = final_value, noise
        self._largest = float(abs(values).max())
        self.unit = final_value or self._largest or 1.0
        self._instants, self._transient = instants, (values - final_value) / self.unit
        self._response, self._delay = response, delay

    def highest(self, sign: int, floor: float) -> Extreme | None:
        sizes = sign * self._transient
        best = float(sizes.max())
        tie = self.noise**2 * self._largest / abs(self.unit)
        first = np.argmax(sizes >= best - tie)
        return Extreme(best, float(self._instants[first])) if best > floor else None

    def first_at(self, level: float) -> float:
        return self._crossing(level, int(np.argmax(self._transient >= level)))

    def first_at_rest(self) -> float | None:
        return 0.0 if abs(self._transient[0]) < self.noise else None

    def last_outside(self, band: float) -> float:
        outside = np.flatnonzero(abs(self._transient) > band)
        if not len(outside):
            return 0.0
        last = int(outside[-1])
        return self._crossing(math.copysign(band, self._transient[last]), last + 1)

    def is_tangent_to(self, levels: list[float], error: float) -> bool:
        return bool((abs(self._transient[:, None] - levels) <= error).any())

    def in_own_unit(self) -> "tuple[TurningPoints, float] | None":
        return (self, abs(self.final_value / self.unit)) if self._transient.any() else None

    def seconds(self, instant: float) -> float:
        return self._delay * instant

    def _crossing(self, level: float, after: int) -> float:
        """Give the instant at which the transient passes a level, just before point `after`."""
        if not after:
            return 0.0
        start = self._instants[after - 1]
        end = np.nextafter(self._instants[after], start)  # The response may jump at that point.
        value = self.final_value + level * self.unit
        return root_between(lambda instant: self._response(instant) - value, start, end)
