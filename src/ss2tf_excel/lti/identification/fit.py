"""Fitting a lag with dead time to a logged test, by least squares on the output.

The gain and the starting output enter linearly, so they are solved for at each step (variable
projection). The error has many local minima in the delay. So every delay is first tried at once,
by correlation, for a grid of time constants. SciPy's least squares then refines the best few.

Time is measured in lengths of the log, and the search is over ln T, ln zeta and L.
"""

import math
from enum import Enum
from itertools import product

import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline

_SIGNIFICANT = 25  # A model must explain this many times the variance of one residual.
_MAX_GAIN_ERROR = 0.1  # With a larger standard error in K, relatively, a short test is too short.
_SLOWEST = 1e3  # The search for T ends at this many lengths of the log.
_STEP = 1e-5  # of a finite difference
_DAMPINGS = 0.1, 0.3, 0.6, 1.0, 2.0
_LONG_LOG = 10_000  # A log with more samples has no kinks to speak of, and gets fewer starts.


class Process(Enum):
    FIRST_ORDER = "first order"
    SECOND_ORDER = "second order"
    INTEGRATOR = "integrator"


_SHAPE_NAMES = {
    Process.FIRST_ORDER: ["T"],
    Process.SECOND_ORDER: ["T", "zeta"],
    Process.INTEGRATOR: [],
}


def fit(times: Reals, inputs: Reals, outputs: Reals, process: Process) -> dict[str, float]:
    """Give K, the time constant and damping if any, L, y0 and rms. An output of NaN is missing.

    Refuses a log that cannot determine them.
    """
    from scipy.optimize import least_squares

    log, names = _Log(times, inputs, outputs), _SHAPE_NAMES[process]
    count, span = len(log.y), times[-1] - times[0]
    if count < len(names) + 4:
        raise InputError(f"output needs at least {len(names) + 4} values for this model")
    gap = max(float(np.median(np.diff(np.unique(log.t)))), 0.01 / count)
    lowest = [*np.log([gap / 1e3, 1e-3])[: len(names)], 0]
    highest = [*np.log([_SLOWEST, 1e3])[: len(names)], log.window]

    def refined(start: Reals) -> tuple[float, list[float]]:
        found = least_squares(
            lambda x: log.regress(x)[2],
            np.clip(start, lowest, highest),
            bounds=(lowest, highest),
            x_scale="jac",
            ftol=1e-10,
            xtol=1e-10,
            gtol=1e-13,
            max_nfev=100,
        )
        return 2 * found.cost, found.x.tolist()

    lags = np.log(np.geomspace(gap / 2, 3, 2 + round(2.5 * math.log10(6 / gap))))
    shapes = product(*[lags, np.log(_DAMPINGS)][: len(names)])
    starts = sorted(log.best_delay(shape) for shape in shapes)[: 3 if count <= _LONG_LOG else 1]
    error, best = min(refined(np.array(start)) for _, start in starts)
    variance = error / (count - len(names) - 3)
    if not log.y @ log.y - error > _SIGNIFICANT * variance:
        raise InputError(
            "output does not follow the input by more than its noise. Use a larger step"
        )
    # The error has a kink wherever the delayed step passes a sample, and may dip between any two.
    for way in (-1, 1, -0.3, 0.3)[: 2 if "zeta" in names else 4] if count <= _LONG_LOG else ():
        while (other := refined(np.add(best, [0] * len(names) + [way * gap])))[0] < error * (
            1 - 1e-9
        ):
            error, best = other

    x = _polished(log, np.array(best))
    gain, start, _ = log.regress(x)
    if names:
        _check_long_enough(log, x, math.sqrt(variance) / abs(gain))
    found = {"K": gain * log.output_unit / log.input_unit / (1 if names else span)}
    found |= zip(names, (np.exp(x[:-1]) * [span, 1][: len(names)]).tolist(), strict=True)
    return found | {
        "L": float(x[-1] * span * (x[-1] > 1e-6 * gap)),
        "y0": log.first_output + (log.mean_output + start) * log.output_unit,
        "rms": math.sqrt(error / count) * log.output_unit,
    }


def _polished(log: "_Log", x: Reals) -> Reals:
    """Take a few steps of Gauss and Newton, so that the digits are the same on any machine.

    The search stops once the error no longer falls, which leaves the ninth digit to rounding.
    """
    for _ in range(3):
        slopes = [log.regress(x + h)[2] - log.regress(x - h)[2] for h in _STEP * np.eye(len(x))]
        step = np.linalg.lstsq(np.transpose(slopes) / (2 * _STEP), log.regress(x)[2], rcond=None)[0]
        x = x - step if abs(step).max() < _STEP < x[-1] else x  # It may be at a kink or a bound.
    return x


def _check_long_enough(log: "_Log", x: Reals, noise: float) -> None:
    """Refuse a test that ends before it levels off, if that leaves the gain uncertain."""
    response = log.response(x)
    others = np.transpose(
        [
            1 + 0 * response,
            *((log.response(x + h) - response) / _STEP for h in _STEP * np.eye(len(x))),
        ]
    )
    own_part = np.linalg.norm(response - others @ np.linalg.lstsq(others, response, rcond=None)[0])
    slowest = (
        math.exp(x[0]) * max(1, 2 * math.exp(x[1]) if len(x) > 2 else 1) / (log.window - x[-1])
    )
    if slowest > _SLOWEST / 10 or (slowest > 0.5 and noise > _MAX_GAIN_ERROR * own_part):
        raise InputError('the test is too short to tell K from T. Log longer, or try "integrator"')


class _Log:
    """A test, scaled so that its time runs from 0 to 1 and its signals have sizes near 1."""

    def __init__(self, times: Reals, inputs: Reals, outputs: Reals) -> None:
        seen, moves = ~np.isnan(outputs), np.flatnonzero(np.diff(inputs, prepend=np.nan))
        if len(moves) < 2:
            raise InputError("input never changes. The log must start before the step")
        if len(np.unique(outputs[seen])) < 2:
            raise InputError("output never changes, so there is nothing to fit")
        t, changes = (times - times[0]) / (times[-1] - times[0]), inputs[moves] - inputs[0]
        if len(np.unique(t[seen & (t > t[moves[1]])])) < 2:
            raise InputError("the log ends as the input changes. Log longer")
        self.input_unit, self.first_output = float(abs(changes).max()), float(outputs[seen][0])
        self.output_unit = float(np.ptp(outputs[seen]))
        if not math.isfinite(self.input_unit + self.output_unit):
            raise NumericError("the log's values span more than Excel can hold. Change their unit")
        y = (outputs[seen] - self.first_output) / self.output_unit
        self.t, self.y, self.mean_output = t[seen], y - y.mean(), float(y.mean())
        self._switches, self._levels = t[moves], changes / self.input_unit
        self.window = float(self.t[-1] - self._switches[1])  # in which the response can be seen

    def _mode(self, pole: complex, t: Reals) -> Complexes:
        """Solve z′ = pole × z + input exactly: first at each switch of the input, then at t."""
        from scipy.linalg import solve_banded

        growth = np.expm1(pole * np.diff(self._switches))
        bands = [np.ones(len(self._levels)), np.append(-1 - growth, 0)]
        at_switches = solve_banded((1, 0), bands, np.append(0, self._levels[:-1] * growth / pole))
        t = np.maximum(t, 0)
        last = np.searchsorted(self._switches, t, "right") - 1
        growth = np.expm1(pole * (t - self._switches[last]))
        return np.asarray(at_switches[last] * (1 + growth) + self._levels[last] * growth / pole)

    def response(self, x: Reals, t: Reals | None = None) -> Reals:
        """Give the response with a gain of 1, at the times t or else at those of the outputs."""
        check_deadline()
        shape, t = np.exp(x[:-1]), (self.t if t is None else t) - x[-1]
        if len(shape) < 2:  # An integrator is a lag too slow to tell from one.
            return (
                self._mode(-1 / shape[0], t) / shape[0] if len(shape) else self._mode(-1e-20, t)
            ).real
        T, zeta = shape
        root = np.emath.sqrt(zeta**2 - 1 if abs(zeta - 1) > 1e-12 else 1e-12)
        slow = self._mode(-1 / (zeta + root) / T, t)
        fast = slow.conj() if root.imag else self._mode(-(zeta + root) / T, t)
        return np.asarray(((slow - fast) / (2 * root * T)).real)

    def regress(self, x: Reals) -> tuple[float, float, Reals]:
        """Give the best gain and starting output for a shape and a delay, and the residuals."""
        response = self.response(x)
        centred = response - response.mean()
        gain = float(centred @ self.y / (centred @ centred or 1))
        return gain, float(-gain * response.mean()), self.y - gain * centred

    def best_delay(self, shape: tuple[float, ...]) -> tuple[float, list[float]]:
        """Give the least error over all delays on an even grid, and the shape with that delay."""
        from scipy.signal import fftconvolve

        size = max(len(self.t), 500)
        bins = np.round(self.t * size).astype(int)
        counts, sums = (np.bincount(bins, weights, size + 1)[::-1] for weights in (None, self.y))
        g = self.response(np.array([*shape, 0]), np.arange(size + 1) / size)
        total, square, along = fftconvolve([counts, counts, sums], [g, g * g, g], axes=1)[
            :, size::-1
        ]
        spread = square - total**2 / len(self.t)
        explained = along**2 / np.where(spread > 1e-9 * spread.max(), spread, math.inf)
        return float(self.y @ self.y - explained.max()), [*shape, float(explained.argmax() / size)]
