"""The functions that describe a model given as four ranges."""

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading.model.matrices import read_ranges
from ss2tf_excel.cells.writing import tables
from ss2tf_excel.cells.writing.layout import NUM
from ss2tf_excel.cells.writing.summary import summary
from ss2tf_excel.udfs.registration import EACH_OUTPUT, worksheet_function


@worksheet_function()
def ss2zpk(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> Rectangle:
    """Lists the gain, zeros and poles of a state-space model, with natural frequency in rad/s
    and damping."""
    return tables.zpk(
        read_ranges((A, B, C, D), input, output, dt, one_output=True, instead="SYS.ZPK"), NUM
    )


@worksheet_function()
def ss_bode(
    A: object,
    B: object,
    C: object,
    D: object,
    frequencies: object,
    input: object,
    output: object,
    dt: object,
    unit: object,
) -> Rectangle:
    """Tabulates the frequency response of a state-space model: frequency, magnitude in dB and
    unwrapped phase in degrees."""
    system = read_ranges((A, B, C, D), input, output, dt, one_output=True, instead="SYS.BODE")
    return tables.frequency_response(system, frequencies, unit, NUM)


@worksheet_function(output=EACH_OUTPUT)
def ss_step(
    A: object,
    B: object,
    C: object,
    D: object,
    times: object,
    input: object,
    output: object,
    dt: object,
) -> Rectangle:
    """Tabulates the response of a state-space model, from rest, to a unit step at time 0."""
    system = read_ranges((A, B, C, D), input, output, dt, instead="SYS.STEP")
    return tables.time_response(system, times, NUM, step=True)


@worksheet_function(output=EACH_OUTPUT)
def ss_impulse(
    A: object,
    B: object,
    C: object,
    D: object,
    times: object,
    input: object,
    output: object,
    dt: object,
) -> Rectangle:
    """Tabulates the response of a state-space model to a unit impulse at time 0. A discrete
    impulse has height 1. In continuous time the impulse that D passes on is not shown."""
    system = read_ranges((A, B, C, D), input, output, dt, instead="SYS.IMPULSE")
    return tables.time_response(system, times, NUM, step=False)


@worksheet_function()
def ss2tf_info(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> Rectangle:
    """Describes a state-space model and how SS2TF converts it: order, DC gain, stability, the
    arithmetic used and what was trimmed."""
    return summary(
        read_ranges((A, B, C, D), input, output, dt, one_output=True, instead="SYS.INFO")
    )
