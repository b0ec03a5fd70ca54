"""The search for the shape and the delay that fit a log best, by least squares on the output.

The error has many local minima in the delay. So every delay is first tried at once, by correlation,
for a grid of shapes. SciPy's least squares then refines the best few. Every loop has a bound.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from ss2tf_excel.lti.identification import process
from ss2tf_excel.lti.identification.log import Log
from ss2tf_excel.lti.identification.process import Process
from ss2tf_excel.lti.identification.trial import STEP, Terms, Trial, background
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.limits import check_deadline

SLOWEST = 1e3  # The search for T ends at this many lengths of the log.
_DAMPINGS = 0.1, 0.3, 0.6, 1.0, 2.0
_DAMPING_RANGE = 1e-3, 1e3
_LONG_LOG = 10_000  # A log with more samples has no kinks to speak of, and gets fewer starts.
_MOST_EVALUATIONS = 100  # of one refinement
_MOST_HOPS = 3  # in each direction, from one dip of the error to the next
_FEWEST_DELAYS, _MOST_DELAYS = 500, 30_000  # on the even grid


def search(log: Log, model: Process, terms: Terms = (), near: Sequence[Reals] = ()) -> Trial:
    """Give the best of the fits that start from the grid, and from the points in `near`."""
    gap = log.spacing
    lags = np.geomspace(gap / 2, 3, 2 + round(2.5 * math.log10(6 / gap)))
    tried = {"T": lags.tolist(), "zeta": _DAMPINGS}
    shapes = product(*(tried[name] for name in model.shape_names))
    grid = sorted(_best_delay(log, terms, np.array(shape)) for shape in shapes)
    starts = [np.array(point) for _, point in grid[: 3 if len(log.t) <= _LONG_LOG else 1]]
    return min((refined(log, terms, start) for start in (*starts, *near)), key=_error)


def refined(log: Log, terms: Terms, start: Reals) -> Trial:
    """Go down from a point to the nearest minimum of the error."""
    from scipy.optimize import least_squares

    count = len(start) - 1
    lowest = [*np.log([log.spacing / 1e3, _DAMPING_RANGE[0]])[:count], 0]
    highest = [*np.log([SLOWEST, _DAMPING_RANGE[1]])[:count], log.window]
    found = least_squares(
        lambda point: Trial(log, terms, point).residuals,
        np.clip(start, lowest, highest),
        bounds=(lowest, highest),
        x_scale="jac",
        ftol=1e-10,
        xtol=1e-10,
        gtol=1e-13,
        max_nfev=_MOST_EVALUATIONS,
    )
    return Trial(log, terms, found.x)


def finished(trial: Trial) -> Trial:
    """Take the fit that has been chosen to its last digits."""
    return _polished(_past_kinks(trial) if len(trial.log.t) <= _LONG_LOG else trial)


def _error(trial: Trial) -> float:
    return trial.error


def _past_kinks(best: Trial) -> Trial:
    """The error has a kink wherever a delayed step passes a sample, and may dip between any two."""
    log, count = best.log, len(best.shape)
    for samples in (-1, 1) if count == 2 else (-1, 1, -0.3, 0.3):
        hop = np.append(np.zeros(count), samples * log.spacing)
        for _ in range(_MOST_HOPS):
            other = refined(log, best.terms, best.point + hop)
            if other.error >= best.error * (1 - 1e-9):
                break
            best = other
    return best


def _polished(trial: Trial) -> Trial:
    """Take a few steps of Gauss and Newton, so that the digits are the same on any machine.

    The search stops once the error no longer falls, which leaves the ninth digit to rounding.
    """
    log, terms = trial.log, trial.terms
    for _ in range(3):
        slopes = [
            Trial(log, terms, trial.point + h).residuals
            - Trial(log, terms, trial.point - h).residuals
            for h in STEP * np.eye(len(trial.point))
        ]
        step = np.linalg.lstsq(np.transpose(slopes) / (2 * STEP), trial.residuals, rcond=None)[0]
        if not abs(step).max() < STEP < trial.delay:  # It is at a kink or a bound.
            break
        trial = Trial(log, terms, trial.point - step)
    return trial


def _best_delay(log: Log, terms: Terms, shape: Reals) -> tuple[float, list[float]]:
    """Give the least error of a shape over all delays on an even grid, and its point."""
    from scipy.linalg import orth
    from scipy.signal import fftconvolve

    check_deadline()
    size = min(max(len(log.t), _FEWEST_DELAYS), _MOST_DELAYS)
    bins = np.round(log.t * size).astype(int)
    response = process.response(shape, log.input, np.arange(size + 1) / size)

    def sums(weights: Reals | None, curve: Reals) -> Reals:
        """Give the sum over the samples of weight × curve, for each delay of the curve."""
        return np.asarray(fftconvolve(np.bincount(bins, weights, size + 1)[::-1], curve)[size::-1])

    # The background is taken out of the output, and out of the delayed response.
    basis = orth(np.column_stack(background(log, terms, shape, 0, log.t)), rcond=1e-10)
    rest = log.y - basis @ (basis.T @ log.y)
    whole = sums(None, response**2)
    spread = whole - sum(sums(curve, response) ** 2 for curve in basis.T)
    explained = sums(rest, response) ** 2 / np.where(spread > 1e-9 * whole.max(), spread, math.inf)
    return float(rest @ rest - explained.max()), [*np.log(shape), float(explained.argmax() / size)]
