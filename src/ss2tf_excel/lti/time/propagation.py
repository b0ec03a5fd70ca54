"""One output of a free system, x' = A x or x(k+1) = A x(k), started from B.

Two different runs in doubles check each other, and ball arithmetic redoes the points where they
differ. A moment is a time, or for a discrete system the number of a sample.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial

import flint
import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import SMALLEST, Reals
from ss2tf_excel.lti.numerics.exponential import exponential

ACCEPTED = 1e-10  # relative to the size that the response has reached
ADVICE = "Ask for fewer times, space them evenly, or reduce the model"
_STIFF = 1e4  # From this product of ‖A‖ and time on, SciPy's exponential loses digits that count.
_BITS = 320, 1280, 5120

Exponential = Callable[[Reals], Reals]
Balls = Callable[[], list[flint.arb_mat]]  # A, B and C at the working precision


def exponentials(A: Reals, last: float) -> list[Exponential]:
    """Give a way for each of the two runs, which go on until the time `last`."""
    from scipy.linalg import expm

    return [
        expm if np.linalg.norm(A, 1) * last < _STIFF else exponential,
        partial(exponential, halvings=6),
    ]


def _jump(A: Reals, gap: float, exp: Exponential | None, budget: Budget) -> Reals:
    """Give the matrix that moves the state on by a gap: an exponential, or else a power."""
    n = len(A)
    squarings = math.log2(2 + gap * (float(np.linalg.norm(A, 1)) if exp else 1))
    if not squarings < 1000:
        return A * math.nan
    products = 16 + squarings if exp else 2 * squarings
    budget.spend(products * (1.2e-5 + 4e-9 * n**2 + 4e-11 * n**3), ADVICE)
    return exp(A * gap) if exp else np.linalg.matrix_power(A, int(gap))


def jumps(A: Reals, gaps: Reals, exp: Exponential | None, budget: Budget) -> Iterator[Reals]:
    """Give the jump over each gap in turn, keeping one only while it will be needed again."""
    distinct, which = np.unique(gaps, return_inverse=True)
    uses = np.bincount(which)
    known: dict[int, Reals] = {}
    for k in which.tolist():
        if k not in known:
            known[k] = _jump(A, float(distinct[k]), exp, budget)
        uses[k] -= 1
        yield known[k] if uses[k] else known.pop(k)


def disagreeing(runs: Reals, early: int, accepted: float = ACCEPTED) -> NDArray[np.intp]:
    """Find where two runs differ, beside the size that the response has reached.

    The first instants of a slow start are judged by the response at the place `early`.
    """
    difference = abs(runs[0] - runs[1])
    sizes = np.where(difference < 0.1 * abs(runs[0]), abs(runs[0]), 0)
    reached = np.maximum.accumulate(sizes)
    scale = np.maximum(reached, min(reached[early], 1e6 * np.median(sizes)))
    return np.flatnonzero(~(difference <= accepted * scale))


class BallJumps:
    """The jumps in ball arithmetic, at the working precision."""

    def __init__(self, A: flint.arb_mat, discrete: bool, budget: Budget) -> None:
        self.A, self.discrete, self.budget = A, discrete, budget
        largest = max(abs(float(entry)) for entry in A.entries())
        self._size = 0 if discrete else math.log2(1 + largest) + math.log2(A.nrows())
        self._known: dict[float, flint.arb_mat] = {}

    def __call__(self, gap: float) -> flint.arb_mat:
        if gap not in self._known:
            products = 2 * (math.log2(1 + gap) + self._size) + (2 if self.discrete else 30)
            self.budget.spend(
                products * (5e-6 + self.A.nrows() ** 2.6 * 7e-10 * flint.ctx.prec), ADVICE
            )
            self._known[gap] = self.A ** int(gap) if self.discrete else (self.A * gap).exp()
        return self._known[gap]


class FreeResponse:
    def __init__(self, model: Model, balls: Balls, discrete: bool, budget: Budget) -> None:
        """`model` may be rounded; `balls` gives it without that error."""
        self.model, self.balls, self.discrete, self.budget = model, balls, discrete, budget

    @cached_property
    def _models(self) -> tuple[Model, Model]:
        A, B, C, D = self.model
        return self.model.balanced(), Model(A.T, C.T, B.T, D).shaken(1e-15).balanced()

    def _runs(self, last: float) -> list[tuple[Model, Exponential | None]]:
        ways = [None, None] if self.discrete else exponentials(self._models[0].A, last)
        return list(zip(self._models, ways, strict=True))

    def at(self, moments: Reals) -> Reals:
        """Give both runs, as two rows, at moments in rising order."""
        n, runs = self.model.states, np.empty((2, len(moments)))
        self.budget.spend(2 * len(moments) * (3e-6 + 5e-10 * n**2), ADVICE)
        for values, (model, exp) in zip(runs, self._runs(moments[-1]), strict=True):
            x = model.B[:, 0]
            for i, step in enumerate(jumps(model.A, np.diff(moments, prepend=0), exp, self.budget)):
                x = step @ x
                values[i] = model.C[0] @ x
        return runs

    def evenly(self, gap: float, count: int) -> Reals:
        """Give both runs at 0, gap, 2 gap and so on.

        With G the jump over a gap, and m about √count, value m j + i is (C Gⁱ) (Gᵐʲ B).
        """
        n, doublings = self.model.states, math.ceil(math.log2(max(count, 2)) / 2)
        self.budget.spend(
            4 * doublings * (1e-5 + 4e-11 * n**3) + count * (1e-7 + 4e-10 * n), ADVICE
        )
        runs = []
        for model, exp in self._runs(gap * count):
            jump, seen, states = _jump(model.A, gap, exp, self.budget), model.C, model.B
            for _ in range(doublings):
                seen, jump = np.concatenate([seen, seen @ jump]), jump @ jump
            for _ in range(doublings):
                states, jump = np.concatenate([states, jump @ states], axis=1), jump @ jump
            runs.append((seen @ states).T.ravel()[:count])
        return np.array(runs)

    def vouched(self, moments: Reals, runs: Reals, early: int, accepted: float = ACCEPTED) -> Reals:
        """Mend the runs where they differ: both get the true value, or NaN."""
        doubted = disagreeing(runs, early, accepted)
        runs[:, doubted] = self.precise(moments[doubted])
        return runs

    def precise(self, moments: Reals) -> Reals:
        """Work in ball arithmetic, from each moment to the next; NaN where that fails."""
        values = np.full(len(moments), math.nan)
        with suppress(NumericError):
            for bits in _BITS:
                if len(left := np.flatnonzero(np.isnan(values))):
                    with flint.ctx.workprec(bits):
                        self._step_balls(moments, left.tolist(), values, bits)
        return values

    def _step_balls(self, moments: Reals, places: list[int], values: Reals, bits: int) -> None:
        n, (A, B, C) = self.model.states, self.balls()
        jump = BallJumps(A, self.discrete, self.budget)
        x, now, reached = B, 0.0, SMALLEST
        for i, moment in zip(places, moments[places].tolist(), strict=True):
            if self.discrete and moment >= 2**63:  # past FLINT's powers
                return
            # The balls widen at every step. When they are too wide, start from 0 again, and if that
            # does not help, leave the rest to a higher precision.
            exact_gap = math.fsum([moment, -now, now - moment]) == 0
            for state, gap in [(x, moment - now)] * exact_gap + [(B, moment)]:
                self.budget.spend(1e-5 + n**2 * 4e-10 * bits, ADVICE)
                x, now = jump(gap) * state, moment
                value = (C * x)[0, 0]
                if (
                    value.rel_accuracy_bits() > 53
                    or value.rad() < 1e-20 * reached
                    or abs(value) < SMALLEST
                ):
                    values[i] = float(value)
                    reached = max(reached, abs(values[i]))
                    break
            else:
                if bits < _BITS[-1]:
                    return
