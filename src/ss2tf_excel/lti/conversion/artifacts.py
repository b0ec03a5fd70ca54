"""Which exact coefficients only show the rounding in the cells.

A coefficient is an artifact when either holds:

1. The last digit of the cells decides it: it moves by over a tenth of itself in a twin.
2. It is below 1e-12, below 1e-12 of the size that its neighbours imply, and comes from cells
   below 1e-12 or from terms that all but cancel. Without that last condition, the slow modes of
   a spacecraft with a fast actuator would count.
"""

import math
from collections.abc import Callable
from itertools import pairwise

from ss2tf_excel.lti.conversion import floating
from ss2tf_excel.lti.conversion.exact import AS_STORED, STRAY_TWIN, TWINS
from ss2tf_excel.lti.models.model import TINY, Model, Rows
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.polynomial import Polynomial, envelope
from ss2tf_excel.lti.systems.system import System

Place = tuple[int, int]  # row, column
RowsOf = Callable[[int], list[Polynomial]]  # the rows as stored, or a twin's

_DECIDED = 10  # Moves by over 1/10 of itself.
_SHAKY = 10_000  # Moves by over 1/10,000: eleven digits or more have cancelled.
_LOG_TINY = math.log2(TINY)


def trim(system: System, rows_of: RowsOf, suspects: set[Place] | None = None) -> list[Polynomial]:
    """Set the artifacts to 0. Only the suspects, if given, take the costly first test."""
    rows = rows_of(AS_STORED)
    if system.whole:
        return rows
    if suspects is None:
        suspects = {(i, k) for i, row in enumerate(rows) for k, c in enumerate(row.ints) if c}

    # One twin can miss by luck, so the borderline cases meet the others too.
    found: set[Place] = set()
    for twin in TWINS:
        if not suspects:
            break
        suspects = _moved(rows, rows_of(twin), suspects, _SHAKY)
        found |= _moved(rows, rows_of(twin), suspects, _DECIDED)
        suspects -= found
    trimmed = _without(rows, found) if found else rows

    # Trimming an end gives its neighbour the same test.
    while dwarfed := _dwarfed(system, trimmed):
        if not (stray := _moved(rows, rows_of(STRAY_TWIN), dwarfed, _SHAKY)):
            break
        trimmed = _without(trimmed, stray)
    return trimmed


def unsteady(model: Model, rows: Rows, places: set[Place], budget: Budget) -> set[Place]:
    """Narrow down the suspects of a large model, without the cost of a twin."""
    if not places or model.states < floating.LARGE or not floating.in_range(model):
        return places
    budget.spend(floating.seconds(model), "Reduce the model")
    shaken = floating.from_eigenvalues(model.shaken(floating.HARD_SHAKE))
    return {(i, k) for i, k in places if not abs(shaken[i][k] / rows[i][k] - 1) < 0.01}


def _without(rows: list[Polynomial], places: set[Place]) -> list[Polynomial]:
    columns: list[set[int]] = [set() for _ in rows]
    for i, k in places:
        columns[i].add(k)
    return list(map(Polynomial.without, rows, columns))


def _moved(
    rows: list[Polynomial], twins: list[Polynomial], places: set[Place], parts: int
) -> set[Place]:
    """Keep the places whose coefficient differs in the twin by over one part in `parts`."""

    def differs(row: Polynomial, twin: Polynomial, k: int) -> bool:
        if not twin.ints[k] or (row.ints[k] > 0) != (twin.ints[k] > 0):
            return True
        ratio = math.log(abs(twin.ints[k])) - math.log(abs(row.ints[k]))
        return abs(ratio + math.log(row.scale) - math.log(twin.scale)) > 1 / parts

    return {(i, k) for i, k in places if differs(rows[i], twins[i], k)}


def _dwarfed(system: System, rows: list[Polynomial]) -> set[Place]:
    """Find the coefficients below 1e-12 and below 1e-12 of what their neighbours imply."""
    tiny = {}
    for i, row in enumerate(rows):
        entries = [abs(c) for c in row.ints if c]
        if len(entries) > 1 and min(entries) * 10**12 < row.scale:
            tiny[i] = row.sizes()
    if not tiny:
        return set()

    radius = float(abs(system.state_space().rough_poles()).max())
    # Where every pole is at 0 the model has no time scale of its own, and 1 stands in.
    rate = math.log2(radius) if any(rows[-1].ints[1:]) and 0 < radius < math.inf else 0.0
    return {
        (i, k)
        for i, sizes in tiny.items()
        for k, implied in _implied(sizes, rate).items()
        if sizes[k] < _LOG_TINY + min(0, implied)
    }


def _implied(sizes: dict[int, float], rate: float) -> dict[int, float]:
    """Interpolate log sizes between neighbours; at the ends, step by the spectral radius."""
    implied = {
        k: size0 + (size1 - size0) * (k - k0) / (k1 - k0)
        for (k0, size0), (k1, size1) in pairwise(envelope(sizes))
        for k in range(k0 + 1, k1)
        if k in sizes
    }
    places = list(sizes)
    for end, neighbour in (places[0], places[1]), (places[-1], places[-2]):
        implied[end] = sizes[neighbour] + (end - neighbour) * rate
    return implied
