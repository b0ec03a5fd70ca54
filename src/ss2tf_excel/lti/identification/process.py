"""The processes that a logged test is fitted with, and their exact response to a held input."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from ss2tf_excel.lti.numerics import Complexes, Reals

_INTEGRATOR_POLE = -1e-20  # An integrator is a lag too slow to tell from one.


class Process(Enum):
    """A model without its gain and dead time. The value is its name in a formula."""

    FIRST_ORDER = "first order"
    SECOND_ORDER = "second order"
    INTEGRATOR = "integrator"

    @property
    def shape_names(self) -> list[str]:
        """The parameters that give the response its shape."""
        if self is Process.INTEGRATOR:
            return []
        return ["T"] if self is Process.FIRST_ORDER else ["T", "zeta"]


class HeldInput(NamedTuple):
    """An input that takes each level at its time, and holds it. The first time and level are 0."""

    times: Reals
    levels: Reals


def unit_step(at: float) -> HeldInput:
    """Give an input that steps from 0 to 1."""
    return HeldInput(np.array([0, at]), np.array([0.0, 1.0]))


def response(shape: Reals, signal: HeldInput, t: Reals) -> Reals:
    """Give the response from rest with a gain of 1. `shape` is T and zeta, T alone, or empty."""
    if not len(shape):
        return _mode(_INTEGRATOR_POLE, signal, t).real
    if len(shape) == 1:
        return np.asarray(_mode(-1 / shape[0], signal, t).real / shape[0])
    slow_pole, fast_pole = _two_poles(shape)
    slow = _mode(slow_pole, signal, t)
    fast = slow.conj() if slow_pole.imag else _mode(fast_pole, signal, t)
    return np.asarray(((slow - fast) / (slow_pole - fast_pole)).real / shape[0] ** 2)


def free_responses(shape: Reals, t: Reals) -> list[Reals]:
    """Give a response for each state of a process with a lag, as that state dies away."""
    if len(shape) == 1:
        return [np.exp(-t / shape[0])]
    slow_pole, fast_pole = _two_poles(shape)
    slow, fast = np.exp(slow_pole * t), np.exp(fast_pole * t)
    return [(slow + fast).real, ((slow - fast) / (slow_pole - fast_pole)).real / shape[0]]


def dominant_lag(shape: Reals) -> float:
    """Give T of a first-order process. Of a second-order one, give T or the sum of its two lags."""
    return float(shape[0] * max([1, *(2 * shape[1:])]))


def _two_poles(shape: Reals) -> tuple[complex, complex]:
    """Give the slower pole and the faster one. A double pole is split a little."""
    T, zeta = shape
    root = np.emath.sqrt(zeta**2 - 1 if abs(zeta - 1) > 1e-12 else 1e-12)
    return -1 / (zeta + root) / T, -(zeta + root) / T


def _mode(pole: complex, signal: HeldInput, t: Reals) -> Complexes:
    """Solve z′ = pole × z + input exactly: first at each switch of the input, then at t."""
    from scipy.linalg import solve_banded

    switches, levels = signal
    growth = np.expm1(pole * np.diff(switches))
    bands = [np.ones(len(levels)), np.append(-1 - growth, 0)]
    at_switches = solve_banded((1, 0), bands, np.append(0, levels[:-1] * growth / pole))
    t = np.maximum(t, 0)
    last = np.searchsorted(switches, t, "right") - 1
    growth = np.expm1(pole * (t - switches[last]))
    return np.asarray(at_switches[last] * (1 + growth) + levels[last] * growth / pole)
