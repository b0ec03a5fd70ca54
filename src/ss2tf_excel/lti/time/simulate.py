"""The response, from rest, to a signal that is held over each sample or is straight between times.

The signal and its slope are two more states, which are set anew at each step.
"""

import numpy as np

from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.matrices import balanced
from ss2tf_excel.lti.models.perturbation import perturbed
from ss2tf_excel.lti.numerics import Reals, budget, costs
from ss2tf_excel.lti.spectrum.last_digit import Places
from ss2tf_excel.lti.systems.system import System
from ss2tf_excel.lti.time import precise, propagation


def simulate(system: System, signal: Reals, times: Reals) -> Reals:
    """Give the response at each time; NaN where there is none, or it is withheld."""
    system, discrete = system.without_hidden_modes(), system.dt is not None
    model = system.realization()
    gaps = np.ones(len(signal) - 1) if discrete else np.diff(times)
    slopes = np.zeros(len(gaps)) if discrete else np.diff(signal) / gaps
    budget.spend(costs.state_updates(model.states, 3 * len(signal)), precise.ADVICE)

    runs = np.empty((2, len(signal)))
    variants = balanced(model), balanced(perturbed(model))
    for values, variant, exp in zip(
        runs, variants, propagation.exponentials(variants[0].A, gaps.sum()), strict=True
    ):
        A, _, [c], _ = _with_signal(variant)
        transitions = propagation.transition_matrices(A, gaps, None if discrete else exp)
        x: Reals = np.zeros(len(A))
        for i, u in enumerate(signal.tolist()):
            x[-2] = u
            values[i] = c @ x
            if i < len(gaps):
                x[-1] = slopes[i]
                x = next(transitions) @ x

    def redo(copy: int, places: Places) -> Reals:
        end, model = places[-1] + 1, _with_signal(system.exact_realization(copy))
        moments = np.arange(end, dtype=float) if discrete else times[:end]
        return precise.response(model, discrete, moments, signal)[places]

    return precise.firm(system, runs, len(signal) // 8, redo)


def _with_signal(model: Model) -> Model:
    n = model.states
    A = np.zeros((n + 2, n + 2), dtype=model.A.dtype)
    A[:n, :n], A[:n, n : n + 1], A[n, n + 1] = model.A, model.B, 1
    return Model(A, 0 * A[:, :1], np.hstack([model.C, model.D, 0 * model.D]), model.D)
