"""Step and impulse responses from rest, with the input starting at time 0.

Unlike python-control's responses, this takes any times.
"""

import numpy as np

from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.systems.system import System
from ss2tf_excel.lti.time.grid import default_response
from ss2tf_excel.lti.time.propagation import FreeResponse


def response(system: System, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
    """Give the times and the response at each; NaN where there is none."""
    system, dt = system.without_hidden_modes(), system.dt
    free = FreeResponse(system, step=step)
    if times is None:
        moments, values = default_response(system, free)
        return (moments if dt is None else sample_times(moments, dt)), values

    clock = times if dt is None else np.round(times / dt)
    moments, places = np.unique(clock[clock >= 0], return_inverse=True)
    values = np.zeros(len(times))
    if len(moments):
        values[clock >= 0] = free.verified(moments, free.at(moments), len(moments) // 8)[0, places]
    return times, values


def sample_times(samples: Reals, dt: float) -> Reals:
    """Give the times of samples, so that 3 × 0.1 reads 0.3."""
    return np.array([float(f"{time:.15g}") for time in (samples * dt).tolist()])
