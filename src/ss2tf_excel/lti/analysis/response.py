"""Step and impulse responses from rest, with the input starting at time 0.

Both are one output of a free system: x' = M x, or x(k+1) = M x(k). A step is one more state that
stays at 1. Stepping from time to time with the matrix exponential takes any times, which
python-control's responses do not. A second run checks the first, and ball arithmetic redoes the
points where they differ.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import flint
import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.analysis.modes import corners
from ss2tf_excel.lti.analysis.spectrum import spectrum
from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import SMALLEST, Reals
from ss2tf_excel.lti.numerics.exponential import exponential
from ss2tf_excel.lti.system import System

_ACCEPTED = 1e-10  # relative to the size that the response has reached
_STIFF = 1e4  # From this product of ‖A‖ and time on, SciPy's exponential loses digits that count.
_POINTS = 401
_ADVICE = "Ask for fewer times, space them evenly, or reduce the model"


def response(system: System, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
    """Give the times and the response at each; NaN where there is none."""
    model, dt, budget = _connected(system.model), system.dt, system.budget
    if times is None:
        times = _times(system.with_model(model))
    # In discrete time the clock counts samples, and an impulse reaches the state at sample 1.
    clock = times if dt is None else np.round(times / dt) - (not step)
    free = _with_step(model, dt) if step else model
    moments, places = np.unique(clock[clock >= 0], return_inverse=True)

    values = np.zeros(len(times))
    values[clock >= 0] = _free_response(free, moments, dt is not None, budget)[places]
    if dt is not None and not step:
        values[clock == -1] = model.D[0, 0]
    return times, values


def _connected(model: Model) -> Model:
    """Drop the states on no path from input to output, lest their growth swamp the rest."""

    def reach(links: Reals, start: Reals) -> NDArray[np.intp]:
        seen = start != 0
        while ((more := seen | (links[:, seen] != 0).any(axis=1)) != seen).any():
            seen = more
        return np.flatnonzero(seen)

    kept = np.intersect1d(reach(model.A, model.B[:, 0]), reach(model.A.T, model.C[0]))
    if not len(kept):
        zero = np.zeros((1, 1))
        return Model(zero, zero, zero, model.D)
    return Model(model.A[np.ix_(kept, kept)], model.B[kept], model.C[:, kept], model.D)


def _with_step(model: Model, dt: float | None) -> Model:
    held = np.eye(1, model.states + 1, model.states)
    A = np.vstack([np.hstack([model.A, model.B]), held * (dt is not None)])
    return Model(A, held.T, np.hstack([model.C, model.D]), model.D)


def _free_response(model: Model, moments: Reals, discrete: bool, budget: Budget) -> Reals:
    """Give C exp(At) B, or C Aᵏ B, at moments in rising order."""
    from scipy.linalg import expm

    if not len(moments):
        return moments
    balanced = model.balanced()
    first = expm if np.linalg.norm(balanced.A, 1) * moments[-1] < _STIFF else exponential
    values = _stepped(balanced, moments, None if discrete else first, budget)
    dual = Model(model.A.T, model.C.T, model.B.T, model.D).shaken(1e-15).balanced()
    check = _stepped(dual, moments, None if discrete else partial(exponential, halvings=6), budget)

    sizes = np.nan_to_num(np.minimum(abs(values), abs(check)), posinf=0)
    reached = np.maximum.accumulate(sizes)
    # The first instants of a slow start are judged by the response a little later.
    scale = np.maximum(reached, min(reached[len(reached) // 8], 1e6 * np.median(sizes)))
    for i in np.flatnonzero(~(abs(values - check) <= _ACCEPTED * scale)):
        values[i] = math.nan
        with suppress(NumericError):
            values[i] = _precise(model, float(moments[i]), discrete, budget)
    return values


def _stepped(
    model: Model, moments: Reals, exp: Callable[[Reals], Reals] | None, budget: Budget
) -> Reals:
    """Go from each moment to the next, by an exponential or else by powers of A."""
    n = model.states
    gaps, which = np.unique(np.diff(moments, prepend=0), return_inverse=True)
    squarings = np.log2(2 + np.nan_to_num(gaps * (np.linalg.norm(model.A, 1) if exp else 1)))
    products = (16 + squarings if exp else 2 * squarings).sum()
    budget.spend(
        products * (1.2e-5 + 4e-9 * n**2 + 4e-11 * n**3) + len(moments) * (3e-6 + 5e-10 * n**2),
        _ADVICE,
    )

    uses = np.bincount(which)
    jumps: dict[int, Reals] = {}
    x, values = model.B[:, 0], np.empty(len(moments))
    for i, k in enumerate(which.tolist()):
        if k not in jumps:
            if exp:
                jumps[k] = exp(model.A * gaps[k]) if squarings[k] < 1000 else model.A * math.nan
            else:
                jumps[k] = np.linalg.matrix_power(model.A, int(gaps[k]))
        uses[k] -= 1
        x = (jumps[k] if uses[k] else jumps.pop(k)) @ x
        values[i] = model.C[0] @ x
    return values


def _precise(model: Model, moment: float, discrete: bool, budget: Budget) -> float:
    if discrete and moment >= 2**63:  # past FLINT's powers
        return math.nan
    n = model.states
    size = 0 if discrete else math.log2(1 + abs(model.A).max()) + math.log2(n)
    products = 30 + 2 * (math.log2(1 + moment) + size)
    for bits in 192, 1280:
        budget.spend(products * (5e-6 + n**2.6 * 1.5e-9 * bits), _ADVICE)
        with flint.ctx.workprec(bits):
            A, B, C = (flint.arb_mat(m.tolist()) for m in model[:3])
            value = (C * (A ** int(moment) if discrete else (A * moment).exp()) * B)[0, 0]
            if value.rel_accuracy_bits() > 53 or abs(value) < SMALLEST:
                return float(value)
    return math.nan


def _times(system: System) -> Reals:
    """Cover the slowest mode's settling, or its first twenty cycles, in round steps."""
    poles, dt = spectrum(system).poles.values, system.dt
    s = corners(poles, dt)
    decay = abs(s.real)
    spans = np.minimum(np.where(s.real > 0, 4, 7) / decay, 40 * math.pi / abs(s.imag))
    if (growing := spans[s.real > 0]).size:
        span = growing.min()
    elif spans.size:  # Lags in series add their delays.
        span = spans.max() + min((1 / abs(s)).sum() - (1 / abs(s)).max(), 20 * spans.max())
    else:
        span = 10.0 if dt is None else 0.0

    if dt is not None:
        samples = max(math.ceil(span / dt) + int((poles == 0).sum()), 20)
        stride = math.ceil(samples / 2000)
        return _multiples(stride * dt, math.ceil(samples / stride) + 1)
    least = float(np.clip(span, 1e-290, 1e290)) / (_POINTS - 1)
    unit = 10.0 ** math.floor(math.log10(least))
    gap = next(k * unit for k in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10) if k * unit >= least)
    return _multiples(gap, _POINTS)


def _multiples(gap: float, count: int) -> Reals:
    """Give 0, gap, 2 gap and so on, so that 3 × 0.1 reads 0.3."""
    return np.array([float(f"{k * gap:.15g}") for k in range(count)])
