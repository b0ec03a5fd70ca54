"""One delay of a delayed loop, cut into cells. Time is measured in delays.

In a cell, a signal is a polynomial through its values at evenly spaced nodes. The loop's state is
[x; w at all nodes; 1], where x is the state of the rational part and w is its input.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from ss2tf_excel.errors import TooLarge
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.numerics import Complexes, Flags, Reals
from ss2tf_excel.lti.numerics.exponential import exponential

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

DEGREE = 8
NODES = np.linspace(0, 1, DEGREE + 1)
FEW_CELLS = 64  # Up to this many cells, a whole delay is one dense matrix.
_TO_COEFFICIENTS = np.linalg.inv(np.vander(NODES))  # highest power first
_MAX_CELLS = 2100
_MAX_TURN = 12  # A mode turns by at most this many radians in a cell, so that no nodes alias it.
_MODE_LIFETIME = 25  # A mode is followed for this many time constants.

CellMatrices = Callable[[float], tuple[Reals, Reals]]


def first_edges(poles: Complexes) -> Reals:
    """Cut a delay into cells that are short at its start, and wherever a mode still rings."""
    halvings = math.ceil(math.log2(1 + abs(poles).max(initial=0)))
    edges = np.append(0, 2.0 ** np.arange(-halvings, 1))
    too_long: Flags = np.ones(len(edges) - 1, dtype=bool)
    while too_long.any():
        edges = halved(edges, too_long)
        rings = -poles.real * edges[:-1, None] < _MODE_LIFETIME
        turns = abs(poles.imag) * np.diff(edges)[:, None]
        too_long = np.asarray((rings & (turns > _MAX_TURN)).any(axis=1))
    return edges


def halved(edges: Reals, chosen: Flags) -> Reals:
    """Cut the chosen cells in two. Refuses too many cells."""
    middles = edges[:-1] + np.diff(edges) / 2
    edges = np.union1d(edges, middles[chosen])
    if len(edges) > _MAX_CELLS:
        raise TooLarge(
            "a mode of the loop rings too many times in one delay. Add damping, or leave it out"
        )
    return edges


def cell_matrices(model: Model) -> CellMatrices:
    """Give a function of a cell's width, which gives two matrices that act on [x; w at its nodes].

    The first gives both outputs at the nodes, and the second gives x at the end of the cell.
    """
    from scipy.linalg import block_diag

    @cache
    def of_width(width: float) -> tuple[Reals, Reals]:
        # The coefficients of w are more states, each of which grows by the next higher one.
        n = model.states
        generator = block_diag(model.A * width, np.diag(np.arange(DEGREE, 0.0, -1), -1))
        generator[:n, -1:] = model.B * width
        step = exponential(generator / DEGREE)
        at_nodes = [block_diag(np.eye(n), _TO_COEFFICIENTS)]
        for _ in range(DEGREE):
            at_nodes.append(step @ at_nodes[-1])
        outputs = model.C @ np.array(at_nodes)[:, :n]
        outputs[:, :, n:] += model.D * np.eye(DEGREE + 1)[:, None]
        return outputs.transpose(1, 0, 2), at_nodes[-1][:n]

    return of_width


class Mesh:
    """The cells of one delay, and the step from the loop's state to its state a delay later."""

    def __init__(self, edges: Reals, of_width: CellMatrices) -> None:
        self.cells = len(edges) - 1
        self.nodes = edges[:-1, None] + np.diff(edges)[:, None] * NODES
        to_outputs, to_state = zip(*map(of_width, np.diff(edges).tolist()), strict=True)
        self._to_outputs, self._to_state = np.array(to_outputs), np.array(to_state)
        self.order = self._to_state.shape[1]

    def state(self, x: Reals, w: Reals) -> Reals:
        """Put the loop's state together."""
        return np.concatenate([x, w.ravel(), [1.0]])

    def inputs(self, states: Reals) -> Reals:
        """Give w in each of some states, by delay, cell and node."""
        return states[:, self.order : -1].reshape(len(states), *self.nodes.shape)

    def march(self, state: Reals, delays: int) -> tuple[Reals, Reals]:
        """Give the state at the start of each delay and after the last, and the response."""
        states = [state]
        if self.cells <= FEW_CELLS:
            advance, response = self.matrices
            for _ in range(delays):
                states.append(advance @ states[-1])
            responses = np.array(states[:-1]) @ response.T
        else:
            responses = np.empty((delays, self.nodes.size))
            for k in range(delays):
                following, outputs = self._one_delay(states[-1][:, None])
                states.append(following[:, 0])
                responses[k] = outputs[:, 0]
        return np.array(states), responses.reshape(delays, *self.nodes.shape)

    @cached_property
    def matrices(self) -> tuple[Reals, Reals]:
        """The matrices from the state to the state a delay later, and to the response."""
        return self._one_delay(np.eye(self.order + self.nodes.size + 1))

    def _one_delay(self, states: Reals) -> tuple[Reals, Reals]:
        """Take each column of `states` on by a delay. Give the response in that delay too."""
        n, columns = self.order, states.shape[1]
        w = states[n:-1].reshape(*self.nodes.shape, columns)
        driven = self._to_state[:, :, n:] @ w
        driven[0] += self._to_state[0, :, :n] @ states[:n]
        # x(k+1) = transition(k) x(k) + driven(k), summed over ever longer runs of cells.
        transitions, run = self._to_state[:, :, :n].copy(), 1
        while run < self.cells:
            driven[run:] += transitions[run:] @ driven[:-run]
            transitions[run:] = transitions[run:] @ transitions[:-run]
            run *= 2
        x = np.concatenate([states[None, :n], driven[:-1]])
        outputs = self._to_outputs @ np.concatenate([x, w], axis=1)[:, None]
        response, fed_back = (outputs[:, k].reshape(-1, columns) for k in (0, 1))
        return np.vstack([driven[-1], states[-1] - fed_back, states[-1]]), response


def interpolant(times: Reals, values: Reals) -> "PPoly":
    """Give the piecewise polynomial through values, which have a row of nodes for each piece."""
    from scipy.interpolate import PPoly

    # The first value is taken out, so that it is exact and a constant has no noise in its slope.
    coefficients = (values - values[:, :1]) @ _TO_COEFFICIENTS.T
    coefficients /= np.vander(times[:, -1] - times[:, 0], len(NODES))
    coefficients[:, -1] = values[:, 0]
    return PPoly(coefficients.T, np.append(times[:, 0], times[-1, -1]))
