"""Controllability: which modes the inputs can move.

The vectors B, AB, A²B, ... are reduced one by one, as in the controllability staircase (Van Dooren,
"The generalized eigenstructure problem in linear system theory", 1981). That method's cut on
singular values depends on the units. So here the reduction is Gaussian elimination with many
digits, on the model and on perturbed copies together. An entry counts as 0 if the copies change it
by over a tenth. That rule is ours.
"""

import math
from typing import NamedTuple

import flint
import numpy as np

from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.perturbation import AS_STORED, COARSE, COPIES, perturbed_cells
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR
from ss2tf_excel.lti.numerics.limits import check_deadline, check_states
from ss2tf_excel.lti.numerics.rationals import balls, midpoints

_MAX_STATES = 200
_BITS = 192
_SPARE_BITS = 64  # The model gets more bits than its copies, so that they show our rounding too.


class Staircase(NamedTuple):
    """The controllable subspace of a model, and its uncontrollable modes."""

    states: list[int]  # The states that serve as coordinates in the subspace.
    basis: Reals  # A basis of the subspace, with a column for each of those states.
    inputs: list[int]  # The inputs that are independent.
    rest: Reals  # The state matrix of the uncontrollable modes.


def staircase(model: Model) -> Staircase:
    """Split a model into its controllable and uncontrollable parts, whatever its units."""
    n, m = model.B.shape
    check_states(n, _MAX_STATES, "finding the modes that cannot be moved or seen")
    bits = _BITS + 2 * n
    runs = [_Run(model, AS_STORED, bits + _SPARE_BITS), *(_Run(model, c, bits) for c in COPIES[:2])]
    states: list[int] = []
    inputs: list[int] = []
    waiting = {j: [run.columns[j] for run in runs] for j in range(m)}  # each input's next vector
    while waiting and len(states) < n:
        candidates = []
        for j in list(waiting):
            waiting[j] = [run.reduced(v) for run, v in zip(runs, waiting[j], strict=True)]
            moves = _moves(waiting[j])
            moves[states] = math.inf
            if moves.min() * SAFETY_FACTOR < 1:
                candidates.append((moves.min(), j, int(moves.argmin())))
            else:
                del waiting[j]
            if moves.min() < COARSE:  # A more sensitive pivot would spoil all the later ones.
                break
        if candidates:
            _, j, pivot = min(candidates)
            states.append(pivot)
            if j not in inputs:
                inputs.append(j)
            waiting[j] = [r.eliminate(v, pivot) for r, v in zip(runs, waiting.pop(j), strict=True)]

    if len(states) == n:
        return Staircase(list(range(n)), np.eye(n), inputs, np.zeros((0, 0)))
    others = sorted(set(range(n)) - set(states))
    rest = [run.reduced(run.A) for run in runs]
    significant = np.where(_moves(rest).reshape(n, n) * SAFETY_FACTOR < 1, midpoints(rest[0]), 0)
    basis = np.eye(n) - midpoints(runs[0].projector)
    return Staircase(states, basis[:, states], inputs, significant[np.ix_(others, others)])


def _moves(runs: list[flint.arb_mat]) -> Reals:
    """Measure how far each entry moves in the copies, as a share of itself."""
    with flint.ctx.workprec(64):
        return np.array(
            [
                math.inf if own.is_zero() else max(abs(float((x - own) / own)) for x in moved)
                for own, *moved in zip(*(run.entries() for run in runs), strict=True)
            ]
        )


class _Run:
    """The elimination in one copy. `projector` removes from a vector the subspace found so far."""

    def __init__(self, model: Model, copy: int, bits: int) -> None:
        A, B, *_ = perturbed_cells(model, copy)
        self.A, self.projector, *self.columns = balls(A, np.eye(len(A)), *B.T[:, :, None])
        self._bits = bits

    def reduced(self, vectors: flint.arb_mat) -> flint.arb_mat:
        check_deadline()
        with flint.ctx.workprec(self._bits):
            return (self.projector * vectors).mid()

    def eliminate(self, vector: flint.arb_mat, pivot: int) -> flint.arb_mat:
        """Add a reduced vector to the controllable subspace, and give A times that vector."""
        with flint.ctx.workprec(self._bits):
            vector = (vector / vector[pivot, 0]).mid()
            row = flint.arb_mat([[self.projector[pivot, k] for k in range(vector.nrows())]])
            self.projector = (self.projector - vector * row).mid()
            return (self.A * vector).mid()
