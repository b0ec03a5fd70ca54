"""Repeated and shared roots, to within the rounding of the cells.

Rounding splits an m-fold root into a ring about the m-th root of a roundoff wide, but barely moves
the ring's centre. So rings are found first, and poles and zeros are compared by their centres.
"""

from dataclasses import dataclass

import numpy as np

from ss2tf_excel.lti.numerics.doubles import Complexes, Reals

_SAME = 1e-12  # Closer than this, relatively, is the same whatever the twins say.
_APART = 1e-7  # Further than this is apart, however loosely the cells fix the roots.
MARGIN = 10  # Twin movements by which roots may differ: covers cells typed to 15 digits.


@dataclass(frozen=True)
class Roots:
    """Poles or zeros."""

    values: Complexes
    twins: Complexes  # One row per twin, lined up with the values; no rows unless asked for.
    doubtful: frozenset[int] = frozenset()  # The places of those that could not be vouched for.


@dataclass(frozen=True)
class Cluster:
    """A root and how often it is repeated."""

    centre: complex
    twins: Complexes
    count: int

    @property
    def movement(self) -> float:
        return float(abs(self.twins - self.centre).max(initial=0))


def lined_up(values: Complexes, others: Complexes) -> Complexes:
    """Pair each value with one of the others, so that relative distances are least."""
    from scipy.optimize import linear_sum_assignment

    distance = abs(values[:, None] - others) / (abs(values[:, None]) + abs(others))
    distance[values == 0] = abs(others) / (abs(others) + abs(values[values != 0]).min(initial=1))
    rows, columns = linear_sum_assignment(np.nan_to_num(distance, nan=1) ** 2)
    paired = values.copy()
    paired[rows] = others[columns]
    return paired


def distances(values: Complexes, others: Complexes) -> Reals:
    """Measure how far each value lies from its partner among the others."""
    return np.abs(lined_up(values, others) - values).astype(float)


def clusters(roots: Roots) -> list[Cluster]:
    """Group the roots that rounding alone may have split. Of a conjugate pair, give the upper."""
    from scipy.sparse.csgraph import connected_components

    values, twins = roots.values, roots.twins
    if not len(values):
        return []
    reach = 2 * abs(twins - values).max(axis=0, initial=0) + _SAME * abs(values)
    near = abs(values[:, None] - values) <= reach[:, None] + reach
    near &= (values[:, None] == 0) == (values == 0)
    count, labels = connected_components(near, directed=False)

    found = []
    for label in range(count):
        members = np.flatnonzero(labels == label)
        repeated = _is_one_root(values[members], twins[:, members])
        for group in [members] if repeated else members[:, None]:
            centre = complex(values[group].mean())
            if abs(centre.imag) <= abs(values[group] - centre).max():
                centre = complex(centre.real)
            if centre.imag >= 0:
                found.append(Cluster(centre, twins[:, group].mean(axis=1), len(group)))
    return found


def _is_one_root(values: Complexes, twins: Complexes) -> bool:
    """Tell whether Π(s − value) is (s − centre)^m, to within what the twins change in it."""
    offsets = values - values.mean()
    width = abs(offsets).max()
    if width <= _SAME * len(values) * abs(values.mean()):
        return True
    ring = np.poly(offsets / width)
    changes = [abs(np.poly((twin - twin.mean()) / width) - ring) for twin in twins]
    return bool(changes) and bool((abs(ring) <= MARGIN * np.max(changes, axis=0))[2:].all())


def shared(poles: Roots, zeros: list[Roots]) -> list[list[complex]]:
    """Find the roots that the poles share with every set of zeros.

    Gives them as each set of zeros has them, then as the poles have them.
    """
    sets = [clusters(roots) for roots in zeros]
    left = [[cluster.count for cluster in found] for found in sets]
    taken: list[list[complex]] = [[] for _ in range(len(zeros) + 1)]
    for pole in clusters(poles):
        for _ in range(pole.count):
            picks = [_partner(pole, *pair) for pair in zip(sets, left, strict=True)]
            if -1 in picks:
                break
            centres = [found[k].centre for found, k in zip(sets, picks, strict=True)]
            for counts, k in zip(left, picks, strict=True):
                counts[k] -= 1
            for points, centre in zip(taken, [*centres, pole.centre], strict=True):
                points += [centre, centre.conjugate()] if centre.imag else [centre]
    return taken


def _partner(pole: Cluster, zeros: list[Cluster], left: list[int]) -> int:
    """Give the place of the nearest zero that can cancel a pole, or -1."""
    size = abs(pole.centre)
    candidates = [
        (gap, k)
        for k, zero in enumerate(zeros)
        if left[k]
        and (gap := abs(zero.centre - pole.centre)) <= _APART * size
        and gap <= _SAME * size + MARGIN * (pole.movement + zero.movement)
        and bool(zero.centre.imag) == bool(pole.centre.imag)
    ]
    return min(candidates, default=(0, -1))[1]
