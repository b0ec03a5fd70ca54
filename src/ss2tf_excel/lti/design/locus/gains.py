"""The gains at which to show a root locus, when none are given."""

from itertools import pairwise

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels.rational import RationalChannel
from ss2tf_excel.lti.design.locus.branches import RANGE, Branches, bisect_gains, divisible
from ss2tf_excel.lti.frequency.nyquist import Nyquist
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.rounding.sensitivity import NEGLIGIBLE_CHANGE
from ss2tf_excel.lti.spectrum.location import ROOT_PRECISION

POINTS = 400
_STEPS = 250  # Each pass halves every step that is longer than 1 / _STEPS of the whole locus.
_NEAR_ZERO, _FAR_OUT = 0.08, 2.5  # times the distance to the next pole; times the largest root


def chosen_gains(locus: Branches, exact: bool) -> Reals:
    """Give gains from 0 up: where branches meet or cross the boundary, and enough between."""
    response = Nyquist(RationalChannel(locus.closed.loop), AS_STORED)
    crossings = np.exp([-response.log_gain_squared(x) / 2 for x in response.phase_crossings()])
    marks = locus.distinct_gains(
        np.append(locus.breakaway_gains[locus.breakaway_gains > 0], crossings)
    )
    enough = _gain_at_ends(locus)
    if not exact:  # Far beyond it, branches only meet among zeros that rounding has split.
        marks = marks[marks * NEGLIGIBLE_CHANGE < enough]
    end = float(f"{1.05 * max(enough, 1.5 * marks.max(initial=0)):.2g}")
    if not 1 / RANGE < end < RANGE:
        raise NumericError("the gains are beyond Excel's range. Scale the loop")
    gains = np.unique([0, *marks, end])
    extent = abs(locus.closed.at(np.array([end]))[0] - locus.dc).max(initial=locus.size)
    lengths: dict[tuple[float, float], Reals] = {}  # of the step between two gains
    while len(gains) < POINTS:
        room = POINTS - len(gains)
        intervals = list(pairwise(gains.tolist()))
        new = [interval for interval in intervals if interval not in lengths]
        lengths |= zip(new, _step_lengths(locus, np.array(new), extent), strict=True)
        shares = np.array([lengths[interval] for interval in intervals]).T
        steps = sum(share / (share.sum() or 1) for share in shares)
        steps = steps * divisible(gains[:-1], gains[1:])
        total, worst = steps.sum(), steps.max()
        long = steps > (total / _STEPS if worst > total / _STEPS else worst / 2)
        longest = np.argsort(-steps)[: min(room, long.sum())]
        if not len(longest):
            break
        gains = np.union1d(gains, bisect_gains(gains[:-1], gains[1:])[longest])
    return gains


def _gain_at_ends(locus: Branches) -> float:
    """Give a gain that has brought each branch close to its zero, or far out.

    Once gain × |loop| > 1 all round a circle, it holds as many poles as zeros (Rouché).
    """
    closed, circle = locus.closed, np.exp(2j * np.pi * (np.arange(8) + 0.3) / 8)
    uncertainty = abs(closed.zeros[:, None] - closed.poles).min(axis=1, initial=locus.size * 2)
    points = (closed.zeros[:, None] + _NEAR_ZERO * uncertainty[:, None] * circle).ravel()
    if len(closed.poles) > len(closed.zeros):
        points = np.append(points, locus.dc + _FAR_OUT * locus.size * circle)
    gains = abs(closed.gain_at(points))
    return float(gains[np.isfinite(gains)].max(initial=0)) or 1.0


def _step_lengths(locus: Branches, intervals: Reals, extent: float) -> Reals:
    """Measure how far the poles move in each interval: relative to nearby roots, and absolutely."""
    before, after = (locus.finite(locus.closed.at(gains)) for gains in intervals.T)
    moves = locus.chordal_distance(before[:, :, None], after[:, None, :], extent).min(axis=2)
    landmarks = np.append(locus.roots, locus.dc + extent)
    detail = np.partition(abs(before[:, :, None] - landmarks), 1, axis=2)[:, :, 1]
    detail = np.maximum(detail, abs(before - locus.dc) / 100) + ROOT_PRECISION * locus.dc
    return np.column_stack([(moves / detail).max(axis=1), moves.max(axis=1)])
