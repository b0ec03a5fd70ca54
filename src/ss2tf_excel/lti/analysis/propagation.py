"""One output of a free system, x' = A x or x(k+1) = A x(k), started from B.

Two different runs in doubles check each other, and ball arithmetic redoes the points where they
differ. A moment is a time, or for a discrete system the number of a sample.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import SMALLEST, Reals
from ss2tf_excel.lti.numerics.exponential import exponential

ACCEPTED = 1e-10  # relative to the size that the response has reached
ADVICE = "Ask for fewer times, space them evenly, or reduce the model"
_STIFF = 1e4  # From this product of ‖A‖ and time on, SciPy's exponential loses digits that count.
_BITS = 320, 1280, 5120

Exponential = Callable[[Reals], Reals]
Balls = Callable[[], list[flint.arb_mat]]  # A, B and C at the working precision


class FreeResponse:
    def __init__(self, model: Model, balls: Balls, discrete: bool, budget: Budget) -> None:
        """`model` may be rounded; `balls` gives it without that error."""
        self.model, self.balls, self.discrete, self.budget = model, balls, discrete, budget

    @cached_property
    def _models(self) -> tuple[Model, Model]:
        A, B, C, D = self.model
        return self.model.balanced(), Model(A.T, C.T, B.T, D).shaken(1e-15).balanced()

    def _runs(self, last: float) -> list[tuple[Model, Exponential]]:
        from scipy.linalg import expm

        own, dual = self._models
        first = expm if np.linalg.norm(own.A, 1) * last < _STIFF else exponential
        return [(own, first), (dual, partial(exponential, halvings=6))]

    def _jump(self, A: Reals, gap: float, exp: Exponential) -> Reals:
        """Give the matrix that moves the state on by a gap."""
        n = len(A)
        squarings = math.log2(2 + gap * (1 if self.discrete else float(np.linalg.norm(A, 1))))
        if not squarings < 1000:
            return A * math.nan
        products = 2 * squarings if self.discrete else 16 + squarings
        self.budget.spend(products * (1.2e-5 + 4e-9 * n**2 + 4e-11 * n**3), ADVICE)
        return np.linalg.matrix_power(A, int(gap)) if self.discrete else exp(A * gap)

    def at(self, moments: Reals) -> Reals:
        """Give both runs, as two rows, at moments in rising order."""
        n, runs = self.model.states, np.empty((2, len(moments)))
        gaps, which = np.unique(np.diff(moments, prepend=0), return_inverse=True)
        self.budget.spend(2 * len(moments) * (3e-6 + 5e-10 * n**2), ADVICE)
        for values, (model, exp) in zip(runs, self._runs(moments[-1]), strict=True):
            uses, x = np.bincount(which), model.B[:, 0]
            jumps: dict[int, Reals] = {}
            for i, k in enumerate(which.tolist()):
                if k not in jumps:
                    jumps[k] = self._jump(model.A, float(gaps[k]), exp)
                uses[k] -= 1
                x = (jumps[k] if uses[k] else jumps.pop(k)) @ x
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
            jump, seen, states = self._jump(model.A, gap, exp), model.C, model.B
            for _ in range(doublings):
                seen, jump = np.concatenate([seen, seen @ jump]), jump @ jump
            for _ in range(doublings):
                states, jump = np.concatenate([states, jump @ states], axis=1), jump @ jump
            runs.append((seen @ states).T.ravel()[:count])
        return np.array(runs)

    def vouched(self, moments: Reals, runs: Reals, early: int, accepted: float = ACCEPTED) -> Reals:
        """Mend the runs where they differ: both get the true value, or NaN.

        The first instants of a slow start are judged by the response at the place `early`.
        """
        difference = abs(runs[0] - runs[1])
        sizes = np.where(difference < 0.1 * abs(runs[0]), abs(runs[0]), 0)
        reached = np.maximum.accumulate(sizes)
        scale = np.maximum(reached, min(reached[early], 1e6 * np.median(sizes)))
        doubted = np.flatnonzero(
            ~(difference <= accepted * scale) | ((scale == 0) & (runs[0] != 0))
        )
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
        size = 0 if self.discrete else math.log2(1 + abs(self.model.A).max()) + math.log2(n)
        jumps: dict[float, flint.arb_mat] = {}

        def jump(gap: float) -> flint.arb_mat:
            if gap not in jumps:
                products = 2 * (math.log2(1 + gap) + size) + (2 if self.discrete else 30)
                self.budget.spend(products * (5e-6 + n**2.6 * 1.2e-9 * bits), ADVICE)
                jumps[gap] = A ** int(gap) if self.discrete else (A * gap).exp()
            return jumps[gap]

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
