"""The margins of a loop with a delay."""

import math
from functools import cached_property, partial

import numpy as np

from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop, log_polynomial
from ss2tf_excel.lti.delay.peaks import DelayedLoopGain
from ss2tf_excel.lti.frequency.margins import Margins
from ss2tf_excel.lti.frequency.nyquist import DB
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.spectrum.stability import Stability


class DelayedMargins(Margins):
    """The same rules as without a delay, applied to the crossings of G(s) exp(−Ls)."""

    def __init__(self, loop: DelayedOpenLoop) -> None:
        self._open, self._loop = loop, loop.rational
        self._stable = loop.stability is Stability.STABLE

    @cached_property
    def _phase_crossovers(self) -> list[tuple[float, float]]:
        """A gain that stays at high frequency is a crossing, as the phase turns for ever."""
        omega, dc = self._open.phase_crossovers(), exactly(0)
        at_dc = [(0.0, -self._loop.log_gain_squared(dc) / 2)] * int(self._loop.real_part[0] < 0)
        inner = zip(omega.tolist(), (-self._open.log(omega).real).tolist(), strict=True)
        found = *at_dc, *inner, (math.inf, -self._loop.log_gain_squared(None) / 2)
        return [(w, log) for w, log in found if math.isfinite(log)]

    @cached_property
    def _gain_crossovers(self) -> list[tuple[float, float]]:
        is_all_pass = self._loop.num_squared == self._loop.den_squared
        omega = self._open.phase_crossovers() if is_all_pass else self._open.crossovers
        lags = -np.degrees(self._open.log(omega).imag)
        return list(zip(omega.tolist(), (180 - lags % 360).tolist(), strict=True))

    @property
    def peak_sensitivity(self) -> float:
        if self._open.has_pole_on_axis or self._loop.is_unity(None):
            return math.inf
        denominator = partial(log_polynomial, self._open.channel, RootKind.POLES)
        return 2 * DB * DelayedLoopGain(self._open, denominator, np.zeros(0)).peak()[1]
