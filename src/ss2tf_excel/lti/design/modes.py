"""The modes of a state matrix, and the words in which an error describes them."""

from typing import NamedTuple

from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.models import Model, StateSpace
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.spectrum.location import Locations, locate
from ss2tf_excel.lti.spectrum.stability import verified_roots


class Wording(NamedTuple):
    """The terms for a design's errors. An observer is designed as the dual of state feedback."""

    reached: str
    unweighted: str  # with a place for the mode


FEEDBACK = Wording("controllable", "Q gives no weight to {}")
OBSERVER = Wording("observable", "no noise from Q drives {}")


def locate_modes(A: Reals, dt: float | None) -> Locations:
    """Give the region of each eigenvalue of a matrix. Refuses unverified eigenvalues."""
    system = channel_of(StateSpace(Model.unforced(A), dt))
    verified_roots(system, RootKind.POLES)
    return locate(system, RootKind.POLES)


def describe_mode(pole: complex, dt: float | None) -> str:
    """Write a mode with enough digits to be asked for as a pole."""
    imaginary = f" ± {abs(pole.imag):.10g}i" if pole.imag else ""
    return f"the mode at {'z' if dt else 's'} = {pole.real + 0.0:.{15 if dt else 10}g}{imaginary}"
