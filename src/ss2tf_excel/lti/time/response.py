"""Step and impulse responses from rest, and the free response from a state, all from time 0.

Unlike python-control's responses, these take any times.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.models import Form, Model, StateSpace, TransferFunction
from ss2tf_excel.lti.models.matrices import natural_units
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.numerics import Poly, Reals
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.rationals import exactly
from ss2tf_excel.lti.spectrum.location import beyond_boundary, dc_point
from ss2tf_excel.lti.time.grid import default_response
from ss2tf_excel.lti.time.propagation import FreeResponse, sample_times


def by_output(system: Channel, respond: Callable[[Channel], Reals]) -> Reals:
    """Give a row of response for each output. Outputs that see the same modes go together."""
    form = system.form
    is_block = isinstance(form, StateSpace) and form.shape[0] > 1
    if is_block and (beyond_boundary(eigenvalues(system.realization().A), form.dt) <= 0).all():
        return respond(system)  # No mode grows, so none can swamp an output that does not see it.
    groups = system.without_hidden_modes()
    order = np.argsort([i for outputs, _ in groups for i in outputs])
    return np.vstack([respond(part) for _, part in groups])[order]


def responses(
    form: Form, times: Reals | None, *, step: bool, from_state: bool = False
) -> tuple[Reals, Reals]:
    """Give the times, and each output's response; NaN where there is none, or it is withheld.

    Refuses where every point is too sensitive to rounding.
    """

    def at_default_times(one_output: Form) -> tuple[Reals, Reals]:
        [(_, system)] = channel_of(one_output).without_hidden_modes()
        free = FreeResponse(system, step=step, from_state=from_state)
        instants, values = default_response(system, free)
        return (sample_times(instants, form.dt) if form.dt else instants), values

    def at(times: Reals, system: Channel) -> Reals:
        clock = np.round(times / form.dt) if form.dt else times
        instants, places = np.unique(clock[clock >= 0], return_inverse=True)
        values = np.zeros((system.form.shape[0], len(times)))
        if len(instants):
            free = FreeResponse(system, step=step, from_state=from_state)
            found = free.checked_response(instants, free.at(instants), len(instants) // 8)
            values[:, clock >= 0] = found[:, places]
        return values

    if times is None and form.shape[0] == 1:
        return at_default_times(form)
    if times is None:
        times = at_default_times(_mixture(form, _likely_sizes(form)))[0]
        if not from_state:  # An input drives slow states further than those sizes say.
            peaks = np.nanmax(abs(by_output(channel_of(form), partial(at, times))), axis=1)
            times = at_default_times(_mixture(form, peaks))[0]
    return times, by_output(channel_of(form), partial(at, times))


def from_state(form: StateSpace, start: Reals, times: Reals | None) -> tuple[Reals, Reals]:
    """Give the times, and each output of the system left to itself. Refuses as `responses` does."""
    A, C = form.model.A, form.model.C
    free = StateSpace(Model(A, start.reshape(-1, 1), C, np.zeros((len(C), 1))), form.dt)
    return responses(free, times, step=False, from_state=True)


def _likely_sizes(form: Form) -> Reals:
    """Estimate the size of each output from the matrices alone."""
    A, B, C, D = as_state_space(form).model.with_a_state()
    return abs(C) @ natural_units(A - dc_point(form.dt) * np.eye(len(A)), B, 0) + abs(D[:, 0])


def _mixture(form: Form, sizes: Reals) -> Form:
    """Give a weighted sum of the outputs, each scaled by its size, to choose common times from."""
    weights = np.nan_to_num(np.sqrt(np.arange(2, len(sizes) + 2)) / np.where(sizes > 0, sizes, 1))
    if isinstance(form, TransferFunction):
        terms = (num * exactly(w) for num, w in zip(form.numerators, weights.tolist(), strict=True))
        return form._replace(numerators=[sum(terms, Poly())])
    A, B, C, D = form.model
    return StateSpace(Model(A, B, *(np.nan_to_num(weights @ m)[None] for m in (C, D))), form.dt)
