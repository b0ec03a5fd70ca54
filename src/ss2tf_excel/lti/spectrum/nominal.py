"""The exact transfer function, with the roots that are judged to be at DC put exactly there."""

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics.rationals import Poly, bits_of, poly_of
from ss2tf_excel.lti.spectrum.location import Place, dc_point, judge
from ss2tf_excel.lti.spectrum.stability import LOST, sure
from ss2tf_excel.lti.systems import eigenvalues
from ss2tf_excel.lti.systems.eigenvalues import POLES, ZEROS
from ss2tf_excel.lti.systems.system import System


def settled_ratio(system: System) -> tuple[Poly, Poly]:
    """Give the numerator and the denominator, or refuse if rounding has lost a pole."""
    rows, dc = system.rows(), dc_point(system.dt)

    def settled(kind: int) -> Poly:
        degree, at_dc = len(sure(system, kind).values), judge(system, kind).count(Place.DC)
        poly = poly_of(rows[kind]).truncate(degree + 1)  # without the artifacts at its front
        return (
            poly(Poly([dc, 1])).right_shift(at_dc).left_shift(at_dc)(Poly([-dc, 1]))
            if at_dc
            else poly
        )

    if judge(system, POLES).count(Place.UNKNOWN):
        raise NumericError(LOST.format("pole", "the other side of the stability boundary"))
    return settled(ZEROS) if eigenvalues.gain(system) else Poly(), settled(POLES)


def cancelled(system: System, num: Poly, den: Poly) -> tuple[Poly, Poly]:
    """Divide out what the two share exactly."""
    system.budget.spend(3e-10 * len(den) ** 2 * (bits_of(num) + bits_of(den)), "Reduce the model")
    common = den.gcd(num)
    return num / common, den / common
