"""Following each closed-loop pole along its own branch.

python-control pairs the poles at one gain with the nearest at the next, so a coarse list of gains
swaps branches. Here the gain step is halved until each pole matches one pole at the next gain.
"""

import math
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.design.locus.poles import ClosedLoopPoles
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.matrices import invariant_zeros
from ss2tf_excel.lti.numerics import SMALLEST, Complexes, Flags, Indices, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import short_decimal
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.location import ROOT_PRECISION, dc_point

_SAME_GAIN = 1e-12  # Gains that differ by less are one, and so are a gain and a short decimal.
RANGE = 1e250  # of roots and gains, which leaves room to calculate with them
_MEET = 1e-3  # Branches meet if their gap shrinks to this share at a gain where some do.


class _Step(NamedTuple):
    """How the poles at one gain move to those at the next."""

    links: Indices  # For each pole, the index of the pole that it moves to.
    met: Flags  # Which pairs of poles start from one point.

    def taken(self, order: Indices, poles: Complexes) -> Indices:
        """Give each branch's next pole. After a meeting, the first branch goes up or right."""
        moved = self.links[order]
        if np.count_nonzero(self.met) > len(order):
            for group in np.unique(self.met[np.ix_(order, order)], axis=0):
                ends = poles[moved[group]]
                moved[group] = moved[group][np.argsort(-2 * ends.imag - ends.real)]
        return moved


class Branches:
    """The branches of a root locus. Refuses roots near the ends of the range of doubles."""

    def __init__(self, closed: ClosedLoopPoles) -> None:
        self.closed, self.dc = closed, dc_point(closed.loop.dt)
        self.roots = np.unique(np.append(closed.poles, closed.zeros))
        self.size = float(abs(self.roots - self.dc).max()) or 1.0
        if not 1 / RANGE < self.size < RANGE:
            raise NumericError(
                "the poles and zeros are too large or too small. Change the unit of time"
            )
        # Branches meet, or pass closest, where the gain that puts a pole at s is stationary.
        (n, dn), (d, dd) = (cancelled(p, p.derivative()) for p in closed.loop.polynomials)
        slope = dn * d - n * dd
        stationary = closed.gain_at(roots(slope, _stationary_guesses(closed, slope.degree())))
        stationary = stationary[np.isfinite(stationary)]
        real = abs(stationary.imag) <= _SAME_GAIN * abs(stationary)
        self.breakaway_gains = self.distinct_gains(
            np.append(stationary[real].real, closed.gain_at_infinity)
        )
        self._landmarks = np.append(
            self.breakaway_gains, self.distinct_gains(stationary[~real].real)
        )

    def track(self, gains: Reals) -> Complexes:
        """Give the poles at these gains, a branch in each column."""
        self.closed.at(gains, shown=True)
        found = np.empty((len(gains), self.closed.loop.degree), dtype=complex)
        for sign in 1, -1:
            side = sign * gains >= 0
            if side.any():
                sizes, marks = sign * gains[side], sign * self._landmarks
                path = np.unique([0, *sizes, *marks[(marks > 0) & (marks < sizes.max())]])
                path, poles = self._track_one_way(sign, path)
                found[side] = poles[np.searchsorted(path, sizes)]
        return found

    def _track_one_way(self, sign: int, path: Reals) -> tuple[Reals, Complexes]:
        """Halve the steps of a path of gains from 0, until each pole's match is unambiguous."""
        steps: dict[float, _Step] = {}  # by the gain at which each starts
        low, high = path[:-1], path[1:]
        while len(low):
            check_deadline()
            links, met, unambiguous = self._pairings(sign * low, sign * high)
            unambiguous |= ~divisible(low, high)
            steps |= zip(
                low[unambiguous].tolist(),
                map(_Step, links[unambiguous], met[unambiguous]),
                strict=True,
            )
            low, middle, high = (
                low[~unambiguous],
                bisect_gains(low, high)[~unambiguous],
                high[~unambiguous],
            )
            low, high = np.append(low, middle), np.append(middle, high)

        path = np.array([*sorted(steps), path[-1]])
        poles = self.closed.at(sign * path)
        order = np.argsort(abs(poles[0] - self.dc), kind="stable")
        poles[0] = poles[0, order]
        for gain, row in zip(path[:-1].tolist(), poles[1:], strict=True):
            order = steps[gain].taken(order, row)
            row[:] = row[order]
        return path, poles

    def _pairings(self, low: Reals, high: Reals) -> tuple[Indices, Flags, Flags]:
        """Match poles across each gain step.

        Give the fields of `_Step`, and whether each match is the only plausible one.
        """
        from scipy.optimize import linear_sum_assignment

        def each_pair(a: Complexes, b: Complexes) -> Reals:
            return self.chordal_distance(a[:, :, None], b[:, None, :], self.size)

        before, after = (self.finite(self.closed.at(gains)) for gains in (low, high))
        distances = each_pair(before, after)
        links = distances.argmin(axis=2)
        for i in np.flatnonzero((np.diff(np.sort(links)) == 0).any(axis=1)):  # Two claim one place.
            links[i] = linear_sum_assignment(np.log(distances[i] + SMALLEST))[1]
        after = np.take_along_axis(after, links, axis=1)
        moves = self.chordal_distance(before, after, self.size)
        start, end = each_pair(before, before), each_pair(after, after)
        noise = self.chordal_distance(before, (1 + ROOT_PRECISION) * before, self.size)[:, :, None]
        met, meet = (
            gaps <= noise + _MEET * other * np.isin(gains, self.breakaway_gains)[:, None, None]
            for gains, gaps, other in ((low, start, end), (high, end, start))
        )
        clear = moves[:, :, None] + moves[:, None, :] < np.minimum(start, end) / 2
        return links, met, np.asarray((met | meet | clear).all(axis=(1, 2)))

    def distinct_gains(self, gains: Reals) -> Reals:
        """Give the distinct finite gains other than 0, in rising order, as short decimals.

        The gain that sends a pole to infinity keeps its exact value.
        """
        infinite = self.closed.gain_at_infinity
        gains = np.sort(gains[np.isfinite(gains) & (gains != 0)])
        gains = gains[np.diff(gains, prepend=-math.inf) > _SAME_GAIN * abs(gains)]
        short = [short_decimal(k, _SAME_GAIN * abs(k)) for k in gains.tolist()]
        return np.where(abs(gains - infinite) <= _SAME_GAIN * abs(gains), infinite, short)

    def finite(self, poles: Complexes) -> Complexes:
        """Put a pole at infinity very far away instead, so that distances can be measured."""
        return np.where(np.isfinite(poles), poles, 1e50 * RANGE)

    def chordal_distance(self, a: Complexes, b: Complexes, radius: float) -> Reals:
        """Give the chordal distance, by which a branch may pass through infinity."""
        far_a, far_b = (np.hypot(radius, abs(p - self.dc)) for p in (a, b))
        return np.asarray(
            abs(a - b) / np.maximum(far_a, far_b) * (radius / np.minimum(far_a, far_b))
        )


def _stationary_guesses(closed: ClosedLoopPoles, count: int) -> Complexes:
    """Estimate the roots of Σ 1 / (s − pole) − Σ 1 / (s − zero), as a diagonal model's zeros."""
    every = np.append(closed.poles, closed.zeros)
    distinct, which = np.unique(every, return_inverse=True)
    weights = np.bincount(which, np.where(np.arange(len(every)) < len(closed.poles), 1, -1))
    model = Model(
        np.diag(distinct),
        np.ones((len(distinct), 1)),
        weights[None].astype(float),
        np.zeros((1, 1)),
    )
    return invariant_zeros(model, count)


def bisect_gains(low: Reals, high: Reals) -> Reals:
    """Halve intervals of gains: geometrically if they are wide, and otherwise arithmetically."""
    halves = np.where(high > 4 * low, np.sqrt(low) * np.sqrt(high), (low + high) / 2)
    return np.where(low == 0, high / 64, halves)


def divisible(low: Reals, high: Reals) -> Flags:
    """Mark the intervals of gains that are wide enough to be halved."""
    return np.asarray(high - low > np.maximum(_SAME_GAIN * high, 1e-300))
