"""The response, from rest, to a signal that is held over each sample or is straight between times.

The signal and its slope are two more states, which are set anew at each step.
"""

import math
from contextlib import suppress

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.numerics.doubles import Reals
from ss2tf_excel.lti.systems.system import System
from ss2tf_excel.lti.time import propagation
from ss2tf_excel.lti.time.propagation import ADVICE, BallJumps

_BITS = 192, 320, 1280


def simulate(system: System, signal: Reals, times: Reals) -> Reals:
    """Give the response at each time; NaN where there is none."""
    system, discrete = system.connected(), system.dt is not None
    model = system.state_space()
    gaps = np.ones(len(signal) - 1) if discrete else np.diff(times)
    slopes = np.zeros(len(gaps)) if discrete else np.diff(signal) / gaps
    system.budget.spend(2 * len(signal) * (8e-6 + 5e-10 * model.states**2), ADVICE)

    runs = np.empty((2, len(signal)))
    variants = model.balanced(), model.shaken(1e-15).balanced()
    for values, variant, exp in zip(
        runs, variants, propagation.exponentials(variants[0].A, gaps.sum()), strict=True
    ):
        A, _, [c], _ = _with_signal(variant)
        jumps = propagation.jumps(A, gaps, None if discrete else exp, system.budget)
        x: Reals = np.zeros(len(A))
        for i, u in enumerate(signal.tolist()):
            x[-2] = u
            values[i] = c @ x
            if i < len(gaps):
                x[-1] = slopes[i]
                x = next(jumps) @ x

    if len(doubted := propagation.disagreeing(runs, len(signal) // 8)):
        end = doubted[-1] + 1
        runs[0, doubted] = _precise(system, signal[:end], times[:end])[doubted]
    return np.asarray(runs[0])


def _with_signal(model: Model) -> Model:
    n = model.states
    A = np.zeros((n + 2, n + 2), dtype=model.A.dtype)
    A[:n, :n], A[:n, n : n + 1], A[n, n + 1] = model.A, model.B, 1
    return Model(A, model.B, np.hstack([model.C, model.D, 0 * model.D]), model.D)


def _precise(system: System, signal: Reals, times: Reals) -> Reals:
    """Repeat the run with more and more digits, until two agree.

    Balls would widen at every step, so only their middles are kept.
    """
    model, discrete = _with_signal(system.unrounded_state_space()), system.dt is not None
    n, result = model.states, np.full(len(signal), math.nan)
    before = result.copy()
    with suppress(NumericError):
        for bits in _BITS:
            system.budget.spend(len(signal) * (2e-5 + n**2 * 4e-10 * bits), ADVICE)
            values = np.empty(len(signal))
            with flint.ctx.workprec(bits):
                A, C = flint.arb_mat(model.A.tolist()), flint.arb_mat(model.C.tolist())
                jump, x = BallJumps(A, discrete, system.budget), flint.arb_mat(n, 1)
                for i, (t, u) in enumerate(zip(times.tolist(), signal.tolist(), strict=True)):
                    x[n - 2, 0] = u
                    values[i] = float((C * x)[0, 0])
                    if i + 1 < len(signal):
                        gap = 1.0 if discrete else float(times[i + 1]) - t
                        x[n - 1, 0] = (flint.arb(float(signal[i + 1])) - u) / gap
                        x = (jump(gap) * x).mid()
            result = values.copy()
            result[
                doubted := propagation.disagreeing(np.array([values, before]), len(signal) // 8)
            ] = math.nan
            if not len(doubted):
                break
            before = values
    return result
