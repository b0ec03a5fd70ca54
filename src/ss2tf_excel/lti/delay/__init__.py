"""Exact dead time. A `System` wraps a rational form, and with no delay it is just that form.

`analysis` shifts the rational results in time or phase. A loop round a delay has infinitely many
poles, so `loop` and `margins` use methods of their own.
"""

from typing import NamedTuple

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import Form, TransferFunction
from ss2tf_excel.lti.numerics import Poly

SAMPLE_FIRST = "Sample the parts with SYS.C2D first, and then join them"


class Loop(NamedTuple):
    """The delayed loop N(s) / (D(s) + E(s) exp(−L s)). D is monic, E is not 0, and L is above 0."""

    N: Poly
    D: Poly
    E: Poly
    L: float


class System(NamedTuple):
    """A form, or a delayed loop, times exp(−delay × s). A loop's form is N / D."""

    form: Form
    delay: float = 0.0
    loop: Loop | None = None

    @classmethod
    def of_loop(cls, N: Poly, D: Poly, E: Poly, L: float, delay: float) -> "System":
        """Give N exp(−delay s) / (D + E exp(−L s)), which is no loop if E is 0."""
        N, D, E = (poly / D.leading_coefficient() for poly in (N, D, E))
        return cls(TransferFunction([N], D), delay, Loop(N, D, E, L) if E else None)

    def rational(self, name: str) -> Form:
        """Give the form, for a function that cannot take a delay. Refuses a system with one."""
        if self.delay or self.loop:
            raise InputError(
                f"{name} has a delay, which this function cannot take. "
                "Write pade(T, n) in place of exp(-T*s), or sample the parts with SYS.C2D"
            )
        return self.form

    def open_loop(self) -> "System":
        """Give the system itself, unless it is a delayed loop, whose margins would mislead."""
        if self.loop:
            raise InputError("this loop is closed already. For its margins, give the open loop")
        return self

    def without_loop(self, name: str) -> "System":
        """Give the system itself, unless it is a delayed loop."""
        if self.loop:
            raise InputError(f"{name} is a delayed loop, which cannot stand here. {SAMPLE_FIRST}")
        return self
