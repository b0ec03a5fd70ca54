"""Step and impulse responses from rest, and the free response from a state, all from time 0.

Unlike python-control's responses, this takes any times.
"""

import numpy as np

from ss2tf_excel.lti.models import Model, StateSpace
from ss2tf_excel.lti.models.matrices import natural_units
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.spectrum.location import dc_point
from ss2tf_excel.lti.systems import system_of
from ss2tf_excel.lti.systems.system import System
from ss2tf_excel.lti.time.grid import default_response
from ss2tf_excel.lti.time.propagation import FreeResponse, sample_times


def response(
    system: System, times: Reals | None, *, step: bool, from_state: bool = False
) -> tuple[Reals, Reals]:
    """Give the times and the response at each; NaN where there is none, or it is withheld.

    Refuses where the last digit of the cells decides every point.
    """
    system, dt = system.without_hidden_modes(), system.dt
    free = FreeResponse(system, step=step, from_state=from_state)
    if times is None:
        moments, values = default_response(system, free)
        return (moments if dt is None else sample_times(moments, dt)), values

    clock = times if dt is None else np.round(times / dt)
    moments, places = np.unique(clock[clock >= 0], return_inverse=True)
    values = np.zeros(len(times))
    if len(moments):
        values[clock >= 0] = free.firm(moments, free.at(moments), len(moments) // 8)[places]
    return times, values


def from_state(form: StateSpace, start: Reals, times: Reals | None) -> tuple[Reals, list[Reals]]:
    """Give the times, and each output of the system left to itself. Refuses as `response` does."""
    A, C, x0 = form.model.A, form.model.C, start.reshape(-1, 1)

    def seen_through(c: Reals, times: Reals | None) -> tuple[Reals, Reals]:
        model = Model(A, x0, c.reshape(1, -1), np.zeros((1, 1)))
        return response(system_of(StateSpace(model, form.dt)), times, step=False, from_state=True)

    if len(C) == 1:
        times, values = seen_through(C, times)
        return times, [values]
    if times is None:  # Times that show a mixture of the outputs, in like sizes, show them all.
        sizes = abs(C) @ natural_units(A - dc_point(form.dt) * np.eye(len(A)), x0, 0)
        weights = np.sqrt(np.arange(2, len(C) + 2)) / np.where(sizes > 0, sizes, 1)
        times = seen_through(np.nan_to_num(weights @ C), None)[0]
    return times, [seen_through(c, times)[1] for c in C]
