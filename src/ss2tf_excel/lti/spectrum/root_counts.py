"""Counting the stable and unstable roots from estimates, which spares finding them exactly.

Discs about the estimates contain the true roots, as in `numerics.roots`. If the discs stay clear of
the stability boundary even for errors far above the rounding of the cells, `locate` would give the
same counts.
"""

from collections import Counter

import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized
from ss2tf_excel.lti.models.matrices import SMALL
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR
from ss2tf_excel.lti.numerics.eigenvalues import companion_eigenvalues
from ss2tf_excel.lti.numerics.polynomial import roots_at_origin, row_in_doubles
from ss2tf_excel.lti.spectrum.location import (
    ONE_COPY_FACTOR,
    ROOT_PRECISION,
    Region,
    beyond_boundary,
)


@memoized
def count_roots_by_region(system: Channel, kind: RootKind) -> Counter[Region] | None:
    """Count the roots in each region. Give None unless each is 0 or is clear of the boundary."""
    if system.order > SMALL:
        return None
    poly, moved = (system.rows(copy)[kind.value] for copy in (AS_STORED, COPIES[0]))
    if not poly or poly != system.trimmed_rows()[kind.value]:
        return None
    at_zero, degree = roots_at_origin(poly), max(poly.degree(), moved.degree())
    row, change = row_in_doubles(poly, degree), row_in_doubles(moved - poly, degree)
    n = len(row) - 1 - at_zero
    doubt = ONE_COPY_FACTOR * abs(change) + SAFETY_FACTOR * ROOT_PRECISION * abs(row)
    if doubt[n + 1 :].any() or not doubt[0] < abs(row[0]) / 2:
        return None

    z = companion_eigenvalues(row[: n + 1])
    powers, gaps = np.vander(z, n + 1), abs(z[:, None] - z) + np.eye(n)
    size = abs(powers @ row[: n + 1]) + abs(powers) @ doubt[: n + 1]
    radii = 2 * n * size / abs(row[0]) / gaps.prod(axis=1)
    beyond = beyond_boundary(z, system.dt)
    if not ((radii > 0) & (abs(beyond) > radii)).all():
        return None
    counts = Counter(Region.OUTSIDE if x > 0 else Region.INSIDE for x in beyond.tolist())
    counts[Region.INSIDE if system.dt else Region.DC] += at_zero
    return counts
