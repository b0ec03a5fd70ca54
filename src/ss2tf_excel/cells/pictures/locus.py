"""The points of a root locus that its picture must show, found from the table alone."""

import numpy as np

from ss2tf_excel.lti.numerics import Complexes, Reals

# A branch on its way to a zero moves less each time that the gain doubles, and one on its way out
# moves more. These shares of the last gain give the last two doublings.
_EARLIER_GAINS = 1 / 4, 1 / 2
_CROWDED = 1 / 25  # Roots within this share of a view's size get a view of their own.
_MOST_CLOSE_UPS = 2
_SPLIT = 1e-5  # Roots this near z = 1 are integrators that rounding has split.


def ends(gains: Reals, branches: Complexes) -> Complexes:
    """Give the poles and the zeros. There is a row for each branch, and the gains rise in size."""
    return np.append(branches[:, 0], _near_zeros(gains, branches))


def turning_points(gains: Reals, branches: Complexes, *, is_discrete: bool) -> Complexes:
    """Give the breakaway points, and the crossings of the stability boundary."""
    moving = branches[:, gains != 0]  # To leave a pole on the boundary is not to cross it.
    before, after = moving[:, :-1], moving[:, 1:]
    is_stable = (abs(moving) < 1) if is_discrete else (moving.real < 0)
    crosses = is_stable[:, :-1] != is_stable[:, 1:]
    breaks = (before.imag == 0) != (after.imag == 0)
    is_step = abs(after - before) <= np.maximum(abs(before), abs(after))  # not through infinity
    return np.asarray(after[(crosses | breaks) & is_step])


def _near_zeros(gains: Reals, branches: Complexes) -> Complexes:
    """Give the last point of each branch that is slowing down, as it does towards a zero."""
    known = np.isfinite(branches).all(axis=0)
    if known.sum() < 3:
        return np.asarray(branches.ravel())
    sizes, branches = abs(gains[known]), branches[:, known]
    early, late = (
        np.array([np.interp(share * sizes[-1], sizes, branch) for branch in branches])
        for share in _EARLIER_GAINS
    )
    last = branches[:, -1]
    return np.asarray(last[abs(last - late) < abs(late - early)])


def close_ups(points: Complexes, roots: Complexes, dc: int) -> list[Complexes]:
    """Give the groups of points near DC whose roots the view before each would show as one dot."""
    distances = abs(roots - dc)
    slowest = distances[distances > _SPLIT * dc].min(initial=np.inf)
    groups: list[Complexes] = []
    while len(groups) < _MOST_CLOSE_UPS:
        reach = _CROWDED * abs(points - dc).max()
        if slowest > reach:
            break
        points = np.append(points[abs(points - dc) <= reach], dc)
        groups.append(points)
    return groups
