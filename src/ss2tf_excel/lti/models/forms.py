"""The two forms that a system takes in cells. Either may have several outputs."""

from typing import NamedTuple

from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.numerics.rationals import Poly


class TransferFunction(NamedTuple):
    """Exact polynomials. They may be improper, and nothing in them is cancelled."""

    numerators: list[Poly]
    denominator: Poly
    dt: float | None = None

    @property
    def degree(self) -> int:
        return int(max(poly.degree() for poly in (*self.numerators, self.denominator)))

    @property
    def is_proper(self) -> bool:
        return bool(self.degree == self.denominator.degree())

    @property
    def is_gain(self) -> bool:
        return self.degree == 0

    @property
    def shape(self) -> tuple[int, int]:
        """Outputs, then inputs."""
        return len(self.numerators), 1

    def part(self, outputs: slice, inputs: slice) -> "TransferFunction":
        return self._replace(numerators=self.numerators[outputs])

    def monic(self) -> "TransferFunction":
        lead = self.denominator.leading_coefficient()
        return TransferFunction(
            [n / lead for n in self.numerators], self.denominator / lead, self.dt
        )


class StateSpace(NamedTuple):
    """Matrices. There may be several inputs, or no states."""

    model: Model
    dt: float | None = None

    @property
    def is_proper(self) -> bool:
        return True

    @property
    def is_gain(self) -> bool:
        return not self.model.states

    @property
    def shape(self) -> tuple[int, int]:
        outputs, inputs = self.model.D.shape
        return outputs, inputs

    def part(self, outputs: slice, inputs: slice) -> "StateSpace":
        A, B, C, D = self.model
        return StateSpace(Model(A, B[:, inputs], C[outputs], D[outputs, inputs]), self.dt)


Form = TransferFunction | StateSpace
