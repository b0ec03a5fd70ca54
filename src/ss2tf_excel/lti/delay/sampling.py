"""A delay as a number of samples.

With a zero-order hold, a delay that ends between two samples is exact too: the input of one sample
acts for part of the interval, and that of the next for the rest (Åström and Wittenmark,
"Computer-Controlled Systems", on sampling a system with time delay).
"""

import numpy as np

from ss2tf_excel.errors import InputError, TooLarge
from ss2tf_excel.lti.models import MAX_STATES, Form, Model, StateSpace, TransferFunction
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.rationals import as_typed, exactly, rounded
from ss2tf_excel.lti.systems import PlainSystem
from ss2tf_excel.lti.transform.sampling import Sampler, Sampling, discretize

_WHOLE = 1e-9  # A delay this near a whole number of samples is that number.


def in_samples(system: PlainSystem, how: Sampler) -> tuple[int, Sampler]:
    """Round the delay up to whole samples. The sampler advances the output to make up for that."""
    exact = as_typed(system.delay) / as_typed(how.dt)
    samples, form = int((exact - exactly(_WHOLE)).ceil()), system.form
    states = form.degree if isinstance(form, TransferFunction) else form.model.states
    if samples and states + samples * form.shape[1] > MAX_STATES:
        raise TooLarge(
            f"the delay needs {samples:,} samples, past the limit of {MAX_STATES} states. "
            "Use a longer dt"
        )
    if samples - exact <= exactly(_WHOLE):
        return samples, how
    if how.method is not Sampling.ZOH:
        raise InputError(
            f'the delay is {rounded(exact):.10g} samples, but "{how.method.value}" needs a whole '
            'number. Use "zoh", which is exact for any delay'
        )
    return samples, how._replace(advance=rounded((samples - exact) * as_typed(how.dt)))


def discretize_delayed(system: PlainSystem, how: Sampler) -> Form:
    """Sample a system. In a block, the states that hold past inputs come last, oldest first."""
    samples, how = in_samples(system, how)
    if how.advance and isinstance(system.form, StateSpace):
        # In each sample the older input acts first, and the newer one for the last `advance`.
        whole, first, last = (
            as_state_space(discretize(system.form, Sampler(dt, how.method, None))).model
            for dt in (how.dt, rounded(as_typed(how.dt) - as_typed(how.advance)), how.advance)
        )
        return StateSpace(
            _with_past_inputs(whole._replace(B=last.A @ first.B), samples, last.B), how.dt
        )
    form = discretize(system.form, how)
    if not samples:
        return form
    if isinstance(form, TransferFunction):
        return form._replace(denominator=form.denominator.left_shift(samples))
    return StateSpace(_with_past_inputs(form.model, samples, 0 * form.model.B), how.dt)


def _with_past_inputs(model: Model, samples: int, newer: Reals) -> Model:
    """Drive a model by the input of `samples` ago, and through `newer` by the one after that."""
    n, m = model.B.shape
    size = n + samples * m
    AB, CD = np.eye(size, size + m, m), np.zeros((model.outputs, size + m))
    AB[:n, : n + 2 * m] = np.hstack([model.A, model.B, newer])
    CD[:, : n + m] = np.hstack([model.C, model.D])
    return Model(AB[:, :size], AB[:, size:], CD[:, :size], CD[:, size:])
