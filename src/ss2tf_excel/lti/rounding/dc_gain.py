"""The DC gain, where it is not too sensitive to rounding."""

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels.channel import Channel, RootKind, sensitivity_error
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.rationals import double_or_nan, exactly
from ss2tf_excel.lti.rounding.sensitivity import is_sensitive
from ss2tf_excel.lti.spectrum.location import Region, dc_point, locate
from ss2tf_excel.lti.spectrum.stability import verified_roots


def dc_gain(system: Channel) -> flint.fmpq | None:
    """Give H at s = 0 or z = 1, or None where it is infinite. A hidden pole there cancels.

    Refuses a gain that is too sensitive to the rounding of the cells.
    """
    if not system.gain():
        return flint.fmpq()
    dc = dc_point(system.dt)

    def in_doubles() -> float:
        return float(system.evaluate(np.array([dc], complex), np.array([dc], float))[0].real)

    try:
        integrators = _at_dc(system, RootKind.POLES)
        differentiators = _at_dc(system, RootKind.ZEROS)
        if integrators != differentiators:
            return None if integrators > differentiators else flint.fmpq()
    except NumericError:
        value = in_doubles()
        if np.isnan(value):
            raise
        return exactly(value)
    if not system.has_rows:
        value = in_doubles()
        if not np.isnan(value):
            return exactly(value)

    def gain_in(copy: int) -> flint.fmpq:
        top, bottom = (row(Poly([dc, 1]))[integrators] for row in system.rows(copy))
        if not (top and bottom):
            raise sensitivity_error(system, "the DC gain")
        return top / bottom

    gain = gain_in(AS_STORED)
    if (
        not system.is_exact
        and np.isnan(in_doubles())
        and is_sensitive(system, lambda copy: abs(double_or_nan(gain_in(copy) / gain - 1)))
    ):
        raise sensitivity_error(system, "the DC gain")
    return gain


def _at_dc(system: Channel, kind: RootKind) -> int:
    """Count the poles or zeros at DC. Refuses if rounding makes that uncertain."""
    verified_roots(system, kind)
    found = locate(system, kind)
    near_dc = abs(found.values - dc_point(system.dt)) <= found.uncertainty
    if (near_dc & (found.regions == Region.UNKNOWN)).any():
        root = "pole" if kind is RootKind.POLES else "zero"
        raise sensitivity_error(system, f"whether a {root} lies at DC")
    return found.count(Region.DC)
