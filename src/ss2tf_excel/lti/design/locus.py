"""The root locus: the poles of 1 + gain × loop = 0, each followed along its own branch.

python-control pairs the poles at one gain with the nearest at the next, so a coarse list of gains
swaps branches. Here gains are put between until no pole moves far beside the gap to another.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.design.closed_poles import ClosedPoles
from ss2tf_excel.lti.frequency.nyquist import Nyquist
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import SMALLEST, Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.budget import TooCostly
from ss2tf_excel.lti.numerics.clusters import matched
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import tidy
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.facts import modes
from ss2tf_excel.lti.spectrum.last_digit import CLEAR, Places
from ss2tf_excel.lti.spectrum.location import PRECISION, dc_point, without_noise
from ss2tf_excel.lti.spectrum.nominal import nominal_ratio
from ss2tf_excel.lti.spectrum.stability import verified_roots
from ss2tf_excel.lti.systems.rational import RationalSystem
from ss2tf_excel.lti.systems.system import Kind, System

_POINTS = 400
_STEPS = 250  # No step of a chosen table is longer than one such share of them all.
_NEAR_ZERO, _FAR_OUT = 0.08, 2.5  # times the distance to the next pole; times the largest root
_SAME_GAIN = 1e-12  # Gains that differ by less are one, and so are a gain and a short decimal.
_RANGE = 1e250  # of roots and gains, which leaves room to calculate with them
_MEET = 1e-3  # Branches meet if their gap shrinks to this share at a gain where some do.

Flags = NDArray[np.bool_]


def root_locus(loop: System, gains: Reals | None) -> tuple[Reals, Complexes]:
    """Give the gains, and a row of poles for each. Infinity stands for a pole at infinity.

    The columns start at the loop's poles, in the order of `modes`; any that start at infinity come
    last. Refuses poles and zeros that cannot be vouched for.
    """
    starts = np.array([complex(x, y) for x, y, *_ in modes(loop, Kind.POLES)], dtype=complex)
    for kind in Kind:
        verified_roots(loop, kind)
    num, den = _ratio(loop)
    top, bottom = cancelled(num, den)
    moving, hidden = TransferFunction([top], bottom, loop.dt, exact=True), roots(den / bottom)
    if moving.degree:
        locus = _Locus(ClosedPoles(moving))
        gains = locus.chosen_gains(loop.is_exact) if gains is None else gains
        poles = locus.followed(np.append(0, gains))
    else:
        gains = np.linspace(0, 1, _POINTS) if gains is None else gains
        poles = np.zeros((1 + len(gains), 0), dtype=complex)
    poles = np.hstack([np.tile(hidden, (len(poles), 1)), poles])

    left, order = list(range(poles.shape[1])), []
    for start in matched(starts, poles[0][np.isfinite(poles[0])]):
        order.append(left.pop(poles[0, left].tolist().index(start)))
    return gains, without_noise(poles[1:, order + left])


def _ratio(loop: System) -> tuple[Poly, Poly]:
    try:
        return nominal_ratio(loop)
    except TooCostly:
        raise
    except NumericError:  # Like any table of roots, this shows those of cells that have lost some.
        num, den = loop.trimmed_rows()
        return num, den


class _Step(NamedTuple):
    """From the poles at one gain to those at the next."""

    links: Places  # where each goes
    met: Flags  # which pairs start from one point

    def taken(self, order: Places, poles: Complexes) -> Places:
        """Move the branches on. Of those that have met, the first goes up, or else to the right."""
        moved = self.links[order]
        if np.count_nonzero(self.met) > len(order):
            for group in np.unique(self.met[np.ix_(order, order)], axis=0):
                ends = poles[moved[group]]
                moved[group] = moved[group][np.argsort(-2 * ends.imag - ends.real)]
        return moved


class _Locus:
    def __init__(self, closed: ClosedPoles) -> None:
        self._closed, self._dc = closed, dc_point(closed.loop.dt)
        self._roots = np.unique(np.append(closed.poles, closed.zeros))
        self._size = float(abs(self._roots - self._dc).max()) or 1.0
        if not 1 / _RANGE < self._size < _RANGE:
            raise NumericError(
                "the poles and zeros are too large or too small. Change the unit of time"
            )
        # Branches meet, or pass closest, where the gain that puts a pole at s is stationary.
        (n, dn), (d, dd) = (cancelled(p, p.derivative()) for p in closed.loop.polynomials)
        stationary = closed.gain_at(roots(dn * d - n * dd))
        stationary = stationary[np.isfinite(stationary)]
        real = abs(stationary.imag) <= _SAME_GAIN * abs(stationary)
        self._meetings = self._tidied(np.append(stationary[real].real, closed.gain_at_infinity))
        self._landmarks = np.append(self._meetings, self._tidied(stationary[~real].real))

    def chosen_gains(self, exact: bool) -> Reals:
        """Give gains from 0 up: where branches meet or cross the boundary, and enough between."""
        response = Nyquist(RationalSystem(self._closed.loop), AS_STORED)
        crossings = np.exp([-response.log_size(x) / 2 for x in response.phase_crossings()])
        marks = self._tidied(np.append(self._meetings[self._meetings > 0], crossings))
        enough = self._gain_at_ends()
        if not exact:  # Far beyond it, branches only meet among zeros that rounding has split.
            marks = marks[marks * CLEAR < enough]
        end = float(f"{1.05 * max(enough, 1.5 * marks.max(initial=0)):.2g}")
        if not 1 / _RANGE < end < _RANGE:
            raise NumericError("the gains are beyond Excel's range. Scale the loop")
        gains = np.unique([0, *marks, end])
        extent = abs(self._closed.at(np.array([end]))[0] - self._dc).max(initial=self._size)
        while room := max(_POINTS - len(gains), 0):
            steps = self._steps(self._closed.at(gains), extent) * _divisible(gains[:-1], gains[1:])
            long = steps > (
                steps.sum() / _STEPS if steps.max() * _STEPS > steps.sum() else steps.max() / 2
            )
            if not len(longest := np.argsort(-steps)[: min(room, long.sum())]):
                break
            gains = np.union1d(gains, _between(gains[:-1], gains[1:])[longest])
        return gains

    def _gain_at_ends(self) -> float:
        """Give a gain that has brought each branch close to its zero, or far out.

        Once gain × |loop| > 1 all round a circle, it holds as many poles as zeros (Rouché).
        """
        closed, circle = self._closed, np.exp(2j * np.pi * (np.arange(8) + 0.3) / 8)
        reach = abs(closed.zeros[:, None] - closed.poles).min(axis=1, initial=self._size * 2)
        points = (closed.zeros[:, None] + _NEAR_ZERO * reach[:, None] * circle).ravel()
        if len(closed.poles) > len(closed.zeros):
            points = np.append(points, self._dc + _FAR_OUT * self._size * circle)
        gains = abs(closed.gain_at(points))
        return float(gains[np.isfinite(gains)].max(initial=0)) or 1.0

    def _steps(self, poles: Complexes, extent: float) -> Reals:
        """Measure each step as a share of the whole chart, and of the detail near by."""
        poles = self._finite(poles)
        moves = self._apart(poles[:-1, :, None], poles[1:, None, :], extent).min(axis=2)
        landmarks = np.append(self._roots, self._dc + extent)
        detail = np.partition(abs(poles[:-1, :, None] - landmarks), 1, axis=2)[:, :, 1]
        detail = np.maximum(detail, abs(poles[:-1] - self._dc) / 100) + PRECISION * self._dc
        shares = (moves / detail).max(axis=1), moves.max(axis=1)
        return np.asarray(sum(share / (share.sum() or 1) for share in shares))

    def followed(self, gains: Reals) -> Complexes:
        """Give the poles at these gains, a branch in each column."""
        self._closed.at(gains, shown=True)
        found = np.empty((len(gains), self._closed.loop.degree), dtype=complex)
        for sign in 1, -1:
            if (side := sign * gains >= 0).any():
                sizes, marks = sign * gains[side], sign * self._landmarks
                path = np.unique([0, *sizes, *marks[(marks > 0) & (marks < sizes.max())]])
                path, poles = self._follow(sign, path)
                found[side] = poles[np.searchsorted(path, sizes)]
        return found

    def _follow(self, sign: int, path: Reals) -> tuple[Reals, Complexes]:
        """Put gains between those of a path from 0, until each pole's next place is plain."""
        steps: dict[float, _Step] = {}  # by the gain at which each starts
        low, high = path[:-1], path[1:]
        while len(low):
            links, met, plain = self._pairings(sign * low, sign * high)
            plain |= ~_divisible(low, high)
            steps |= zip(low[plain].tolist(), map(_Step, links[plain], met[plain]), strict=True)
            low, middle, high = low[~plain], _between(low, high)[~plain], high[~plain]
            low, high = np.append(low, middle), np.append(middle, high)

        path = np.array([*sorted(steps), path[-1]])
        poles = self._closed.at(sign * path)
        poles[0] = poles[0, order := np.argsort(abs(poles[0] - self._dc), kind="stable")]
        for gain, row in zip(path[:-1].tolist(), poles[1:], strict=True):
            order = steps[gain].taken(order, row)
            row[:] = row[order]
        return path, poles

    def _pairings(self, low: Reals, high: Reals) -> tuple[Places, Flags, Flags]:
        """Give the parts of each `_Step`, and tell whether no other pairing is plausible."""
        from scipy.optimize import linear_sum_assignment

        def apart(a: Complexes, b: Complexes) -> Reals:
            return self._apart(a[:, :, None], b[:, None, :], self._size)

        before, after = (self._finite(self._closed.at(gains)) for gains in (low, high))
        links = (distances := apart(before, after)).argmin(axis=2)
        for i in np.flatnonzero((np.diff(np.sort(links)) == 0).any(axis=1)):  # Two claim one place.
            links[i] = linear_sum_assignment(np.log(distances[i] + SMALLEST))[1]
        after = np.take_along_axis(after, links, axis=1)
        moves = self._apart(before, after, self._size)
        start, end = apart(before, before), apart(after, after)
        blur = self._apart(before, (1 + PRECISION) * before, self._size)[:, :, None]
        met, meet = (
            gaps <= blur + _MEET * other * np.isin(gains, self._meetings)[:, None, None]
            for gains, gaps, other in ((low, start, end), (high, end, start))
        )
        clear = moves[:, :, None] + moves[:, None, :] < np.minimum(start, end) / 2
        return links, met, np.asarray((met | meet | clear).all(axis=(1, 2)))

    def _tidied(self, gains: Reals) -> Reals:
        """Give each finite gain but 0 once, rising. One that sends a pole to infinity is kept."""
        gains, infinite = (
            np.sort(gains[np.isfinite(gains) & (gains != 0)]),
            self._closed.gain_at_infinity,
        )
        gains = gains[np.diff(gains, prepend=-math.inf) > _SAME_GAIN * abs(gains)]
        short = [tidy(k, _SAME_GAIN * abs(k)) for k in gains.tolist()]
        return np.where(abs(gains - infinite) <= _SAME_GAIN * abs(gains), infinite, short)

    def _finite(self, poles: Complexes) -> Complexes:
        return np.where(np.isfinite(poles), poles, 1e50 * _RANGE)

    def _apart(self, a: Complexes, b: Complexes, radius: float) -> Reals:
        """Give the chordal distance, by which a branch may pass through infinity."""
        far_a, far_b = (np.hypot(radius, abs(p - self._dc)) for p in (a, b))
        return np.asarray(
            abs(a - b) / np.maximum(far_a, far_b) * (radius / np.minimum(far_a, far_b))
        )


def _between(low: Reals, high: Reals) -> Reals:
    """Halve intervals of gains from 0 up: by their ratio while that is large."""
    halves = np.where(high > 4 * low, np.sqrt(low) * np.sqrt(high), (low + high) / 2)
    return np.where(low == 0, high / 64, halves)


def _divisible(low: Reals, high: Reals) -> Flags:
    return np.asarray(high - low > np.maximum(_SAME_GAIN * high, 1e-300))
