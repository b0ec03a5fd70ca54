"""The open loop G(s) exp(−Ls) on the imaginary axis, and the stability of its closed loop.

The delay leaves the gain alone, so the gain crossovers are roots of an exact polynomial. Only there
can 1 + loop wind round the origin, so Nyquist's criterion is a count over those few frequencies.
"""

import math
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized, sensitivity_error
from ss2tf_excel.lti.frequency.nyquist import Nyquist
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.bracket import root_between
from ss2tf_excel.lti.numerics.rationals import exactly, log_of
from ss2tf_excel.lti.rounding.nominal import near_dc, nominal_ratio
from ss2tf_excel.lti.rounding.representation import is_well_conditioned
from ss2tf_excel.lti.spectrum.location import Region, all_corners, locate
from ss2tf_excel.lti.spectrum.stability import Stability

_ON_AXIS = 1e-13  # A crossover whose phase is this near −180°, relatively, is a pole on the axis.
_BESIDE = 1e-9  # The phase jumps at a root on the axis, so it is read this far to either side.


def log_polynomial(channel: Channel, kind: RootKind, omega: Reals) -> Complexes:
    """Give ln of a channel's numerator, or of its monic denominator, with a continuous phase.

    Each factor is written with a positive real part. A root on the axis counts as just stable.
    """
    log_scale, signs, roots = _factors(channel, kind)
    return np.asarray(log_scale + np.log(signs * (1j * omega[:, None] - roots)).sum(axis=1))


@memoized
def _factors(channel: Channel, kind: RootKind) -> tuple[complex, Reals, Complexes]:
    roots, gain = locate(channel, kind), channel.gain() if kind is RootKind.ZEROS else exactly(1)
    signs = np.where(roots.regions == Region.OUTSIDE, -1.0, 1.0)
    angle = math.pi if gain * int(signs.prod()) < 0 else 0.0
    return complex(log_of(abs(gain)) if gain else -math.inf, angle), signs, roots.values


class DelayedOpenLoop:
    """G(s) exp(−Ls), with G = E / D. Refuses a G that is too sensitive to rounding."""

    def __init__(self, channel: Channel, delay: float) -> None:
        if not is_well_conditioned(channel):
            raise sensitivity_error(channel, "this loop")
        self.channel, self.delay, self.rational = channel, delay, Nyquist(channel, AS_STORED)
        self.crossovers = np.sort(
            list(map(self.rational.frequency, self.rational.gain_crossings()))
        )
        inner = self.crossovers[self.crossovers > 0]
        self.scales = np.concatenate([inner, abs(all_corners(channel)), [1 / delay]])
        self.lowest = _BESIDE * self.scales.min()  # stands for a frequency just above 0

        # Between crossovers, the phase of 1 + loop is a principal value plus some whole turns.
        edges = np.concatenate([[self.scales.min() / 10], inner, [self.scales.max() * 10]])
        self._above = self.log(np.sqrt(edges[:-1]) * np.sqrt(edges[1:])).real > 0
        phases = self.log(inner).imag / math.tau  # in turns
        self._rises = np.diff(self._above.astype(int))  # 1 where the gain rises through 1, else −1
        self._turns = np.cumsum([0, *(np.round(phases) * -self._rises)])
        self._remainders = phases - np.round(phases)

        # The closed loop has a pole on the axis wherever the open loop is −1.
        self._on_axis = 0.5 - abs(self._remainders) < _ON_AXIS * (1 + abs(phases))
        self._at_dc = self.rational.is_unity(exactly(0)) and self.rational.real_part[0] < 0
        self.has_pole_on_axis = self._at_dc or self._on_axis.any()

    def log_terms(self, omega: Reals) -> tuple[Complexes, Complexes]:
        """Give ln of E exp(−Ls), and of D."""
        top, bottom = (log_polynomial(self.channel, kind, omega) for kind in RootKind)
        return top - 1j * omega * self.delay, bottom

    def log(self, omega: Reals) -> Complexes:
        """Give ln of the open loop, with a continuous phase."""
        return np.asarray(np.subtract(*self.log_terms(omega)))

    def log_characteristic(self, omega: Reals) -> Complexes:
        """Give ln(D + E exp(−Ls)), with a continuous phase."""
        top, bottom = self.log_terms(omega)
        interval = np.searchsorted(self.crossovers[self.crossovers > 0], omega)
        large, small = np.where(self._above[interval], [top, bottom], [bottom, top])
        return np.asarray(
            large + np.log1p(np.exp(small - large)) + 1j * math.tau * self._turns[interval]
        )

    @cached_property
    def unstable_poles(self) -> float:
        """The number of closed-loop poles to the right of the axis."""
        if self.rational.gain_ends_high:
            return math.inf  # A neutral system with a high-frequency gain of 1 or more is unstable.
        start = self.log(np.zeros(1)).imag[0] / math.pi if self._above[0] else 0.0
        open_poles = locate(self.channel, RootKind.POLES).count(Region.OUTSIDE)
        unstable = round(open_poles - 2 * self._turns[-1] + start)

        # A pair of poles on the axis was counted if its phase fell on the unstable side of −180°.
        miscounted = self._on_axis & (self._remainders * self._rises < 0)
        unstable -= 2 * int(np.count_nonzero(miscounted))
        if self._at_dc:
            # A pole at s = 0 may also have been counted as unstable. The slope of the
            # characteristic function there shows whether the unstable poles are odd in number.
            E, D = nominal_ratio(self.channel)
            slope = (D + E * Poly([1, -exactly(self.delay)]))[near_dc(D, None)[0] + 1]
            parity = 1 if slope * D.leading_coefficient() < 0 else 0
            if unstable % 2 != parity:
                unstable -= 1
        return int(unstable)

    @cached_property
    def stability(self) -> Stability:
        """The closed loop's stability, hidden modes included."""
        hidden = self._hidden_on_axis()
        if self.unstable_poles > 0 or hidden > 1:
            return Stability.UNSTABLE
        return Stability.MARGINAL if hidden or self.has_pole_on_axis else Stability.STABLE

    def _hidden_on_axis(self) -> int:
        """Give the largest multiplicity of a cancelled pole on the imaginary axis."""
        poles, zeros = self.rational.poles, self.rational.zeros

        def count(roots: list[tuple[float, float]], w: float, error: float) -> int:
            return sum(abs(w - at) <= error + own_error for at, own_error in roots)

        return max((min(count(poles, *pole), count(zeros, *pole)) for pole in poles), default=0)

    @cached_property
    def breakpoints(self) -> Reals:
        """The frequencies between which gain and phase are monotonic, and the gain is not 1."""
        loop, x = self.rational, Poly([0, 1])
        R, P = loop.real_part, loop.imaginary_part
        # G's phase has the slope (R P + 2x (R P′ − P R′)) / |N D|², and the delay's is −L.
        slope = R * P + 2 * x * (R * P.derivative() - P * R.derivative())
        points = loop.positive_roots(
            slope - exactly(self.delay) * loop.num_squared * loop.den_squared
        )
        points += loop.stationary_points(loop.num_squared, loop.den_squared)
        on_axis = [w for w, _ in loop.poles + loop.zeros]
        found = np.unique([*map(loop.frequency, points), *self.crossovers, *on_axis, self.lowest])
        return np.asarray(found[found >= self.lowest])

    def phase_crossovers(self) -> Reals:
        """Give the first and the last crossing of −180° between each two breakpoints.

        There are infinitely many, but the others cannot be the nearest to instability.
        """

        def turns(w: float, less: int = 0) -> float:
            return float(self.log(np.array([w]))[0].imag / math.tau - 0.5 - less)

        # By this frequency, the delay has outweighed all that the roots can add to the phase.
        roots = sum(len(self.channel.roots(kind).values) for kind in RootKind)
        end = self.breakpoints[-1] + (2 + roots) * math.pi / self.delay
        edges, found = [*self.breakpoints.tolist(), end], []
        for low, high in pairwise(edges):
            low, high = self._beside(low, 1), self._beside(high, -1)
            least, most = sorted([turns(low), turns(high)])
            if low < high and math.ceil(least) <= most:
                for level in {math.ceil(least), math.floor(most)}:
                    found.append(root_between(partial(turns, less=level), low, high))
        return np.sort(found)

    def _beside(self, w: float, side: int) -> float:
        """Step aside from a root on the axis: upward if `side` is 1, and downward if it is −1."""
        on_axis = any(
            abs(w - at) <= _BESIDE * w for at, _ in self.rational.poles + self.rational.zeros
        )
        return w * (1 + 2 * side * _BESIDE) if on_axis else w
