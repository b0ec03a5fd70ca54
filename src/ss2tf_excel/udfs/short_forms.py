"""The functions that describe a model given as four ranges."""

import math

from ss2tf_excel.cells import Rectangle, options, series
from ss2tf_excel.cells.layout import columns, zpk
from ss2tf_excel.cells.model import read_system
from ss2tf_excel.cells.summary import summary
from ss2tf_excel.lti.analysis.frequency import bode
from ss2tf_excel.lti.analysis.response import response
from ss2tf_excel.lti.system import System
from ss2tf_excel.udfs.registration import worksheet_function


@worksheet_function()
def ss2zpk(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> Rectangle:
    """Lists the gain, zeros and poles of a state-space model, with natural frequency in rad/s
    and damping."""
    return zpk(read_system(A, B, C, D, input, output, dt))


@worksheet_function(
    frequencies="The frequencies, in any order and spacing. Leave out to have them chosen.",
    unit='The unit of the frequencies, given and shown: "rad/s" (default) or "Hz".',
)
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
    system = read_system(A, B, C, D, input, output, dt)
    given = series.read_frequencies(frequencies)
    label = options.word(unit, "unit", ("rad/s", "Hz")) or "rad/s"
    radians = math.tau if label == "Hz" else 1.0
    header = f"frequency ({label})", "magnitude (dB)", "phase (deg)"
    return columns(header, bode(system, given, radians))


@worksheet_function()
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
    return _time_table(read_system(A, B, C, D, input, output, dt), times, step=True)


@worksheet_function()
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
    return _time_table(read_system(A, B, C, D, input, output, dt), times, step=False)


@worksheet_function()
def ss2tf_info(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> Rectangle:
    """Describes a state-space model and how SS2TF converts it: order, DC gain, stability, the
    arithmetic used and what was trimmed."""
    return summary(read_system(A, B, C, D, input, output, dt))


def _time_table(system: System, times: object, *, step: bool) -> Rectangle:
    found = response(system, series.read_times(times, system.dt), step=step)
    return columns(["time", "response"], found)
