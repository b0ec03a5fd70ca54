"""A channel is a system with one input, as every analysis sees it.

It wraps a form from `models`, matrices or rows alike, and remembers what was worked out about it.
"""

from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.channels.rational import RationalChannel
from ss2tf_excel.lti.channels.state_space import StateSpaceChannel
from ss2tf_excel.lti.conversion.ss2tf import Method
from ss2tf_excel.lti.models import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import from_coefficients


def channel_of(form: Form) -> Channel:
    """Give the channel of a form with one input. A block with no states becomes a plain gain."""
    if isinstance(form, StateSpace):
        if not form.is_gain:
            return StateSpaceChannel(form)
        form = TransferFunction(
            [from_coefficients(d) for d in form.model.D.tolist()], Poly([1]), form.dt
        )
    return RationalChannel(form)


def outputs_of(form: Form) -> list[Channel]:
    """Give a channel for each output of a form with one input."""
    return [channel_of(form.part(slice(i, i + 1), slice(None))) for i in range(form.shape[0])]


def as_transfer_function(form: Form) -> TransferFunction:
    """Give the rows of a form with one input. A block is converted, or refused, as in SS2TF."""
    if isinstance(form, TransferFunction):
        return form
    *numerators, denominator = map(from_coefficients, channel_of(form).converted(Method.AUTO).rows)
    return TransferFunction(numerators, denominator, form.dt)
