"""Step and impulse responses from rest, with the input starting at time 0.

Unlike python-control's responses, this takes any times.
"""

import numpy as np

from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.systems.system import System
from ss2tf_excel.lti.time.grid import default_response
from ss2tf_excel.lti.time.propagation import FreeResponse, sample_times


def response(system: System, times: Reals | None, *, step: bool) -> tuple[Reals, Reals]:
    """Give the times and the response at each; NaN where there is none, or it is withheld.

    Refuses where the last digit of the cells decides every point.
    """
    system, dt = system.without_hidden_modes(), system.dt
    free = FreeResponse(system, step=step)
    if times is None:
        moments, values = default_response(system, free)
        return (moments if dt is None else sample_times(moments, dt)), values

    clock = times if dt is None else np.round(times / dt)
    moments, places = np.unique(clock[clock >= 0], return_inverse=True)
    values = np.zeros(len(times))
    if len(moments):
        values[clock >= 0] = free.firm(moments, free.at(moments), len(moments) // 8)[places]
    return times, values
