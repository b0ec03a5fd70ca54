"""The extremes of a step response and its crossings of a level, by branch and bound.

Time is halved again and again, and an interval is dropped if a bound shows that it cannot matter. A
short enough interval, a segment, is sampled on a grid that resolves the modes still active, and
each turning point in it is solved for. Between two samples the response is then monotonic.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import TooLarge
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.bracket import root_between
from ss2tf_excel.lti.numerics.rationals import midpoint
from ss2tf_excel.lti.time.step_rules import Extreme
from ss2tf_excel.lti.time.transient import NOISE_FLOOR, Transient

_STEP = 0.25  # The grid steps the fastest active mode by this many radians.
_SEGMENT_STEPS = 128
_MAX_SEGMENTS = 800


Interval = tuple[float, float]
Segment = tuple[Reals, Reals]  # times, and the transient at each


class CrossingFinder:
    """Searches a transient from time 0 on. For a discrete system, times count samples."""

    def __init__(self, transient: Transient) -> None:
        self.transient, self.discrete = transient, transient.discrete
        # A sample that is this near a level is at that level.
        self._tie = NOISE_FLOOR if self.discrete else 0.0
        unit = midpoint(transient.unit)
        first = [float((value - transient.final) / unit) for value in transient.first_values]
        self._first_samples: Segment = np.arange(len(first), dtype=float), np.array(first)
        self._segments: dict[Interval, Segment] = {}
        self._enclosure, self._step = cache(transient.enclosure), cache(self._step_from)

        start, self._horizon = float(transient.start), []
        if len(transient.s):
            slowest = 1 / abs(transient.s.real).min()
            span = 2.0 ** math.ceil(math.log2(max(slowest, 1) if self.discrete else slowest))
            while transient.envelopes(start + span).sum() > NOISE_FLOOR / 2:
                span *= 2
            self._horizon = [(start, start + span)]

    def highest(self, sign: int, floor: float) -> Extreme | None:
        """Give the largest sign × transient and its first time, or None if below a floor."""
        seen, best = [self._first_samples], max(floor, (sign * self._first_samples[1]).max())
        heap = [(-math.inf, interval) for interval in self._horizon]
        while heap and -heap[0][0] > max(floor, best - NOISE_FLOOR):
            interval = heapq.heappop(heap)[1]
            halves = self._halves(interval)
            for half in halves:
                heapq.heappush(heap, (-max(sign * x for x in self._enclosure(*half)), half))
            if not halves:
                seen.append(self._segment(*interval))
                best = max(best, (sign * seen[-1][1]).max())
        times, values = map(np.concatenate, zip(*seen, strict=True))
        at_peak = sign * values >= best - NOISE_FLOOR
        return Extreme(float(best), float(times[at_peak].min())) if best > floor else None

    def first_at(self, level: float) -> float:
        """Give the first time at which the transient has risen to a level."""
        reached = level - self._tie
        if (self._first_samples[1] >= reached).any():
            return float(np.argmax(self._first_samples[1] >= reached))
        for times, values in self._in_order(lambda _, high: high >= reached):
            if (values >= reached).any():
                i = max(1, int(np.argmax(values >= reached)))
                return self._crossing(level, 1, times[i - 1], times[i])
        return math.nan

    def first_at_rest(self) -> float | None:
        """Give the first time at which the transient is 0, if it starts at 0 or has no modes."""
        at_rest = abs(self._first_samples[1][: 1 if self._horizon else None]) <= NOISE_FLOOR
        return float(at_rest.argmax()) if at_rest.any() else None

    def last_outside(self, band: float) -> float:
        """Give the time from which the transient stays within a band."""
        edge = band * (1 + self._tie)
        for times, values in self._in_order(lambda low, high: max(-low, high) > edge, way=-1):
            outside = np.flatnonzero(abs(values[:-1]) > edge)
            if len(outside):
                i = outside[-1]
                side = np.sign(values[i])
                return self._crossing(side * edge, -side, times[i], times[i + 1])
        outside = np.flatnonzero(abs(self._first_samples[1]) > edge)
        return float(outside[-1] + 1) if self.discrete and len(outside) else 0.0

    def _in_order(self, matters: Callable[[float, float], bool], way: int = 1) -> Iterator[Segment]:
        stack = list(self._horizon)
        while stack:
            interval = stack.pop()
            if matters(*self._enclosure(*interval)):
                halves = self._halves(interval)
                stack += halves[::-way]
                if not halves:
                    yield self._segment(*interval)

    def _step_from(self, t: float) -> float:
        active = self.transient.envelopes(t) > NOISE_FLOOR / 100
        speeds = abs(self.transient.s)
        step = _STEP / float(speeds[active].max() if active.any() else speeds.min())
        return max(1.0, math.floor(step)) if self.discrete else step

    def _halves(self, interval: Interval) -> list[Interval]:
        """Split an interval in two, or give no halves if it is short enough to be a segment."""
        start, end = interval
        short = end - start <= _SEGMENT_STEPS * self._step(start)
        middle = (start + end) / 2
        return [] if short or not start < middle < end else [(start, middle), (middle, end)]

    def is_tangent_to(self, levels: list[float], error: float) -> bool:
        """Tell whether the transient may be tangent to a level, so that a crossing could jump."""
        values = np.concatenate(
            [values for _, values in (self._first_samples, *self._segments.values())]
        )
        return self.discrete or bool((abs(values[:, None] - levels) <= error).any())

    def _segment(self, start: float, end: float) -> Segment:
        if (start, end) not in self._segments:
            if len(self._segments) >= _MAX_SEGMENTS:
                raise TooLarge("lightly damped modes beat for too long to follow. Add damping")
            self._segments[start, end] = self._sample(start, end)
        return self._segments[start, end]

    def _sample(self, start: float, end: float) -> Segment:
        step = self._step(start)
        times = np.linspace(start, end, min(math.ceil((end - start) / step), _SEGMENT_STEPS) + 1)
        times = np.unique(np.round(times)) if self.discrete else times
        if not (self.discrete and step == 1):
            turns = self._turning_points(times)
            times = np.union1d(times, [np.floor(turns), np.ceil(turns)] if self.discrete else turns)
        return times, self.transient.at(times)

    def _turning_points(self, times: Reals) -> Reals:
        slope, curvature = self.transient.at(times, 1), self.transient.at(times, 2)
        # The slope could dip through 0 and back between two points. Then look where it is least.
        dips = np.sign(curvature[:-1]) * np.sign(curvature[1:]) < 0
        dips &= np.sign(slope[:-1]) == np.sign(slope[1:])
        dips &= abs(slope[:-1]) <= np.diff(times) * abs(curvature[:-1])
        if dips.any():
            times = np.union1d(times, self._zeros(2, times, dips))
            slope = self.transient.at(times, 1)
        return self._zeros(1, times, np.sign(slope[:-1]) * np.sign(slope[1:]) < 0)

    def _zeros(self, derivative: int, times: Reals, chosen: NDArray[np.bool_]) -> Reals:
        """Find where a derivative is 0 in each chosen interval between the times."""
        value = partial(self.transient.value, derivative=derivative)
        return np.array([root_between(value, *times[i : i + 2]) for i in np.flatnonzero(chosen)])

    def _crossing(self, level: float, way: float, before: float, after: float) -> float:
        """Find when the transient rises (way 1) or falls (way −1) to a level, between two times."""
        if not self.discrete:
            return root_between(lambda t: self.transient.value(t) - level, before, after)
        while before < (before + after) // 2 < after:
            half = (before + after) // 2
            there = way * (self.transient.value(half) - level) >= -NOISE_FLOOR / 100
            before, after = (before, half) if there else (half, after)
        return float(after)
