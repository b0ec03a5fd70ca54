"""The kinds of system. Each has a type whose fields are all true of it.

`analysis` says what can be worked out about each kind.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from ss2tf_excel.errors import WrongKind
from ss2tf_excel.lti.models import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.numerics import Poly, Reals

SAMPLE_FIRST = "Sample the parts with SYS.C2D first, and then join them"
NO_MODEL = (
    "a measured response has no model. It has margins and a Bode table, and it can be joined to "
    "other systems and given to SYS.TUNE"
)


class System(ABC):
    """A system of any kind. Unless its kind says otherwise, it has one input and one output."""

    @property
    def shape(self) -> tuple[int, int]:
        """The number of outputs, and the number of inputs."""
        return 1, 1

    @property
    def dt(self) -> float | None:
        """The sample time, or None in continuous time."""
        return None

    @property
    def delays(self) -> dict[str, float]:
        """The delays that are not 0, by their labels in cells."""
        return {}

    @property
    def is_block(self) -> bool:
        """It has states of its own."""
        return False

    def part(self, outputs: slice, inputs: slice) -> "System":
        """Give the system from some of the inputs to some of the outputs."""
        return self

    @abstractmethod
    def plain(self, name: str) -> "PlainSystem":
        """Give the system, for a function that needs rows or a block. `name` is for the error."""

    def rational_form(self, name: str) -> Form:
        """Give the rows or the block, for a function that cannot take a delay."""
        if self.delays:
            raise WrongKind(
                f"{name} has a delay, which this function cannot take. "
                "Write pade(T, n) in place of exp(-T*s), or sample the parts with SYS.C2D"
            )
        return self.plain(name).form


Parts = dict[str, System]  # of a connection, by the name of the argument


@dataclass(frozen=True)
class PlainSystem(System):
    """Rows or a block, with or without a delay at every input."""

    form: Form

    @property
    def delay(self) -> float:
        return self.delays.get("delay", 0.0)

    @property
    def shape(self) -> tuple[int, int]:
        return self.form.shape

    @property
    def dt(self) -> float | None:
        return self.form.dt

    @property
    def is_block(self) -> bool:
        return isinstance(self.form, StateSpace)

    def part(self, outputs: slice, inputs: slice) -> "PlainSystem":
        return self.with_form(self.form.part(outputs, inputs))

    def plain(self, name: str) -> "PlainSystem":
        return self

    def with_form(self, form: Form) -> "PlainSystem":
        """Give other rows or another block, with the same delay."""
        return replace(self, form=form)


@dataclass(frozen=True)
class Rational(PlainSystem):
    """Rows or a block, continuous or discrete, with no delay."""


@dataclass(frozen=True)
class Delayed(PlainSystem):
    """Continuous rows or a block, times exp(−dead_time × s). The dead time is above 0."""

    dead_time: float

    @property
    def delays(self) -> dict[str, float]:
        return {"delay": self.dead_time}


@dataclass(frozen=True)
class DelayedLoop(System):
    """N(s) exp(−delay × s) / (D(s) + E(s) exp(−L s)). D is monic, E is not 0, and L is above 0."""

    N: Poly
    D: Poly
    E: Poly
    L: float
    delay: float

    @property
    def delays(self) -> dict[str, float]:
        both = {"loop delay": self.L, "delay": self.delay}
        return {label: time for label, time in both.items() if time}

    def plain(self, name: str) -> PlainSystem:
        raise WrongKind(
            f"{name} is a delayed loop, which has neither rows nor a block. {SAMPLE_FIRST}"
        )


@dataclass(frozen=True, eq=False)
class Measured(System):
    """A frequency response that is known only from a table of two or more rows, all finite."""

    frequencies: Reals  # above 0 and rising, in multiples of `unit`
    unit: float  # in rad/s: 1, or 2π for Hz
    gain: Reals  # in dB
    phase: Reals  # in degrees, unwrapped

    def plain(self, name: str) -> PlainSystem:
        raise WrongKind(f"{name} is a frequency response, and {NO_MODEL}")


def with_delay(form: Form, delay: float) -> PlainSystem:
    """Give a form times exp(−delay × s), where the delay may be 0."""
    return Delayed(form, delay) if delay else Rational(form)


def loop_with_delay(N: Poly, D: Poly, E: Poly, L: float, delay: float) -> System:
    """Give N exp(−delay s) / (D + E exp(−L s)), which is no loop if E is 0."""
    lead = D.leading_coefficient()
    if not E:
        return with_delay(TransferFunction([N / lead], D / lead), delay)
    return DelayedLoop(N / lead, D / lead, E / lead, L, delay)
