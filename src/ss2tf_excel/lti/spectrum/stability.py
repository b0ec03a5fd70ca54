"""Whether a system is stable, with its hidden modes included."""

from enum import Enum

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized, sensitivity_error
from ss2tf_excel.lti.numerics.clusters import Roots
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.spectrum.root_counts import count_roots_by_region


class Stability(Enum):
    """The value is the verdict that a cell shows."""

    STABLE = "stable"
    MARGINAL = "marginally stable"
    UNSTABLE = "unstable"


def verified_roots(system: Channel, kind: RootKind) -> Roots:
    """Give the zeros or the poles. Refuses if the accuracy of any could not be confirmed."""
    found = system.roots(kind)
    if found.unverified:
        raise NumericError("the accuracy of some poles or zeros could not be confirmed")
    return found


@memoized
def stability(system: Channel) -> Stability:
    """Give stability in Lyapunov's sense: a pole on the boundary is marginal unless defective.

    Refuses where no pole is surely unstable and rounding could put one on either side.
    """
    counts = count_roots_by_region(system, RootKind.POLES)
    if counts is not None and not counts[Region.DC]:
        return Stability.UNSTABLE if counts[Region.OUTSIDE] else Stability.STABLE
    verified_roots(system, RootKind.POLES)
    poles = locate(system, RootKind.POLES)
    on, uncertainty = poles.values[poles.on_boundary], poles.uncertainty[poles.on_boundary]
    if poles.count(Region.OUTSIDE) or any(  # A defective pole grows, as 1/s² does.
        system.is_defective(pole, int((on == pole).sum()), uncertainty[on == pole].max())
        for pole in np.unique(on[on.imag >= 0])
    ):
        return Stability.UNSTABLE
    check_located(system)
    return Stability.MARGINAL if poles.on_boundary.any() else Stability.STABLE


def check_located(system: Channel) -> None:
    """Refuse a system if rounding could move a pole far, and across the stability boundary."""
    if locate(system, RootKind.POLES).count(Region.UNKNOWN):
        raise sensitivity_error(system, "the stability of a pole")
