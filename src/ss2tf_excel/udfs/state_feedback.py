"""The functions that design with a block's own states. The law is u = −Kx."""

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.design.gains import (
    read_cross_weight,
    read_matrix,
    read_noise_inputs,
    read_weight,
)
from ss2tf_excel.cells.reading.design.poles import read_poles
from ss2tf_excel.cells.reading.system.choice import select
from ss2tf_excel.cells.reading.system.systems import read_states
from ss2tf_excel.cells.writing import layout, tables
from ss2tf_excel.lti.design import closing
from ss2tf_excel.lti.design.modes import FEEDBACK, OBSERVER
from ss2tf_excel.lti.design.optimal import kalman, lqr
from ss2tf_excel.lti.design.placement import place
from ss2tf_excel.lti.models import StateSpace
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.systems import Rational
from ss2tf_excel.udfs.registration import EACH_OUTPUT, worksheet_function

_HELP = {
    "system": "A block from SYS.SS, continuous or discrete.",
    "poles": 'One per state, as numbers or complex text such as "-2+3i", or as rows of real and '
    "imaginary parts. In z for a discrete block. They may repeat.",
    "K": "The feedback gains: a row per input, a column per state.",
    "L": "The observer gains: a row per state, a column per output.",
}
_WEIGHT = "a matrix, its diagonal, or one number."


@worksheet_function(**_HELP)
def sys_place(system: object, poles: object) -> Rectangle:
    """Gives the gains K, a row per input, with which A - BK has the poles wanted."""
    form = read_states(system)
    return layout.numbers(place(form, read_poles(poles, form.model.states, form.dt), FEEDBACK))


@worksheet_function(**_HELP)
def sys_observer(system: object, poles: object) -> Rectangle:
    """Gives the observer gains L, a column per output, with which A - LC has the poles wanted."""
    form = read_states(system)
    wanted = read_poles(poles, form.model.states, form.dt)
    return layout.numbers(place(StateSpace(form.model.dual, form.dt), wanted, OBSERVER).T)


@worksheet_function(
    **_HELP,
    Q=f"The weight on the states: {_WEIGHT}",
    R=f"The weight on the inputs: {_WEIGHT}",
    N="The cross weight: a row per state, a column per input. Leave out for zeros.",
)
def sys_lqr(system: object, Q: object, R: object, N: object) -> Rectangle:
    """Gives the K with which u = -Kx minimises the integral, or sum, of x'Qx + u'Ru + 2x'Nu."""
    form = read_states(system)
    states, inputs = form.model.B.shape
    weights = (
        read_weight(Q, "Q", states, "state"),
        read_weight(R, "R", inputs, "input"),
    )
    return layout.numbers(lqr(form, *weights, read_cross_weight(N, states, inputs)))


@worksheet_function(
    **_HELP,
    Q=f"The covariance of the noise that drives the states: {_WEIGHT}",
    R=f"The covariance of the noise on the outputs: {_WEIGHT}",
    G="How that noise enters: a row per state. Leave out for a noise on each state.",
    gain='For a discrete block: "predictor" (default), or "filter" for the measurement update.',
)
def sys_kalman(system: object, Q: object, R: object, G: object, gain: object) -> Rectangle:
    """Gives the steady Kalman gain L, a column per output."""
    form = read_states(system)
    outputs, states = form.model.C.shape
    entry = read_noise_inputs(G, states)
    size, each = (states, "state") if entry is None else (entry.shape[1], "column of G")
    noises = read_weight(Q, "Q", size, each), read_weight(R, "R", outputs, "output")
    update = options.word(gain, "gain", ("predictor", "filter")) == "filter"
    return layout.numbers(kalman(form, *noises, entry, update=update))


@worksheet_function(**_HELP)
def sys_statefeedback(system: object, K: object) -> Rectangle:
    """Closes the loop u = r - Kx, giving the block from r to y."""
    form = read_states(system)
    return layout.system(Rational(closing.state_feedback(form, _read_feedback(K, form))))


@worksheet_function(**_HELP)
def sys_regulator(system: object, K: object, L: object) -> Rectangle:
    """Gives the observer with its feedback as one block: the compensator, for SS2TF or for the
    return path of SYS.FEEDBACK."""
    form = read_states(system)
    gains = _read_feedback(K, form)
    observer = read_matrix(L, "L", form.model.C.T.shape, "a row per state and a column per output")
    return layout.system(Rational(closing.regulator(form, gains, observer)))


@worksheet_function(
    **_HELP,
    x0="The state at time 0, as a row or column.",
    output=EACH_OUTPUT,
)
def sys_initial(system: object, x0: object, times: object, output: object) -> Rectangle:
    """Tabulates a system's response from a state at time 0, with no input."""
    form = as_state_space(select(Rational(read_states(system)), None, output, one_input=False).form)
    start = read_matrix(x0, "x0", (form.model.states, 1), "a value per state")
    return tables.initial_response(form, start, times)


def _read_feedback(K: object, form: StateSpace) -> Reals:
    return read_matrix(K, "K", form.model.B.T.shape, "a row per input and a column per state")
