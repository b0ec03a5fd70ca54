"""Where each root lies, to within how far the rounding of the cells moves it.

This is the one place that decides. Phase, default grids, DC gain and stability all follow from it.
The boundary is the imaginary axis, or the unit circle, and DC is s = 0, or z = 1.
"""

import math
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import floating
from ss2tf_excel.lti.numerics.budget import eigenvalue_seconds
from ss2tf_excel.lti.numerics.clusters import MARGIN, PRECISION, Roots, distances, groups
from ss2tf_excel.lti.numerics.doubles import Complexes, Reals
from ss2tf_excel.lti.numerics.roots import logarithms
from ss2tf_excel.lti.systems import eigenvalues
from ss2tf_excel.lti.systems.row_roots import root_twins
from ss2tf_excel.lti.systems.system import System, fact

# A root that rounding can move onto the boundary is on it only if that move is short beside the
# distance to the next root. Otherwise the cells have lost it, as in a high-order filter's
# coefficients. Integrators are common, so DC needs less if the twins lie further off it.
_SHORT = 1 / 100
_SHORT_AT_DC = 1 / 2
_CLEAR = 1e5  # One twin is proof enough where it would have to move this many times as far.


class Place(IntEnum):
    INSIDE = auto()  # on the stable side
    OUTSIDE = auto()
    DC = auto()
    BOUNDARY = auto()  # elsewhere than at DC
    UNKNOWN = auto()  # Rounding moves it a long way, and across the boundary.


@dataclass(frozen=True)
class Verdicts:
    """The judgement of all poles, or of all zeros."""

    places: NDArray[np.int_]
    values: Complexes  # Those at DC or on the boundary are put exactly there.
    reach: Reals  # how far rounding may have moved each, where that was in question

    def count(self, place: Place) -> int:
        return int((self.places == place).sum())

    def in_s_plane(self, dt: float | None) -> Complexes:
        """Map the roots by s = ln(z) / dt. z = 0 maps to −∞."""
        if dt is None:
            return self.values
        mapped = np.empty_like(self.values)
        on_boundary = np.isin(self.places, (Place.DC, Place.BOUNDARY))
        mapped.real = np.where(on_boundary, 0, np.log(abs(self.values)) / dt)
        mapped.imag = np.angle(self.values) / dt
        return mapped

    def corners(self, dt: float | None) -> Complexes:
        """Give the roots that set a time scale, in the s-plane: not integrators, nor delays."""
        s = self.in_s_plane(dt)
        scales = np.isfinite(s) & (s != 0)
        # A root whose whole distance from DC may be rounding serves only for want of another.
        lost = (self.places == Place.UNKNOWN) & (
            MARGIN * abs(self.values - dc_point(dt)) <= self.reach
        )
        return np.asarray(s[scales & ~lost] if (scales & ~lost).any() else s[scales])


def dc_point(dt: float | None) -> int:
    return 0 if dt is None else 1


def beyond_boundary(values: Complexes, dt: float | None) -> Reals:
    """Measure the distance from the boundary, negative on the stable side."""
    return np.asarray(values.real if dt is None else abs(values) - 1)


def onto_boundary(values: Complexes, dt: float | None) -> Complexes:
    """Give the nearest points of the boundary."""
    if dt is None:
        return np.asarray(1j * values.imag)
    return np.where(values == 0, 1, values.real / abs(values) + 1j * (values.imag / abs(values)))


@fact
def judge(system: System, kind: int) -> Verdicts:
    """Place each of the ZEROS or the POLES."""
    roots, dt = eigenvalues.roots_of(system, kind), system.dt
    values = roots.values.copy()
    places = np.where(beyond_boundary(values, dt) > 0, Place.OUTSIDE, Place.INSIDE)
    reach = np.zeros(len(values))
    open_ = ~_clear_when_shaken(system, kind, roots)
    if open_.any():
        open_ &= ~_clear_of_boundary(system, kind, roots, root_twins(system)[:1], _CLEAR)

    if dt is None and (at_zero := values == 0).any():  # exactly, or as SS2TF trims its artifacts
        moved, nearest = (
            abs(roots.stored[at_zero]).max(),
            abs(values[~at_zero]).min(initial=math.inf),
        )
        places[at_zero] = Place.DC if moved <= _SHORT * nearest else Place.UNKNOWN
        reach[at_zero] = moved
        open_ &= ~at_zero
    if open_.any():
        roots = eigenvalues.with_twins(system, kind)
        open_ &= ~_clear_of_boundary(system, kind, roots, root_twins(system), MARGIN)
        for members in groups(roots):
            if open_[members].any():
                places[members], reach[members] = _place(roots, members, dt)
                if places[members[0]] == Place.DC:
                    values[members] = dc_point(dt)
                elif places[members[0]] == Place.BOUNDARY:
                    values[members] = onto_boundary(roots.centre(members), dt)
    return Verdicts(places, values, reach)


def _clear_when_shaken(system: System, kind: int, roots: Roots) -> NDArray[np.bool_]:
    """Find the roots of a large model that stay on their side, without the cost of a twin."""
    values, model = roots.values, system.model
    if not (model and roots.exact and model.states >= floating.LARGE and len(values)):
        return np.zeros(len(values), dtype=bool)
    system.budget.spend(4 * eigenvalue_seconds(model.states), "Reduce the model")
    shaken = model.shaken(floating.HARD_SHAKE)
    found = shaken.rough_poles() if kind == eigenvalues.POLES else shaken.rough_zeros(len(values))
    moved = np.maximum(distances(values, found), floating.HARD_SHAKE * abs(values))
    return np.asarray(abs(beyond_boundary(values, system.dt)) > MARGIN * moved)


def _clear_of_boundary(
    system: System, kind: int, roots: Roots, twins: tuple[int, ...], times: float
) -> NDArray[np.bool_]:
    """Find the roots that stay on their side, without finding the roots of any twin.

    A root cannot cross at a point where the polynomial is larger than the change in it (Rouché).
    """
    values, dt, budget = roots.values, system.dt, system.budget
    clear = abs(beyond_boundary(values, dt)) > MARGIN * PRECISION * abs(values)
    if not roots.exact or not clear.any():
        return clear & roots.exact
    if system.whole:
        return clear
    points, which = np.unique(onto_boundary(values, dt), return_inverse=True)
    row = system.rows()[kind]
    for twin in twins:
        try:
            with budget.reserving():
                other = system.rows(twin)[kind]
        except NumericError:
            return clear & False
        own, moved = row.to_flint() * other.scale, other.to_flint() * row.scale
        while dt is None and not own[0] and not moved[0]:  # roots at 0 that the structure fixes
            own, moved = own.right_shift(1), moved.right_shift(1)
        size, change = (logarithms(p, points, budget).real for p in (own, moved - own))
        clear &= (size > change + math.log(times))[which]
    return clear


def _place(roots: Roots, members: NDArray[np.intp], dt: float | None) -> tuple[Place, float]:
    """Judge a root, which rounding may have split into several. Give its reach too."""
    values, twins, centre = roots.values[members], roots.twins[:, members], roots.centre(members)
    if not (np.isfinite(values).all() and np.isfinite(twins).all()):
        return Place.UNKNOWN, math.inf
    floor = PRECISION * abs(centre).item()
    everywhere, centres = np.append(values, twins), twins.mean(axis=1)
    # A change MARGIN times as large widens the ring of an m-fold root only by its m-th root.
    widening = MARGIN ** (1 / len(members))
    reach = widening * abs(everywhere - centre).max() + floor

    beyond = beyond_boundary(centre, dt).item()
    if abs(beyond) > widening * abs(beyond_boundary(everywhere, dt) - beyond).max() + floor:
        return Place.OUTSIDE if beyond > 0 else Place.INSIDE, reach

    nearest = abs(np.delete(roots.values, members) - centre).min(initial=math.inf)
    from_dc, drift = abs(centre - dc_point(dt)).item(), abs(centres - centre).max(initial=0)
    within_twins = from_dc <= drift + floor and (
        abs(values - centre).max() <= abs(twins - centre).max(initial=0)
    )
    if from_dc <= MARGIN * drift + floor:
        short = reach <= (_SHORT_AT_DC if within_twins else _SHORT) * nearest
        return Place.DC if short else Place.UNKNOWN, reach
    sideways = abs(beyond_boundary(centres, dt) - beyond).max(initial=0)
    if abs(beyond) <= MARGIN * sideways + floor and reach <= _SHORT * nearest:
        return Place.BOUNDARY, reach
    return Place.UNKNOWN, reach
