"""Repeated and shared roots, to within the rounding of the cells.

Rounding splits a root of multiplicity m into a ring, whose radius is about the m-th root of the
roundoff, but it barely moves the ring's centre. So rings are found first, and poles and zeros are
compared by their centres.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.numerics import Complexes, Reals

_SAME_ROOT = 1e-12  # Roots this close, relatively, always count as one.
_DISTINCT_ROOTS = 1e-7  # A pole and a zero further apart than this, relatively, never cancel.
_MAX_SPLIT = 24  # The most roots in a group that is searched for repeated ones.
SAFETY_FACTOR = 10  # A root's uncertainty is this many times its move in a perturbed copy.


@dataclass(frozen=True)
class Roots:
    """The poles, or the zeros, of a system."""

    values: Complexes
    stored: Complexes  # The values before any artifact was set to 0.
    perturbed: Complexes  # A row per perturbed copy, matched to the values, if asked for.
    unverified: frozenset[int]  # The indices of the roots whose accuracy could not be confirmed.
    exact: bool  # They come from the exact polynomial, not from eigenvalues in doubles.

    @classmethod
    def of(
        cls,
        stored: Complexes,
        at_zero: NDArray[np.bool_] | bool = False,
        unverified: frozenset[int] = frozenset(),
        *,
        exact: bool = True,
    ) -> "Roots":
        """Collect roots that have no perturbed copies yet. Those marked `at_zero` become 0."""
        values = np.where(at_zero, 0, stored)
        return cls(values, stored, np.zeros((0, len(values)), dtype=complex), unverified, exact)

    def with_perturbed(self, copies: Sequence[Complexes]) -> "Roots":
        """Add where the roots lie in perturbed copies, given in any order."""
        paired = np.array([matched(self.values, others) for others in copies], dtype=complex)
        return replace(self, perturbed=np.where(self.values == 0, 0, paired))

    def centre(self, members: NDArray[np.intp]) -> Complexes:
        """Give the mean of some roots, as an array of one.

        A ring that encloses part of the real axis gets a real mean.
        """
        values = self.values[members]
        mean = values.mean(keepdims=True)
        return np.asarray(mean.real + 0j if abs(mean.imag) <= abs(values - mean).max() else mean)


@dataclass(frozen=True)
class Cluster:
    """A root and how often it is repeated."""

    centre: complex
    movement: float  # how far the centre moves in the perturbed copies
    count: int


def matched(values: Complexes, others: Complexes) -> Complexes:
    """Reorder `others` so that each stands beside the value that it is relatively nearest to."""
    from scipy.optimize import linear_sum_assignment

    distance = abs(values[:, None] - others) / (abs(values[:, None]) + abs(others))
    distance[values == 0] = abs(others) / (abs(others) + abs(values[values != 0]).min(initial=1))
    rows, columns = linear_sum_assignment(np.nan_to_num(distance, nan=1) ** 2)
    paired = values.copy()
    paired[rows] = others[columns]
    return paired


def distances(values: Complexes, others: Complexes) -> Reals:
    """Measure how far each value lies from its partner among the others."""
    return np.abs(matched(values, others) - values).astype(float)


def nearest(values: Complexes, count: int) -> Complexes:
    """Give the `count` values nearest to 0, in order of size."""
    return values[np.argsort(abs(values), kind="stable")[:count]]


def repeated_groups(roots: Roots) -> list[NDArray[np.intp]]:
    """Group the indices of roots that rounding may have split from one repeated root."""
    from scipy.cluster.hierarchy import linkage
    from scipy.sparse.csgraph import connected_components

    values, perturbed = roots.values, roots.perturbed
    gaps = abs(values[:, None] - values)

    def parts(members: NDArray[np.intp], near: NDArray[np.bool_]) -> Iterator[NDArray[np.intp]]:
        count, labels = connected_components(near[np.ix_(members, members)], directed=False)
        for part in (members[labels == label] for label in range(count)):
            if len(part) == 1 or _is_one_root(values[part], perturbed[:, part]):
                yield part
            elif len(part) > _MAX_SPLIT:
                yield from part[:, None]
            else:  # Break it at its widest gap.
                widest = linkage(gaps[np.ix_(part, part)][np.triu_indices(len(part), 1)])[-1, 2]
                yield from parts(part, near & (gaps < widest * (1 - 1e-9)))

    moves = abs(perturbed - values).max(axis=0, initial=0)
    uncertainty = SAFETY_FACTOR * moves + _SAME_ROOT * abs(values)
    near = (gaps <= uncertainty[:, None] + uncertainty) & ((values[:, None] == 0) == (values == 0))
    return list(parts(np.arange(len(values)), near)) if len(values) else []


def clusters(roots: Roots) -> list[Cluster]:
    """Give each root once, with how often it is repeated. Of a conjugate pair, give the upper."""
    found = []
    for group in repeated_groups(roots):
        centre = roots.centre(group).item()
        if centre.imag >= 0:
            movement = abs(roots.perturbed[:, group].mean(axis=1) - centre).max(initial=0)
            found.append(Cluster(centre, movement, len(group)))
    return found


def _is_one_root(values: Complexes, perturbed: Complexes) -> bool:
    """Tell whether Π(s − value) equals (s − centre)^m, to within its change in perturbed copies."""
    offsets = values - values.mean()
    width = abs(offsets).max()
    if width <= _SAME_ROOT * len(values) * abs(values.mean()):
        return True
    ring = np.poly(offsets / width)
    changes = [abs(np.poly((copy - copy.mean()) / width) - ring) for copy in perturbed]
    return bool(changes) and bool((abs(ring) <= SAFETY_FACTOR * np.max(changes, axis=0))[2:].all())


def common_roots(poles: Roots, zeros: list[Roots]) -> list[list[complex]]:
    """Find the roots that the poles share with every set of zeros.

    The result has one list of shared roots for each set of zeros, with that set's own values, and
    then a list with the poles' values.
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
    """Give the index of the nearest zero that can cancel a pole, or −1 if there is none."""
    size = abs(pole.centre)
    candidates = []
    for k, zero in enumerate(zeros):
        gap = abs(zero.centre - pole.centre)
        uncertainty = _SAME_ROOT * size + SAFETY_FACTOR * (pole.movement + zero.movement)
        are_alike = (zero.centre.imag == 0) == (pole.centre.imag == 0)  # both real, or neither
        if left[k] and are_alike and gap <= _DISTINCT_ROOTS * size and gap <= uncertainty:
            candidates.append((gap, k))
    return min(candidates, default=(0, -1))[1]
