"""The outputs of a free system, x' = A x or x(k+1) = A x(k), started from the state B.

The response is run twice in doubles: once for the model, and once for a perturbed copy of its
transpose. `multiprecision` recomputes the points where the two runs differ. An instant is a time,
or for a discrete system the number of a sample.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.matrices import balanced
from ss2tf_excel.lti.models.perturbation import perturbed
from ss2tf_excel.lti.numerics import Indices, Reals
from ss2tf_excel.lti.numerics.exponential import exponential
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.rounding.sensitivity import MAX_RELATIVE_CHANGE
from ss2tf_excel.lti.spectrum.location import dc_point
from ss2tf_excel.lti.time import multiprecision

_OCTAVES = 40  # The largest value so far is sought over this many halvings of the last time.
_HALVINGS = 4, 6  # in the exponentials of the two runs, so that their errors are independent
_REMEMBERED_GAPS = 64


def transition_matrices(A: Reals, discrete: bool, run: int) -> Callable[[float], Reals]:
    """Give the function from a gap in time to the matrix that moves the state on by that gap."""

    @lru_cache(_REMEMBERED_GAPS)
    def transition(gap: float) -> Reals:
        check_deadline()
        if not math.isfinite(gap * float(1 if discrete else abs(A).max() * len(A))):
            return A * math.nan
        return (
            np.linalg.matrix_power(A, int(gap))
            if discrete
            else exponential(A * gap, _HALVINGS[run])
        )

    return transition


def propagate(
    model: Model, transition: Callable[[float], Reals], gaps: Reals, drives: Reals
) -> Reals:
    """Give the outputs after each gap, from the state B. Row i of `drives` sets the last states."""
    x, outputs = model.B, np.empty((model.outputs * model.B.shape[1], len(gaps)))
    for i, (gap, drive) in enumerate(zip(gaps.tolist(), drives, strict=True)):
        check_deadline()
        x = transition(gap) @ x
        x[len(x) - len(drive) :, 0] = drive
        outputs[:, i] = (model.C @ x).ravel()
    return outputs


class FreeResponse:
    """The step or impulse response of a system, as the output of one with no input.

    A step is one more state that stays at 1, and a discrete impulse one that does not stay.
    With `from_state`, B is the state at time 0, and there is no input at all.
    """

    def __init__(self, system: Channel, *, step: bool, from_state: bool = False) -> None:
        self._from_state = from_state
        self.system, self.step, self.discrete = system, step, system.dt is not None
        self.model = self._with_input(system.realization())
        self._models = balanced(self.model), balanced(perturbed(self.model.dual))
        self._transitions = [
            transition_matrices(model.A, self.discrete, run)
            for run, model in enumerate(self._models)
        ]

    def _with_input(self, model: Model) -> Model:
        if self._from_state or not (self.step or self.discrete):
            return model
        last = np.eye(1, model.states + 1, model.states, dtype=int)
        own_row = last if self.step and self.discrete else 0 * last
        A = np.vstack([np.hstack([model.A, model.B]), own_row])
        return Model(A, last.T.astype(A.dtype), np.hstack([model.C, model.D]), model.D)

    def at(self, instants: Reals) -> Reals:
        """Give both runs of each output, at instants in rising order."""
        gaps, no_drives = np.diff(instants, prepend=0), np.zeros((len(instants), 0))
        runs = zip(self._models, self._transitions, strict=True)
        return np.array([propagate(*run, gaps, no_drives) for run in runs])

    def on_even_grid(self, gap: float, count: int) -> Reals:
        """Give both runs of a single output at 0, gap, 2 gap and so on.

        With G the transition over a gap, and m about √count, value m j + i is (C Gⁱ) (Gᵐʲ B).
        """
        doublings = math.ceil(math.log2(max(count, 2)) / 2)
        transition = np.array([of_run(gap) for of_run in self._transitions])  # both runs at once
        seen, states = np.array([m.C for m in self._models]), np.array([m.B for m in self._models])
        for _ in range(doublings):
            seen = np.concatenate([seen, seen @ transition], axis=1)
            transition = transition @ transition
        for _ in range(doublings):
            states = np.concatenate([states, transition @ states], axis=2)
            transition = transition @ transition
        return np.asarray((seen @ states).transpose(0, 2, 1).reshape(2, 1, -1)[:, :, :count])

    def final_value(self) -> float:
        """Estimate where a stable step response ends. NaN where that may be 0."""
        model, dc = balanced(self.system.realization()), dc_point(self.system.dt)
        with suppress(np.linalg.LinAlgError):
            own, other = (
                (D + C @ np.linalg.solve(dc * np.eye(len(A)) - A, B)).item()
                for A, B, C, D in (model, perturbed(model))
            )
            return float(own) if abs(other - own) < MAX_RELATIVE_CHANGE * abs(own) else math.nan
        return math.nan

    def recompute(self, instants: Reals) -> multiprecision.Recompute:
        """Give a function that works out some of these instants with more digits."""

        def response(copy: int, places: Indices) -> Reals:
            model = self._with_input(self.system.exact_realization(copy))
            return multiprecision.response(model, self.discrete, instants[places])

        return response

    def checked_response(self, instants: Reals, runs: Reals, early: int) -> Reals:
        """Give the values to show, with NaN where they are too sensitive to rounding."""

        def between() -> Reals:
            probes = instants[-1] * 2 ** np.arange(-_OCTAVES, 0, 0.7)
            probes = np.unique(np.append(0, np.floor(probes) if self.discrete else probes))
            before = np.searchsorted(probes, instants, "right") - 1
            return multiprecision.largest_so_far(self.at(probes))[:, before]

        return multiprecision.checked_response(
            self.system, runs, early, self.recompute(instants), between
        )


def sample_times(samples: Reals, dt: float) -> Reals:
    """Give the times of samples, so that 3 × 0.1 reads 0.3."""
    return np.array([float(f"{time:.15g}") for time in (samples * dt).tolist()])
