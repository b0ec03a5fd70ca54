"""The crossings of a rational loop, as roots of exact polynomials, and its closed loop."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property, partial

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.channels.rational import RationalChannel
from ss2tf_excel.lti.frequency.margins import LOOP_FACTS, Crossover
from ss2tf_excel.lti.frequency.nyquist import DB, Nyquist, on_boundary
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.models.connections import feedback
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import ROUNDOFF, Poly
from ss2tf_excel.lti.rounding.nominal import nominal_ratio
from ss2tf_excel.lti.rounding.sensitivity import Facts, checked_facts
from ss2tf_excel.lti.spectrum.stability import Stability, stability

ONE = TransferFunction([Poly([1])], Poly([1]))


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


def rational_margins(closed: ClosedLoop, names: Iterable[str]) -> Facts:
    """Give some of LOOP_FACTS, NaN if too sensitive. Refuses a pole of unknown region."""
    return checked_facts(closed.loop, partial(RationalCrossings, closed), LOOP_FACTS, names)


class RationalCrossings:
    """The `Crossings` of a loop as stored, or of a perturbed copy."""

    def __init__(self, closed: ClosedLoop, copy: int) -> None:
        self._closed, self._loop = closed, Nyquist(closed.loop, copy)
        self.is_stable = stability(closed) is Stability.STABLE

    @cached_property
    def phase_crossovers(self) -> list[Crossover]:
        found = []
        for x in self._loop.phase_crossings():
            log = -self._loop.log_gain_squared(x) / 2
            found.append(Crossover(self._loop.frequency(x), log if abs(log) > ROUNDOFF else 0.0))
        if not self._closed.is_exact:
            # A loop that is real at every frequency, but for rounding, may show no crossing at −1.
            for w, uncertainty in self._new_undamped_poles:
                if not any(abs(w - at) <= uncertainty for at, _ in found):
                    found.append(Crossover(w, 0.0))
        return sorted(found)

    @cached_property
    def gain_crossovers(self) -> list[Crossover]:
        loop = self._loop
        return [Crossover(loop.frequency(x), loop.phase_margin(x)) for x in loop.gain_crossings()]

    @property
    def gain_ends_high(self) -> bool:
        return self._loop.gain_ends_high

    @property
    def peak_sensitivity(self) -> float:
        if self._new_undamped_poles:
            return math.inf
        loop = self._loop
        closed = loop.num_squared + 2 * loop.real_part + loop.den_squared
        return DB * max(log for _, log in loop.extremes(loop.den_squared, closed))

    @cached_property
    def _new_undamped_poles(self) -> list[tuple[float, float]]:
        """The poles on the boundary that the closed loop has and the open loop has not."""
        return [
            (w, uncertainty)
            for w, uncertainty in on_boundary(self._closed, RootKind.POLES)
            if not any(abs(w - at) <= uncertainty + spread for at, spread in self._loop.poles)
        ]
