"""The step response of a delayed loop, by the method of steps.

With w the input of both N / D and E / D, the loop is w(t) = 1 − (E / D) w(t − L). So over each
delay, w is known from the delay before, and the response follows by a matrix exponential (Bellman
and Cooke, "Differential-Difference Equations", 1963).

Each delay is cut into the same cells, which are halved until polynomials follow the signals. Jumps
and kinks lie only at multiples of L, so they are exact. Once fast modes have died away, a fine mesh
gives way to a coarse one. Once the response is smooth over many delays, powers of the matrix for
one delay take longer strides.

Time is measured in delays throughout.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ss2tf_excel.errors import TooLarge
from ss2tf_excel.lti.delay.mesh import (
    DEGREE,
    FEW_CELLS,
    NODES,
    Mesh,
    cell_matrices,
    first_edges,
    halved,
    interpolant,
)
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.models.cascade import cascade
from ss2tf_excel.lti.numerics import Flags, Poly, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import cancelled
from ss2tf_excel.lti.numerics.rationals import as_typed
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.systems import DelayedLoop

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_MAX_DIFFERENCE = 2e-7  # A cell's highest difference, relative to the signal, errs by 1% of this.
_GROSS_DIFFERENCE = 1e-3  # Past this, a run stops at once, as the mesh itself may be unstable.
_SMOOTH = _MAX_DIFFERENCE / 1000  # Longer pieces must match the shorter ones to this.
_BLOCK = 16  # The fewest pieces, or delays, between two looks at the response.
_MAX_BLOCK = 10**6  # The most numbers in the states between two looks.
_COARSE_EDGES = np.linspace(0, 1, 17)
_MAX_PIECES = 600_000  # This keeps a call within 500 MB.
_MAX_DELAYS = 2**40

IsDone = Callable[[Reals, Reals], bool]  # of the times and values so far, with a row for each piece


def step_response(loop: DelayedLoop, is_done: IsDone) -> tuple[Reals, Reals, "PPoly"]:
    """Give the times and values of each piece, and the response as a function of time.

    N / D and E / D must be proper. Refuses a response that needs too many pieces.
    """
    in_delays = Poly([0, 1 / as_typed(loop.L)])
    N, E, D = cancelled(loop.N(in_delays), loop.E(in_delays), loop.D(in_delays))
    poles = roots(D)
    of_width = cell_matrices(cascade(TransferFunction([N, E], D), poles).with_a_state())
    edges = first_edges(poles)
    while True:  # `halved` refuses before the cells grow too many.
        run = _Run(Mesh(edges, of_width), is_done)
        too_long = run.follow(lambda: Mesh(_COARSE_EDGES, of_width))
        if not too_long.any():
            return run.times, run.values, interpolant(run.times, run.values)
        edges = halved(edges, too_long)


class _Run:
    """One attempt at the response, from rest, on a given mesh."""

    def __init__(self, mesh: Mesh, is_done: IsDone) -> None:
        self._mesh, self._is_done = mesh, is_done
        self._state = mesh.state(np.zeros(mesh.order), np.ones(mesh.nodes.shape))
        self._now = 0
        self._sizes = np.zeros((2, 1))  # the largest response so far, and the largest w
        self.times = self.values = np.zeros((0, len(NODES)))

    def follow(self, coarse_mesh: Callable[[], Mesh]) -> Flags:
        """Follow the response to its end. Mark the cells that were too long for it."""
        first_mesh, differences = self._mesh, np.zeros((2, self._mesh.cells))
        delays = _BLOCK
        while not self._has_ended():
            latest = self._add_delays(delays)
            delays += delays // 4
            if self._mesh is first_mesh:
                differences = np.fmax(differences, latest)
                too_long = (differences > _GROSS_DIFFERENCE * self._sizes).any(axis=0)
                if too_long.any():
                    return np.asarray(too_long)
            elif (latest > _MAX_DIFFERENCE * self._sizes).any():
                return np.ones(first_mesh.cells, dtype=bool)  # A fast mode has grown again.
            if self._mesh.cells > FEW_CELLS:
                self._coarsen_if_smooth(coarse_mesh())
            if self._mesh.cells <= FEW_CELLS and self._is_smooth(1):
                self._stride_to_the_end()
        self._sizes[0] = max(self._sizes[0, 0], abs(self.values).max())
        return np.asarray((differences > _MAX_DIFFERENCE * self._sizes).any(axis=0))

    def _has_ended(self) -> bool:
        """Tell whether the response is complete. Refuses one that has passed the limits."""
        if self._now and self._is_done(self.times, self.values):
            return True
        check_deadline()
        if len(self.times) >= _MAX_PIECES or self._now > _MAX_DELAYS:
            raise TooLarge(
                "the response lasts for too many delays, or too many cycles, to follow. "
                "Ask for earlier times, add damping, or leave out a delay that is negligible"
            )
        return False

    def _add_delays(self, delays: int) -> Reals:
        """Follow every cell of some delays. Give each cell's highest difference, in y and in w."""
        mesh = self._mesh
        delays = min(delays, _MAX_BLOCK // len(self._state))
        states, responses = mesh.march(self._state, delays)
        self._append(self._now + np.arange(delays)[:, None, None] + mesh.nodes, responses)
        self._state, self._now = states[-1], self._now + delays
        signals = np.array([responses, mesh.inputs(states[:-1])])
        self._sizes = np.fmax(self._sizes, abs(signals).max(axis=(1, 2, 3))[:, None])
        return np.asarray(abs(np.diff(signals, DEGREE)).max(axis=(1, 3)))

    def _coarsen_if_smooth(self, coarse: Mesh) -> None:
        """Change to a coarse mesh, if that matches the last response and the next input."""
        fine = self._mesh
        [w] = fine.inputs(self._state[None])
        for signal, [size] in zip((self.values[-fine.cells :], w), self._sizes, strict=True):
            if not _mismatch(fine.nodes, signal, coarse.nodes) < _SMOOTH * size:
                return
        self._state = coarse.state(
            self._state[: fine.order], interpolant(fine.nodes, w)(coarse.nodes)
        )
        self._mesh = coarse

    def _stride_to_the_end(self) -> None:
        """Follow the response once in `stride` delays, and double the stride when it is smooth."""
        advance, response = self._mesh.matrices
        stride, pieces = 1, _BLOCK
        while not self._has_ended():
            pieces = min(pieces, _MAX_BLOCK // len(self._state))
            to_nodes = [response[0]]
            for _ in range(DEGREE):
                to_nodes.append(to_nodes[-1] @ advance)
            states = _orbit(np.linalg.matrix_power(advance, DEGREE), self._state, pieces + 1)
            values, self._state = states[:-1] @ np.transpose(to_nodes), states[-1]
            samples = DEGREE * np.arange(pieces)[:, None] + np.arange(DEGREE + 1)
            self._append(self._now + stride * samples, values)
            self._now += stride * DEGREE * pieces
            pieces += pieces // 4
            if self._is_smooth(2 * stride):
                advance, stride, pieces = advance @ advance, 2 * stride, _BLOCK

    def _append(self, times: Reals, values: Reals) -> None:
        self.times = np.vstack([self.times, times.reshape(-1, len(NODES))])
        self.values = np.vstack([self.values, values.reshape(-1, len(NODES))])

    def _is_smooth(self, stride: int) -> bool:
        """Tell whether two pieces with this stride would have matched the end of the response."""
        nodes = self.times[-1, -1] - stride * DEGREE * (np.array([[2], [1]]) - NODES)
        last = self.times[:, 0] >= nodes[0, 0]
        mismatch = _mismatch(self.times[last], self.values[last], nodes)
        return bool(mismatch < _SMOOTH * abs(self.values).max())


def _orbit(matrix: Reals, state: Reals, count: int) -> Reals:
    """Give a row for each of state, matrix × state, matrix² × state and so on."""
    states = state[None]
    while len(states) < count:
        states = np.vstack([states, states[: count - len(states)] @ matrix.T])
        matrix = matrix @ matrix
    return states


def _mismatch(times: Reals, values: Reals, coarse_nodes: Reals) -> float:
    """Measure how far longer pieces, through the coarse nodes, stray from a signal."""
    coarse = interpolant(coarse_nodes, interpolant(times, values)(coarse_nodes))
    return float(abs(coarse(times) - values).max())
