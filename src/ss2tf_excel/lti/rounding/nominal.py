"""The nominal transfer function: the exact one, with roots within rounding of DC put at DC."""

import flint

from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import roots_at_origin
from ss2tf_excel.lti.spectrum.location import Region, dc_point, locate
from ss2tf_excel.lti.spectrum.root_counts import count_roots_by_region
from ss2tf_excel.lti.spectrum.stability import check_located, verified_roots


def nominal_ratio(system: Channel, copy: int = AS_STORED) -> tuple[Poly, Poly]:
    """Give the nominal numerator and denominator, as stored or of a perturbed copy.

    Refuses a system with a pole whose region is unknown.
    """
    copy = AS_STORED if system.is_exact else copy
    if all(count_roots_by_region(system, kind) is not None for kind in RootKind):
        num, den = system.rows(copy)
        return num, den
    return _nominal_ratio(system, copy)


@memoized
def _nominal_ratio(system: Channel, copy: int) -> tuple[Poly, Poly]:
    rows, dc = system.rows(copy), dc_point(system.dt)

    def nominal(kind: RootKind) -> Poly:
        degree = len(verified_roots(system, kind).values)
        poly = rows[kind.value].truncate(degree + 1)  # without the artifacts at its front
        if at_dc := locate(system, kind).count(Region.DC):
            return poly(Poly([dc, 1])).right_shift(at_dc).left_shift(at_dc)(Poly([-dc, 1]))
        return poly

    check_located(system)
    return nominal(RootKind.ZEROS) if system.gain() else Poly(), nominal(RootKind.POLES)


def near_dc(poly: Poly, dt: float | None) -> tuple[int, flint.fmpq]:
    """Give the number of roots exactly at DC, and the value at DC once they are divided out."""
    shifted = poly(Poly([1, 1])) if dt else poly
    count = roots_at_origin(shifted)
    return count, shifted[count]
