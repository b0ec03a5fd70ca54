"""The exact transfer function, with the roots that are located at DC put exactly there."""

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.spectrum.location import Region, dc_point, locate
from ss2tf_excel.lti.spectrum.stability import LOST, verified_roots
from ss2tf_excel.lti.systems.system import Kind, System


def nominal_ratio(system: System) -> tuple[Poly, Poly]:
    """Give the numerator and the denominator, or refuse if rounding has lost a pole."""
    rows, dc = system.rows(AS_STORED), dc_point(system.dt)

    def nominal(kind: Kind) -> Poly:
        degree = len(verified_roots(system, kind).values)
        poly = rows[kind.value].truncate(degree + 1)  # without the artifacts at its front
        if at_dc := locate(system, kind).count(Region.DC):
            return poly(Poly([dc, 1])).right_shift(at_dc).left_shift(at_dc)(Poly([-dc, 1]))
        return poly

    if locate(system, Kind.POLES).count(Region.UNKNOWN):
        raise NumericError(LOST.format("pole", "the other side of the stability boundary"))
    return nominal(Kind.ZEROS) if system.gain() else Poly(), nominal(Kind.POLES)
