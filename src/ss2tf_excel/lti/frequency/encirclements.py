"""Making a table of the Nyquist curve go round −1 as often as the curve does.

A chart joins the points of a table by straight lines. On a sharp resonance, or where the curve
passes close to −1, such a line can cut across −1. The table then shows an unstable loop as stable,
or the reverse. So the curve is followed more closely near −1, and the two are compared. The rule
is ours.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ss2tf_excel.lti.frequency.bode import as_complex
from ss2tf_excel.lti.numerics import Complexes, Flags, Reals

_MAX_TURN = 20  # degrees of phase between two points that follow the curve
_MAX_CHORD = 0.3  # Near −1, a line may be this share of its distance from −1.
_SMALL, _LARGE = 0.5, 2.0  # A stretch with both ends below, or above, these gains is far from −1.
_ROUNDS = 45  # Halving an interval this often reaches the precision of a double.
_MAX_PROBES, _MAX_ADDED = 4000, 180

Bode = Callable[[Reals], tuple[Reals, Reals, Reals]]  # frequencies to frequency, dB and degrees


class Curve(NamedTuple):
    """A frequency response at rising frequencies."""

    frequencies: Reals
    magnitude: Reals  # dB
    phase: Reals  # degrees, without jumps

    @property
    def points(self) -> Complexes:
        return as_complex(self.magnitude, self.phase)

    def only(self, chosen: Flags) -> "Curve":
        return Curve(*(column[chosen] for column in self))

    def with_points(self, frequencies: Reals, bode: Bode) -> "Curve":
        """Add the points at some frequencies, where they have a value."""
        frequencies = np.setdiff1d(frequencies, self.frequencies)
        if not len(frequencies):
            return self
        columns = np.hstack([self, bode(frequencies)])
        joined = Curve(*columns[:, np.argsort(columns[0])])
        return joined.only(np.isfinite(joined.points))


def with_true_verdict(
    table: Curve, bode: Bode, corners: Complexes, unstable_poles: Callable[[], float]
) -> Curve:
    """Give the table itself if it shows the right verdict, and otherwise one that does.

    `corners` are the loop's roots in the s-plane, in the table's unit. `unstable_poles` counts
    those of the closed loop, and may give NaN.
    """
    if not np.isfinite(table.points).all():
        return table
    undamped = corners.imag[(corners.real == 0) & (corners.imag > 0)]
    peaks = corners.imag[(corners.real != 0) & (corners.imag > abs(corners.real))]
    inside = (peaks > table.frequencies[0]) & (peaks < table.frequencies[-1])
    curve = _refined(table.with_points(peaks[inside], bode), bode, undamped, _is_near, _MAX_PROBES)

    # At an undamped pole the curve closes by an arc at infinity, which no table shows.
    true_turns = np.append(0, np.cumsum(_true_turns(curve)))
    missed = np.diff(true_turns[np.searchsorted(curve.frequencies, table.frequencies)])
    missed = np.round(missed - _straight_turns(table)) * ~_holds_any(table, undamped)
    if not missed.sum():
        return table
    unstable = unstable_poles()
    shown_as_unstable = unstable + 2 * missed.sum()
    if unstable > 0 and shown_as_unstable > 0:
        return table

    mended = np.convolve(missed != 0, [1, 1, 1], "same") > 0  # with their neighbours

    def is_in_mended(frequencies: Reals) -> Flags:
        return np.asarray(mended[np.searchsorted(table.frequencies[1:-1], frequencies, "right")])

    def turns_far(part: Curve) -> Flags:
        return is_in_mended(part.frequencies[:-1]) & (abs(np.diff(part.phase)) > _MAX_TURN)

    curve = curve.only(is_in_mended(curve.frequencies) | np.isin(curve.frequencies, table[0]))
    return _thinned(_refined(curve, bode, undamped, turns_far, _MAX_ADDED), len(table.frequencies))


def _refined(
    curve: Curve, bode: Bode, undamped: Reals, is_coarse: Callable[[Curve], Flags], most: int
) -> Curve:
    """Halve the coarse intervals until none is left, or `most` points have been added."""
    limit = len(curve.frequencies) + most
    for _ in range(_ROUNDS):
        middles = np.sqrt(curve.frequencies[:-1]) * np.sqrt(curve.frequencies[1:])
        middles = middles[is_coarse(curve) & ~_holds_any(curve, undamped)]
        count = len(curve.frequencies)
        curve = curve.with_points(middles[: limit - count], bode)
        if len(curve.frequencies) == count:
            break
    return curve


def _is_near(curve: Curve) -> Flags:
    """Mark the intervals in which a straight line might pass −1 on the wrong side."""
    points = curve.points
    gains, distances = abs(points), abs(1 + points)
    is_far = np.maximum(gains[:-1], gains[1:]) < _SMALL
    is_far |= np.minimum(gains[:-1], gains[1:]) > _LARGE
    is_long = abs(np.diff(points)) > _MAX_CHORD * np.minimum(distances[:-1], distances[1:])
    return np.asarray(~is_far & (is_long | (abs(np.diff(curve.phase)) > _MAX_TURN)))


def _straight_turns(curve: Curve) -> Reals:
    """Give the turns round −1 of the straight line in each interval."""
    from_critical = 1 + curve.points
    return np.asarray(np.angle(from_critical[1:] / from_critical[:-1]) / math.tau)


def _true_turns(curve: Curve) -> Reals:
    """Give the turns round −1 in each interval. Where the gain is large, the phase tells them."""
    points = curve.points
    by_phase = np.diff(np.radians(curve.phase) + np.angle(1 + 1 / points)) / math.tau
    is_large = np.minimum(abs(points[:-1]), abs(points[1:])) > _LARGE
    return np.where(is_large, by_phase, _straight_turns(curve))


def _holds_any(curve: Curve, frequencies: Reals) -> Flags:
    """Mark the intervals that hold one of these frequencies."""
    return np.asarray(np.diff(np.searchsorted(np.sort(frequencies), curve.frequencies)) > 0)


def _thinned(curve: Curve, size: int) -> Curve:
    """Drop the points that matter least, so that the table keeps its size."""
    while len(curve.frequencies) > size:
        points, spare = curve.points, len(curve.frequencies) - size
        odd = np.arange(1, len(points) - 1, 2)
        detours = abs(points[odd] - points[odd - 1]) + abs(points[odd + 1] - points[odd])
        shares = detours / abs(1 + points[odd])
        dropped = np.argsort(shares)[:spare]
        dropped = odd[dropped[shares[dropped] < _MAX_CHORD]]
        if not len(dropped):
            break
        curve = curve.only(~np.isin(np.arange(len(points)), dropped))
    return curve
