"""Redoing a time response with more digits, where two runs in doubles differ."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import flint
import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.numerics import Reals, budget, costs
from ss2tf_excel.lti.numerics.exponential import ball_exponential

ACCEPTED = 1e-10  # relative to the size that the response has reached
ADVICE = "Ask for fewer times, space them evenly, or reduce the model"
_BITS = 192, 320, 1280, 5120
_KNOWN = 0.1  # Runs that agree to this show the size of the response.
_SLOW_START = 1e6  # The first instants may be judged by at most this many times the median size.


def disagreeing(runs: Reals, early: int, within: float) -> NDArray[np.intp]:
    """Find where two runs differ, beside the size that the response has reached.

    The first instants of a slow start are judged by the response at the place `early`.
    """
    difference = abs(runs[0] - runs[1])
    sizes = np.where(difference < _KNOWN * abs(runs[0]), abs(runs[0]), 0)
    reached = np.maximum.accumulate(sizes)
    scale = np.maximum(reached, min(reached[early], _SLOW_START * np.median(sizes)))
    return np.flatnonzero(~(difference <= within * scale))


def reconciled(
    runs: Reals, early: int, redo: Callable[[NDArray[np.intp]], Reals], within: float = ACCEPTED
) -> Reals:
    """Redo points with more and more digits, until two runs agree. NaN where they never do."""
    places = disagreeing(runs, early, within)
    with suppress(NumericError):
        for bits in _BITS:
            if not len(places):
                break
            with flint.ctx.workprec(bits):
                runs[:, places] = redo(places), runs[0, places]
            places = np.intersect1d(places, disagreeing(runs, early, within))
            places = places[runs[0, places] != runs[1, places]]  # An overflow is an answer too.
    runs[:, places] = math.nan
    return runs


def response(model: Model, discrete: bool, moments: Reals, signal: Reals | None = None) -> Reals:
    """Step a free system from B at time 0, at the working precision.

    With a signal it starts at the first moment, and the last two states are the signal and its
    slope. Balls would widen at every step, so only one point of each is kept. That of a transition
    matrix is its upper end, so that a wide ball shows as a difference from the next run.
    """
    n, bits = model.states, flint.ctx.prec
    budget.spend(costs.ball_state_updates(n, len(moments), bits), ADVICE)
    A, x, C = (flint.arb_mat(m.tolist()) for m in model[:3])

    @cache
    def transition(gap: float, rest: float) -> flint.arb_mat:
        if discrete:
            budget.spend(costs.ball_matrix_products(n, 2 * math.log2(2 + gap), bits), ADVICE)
            matrix = A ** (int(gap) + int(rest))
        else:
            matrix = ball_exponential(A * (flint.arb(gap) + rest), ADVICE)
        return flint.arb_mat(n, n, [entry.upper() for entry in matrix.entries()])

    values, now = np.full(len(moments), math.nan), 0.0 if signal is None else float(moments[0])
    for i, moment in enumerate(moments.tolist()):
        if discrete and moment >= 2**63:  # past FLINT's powers
            break
        if signal is not None and i:
            x[n - 1, 0] = (flint.arb(signal[i]) - signal[i - 1]) / (flint.arb(moment) - now)
        x = (transition(moment - now, math.fsum([moment, -now, now - moment])) * x).mid()
        if signal is not None:
            x[n - 2, 0] = signal[i]
        values[i], now = float((C * x)[0, 0]), moment
    return values
