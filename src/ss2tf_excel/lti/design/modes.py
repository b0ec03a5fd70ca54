"""The modes that feedback cannot move, and how a design and its dual speak of them."""

from typing import NamedTuple

import numpy as np

from ss2tf_excel.lti.models import Model, StateSpace
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.spectrum.location import Locations, locate
from ss2tf_excel.lti.systems import system_of
from ss2tf_excel.lti.systems.system import Kind, System


class Words(NamedTuple):
    """An observer is found as the feedback of the dual model, but is spoken of in its own terms."""

    reached: str
    unweighted: str  # with a place for the mode


FEEDBACK = Words("controllable", "Q gives no weight to {}")
OBSERVER = Words("observable", "no noise from Q drives {}")


def free_system(A: Reals, dt: float | None) -> System:
    """Give a system that has just these modes."""
    ends = np.zeros((len(A), 1))
    return system_of(StateSpace(Model(A, ends, ends.T, np.zeros((1, 1))), dt))


def located(A: Reals, dt: float | None) -> Locations:
    return locate(free_system(A, dt), Kind.POLES)


def named(pole: complex, dt: float | None) -> str:
    """Write a mode with enough digits to be asked for as a pole."""
    imaginary = f" ± {abs(pole.imag):.10g}i" if pole.imag else ""
    return f"the mode at {'z' if dt else 's'} = {pole.real + 0.0:.{15 if dt else 10}g}{imaginary}"
