"""Recomputing a time response with more digits, where two runs in doubles differ.

`runs` is indexed by run, then output, then instant.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, reduce
from itertools import pairwise
from operator import mul

import flint
import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.lti.channels.channel import Channel, sensitivity_error
from ss2tf_excel.lti.conversion.ss2tf import TINY
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Indices, Reals
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.exponential import ball_exponential
from ss2tf_excel.lti.numerics.limits import check_deadline, check_precision
from ss2tf_excel.lti.numerics.rationals import as_typed, balls, exactly, midpoints
from ss2tf_excel.lti.rounding.sensitivity import (
    MAX_RELATIVE_CHANGE,
    NEGLIGIBLE_CHANGE,
    sensitive_points,
)

ACCEPTED = 1e-10  # The error allowed, relative to the largest value so far.
_BITS = 192, 320, 1280, 5120
_ROUGH_AGREEMENT = 0.1  # Runs that agree to this show the size of the response.
_SLOW_START = 1e6  # The first instants may be judged by at most this many times the median size.
_LONG_RUN = 2e5  # After this many radians of the fastest mode, the last bit of a time matters.

Recompute = Callable[[int, Indices], Reals]  # all outputs at some instants, as stored or of a copy


def largest_so_far(runs: Reals) -> Reals:
    """Give the size that each output has reached, counting only values on which the runs agree."""
    known = abs(runs[0] - runs[1]) < _ROUGH_AGREEMENT * abs(runs[0])
    return np.maximum.accumulate(np.where(known, abs(runs[0]), 0), axis=1)


def disagreeing(runs: Reals, early: int, within: float) -> NDArray[np.bool_]:
    """Mark where the two runs differ, relative to the size that the output has reached.

    The first instants of a slow start are judged by the output at the index `early`.
    """
    difference, scale = abs(runs[0] - runs[1]), largest_so_far(runs)
    if not (difference <= within * scale).all():
        typical = np.median(
            np.where(difference < _ROUGH_AGREEMENT * abs(runs[0]), abs(runs[0]), 0), axis=1
        )
        scale = np.maximum(scale, np.minimum(scale[:, early], _SLOW_START * typical)[:, None])
    return np.asarray(~(difference <= within * scale))


def refine_until_converged(
    runs: Reals, early: int, recompute: Recompute, within: float = ACCEPTED
) -> Reals:
    """Recompute values with more and more digits until two runs agree. NaN where they never do."""
    differ = disagreeing(runs, early, within)
    differ[:, 1:-1] |= differ[:, :-2] & differ[:, 2:]  # Between those, runs agree only by chance.
    for bits in _BITS:
        places = np.flatnonzero(differ.any(axis=0))
        if len(places):
            with flint.ctx.workprec(bits):
                again = recompute(AS_STORED, places), runs[0][:, places]
            runs[:, :, places] = np.where(differ[:, places], again, runs[:, :, places])
            # Equal runs need no more digits, even if both have overflowed.
            differ &= disagreeing(runs, early, within) & (runs[0] != runs[1])
    runs[:, differ] = math.nan
    return runs


def checked_response(
    system: Channel,
    runs: Reals,
    early: int,
    recompute: Recompute,
    between: Callable[[], Reals] | None = None,
) -> Reals:
    """Give each output's true response, with NaN where it is too sensitive to rounding.

    The second run is of a perturbed copy. `between` gives the sizes that were reached between the
    instants. Refuses if no value is left.
    """
    suspects = disagreeing(runs, early, NEGLIGIBLE_CHANGE)
    values: Reals = refine_until_converged(runs, early, recompute)[0]
    suspects &= np.isfinite(values)
    if system.is_exact or not suspects.any():
        return values
    reached = np.fmax(np.fmax.accumulate(abs(values), axis=1), between() if between else 0)
    # Before the response starts, an artifact may stand for 0.
    start = TINY / MAX_RELATIVE_CHANGE * np.minimum(reached[:, early], np.median(reached, axis=1))
    scale = np.maximum(reached, start[:, None])

    def change_in(copy: int, places: Indices) -> Reals:
        moved, left = np.full(len(places), math.inf), np.arange(len(places))
        for bits in _BITS[:-1]:  # A change is believed once more digits confirm it.
            cells = outputs, instants = np.unravel_index(places[left], values.shape)
            distinct, which = np.unique(instants, return_inverse=True)
            with flint.ctx.workprec(bits):
                again = (
                    abs(recompute(copy, distinct)[outputs, which] - values[cells]) / scale[cells]
                )
            unsure = ~(
                (again <= MAX_RELATIVE_CHANGE)
                | (abs(again - moved[left]) < _ROUGH_AGREEMENT * again)
            )
            moved[left], left = again, left[unsure]
            if not len(left):
                break
        return moved

    withheld = sensitive_points(change_in, np.flatnonzero(suspects))
    values.flat[withheld] = math.nan
    if len(withheld) and not np.isfinite(values).any():
        raise sensitivity_error(system, "this response")
    return values


def response(model: Model, discrete: bool, instants: Reals, signal: Reals | None = None) -> Reals:
    """Give a free system's outputs from the state B at time 0, at the working precision.

    With a signal, the run starts at the first instant, and the last states are the signal's columns
    and their slopes. Balls would widen at every step, so only the midpoint of the state is kept.
    """
    n, (A, x, C) = model.states, balls(*model[:3])
    # As decimals, times on a grid have equal gaps. As doubles, they differ in the last bit.
    is_long = discrete or not abs(eigenvalues(midpoints(A))).max() * abs(instants).max() < _LONG_RUN
    times = list(map(exactly if is_long else as_typed, instants.tolist()))
    gaps = [b - a for a, b in pairwise([0 if signal is None else times[0], *times])]
    transition = _transitions(A, gaps, discrete)

    values = np.empty((model.outputs, len(times)))
    inputs, m = ([], 0) if signal is None else (signal.tolist(), signal.shape[1])
    for i, gap in enumerate(gaps):
        check_deadline()
        if i and not discrete:  # These states are the slopes of the signal.
            for j in range(m):
                x[n - m + j, 0] = (flint.arb(inputs[i][j]) - inputs[i - 1][j]) / gap
        for factor in transition(gap):
            x = (factor * x).mid()
        for j in range(m):
            x[n - 2 * m + j, 0] = inputs[i][j]
        values[:, i] = midpoints(C * x)[:, 0]
    return values


def _transitions(
    A: flint.arb_mat, gaps: list[flint.fmpq], discrete: bool
) -> Callable[[flint.fmpq], list[flint.arb_mat]]:
    """Give the matrices whose product moves the state on by a gap.

    Every gap is a whole number of one unit, so one exponential and its repeated squares serve all.
    Each entry is the upper end of its ball, so that a wide ball shows as a difference between runs.
    """
    n, uses = A.nrows(), Counter(gaps)
    unit = flint.fmpq(1) if discrete or not any(uses) else reduce(flint.fmpq.gcd, uses)
    squarings = int(max(uses) / unit).bit_length() - 1
    with flint.ctx.workprec(flint.ctx.prec + max(squarings, 0)):
        squares = [A if discrete else ball_exponential(A * unit)]
        for _ in range(squarings):
            check_precision(n, flint.ctx.prec)
            squares.append(squares[-1] * squares[-1])
    squares = [flint.arb_mat(n, n, [x.upper() for x in square.entries()]) for square in squares]

    @cache
    def factors(gap: flint.fmpq) -> list[flint.arb_mat]:
        count = int(gap / unit)
        chosen = [square for k, square in enumerate(squares) if count >> k & 1]
        return [reduce(mul, chosen).mid()] if chosen and uses[gap] > n else chosen

    return factors
