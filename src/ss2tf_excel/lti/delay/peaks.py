"""The peak and the bandwidth of N / (D + E exp(−Ls)), which no polynomial's roots can give.

The gain ripples between the envelopes |N| / (|D| + |E|) and |N| / ||D| − |E||. Those do not ripple,
so a logarithmic grid follows them. The grid is refined only where an envelope shows that the
ripple could matter, and round each summit of the gain. The rule is ours.
"""

import math
from collections.abc import Callable

import numpy as np

from ss2tf_excel.errors import TooLarge
from ss2tf_excel.lti.delay.nyquist import DelayedOpenLoop
from ss2tf_excel.lti.numerics import Complexes, Flags, Reals
from ss2tf_excel.lti.numerics.bracket import root_between

_PER_DECADE = 40
_MAX_TURN = 0.4  # The loop's phase moves by at most this many radians between points that matter.
_FLAT = 1e-13  # A summit has been found once ln of the gain varies by less beside it.
_NEAR_MINUS_ONE = 0.1  # Further from −1 than this, rounding stays well below _FLAT.
_MAX_POINTS = 300_000


class DelayedLoopGain:
    """The natural logarithm of the gain, given a function for ln N and the sizes of N's roots."""

    def __init__(
        self, loop: DelayedOpenLoop, log_numerator: Callable[[Reals], Complexes], corners: Reals
    ) -> None:
        self._loop, self._log_numerator = loop, log_numerator
        scales = np.concatenate([loop.scales, corners, loop.breakpoints[1:]])
        low, high = np.clip([scales.min() / 1e3, scales.max() * 1e3], 1e-290, 1e290)
        count = round(_PER_DECADE * np.log10(high) - _PER_DECADE * np.log10(low)) + 2
        grid = np.geomspace(low, high, count)
        # Roots on the axis have no logarithm, so the scales are passed just beside.
        self._grid = np.union1d(np.append(grid, loop.lowest), scales * (1 + 1e-11))

    def _levels(self, omega: Reals, sign: int) -> tuple[Reals, Reals, Reals, Reals]:
        """Give the gain, its upper (sign 1) or lower (−1) envelope, and the loop's phase.

        Last comes the change in the gain that counts as flat. It is larger where the loop passes
        near −1, as D and E exp(−Ls) then all but cancel, and their rounding would make summits.
        """
        (top, bottom), numerator = self._loop.log_terms(omega), self._log_numerator(omega).real
        larger = np.maximum(top.real, bottom.real)
        ratio = np.exp((top - bottom) * np.where(top.real < larger, 1, -1))  # of size 1 at most
        gain, envelope = (
            numerator - larger - np.log(abs(1 + x)) for x in (ratio, -sign * abs(ratio))
        )
        flat = _FLAT * np.maximum(1, _NEAR_MINUS_ONE / abs(1 + ratio))
        return gain, envelope, (top - bottom).imag, flat

    def _refined(self, sign: int, matters: Callable[[Reals, Reals], Flags]) -> tuple[Reals, Reals]:
        """Give a grid, and sign × gain on it. `matters` picks intervals by their envelope."""
        omega = self._grid
        while len(omega) < _MAX_POINTS:
            gain, envelope, phase, flat = self._levels(omega, sign)
            gain, envelope = sign * gain, sign * envelope
            bound = np.where(
                _beside_summit(envelope), math.inf, np.maximum(envelope[:-1], envelope[1:])
            )
            coarse = abs(np.diff(phase)) > _MAX_TURN
            split = (
                (coarse | _beside_summit(gain, flat[1:-1]))
                & matters(gain, bound)
                & (np.diff(omega) > 1e-12 * omega[1:])
            )
            if not split.any():
                return omega, gain
            omega = np.union1d(omega, np.linspace(omega[:-1][split], omega[1:][split], 33)[1:-1])
        raise TooLarge(
            "the loop's gain stays near 1 over too many turns of its phase. Shorten the delay"
        )

    def peak(self) -> tuple[float, float]:
        """Give the frequency and the logarithm of the largest gain. DC and infinity count."""
        far = self._levels(self._grid[-1:] * [1e12, 1e13], 1)[1]
        limit = math.inf if far[1] > far[0] + 1 else far[1]  # An improper system has no bound.
        omega, gain = self._refined(
            1, lambda gain, bound: bound > max(np.nanmax(gain), limit) + _FLAT
        )
        highest = np.nanmax(gain)
        if limit > highest + 100 * _FLAT:
            return math.inf, float(limit)
        if gain[0] > highest - _FLAT:
            return 0.0, float(highest)
        return float(omega[gain > highest - _FLAT / 10][0]), float(highest)

    def first_below(self, level: float) -> float:
        """Give the lowest frequency at which the logarithm of the gain falls to a level."""
        omega, loss = self._refined(
            -1, lambda loss, bound: (bound > -level) & (np.cumsum(loss > -level)[:-1] == 0)
        )
        i = int(np.argmax(loss > -level))
        if not i:
            return math.inf
        return root_between(
            lambda w: self._levels(np.array([w]), 1)[0][0] - level, omega[i - 1], omega[i]
        )


def _beside_summit(values: Reals, flat: Reals | float = _FLAT) -> Flags:
    """Mark the intervals on either side of each local maximum that is not yet flat."""
    rises = np.diff(values)
    summit = (rises[:-1] >= 0) & (rises[1:] <= 0) & (rises[:-1] - rises[1:] > flat)
    return np.asarray(np.append(summit, False) | np.append(False, summit))
