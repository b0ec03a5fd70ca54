"""The forms that a system takes in cells: rows of coefficients, or a block of matrices.

The modules beside this one do exact algebra on those forms, and make perturbed copies of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.numerics import Poly, Reals

# One numerator per output, then the denominator: n+1 coefficients each, highest power first.
Rows = list[list[float]]

MAX_STATES = 500  # The same limit holds for inputs and for outputs.
LARGEST_WHOLE = 10**15  # A whole number with more digits than Excel keeps may be a rounded one.
SAME_TIME = 1e-14  # Times this close, relatively, are the same: 0.3 and 3 × 0.1.


def whole_cells(matrix: Reals) -> NDArray[np.bool_]:
    """Mark the whole numbers of at most 15 digits, which hold no rounding."""
    return np.asarray((matrix == np.round(matrix)) & (abs(matrix) < LARGEST_WHOLE))


def is_whole(matrix: Reals) -> bool:
    """Tell whether every entry is a whole number of at most 15 digits."""
    return all(map(float.is_integer, matrix.flat)) and bool(
        max(map(abs, matrix.flat)) < LARGEST_WHOLE
    )


class Model(NamedTuple):
    """A state-space model with finite entries. Converting and analysing take one input."""

    A: Reals
    B: Reals
    C: Reals
    D: Reals

    @classmethod
    def unforced(cls, A: Reals) -> "Model":
        """Give a state matrix one input and one output, both of which are 0."""
        ends = np.zeros((len(A), 1))
        return cls(A, ends, ends.T, np.zeros((1, 1)))

    @classmethod
    def of_gains(cls, D: Reals) -> "Model":
        """Give a model with no states."""
        return cls(np.zeros((0, 0)), np.zeros((0, D.shape[1])), np.zeros((len(D), 0)), D)

    @property
    def states(self) -> int:
        return len(self.A)

    @property
    def outputs(self) -> int:
        return len(self.C)

    @property
    def whole(self) -> bool:
        """Every entry is a whole number, so no cell holds rounding."""
        return all(map(is_whole, self))

    @property
    def dual(self) -> "Model":
        """The transpose, which is controllable where this model is observable."""
        return Model(self.A.T, self.C.T, self.B.T, self.D.T)

    def with_a_state(self) -> "Model":
        """Give a pure gain one idle state, as SciPy does: a range cannot be empty."""
        if self.states:
            return self
        outputs, inputs = self.D.shape
        return Model(np.zeros((1, 1)), np.zeros((1, inputs)), np.zeros((outputs, 1)), self.D)


class TransferFunction(NamedTuple):
    """Exact numerators over one denominator. They may be improper, and nothing is cancelled."""

    numerators: list[Poly]
    denominator: Poly
    dt: float | None = None
    exact: bool = False  # They hold no cell's rounding, as when they come from text.

    @property
    def polynomials(self) -> list[Poly]:
        return [*self.numerators, self.denominator]

    @property
    def degree(self) -> int:
        return int(max(poly.degree() for poly in self.polynomials))

    @property
    def is_proper(self) -> bool:
        return bool(self.degree == self.denominator.degree())

    @property
    def is_gain(self) -> bool:
        return self.degree == 0

    @property
    def shape(self) -> tuple[int, int]:
        """The number of outputs, and the number of inputs."""
        return len(self.numerators), 1

    def part(self, outputs: slice, inputs: slice) -> "TransferFunction":
        """Give the transfer function to some of the outputs."""
        return self._replace(numerators=self.numerators[outputs])

    def monic(self) -> "TransferFunction":
        """Scale the rows so that the denominator leads with 1."""
        lead = self.denominator.leading_coefficient()
        numerators = [n / lead for n in self.numerators]
        return self._replace(numerators=numerators, denominator=self.denominator / lead)


class StateSpace(NamedTuple):
    """A model and its sample time. It may have several inputs, or no states."""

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


def same_time(dt: float | None, other: float | None) -> bool:
    """Compare two sample times, taking 0.3 and 3 × 0.1 for the same."""
    return abs(dt - other) <= SAME_TIME * dt if dt and other else dt == other
