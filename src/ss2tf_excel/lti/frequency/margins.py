"""The margins of a loop that is closed with negative unit feedback."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.channels.rational import RationalChannel
from ss2tf_excel.lti.frequency.nyquist import DB, Nyquist, on_boundary
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.models.connections import feedback
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import ROUNDOFF, Poly
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.lti.rounding.sensitivity import Facts, checked_facts
from ss2tf_excel.lti.spectrum.stability import Stability, stability

TIE = 1e-12  # Of values that differ by less, the one at the lowest frequency counts.
ONE = TransferFunction([Poly([1])], Poly([1]))
MARGINS = {  # and their units
    "gain_margin": "dB",
    "phase_crossover": "rad/s",
    "phase_margin": "deg",
    "gain_crossover": "rad/s",
    "delay_margin": "s",
    "lowest_stable_gain": "",
    "highest_stable_gain": "",
    "peak_sensitivity": "dB",
}


def margins(closed: "ClosedLoop", names: Iterable[str]) -> Facts:
    """Give the named attributes of `Margins`. Refuses a pole whose region is unknown."""
    units = {name: MARGINS[name] for name in names}
    return checked_facts(closed.loop, lambda copy: Margins(closed, copy), units)


class Margins:
    """The margins, in dB, degrees, seconds and rad/s. None means that there is none.

    Of several crossings, the one nearest instability counts.
    """

    def __init__(self, closed: "ClosedLoop", copy: int) -> None:
        self._closed, self._loop = closed, Nyquist(closed.loop, copy)
        self._stable = stability(closed) is Stability.STABLE

    @cached_property
    def _phase_crossovers(self) -> list[tuple[float, float]]:
        """Each phase crossover, with ln of the factor that would take the loop to −1 there."""
        loop = self._loop
        logs = [(loop.frequency(x), -loop.log_gain_squared(x) / 2) for x in loop.phase_crossings()]
        found = [(w, log if abs(log) > ROUNDOFF else 0.0) for w, log in logs]
        # A loop that is real at every frequency, but for rounding, may show no crossing at −1.
        for w, uncertainty in [] if self._closed.is_exact else self._new_undamped_poles:
            if not any(abs(w - at) <= uncertainty for at, _ in found):
                found.append((w, 0.0))
        return sorted(found)

    @cached_property
    def _new_undamped_poles(self) -> list[tuple[float, float]]:
        """The poles on the boundary that the closed loop has and the open loop has not."""
        return [
            (w, uncertainty)
            for w, uncertainty in on_boundary(self._closed, RootKind.POLES)
            if not any(abs(w - at) <= uncertainty + spread for at, spread in self._loop.poles)
        ]

    @cached_property
    def _gain_crossovers(self) -> list[tuple[float, float]]:
        """Each gain crossover, with its phase margin."""
        loop = self._loop
        return [(loop.frequency(x), loop.phase_margin(x)) for x in loop.gain_crossings()]

    @property
    def gain_margin(self) -> float:
        return 2 * DB * _nearest(self._phase_crossovers)[1]

    @property
    def phase_crossover(self) -> float | None:
        return _nearest(self._phase_crossovers)[0]

    @property
    def phase_margin(self) -> float:
        return _nearest(self._gain_crossovers)[1]

    @property
    def gain_crossover(self) -> float | None:
        return _nearest(self._gain_crossovers)[0]

    @property
    def delay_margin(self) -> float | None:
        if not self._stable:
            return None
        if self._loop.log_gain_squared(None) >= 0 or self._loop.is_unity(None):
            return 0.0  # The gain ends at 1 or more, so the least delay brings a crossing of −1.
        return min(
            (math.radians(p % 360) / w for w, p in self._gain_crossovers if w), default=math.inf
        )

    @property
    def lowest_stable_gain(self) -> float | None:
        log = max((log for _, log in self._phase_crossovers if log < 0), default=-math.inf)
        return float(np.exp(log)) if self._stable else None

    @property
    def highest_stable_gain(self) -> float | None:
        log = min((log for _, log in self._phase_crossovers if log >= 0), default=math.inf)
        return float(np.exp(log)) if self._stable else None

    @property
    def peak_sensitivity(self) -> float:
        if self._new_undamped_poles:
            return math.inf
        closed = self._loop.num_squared + 2 * self._loop.real_part + self._loop.den_squared
        return DB * max(log for _, log in self._loop.extremes(self._loop.den_squared, closed))


def _nearest(crossings: list[tuple[float, float]]) -> tuple[float | None, float]:
    """Give the crossing with the smallest margin. Of equal margins, take the lowest frequency."""
    least = min((abs(margin) for _, margin in crossings), default=math.inf)
    ties = (c for c in crossings if abs(c[1]) <= least + TIE * (1 + least))
    return next(ties, (None, math.inf))


class ClosedLoop(RationalChannel):
    """The closed loop L / (1 + L). Its perturbed copies come from those of the open loop L."""

    def __init__(self, loop: Channel) -> None:
        self.loop = loop
        num, den = nominal_ratio(loop, AS_STORED)
        if (
            num.degree() == den.degree()
            and not feedback([TransferFunction([num], den), ONE]).is_proper
        ):
            raise InputError("the loop has no solution: its gain at high frequencies is −1")
        super().__init__(TransferFunction([num], num + den, loop.dt))

    def identity(self) -> Hashable:
        return "closed", self.loop.identity()

    @cached_property
    def is_exact(self) -> bool:
        return self.loop.is_exact

    def rows(self, copy: int, /) -> list[Poly]:
        num, den = nominal_ratio(self.loop, copy)
        return [num, num + den]

    def is_defective(self, pole: complex, count: int, uncertainty: float) -> bool:
        return count > 1 and channel_of(feedback([self.loop.form, ONE])).is_defective(
            pole, count, uncertainty
        )
