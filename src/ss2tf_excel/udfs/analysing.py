"""The functions that describe a system given as one argument."""

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading.model.matrices import read_state_matrix
from ss2tf_excel.cells.reading.system.choice import OTHER_LOOPS_OPEN, select
from ss2tf_excel.cells.reading.system.systems import read_channel, read_system
from ss2tf_excel.cells.writing import tables
from ss2tf_excel.cells.writing.layout import SKIPPED
from ss2tf_excel.cells.writing.named_facts import named_facts
from ss2tf_excel.cells.writing.summary import summary
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.udfs.registration import EACH_OUTPUT, worksheet_function


@worksheet_function()
def sys_bode(
    system: object, frequencies: object, unit: object, input: object, output: object
) -> Rectangle:
    """Tabulates a system's frequency response: frequency, magnitude in dB and unwrapped phase in
    degrees."""
    return tables.frequency_response(
        read_channel(system, input, output), frequencies, unit, SKIPPED
    )


@worksheet_function()
def sys_nyquist(
    system: object, frequencies: object, unit: object, input: object, output: object
) -> Rectangle:
    """Tabulates a system's frequency response as real and imaginary parts, for a Nyquist plot."""
    return tables.nyquist(read_channel(system, input, output), frequencies, unit)


@worksheet_function(output=EACH_OUTPUT)
def sys_step(system: object, times: object, input: object, output: object) -> Rectangle:
    """Tabulates a system's response, from rest, to a unit step at time 0."""
    chosen = select(read_system(system, "system"), input, output)
    return tables.time_response(chosen, times, SKIPPED, step=True)


@worksheet_function(output=EACH_OUTPUT)
def sys_impulse(system: object, times: object, input: object, output: object) -> Rectangle:
    """Tabulates a system's response to a unit impulse at time 0. A discrete impulse has height 1.
    In continuous time an impulse that passes straight through is not shown."""
    chosen = select(read_system(system, "system"), input, output)
    return tables.time_response(chosen, times, SKIPPED, step=False)


@worksheet_function()
def sys_zpk(system: object, input: object, output: object) -> Rectangle:
    """Lists a system's gain, zeros and poles, with natural frequency in rad/s and damping."""
    hint = "For the poles alone, SYS.MODES needs no choice"
    return tables.zpk(read_channel(system, input, output, hint=hint), SKIPPED)


@worksheet_function(
    A="The state matrix, n×n, perhaps with labels; or a block from SYS.SS.",
    unit='The unit of the natural frequencies: "rad/s" (default) or "Hz".',
)
def sys_modes(A: object, dt: object, unit: object) -> Rectangle:
    """Lists the eigenvalues of a state matrix, with natural frequency, damping, and how much each
    state takes part in each mode."""
    return tables.modes(*read_state_matrix(A, dt), unit)


@worksheet_function()
def sys_info(system: object, input: object, output: object) -> Rectangle:
    """Describes a system: order, DC gain, stability, and how its transfer function is found."""
    return summary(read_channel(system, input, output))


@worksheet_function(
    signal="A column for each input, with one value per sample, or per time.",
    input="Which input, counting from 1. Leave out to drive them all.",
    output=EACH_OUTPUT,
    times="Rising times, with the signal straight between them. A discrete system needs none.",
)
def sys_simulate(
    system: object, signal: object, times: object, input: object, output: object
) -> Rectangle:
    """Tabulates a system's response, from rest, to any signal."""
    chosen = select(read_system(system, "system"), input, output, one_input=False)
    return tables.simulation(chosen, signal, times)


@worksheet_function(
    loop="The open loop, to be closed with negative unit feedback: a model or a measured response."
)
def sys_margin(loop: object, unit: object, input: object, output: object) -> Rectangle:
    """Lists a loop's stability when closed, its gain, phase and delay margins, its range of stable
    gains and its peak sensitivity."""
    return tables.loop_margins(read_channel(loop, input, output, "loop", OTHER_LOOPS_OPEN), unit)


@worksheet_function()
def sys_stepinfo(system: object, band: object, input: object, output: object) -> Rectangle:
    """Lists the final value, rise time, settling time, overshoot, undershoot and peak of a system's
    step response."""
    return tables.step_table(read_channel(system, input, output), band)


@worksheet_function(
    facts='A name, or a range of names: any label of SYS.MARGIN or SYS.STEPINFO, "DC gain", '
    '"stability", "bandwidth", "peak gain", "least damping", "controllable" and others.',
)
def sys_get(
    system: object, facts: object, unit: object, band: object, input: object, output: object
) -> Rectangle:
    """Gives named facts, one per cell, and #N/A where a number would mislead. Margins close the
    loop. All others describe the system itself: pass SYS.FEEDBACK(loop) for the closed loop's."""
    return named_facts(system, facts, unit, band, input, output)


@worksheet_function(gains="The gains, in any order and spacing. Leave out to have them chosen.")
def sys_rlocus(loop: object, gains: object, input: object, output: object) -> Rectangle:
    """Tabulates the root locus: the poles of the loop closed round each gain, with two columns for
    each branch."""
    return tables.locus(
        channel_of(read_channel(loop, input, output, "loop").rational_form("loop")), gains
    )
