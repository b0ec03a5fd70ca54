"""The crossings of a loop with a delay, for the rules in `frequency.margins`."""

import math
from functools import cached_property, partial

import numpy as np

from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop, log_polynomial
from ss2tf_excel.lti.delay.peaks import DelayedLoopGain
from ss2tf_excel.lti.frequency.margins import Crossover
from ss2tf_excel.lti.frequency.nyquist import DB
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.spectrum.stability import Stability


class DelayedCrossings:
    """The `Crossings` of G(s) exp(−Ls)."""

    def __init__(self, loop: DelayedOpenLoop) -> None:
        self._loop, self._rational = loop, loop.rational
        self.is_stable = loop.stability is Stability.STABLE

    @cached_property
    def phase_crossovers(self) -> list[Crossover]:
        found = []
        is_negative_at_dc = self._rational.real_part[0] < 0
        if is_negative_at_dc:
            found.append(Crossover(0.0, -self._rational.log_gain_squared(exactly(0)) / 2))
        omega = self._loop.phase_crossovers()
        found += map(Crossover, omega.tolist(), (-self._loop.log(omega).real).tolist())
        # A gain that stays at high frequency is a crossing, as the phase turns for ever.
        found.append(Crossover(math.inf, -self._rational.log_gain_squared(None) / 2))
        return [crossover for crossover in found if math.isfinite(crossover.margin)]

    @cached_property
    def gain_crossovers(self) -> list[Crossover]:
        is_all_pass = self._rational.num_squared == self._rational.den_squared
        omega = self._loop.phase_crossovers() if is_all_pass else self._loop.crossovers
        lags = -np.degrees(self._loop.log(omega).imag)
        return list(map(Crossover, omega.tolist(), (180 - lags % 360).tolist()))

    @property
    def gain_ends_high(self) -> bool:
        return self._rational.gain_ends_high

    @property
    def peak_sensitivity(self) -> float:
        if self._loop.has_pole_on_axis or self._rational.is_unity(None):
            return math.inf
        denominator = partial(log_polynomial, self._loop.channel, RootKind.POLES)
        return 2 * DB * DelayedLoopGain(self._loop, denominator, np.zeros(0)).peak()[1]
