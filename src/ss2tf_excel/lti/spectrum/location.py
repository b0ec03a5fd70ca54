"""Where each root lies, to within how far the rounding of the cells moves it.

Phase, default grids, DC gain and stability all follow from this one judgement, whose rule is ours.
The boundary is the imaginary axis, or the unit circle. DC is s = 0, or z = 1.
"""

import math
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR, Roots, repeated_groups
from ss2tf_excel.lti.numerics.roots import logarithms

# A root that rounding can move onto the boundary counts as on it only if that move is below this
# share of the distance to the next root. Otherwise its region is unknown, as often happens with the
# coefficients of a high-order filter. Integrators are common, so the rule at DC is more generous.
_MAX_MOVE = 1 / 100
_MAX_MOVE_AT_DC = 1 / 2
ONE_COPY_FACTOR = 1e5  # One copy is enough if a root is safe from this many times its change.
ROOT_PRECISION = 1e-14  # The relative error of a root that is stored in a double.


class Region(IntEnum):
    """Where a root lies, relative to the stability boundary."""

    INSIDE = auto()  # on the stable side
    OUTSIDE = auto()
    DC = auto()
    BOUNDARY = auto()  # elsewhere than at DC
    UNKNOWN = auto()  # Rounding moves it a long way, and across the boundary.


@dataclass(frozen=True)
class Locations:
    """The region and the uncertainty of each pole, or of each zero."""

    regions: NDArray[np.int_]
    values: Complexes  # Those at DC or on the boundary are put exactly there.
    uncertainty: Reals  # how far rounding may have moved each, where that was in question

    def count(self, region: Region) -> int:
        """Count the roots in a region."""
        return int(self.regions.tolist().count(region))

    @property
    def on_boundary(self) -> NDArray[np.bool_]:
        """Which roots are on the boundary, DC included."""
        return np.asarray((self.regions == Region.DC) | (self.regions == Region.BOUNDARY))

    def in_s_plane(self, dt: float | None) -> Complexes:
        """Map the roots by s = ln(z) / dt. z = 0 maps to −∞."""
        if dt is None:
            return self.values
        mapped = np.empty_like(self.values)
        mapped.real = np.where(self.on_boundary, 0, np.log(abs(self.values)) / dt)
        mapped.imag = np.angle(self.values) / dt
        return mapped

    def corners(self, dt: float | None) -> Complexes:
        """Give the roots that set a time scale, in the s-plane. Integrators and delays set none."""
        s = self.in_s_plane(dt)
        scales = np.isfinite(s) & (s != 0)
        # A root whose whole distance from DC may be rounding serves only for want of another.
        is_unknown = (self.regions == Region.UNKNOWN) & (
            SAFETY_FACTOR * abs(self.values - dc_point(dt)) <= self.uncertainty
        )
        return np.asarray(s[scales & ~is_unknown] if (scales & ~is_unknown).any() else s[scales])


def dc_point(dt: float | None) -> int:
    """Give s = 0, or z = 1."""
    return 0 if dt is None else 1


def beyond_boundary(values: Complexes, dt: float | None) -> Reals:
    """Measure the distance from the boundary, negative on the stable side."""
    return np.asarray(values.real if dt is None else abs(values) - 1)


def onto_boundary(values: Complexes, dt: float | None) -> Complexes:
    """Give the nearest points of the boundary."""
    if dt is None:
        return np.asarray(1j * values.imag)
    return np.where(values == 0, 1, values.real / abs(values) + 1j * (values.imag / abs(values)))


def without_noise(values: Complexes) -> Complexes:
    """Set to 0 a real part that lies below the precision of its root."""
    return np.where(abs(values.real) < ROOT_PRECISION * abs(values), 1j * values.imag, values)


@memoized
def locate(system: Channel, kind: RootKind) -> Locations:
    """Give the region of each zero, or of each pole. Refuses only where the roots are refused."""
    roots, dt = system.roots(kind), system.dt
    values = without_noise(roots.values)
    regions = np.where(beyond_boundary(values, dt) > 0, Region.OUTSIDE, Region.INSIDE)
    uncertainty = np.zeros(len(values))
    undecided = ~(
        abs(beyond_boundary(values, dt)) > SAFETY_FACTOR * system.displacement_bound(kind)
    )
    if undecided.any():
        undecided &= ~_clear_of_boundary(system, kind, roots, system.copies[:1], ONE_COPY_FACTOR)

    at_zero = values == 0  # exactly, or as SS2TF trims its artifacts
    if dt is None and at_zero.any():
        moved = abs(roots.stored[at_zero]).max()
        nearest = abs(values[~at_zero]).min(initial=math.inf)
        regions[at_zero] = Region.DC if moved <= _MAX_MOVE * nearest else Region.UNKNOWN
        uncertainty[at_zero] = moved
        undecided &= ~at_zero
    if undecided.any():
        roots = system.perturbed_roots(kind)
        undecided &= ~_clear_of_boundary(system, kind, roots, system.copies, SAFETY_FACTOR)
        for members in repeated_groups(roots):
            if undecided[members].any():
                regions[members], uncertainty[members] = region_of(roots, members, dt)
                if regions[members[0]] == Region.DC:
                    values[members] = dc_point(dt)
                elif regions[members[0]] == Region.BOUNDARY:
                    values[members] = onto_boundary(roots.centre(members), dt)
    return Locations(regions, values, uncertainty)


def all_corners(system: Channel) -> Complexes:
    """Give the zeros and the poles that set a time scale, in the s-plane."""
    return np.concatenate([locate(system, kind).corners(system.dt) for kind in RootKind])


def _clear_of_boundary(
    system: Channel, kind: RootKind, roots: Roots, copies: tuple[int, ...], times: float
) -> NDArray[np.bool_]:
    """Mark the roots that `times` the change in each copy cannot move across the boundary.

    By Rouché's theorem, no root crosses at a point where the polynomial is larger than its change.
    So the roots of the copies need not be found.
    """
    values, dt = roots.values, system.dt
    clear = abs(beyond_boundary(values, dt)) > SAFETY_FACTOR * ROOT_PRECISION * abs(values)
    if not roots.exact or not clear.any():
        return clear & roots.exact
    if system.is_exact:
        return clear
    nearest = onto_boundary(values.real + 1j * abs(values.imag), dt)  # A pair has one point.
    points, which = np.unique(nearest, return_inverse=True)
    for copy in copies:
        row, other = (system.rows(k)[kind.value] for k in (AS_STORED, copy))
        own = row.numer() * other.denom()
        change = other.numer() * row.denom() - own
        while dt is None and not own[0] and not change[0]:  # roots at 0 that the structure fixes
            own, change = own.right_shift(1), change.right_shift(1)
        size, change = (logarithms(p, points).real for p in (own, change))
        clear &= (size > change + math.log(times))[which]
    return clear


def region_of(roots: Roots, members: NDArray[np.intp], dt: float | None) -> tuple[Region, float]:
    """Give the region and uncertainty of one root, which rounding may have split into several."""
    values, copies = roots.values[members], roots.perturbed[:, members]
    centre = roots.centre(members)
    if not (np.isfinite(values).all() and np.isfinite(copies).all()):
        return Region.UNKNOWN, math.inf
    floor = ROOT_PRECISION * abs(centre).item()
    everywhere, centres = np.append(values, copies), copies.mean(axis=1)
    # A change SAFETY_FACTOR times as large widens the ring of an m-fold root only by its m-th root.
    widening = SAFETY_FACTOR ** (1 / len(members))
    uncertainty = widening * abs(everywhere - centre).max() + floor

    beyond = beyond_boundary(centre, dt).item()
    if abs(beyond) > widening * abs(beyond_boundary(everywhere, dt) - beyond).max() + floor:
        return Region.OUTSIDE if beyond > 0 else Region.INSIDE, uncertainty

    nearest = abs(np.delete(roots.values, members) - centre).min(initial=math.inf)
    from_dc, drift = abs(centre - dc_point(dt)).item(), abs(centres - centre).max(initial=0)
    within_copies = from_dc <= drift + floor and (
        abs(values - centre).max() <= abs(copies - centre).max(initial=0)
    )
    if from_dc <= SAFETY_FACTOR * drift + floor:
        is_small_move = uncertainty <= (_MAX_MOVE_AT_DC if within_copies else _MAX_MOVE) * nearest
        return Region.DC if is_small_move else Region.UNKNOWN, uncertainty
    sideways = abs(beyond_boundary(centres, dt) - beyond).max(initial=0)
    if abs(beyond) <= SAFETY_FACTOR * sideways + floor and uncertainty <= _MAX_MOVE * nearest:
        return Region.BOUNDARY, uncertainty
    return Region.UNKNOWN, uncertainty
