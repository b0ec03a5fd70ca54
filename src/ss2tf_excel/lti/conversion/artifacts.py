"""Artifacts: exact coefficients that come only from the rounding in the cells.

A coefficient is an artifact when either holds:

1. It is too sensitive to rounding: it changes by over a tenth of itself in a perturbed copy.
2. It is below 1e-12, below 1e-12 of the size that its neighbours imply, and comes from cells
   below 1e-12 or from terms that all but cancel. Without that last condition, the slow modes of
   a spacecraft with a fast actuator would count.
"""

import math
from collections.abc import Callable, Collection
from itertools import pairwise

from ss2tf_excel.lti.conversion import floating
from ss2tf_excel.lti.models import Model, Rows
from ss2tf_excel.lti.models.perturbation import AS_STORED, COARSE, COPIES, STRAY_COPY, perturbed
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.polynomial import log_sizes, newton_polygon
from ss2tf_excel.lti.numerics.rationals import double_or_nan, log_of

Term = tuple[int, int]  # a row, and a power in it
RowsOf = Callable[[int], list[Poly]]  # the rows as stored, or of a perturbed copy

_ARTIFACT_CHANGE = 0.1  # A coefficient that a copy changes by this share is an artifact.
_SUSPECT_CHANGE = 1e-4  # A coefficient that changes by this share has lost eleven digits.
_SAFE_BOUNDS = 50  # A coefficient above this many error bounds is no artifact: a copy moves it 5.
_SAFE_COARSE_CHANGE = 0.01  # Nor is a coefficient that a coarse copy changes by less than this.


def terms_of(rows: list[Poly]) -> set[Term]:
    """List the coefficients that are not 0."""
    return {(i, k) for i, row in enumerate(rows) for k, c in enumerate(row.numer().coeffs()) if c}


def trim_artifacts(
    model: Model, rows_of: RowsOf, tiny: float, suspects: set[Term] | None = None
) -> list[Poly]:
    """Give the rows with their artifacts set to 0. `tiny` is the 1e-12 of the rule above.

    If `suspects` are given, only those coefficients are tested in perturbed copies.
    """
    rows = rows_of(AS_STORED)
    if model.whole:
        return rows
    suspects = terms_of(rows) if suspects is None else suspects

    # One copy can miss by luck, so the borderline cases meet the others too.
    found: set[Term] = set()
    for copy in COPIES:
        if not suspects:
            break
        suspects = _moved(rows, rows_of(copy), suspects, _SUSPECT_CHANGE)
        found |= _moved(rows, rows_of(copy), suspects, _ARTIFACT_CHANGE)
        suspects -= found
    trimmed = without(rows, found) if found else rows

    # Trimming an end gives its neighbour the same test.
    while negligible := _negligible(model, trimmed, tiny):
        stray = _moved(rows, rows_of(STRAY_COPY), negligible, _SUSPECT_CHANGE)
        if not stray:
            break
        trimmed = without(trimmed, stray)
    return trimmed


def suspects(model: Model, exact: list[Poly], bounds: Rows | None = None) -> set[Term]:
    """List the coefficients that may be artifacts, by tests in doubles that spare an exact copy.

    `bounds` are those of the model's `floating.Check`, if the caller has them.
    """
    terms = terms_of(exact)
    if not (bounds or (model.states >= floating.LARGE and floating.is_checkable(model))):
        return terms
    size = {(i, k): double_or_nan(exact[i][k]) for i, k in terms}
    if bounds:
        terms = {(i, k) for i, k in terms if not abs(size[i, k]) > _SAFE_BOUNDS * bounds[i][-1 - k]}
    if terms and model.states >= floating.LARGE:
        coarse = floating.from_eigenvalues(perturbed(model, size=COARSE))
        terms = {
            (i, k)
            for i, k in terms
            if not abs(coarse[i][-1 - k] / size[i, k] - 1) < _SAFE_COARSE_CHANGE
        }
    return terms


def without(rows: list[Poly], terms: Collection[Term]) -> list[Poly]:
    """Set some coefficients to 0."""
    return [
        Poly([0 if (i, k) in terms else c for k, c in enumerate(row.coeffs())])
        for i, row in enumerate(rows)
    ]


def _moved(rows: list[Poly], copies: list[Poly], terms: set[Term], share: float) -> set[Term]:
    """Keep the terms that differ in the copy by over a share of themselves."""
    ratios = {(i, k): copies[i][k] / rows[i][k] for i, k in terms}
    return {term for term, ratio in ratios.items() if ratio <= 0 or abs(log_of(ratio)) > share}


def _negligible(model: Model, rows: list[Poly], tiny: float) -> set[Term]:
    """Find the coefficients below 1e-12 and below 1e-12 of what their neighbours imply."""
    cut = math.log2(tiny)
    tiny_rows = {
        i: sizes
        for i, sizes in enumerate(map(log_sizes, rows))
        if len(sizes) > 1 and min(sizes.values()) < cut
    }
    if not tiny_rows:
        return set()

    radius = float(abs(eigenvalues(model.A)).max())
    # Where every pole is at 0 the model has no time scale of its own, and 1 stands in.
    rate = math.log2(radius) if len(log_sizes(rows[-1])) > 1 and 0 < radius < math.inf else 0.0
    return {
        (i, k)
        for i, sizes in tiny_rows.items()
        for k, implied in _implied(sizes, rate).items()
        if sizes[k] < cut + min(0, implied)
    }


def _implied(sizes: dict[int, float], rate: float) -> dict[int, float]:
    """Give the log size that its neighbours imply for each coefficient.

    Inner coefficients take it from the Newton polygon. The first and the last take their
    neighbour's size, scaled by the spectral radius.
    """
    implied = {
        k: size0 + (size1 - size0) * (k - k0) / (k1 - k0)
        for (k0, size0), (k1, size1) in pairwise(newton_polygon(sizes))
        for k in range(k0 + 1, k1)
        if k in sizes
    }
    powers = list(sizes)
    for end, neighbour in (powers[0], powers[1]), (powers[-1], powers[-2]):
        implied[end] = sizes[neighbour] + (neighbour - end) * rate
    return implied
