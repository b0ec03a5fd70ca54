"""The rules for the margins of a loop that is closed with negative unit feedback.

The rules take lists of crossings, whoever found them. Of several crossings, the one nearest
instability counts. Margins are in dB, degrees, seconds and rad/s. None means that there is none.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from ss2tf_excel.lti.frequency.nyquist import DB
from ss2tf_excel.lti.rounding.sensitivity import Fact, Facts

TIE = 1e-12  # Of values that differ by less, the one at the lowest frequency counts.


class Crossover(NamedTuple):
    """A frequency in rad/s, and the margin there.

    At a gain crossover the margin is in degrees. At a phase crossover it is ln of the factor that
    would take the loop to −1.
    """

    frequency: float
    margin: float


class Crossings(Protocol):
    """What the rules need to know of an open loop. Each part is worked out only if it is needed."""

    @property
    def is_stable(self) -> bool:
        """The closed loop is stable."""

    @property
    def phase_crossovers(self) -> list[Crossover]:
        """Where the loop is real and negative."""

    @property
    def gain_crossovers(self) -> list[Crossover]:
        """Where the loop's gain is 1."""

    @property
    def gain_ends_high(self) -> bool:
        """The gain is 1 or more at the highest frequency."""

    @property
    def peak_sensitivity(self) -> float:
        """The largest size of 1 / (1 + loop), in dB."""


def margins(loop: Crossings, names: Iterable[str]) -> Facts:
    """Give some of LOOP_FACTS."""
    return {name: LOOP_FACTS[name].rule(loop) for name in names}


def gain_margin(loop: Crossings) -> float:
    """Give the change in gain, in dB, that takes the nearest phase crossover to −1."""
    nearest = _nearest(loop.phase_crossovers)
    return 2 * DB * nearest.margin if nearest else math.inf


def phase_crossover(loop: Crossings) -> float | None:
    """Give the frequency of the gain margin."""
    nearest = _nearest(loop.phase_crossovers)
    return nearest.frequency if nearest else None


def phase_margin(loop: Crossings) -> float:
    """Give the lag, in degrees, that takes the nearest gain crossover to −1."""
    nearest = _nearest(loop.gain_crossovers)
    return nearest.margin if nearest else math.inf


def gain_crossover(loop: Crossings) -> float | None:
    """Give the frequency of the phase margin."""
    nearest = _nearest(loop.gain_crossovers)
    return nearest.frequency if nearest else None


def delay_margin(loop: Crossings) -> float | None:
    """Give the least added delay that makes a stable loop unstable."""
    if not loop.is_stable:
        return None
    if loop.gain_ends_high:
        return 0.0  # The least delay then brings a crossing of −1.
    delays = [math.radians(margin % 360) / w for w, margin in loop.gain_crossovers if w]
    return min(delays, default=math.inf)


def lowest_stable_gain(loop: Crossings) -> float | None:
    """Give the factor to which a stable loop's gain may fall."""
    log = max((log for _, log in loop.phase_crossovers if log < 0), default=-math.inf)
    return float(np.exp(log)) if loop.is_stable else None


def highest_stable_gain(loop: Crossings) -> float | None:
    """Give the factor to which a stable loop's gain may rise."""
    log = min((log for _, log in loop.phase_crossovers if log >= 0), default=math.inf)
    return float(np.exp(log)) if loop.is_stable else None


def first_crossing_gain(loop: Crossings) -> float:
    """Give the least factor on the gain that puts a closed-loop pole on the stability boundary."""
    return float(np.exp(min((log for _, log in loop.phase_crossovers), default=math.inf)))


def first_crossing_frequency(loop: Crossings) -> float | None:
    """Give the frequency of that pole."""
    least = min((log for _, log in loop.phase_crossovers), default=math.inf)
    ties = (w for w, log in loop.phase_crossovers if log <= least + TIE * (1 + abs(least)))
    return min(ties, default=None)


def _nearest(crossovers: list[Crossover]) -> Crossover | None:
    """Give the crossover with the smallest margin. Of equal margins, take the first."""
    least = min((abs(margin) for _, margin in crossovers), default=math.inf)
    return next((c for c in crossovers if abs(c.margin) <= least + TIE * (1 + least)), None)


MARGINS = {
    "gain_margin": Fact("dB", gain_margin),
    "phase_crossover": Fact("rad/s", phase_crossover),
    "phase_margin": Fact("deg", phase_margin),
    "gain_crossover": Fact("rad/s", gain_crossover),
    "delay_margin": Fact("s", delay_margin),
    "lowest_stable_gain": Fact("", lowest_stable_gain),
    "highest_stable_gain": Fact("", highest_stable_gain),
    "peak_sensitivity": Fact("dB", lambda loop: loop.peak_sensitivity),
}
MARGINS_AND_MS = MARGINS | {
    "ms": Fact("", lambda loop: float(np.exp(loop.peak_sensitivity / (2 * DB)))),
}
FIRST_CROSSING = {
    "first_crossing_gain": Fact("", first_crossing_gain),
    "first_crossing_frequency": Fact("rad/s", first_crossing_frequency),
}
LOOP_FACTS = MARGINS_AND_MS | FIRST_CROSSING
