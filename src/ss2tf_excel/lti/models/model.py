"""The model that every calculation starts from."""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.numerics.clusters import nearest
from ss2tf_excel.lti.numerics.doubles import LARGEST, Complexes, Reals

# One numerator per output, then the denominator: n+1 coefficients each, highest power first.
Rows = list[list[float]]

MOST_STATES = 500  # also inputs and outputs
TINY = 1e-12  # The size below which a number may be an artifact.


def is_whole(matrix: Reals) -> bool:
    """Tell whether every entry is a whole number of at most 15 digits, so holds no rounding."""
    if not matrix.item(0).is_integer():  # the usual case, at a fraction of the cost
        return False
    entries = matrix.ravel().tolist()
    return all(map(float.is_integer, entries)) and max(map(abs, entries)) < 1e15


@cache
def _moves(*seed: int) -> Reals:
    """Give numbers from 1 to 2 in size, of either sign. Their count is prime, so no row repeats."""
    rng = np.random.default_rng(seed)
    return np.asarray(rng.uniform(1, 2, 1021) * rng.choice([-1, 1], 1021))


class Model(NamedTuple):
    """A state-space model with finite entries. Converting and analysing take one input."""

    A: Reals
    B: Reals
    C: Reals
    D: Reals

    @property
    def states(self) -> int:
        return len(self.A)

    @property
    def outputs(self) -> int:
        return len(self.C)

    @property
    def whole(self) -> bool:
        return all(map(is_whole, self))

    def with_a_state(self) -> "Model":
        """Give a pure gain one idle state, as SciPy does: a range cannot be empty."""
        if self.states:
            return self
        outputs, inputs = self.D.shape
        return Model(np.zeros((1, 1)), np.zeros((1, inputs)), np.zeros((outputs, 1)), self.D)

    def shaken(self, size: float, seed: int = 0) -> "Model":
        """Move each entry by `size` to twice `size` of itself, the same way every time."""
        moved = (m * (1 + size * np.resize(_moves(seed, i), m.shape)) for i, m in enumerate(self))
        return Model(*(np.clip(m, -LARGEST, LARGEST) for m in moved))

    def balanced(self) -> "Model":
        """Change the states' units by powers of two so that A's rows and columns match in size."""
        from scipy.linalg import matrix_balance

        A, (units, _) = matrix_balance(self.A, permute=False, separate=True)
        B, C = self.B / units[:, None], self.C * units
        lossless = (B * units[:, None] == self.B).all() and (C / units == self.C).all()
        return Model(A, B, C, self.D) if lossless else self

    def rough_poles(self) -> Complexes:
        """Give A's eigenvalues in doubles, with nothing to vouch for them."""
        try:
            return np.linalg.eigvals(self.A).astype(complex)
        except np.linalg.LinAlgError:
            return np.full(self.states, np.nan, dtype=complex)

    def rough_zeros(self, degree: int) -> Complexes:
        """Solve det [A − sI, B; C, D] = 0 in doubles, and keep the `degree` smallest roots."""
        from scipy.linalg import eigvals, matrix_balance

        size = np.linalg.norm(self.A) or 1.0
        b, c = (size / (np.linalg.norm(m) or 1.0) for m in (self.B, self.C))
        pencil = np.block([[self.A, self.B * b], [self.C * c, self.D * b * c]])
        if degree and np.isfinite(pencil).all():
            with suppress(ValueError):  # includes a failure to converge
                pencil = matrix_balance(pencil, permute=False)[0]
                return nearest(eigvals(pencil, np.diag([1.0] * self.states + [0.0])), degree)
        return np.full(degree, np.nan, dtype=complex)

    def connected(self) -> "Model":
        """Drop the states on no path from the input to the first output."""

        def reach(links: Reals, start: Reals) -> NDArray[np.bool_]:
            seen = start != 0
            while ((more := seen | (links[:, seen] != 0).any(axis=1)) != seen).any():
                seen = more
            return np.asarray(seen)

        kept = np.flatnonzero(reach(self.A, self.B[:, 0]) & reach(self.A.T, self.C[0]))
        if len(kept) == self.states:
            return self
        if not len(kept):
            zero = np.zeros((1, 1))
            return Model(zero, zero, zero, self.D)
        return Model(self.A[np.ix_(kept, kept)], self.B[kept], self.C[:, kept], self.D)
