"""Step and impulse responses from rest, with the input starting at time 0.

Both are one output of a free system: a step is one more state that stays at 1, and a discrete
impulse one that does not stay. Unlike python-control's responses, this takes any times.
"""

import flint
import numpy as np

from ss2tf_excel.lti.models.model import Model
from ss2tf_excel.lti.numerics.doubles import Reals
from ss2tf_excel.lti.systems.system import System
from ss2tf_excel.lti.time.grid import chosen_response
from ss2tf_excel.lti.time.propagation import FreeResponse


def response(system: System, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
    """Give the times and the response at each; NaN where there is none."""
    system, dt = system.connected(), system.dt
    free = free_response(system, step=step)
    if times is None:
        moments, values = chosen_response(system, free)
        return (moments if dt is None else sample_times(moments, dt)), values

    clock = times if dt is None else np.round(times / dt)
    moments, places = np.unique(clock[clock >= 0], return_inverse=True)
    values = np.zeros(len(times))
    if len(moments):
        values[clock >= 0] = free.vouched(moments, free.at(moments), len(moments) // 8)[0, places]
    return times, values


def sample_times(samples: Reals, dt: float) -> Reals:
    """Give the times of samples, so that 3 × 0.1 reads 0.3."""
    return np.array([float(f"{time:.15g}") for time in (samples * dt).tolist()])


def free_response(system: System, *, step: bool) -> FreeResponse:
    discrete = system.dt is not None

    def with_input(model: Model) -> Model:
        if not (step or discrete):
            return model
        held = np.eye(1, model.states + 1, model.states, dtype=int)
        A = np.vstack([np.hstack([model.A, model.B]), held * (step and discrete)])
        return Model(A, held.T.astype(A.dtype), np.hstack([model.C, model.D]), model.D)

    def balls() -> list[flint.arb_mat]:
        return [flint.arb_mat(m.tolist()) for m in with_input(system.unrounded_state_space())[:3]]

    return FreeResponse(with_input(system.state_space()), balls, discrete, system.budget)
