"""The functions that make a system, join systems, and sample one."""

from ss2tf_excel.cells import SECTIONS, Rectangle
from ss2tf_excel.cells.ranges.grid import is_omitted
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.design import sampling
from ss2tf_excel.cells.reading.model.matrices import read_ranges
from ss2tf_excel.cells.reading.signals.clock import SECONDS_IN
from ss2tf_excel.cells.reading.signals.log import read_earlier_input, read_log
from ss2tf_excel.cells.reading.system.choice import select
from ss2tf_excel.cells.reading.system.systems import read_one_input, read_parts, read_system
from ss2tf_excel.cells.writing import fitted, layout
from ss2tf_excel.lti.analysis.connections import feedback, parallel, series
from ss2tf_excel.lti.channels import as_transfer_function
from ss2tf_excel.lti.delay.sampling import discretize_delayed, in_samples
from ss2tf_excel.lti.identification.fit import fit
from ss2tf_excel.lti.identification.process import Process
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.systems import Rational, System
from ss2tf_excel.lti.transform.sections import Precision, sections
from ss2tf_excel.udfs.registration import worksheet_function

_PARTS = {
    "first": "A system: a number, text in s, rows or a block.",
    "second": "Another system. Their numbers of inputs and outputs must fit.",
    **dict.fromkeys(("third", "fourth", "fifth", "sixth"), "A further system, if there is one."),
}
_SAMPLING = {
    "method": '"zoh" (default), "foh", "tustin", "forward", "backward" or "matched".',
    "prewarp": 'For "tustin": the frequency, in rad/s, at which it is to be exact.',
}


@worksheet_function(
    A="The state matrix, n×n. With B and C left out, any proper system.",
    C="The output matrix: a row per output. Leave out to make the states the outputs.",
    D="The feedthrough. Leave out for zeros. With A, B and C left out, a matrix of gains.",
    input="Which input, counting from 1. Leave out to keep them all.",
    output="Which output, counting from 1. Leave out to keep them all.",
)
def sys_ss(
    A: object, B: object, C: object, D: object, dt: object, input: object, output: object
) -> Rectangle:
    """Puts a state-space model in one labelled block, which every SYS function takes."""
    whole = read_ranges((A, B, C, D), input, output, dt, one_input=False, instead=None)
    return layout.system(whole.with_form(as_state_space(whole.form)))


@worksheet_function(
    dt="Marks rows, or text in z, as discrete with this sample time. It never samples.",
    output="Which output, counting from 1. Leave out for one numerator row per output.",
)
def sys_tf(
    system: object, parameters: object, dt: object, input: object, output: object
) -> Rectangle:
    """Gives the transfer-function rows of any system, such as the text "Kp + Ki/s"."""
    given = read_system(system, "system", parameters, options.sample_time(dt))
    whole = select(given.plain("system"), input, output)
    return layout.system(whole.with_form(as_transfer_function(whole.form)))


@worksheet_function(**_PARTS)
def sys_series(
    first: object, second: object, third: object, fourth: object, fifth: object, sixth: object
) -> Rectangle:
    """Joins systems one after another, giving their product. Nothing cancels."""
    return layout.system(series(_parts(first, second, third, fourth, fifth, sixth)))


@worksheet_function(**_PARTS)
def sys_parallel(
    first: object, second: object, third: object, fourth: object, fifth: object, sixth: object
) -> Rectangle:
    """Joins systems side by side, giving their sum. Nothing cancels."""
    return layout.system(parallel(_parts(first, second, third, fourth, fifth, sixth)))


@worksheet_function(
    forward="The system in the forward path.",
    back="The system in the return path. The default is 1.",
    sign="-1 (default) for negative feedback, or 1 for positive.",
)
def sys_feedback(forward: object, back: object, sign: object) -> Rectangle:
    """Closes a loop, giving forward / (1 - sign × forward × back). Nothing cancels."""
    parts = read_parts(forward=forward, back=1.0 if is_omitted(back, one_cell=True) else back)
    return layout.system(feedback(parts, options.sign(sign)))


@worksheet_function(dt="The sample time.", **_SAMPLING)
def sys_c2d(system: object, dt: object, method: object, prewarp: object) -> Rectangle:
    """Samples a continuous system. A block stays a block, and anything else gives rows, unless they
    would not represent it."""
    whole = read_system(system, "system").plain("system")
    how = sampling.read(whole.form, dt, method, prewarp)
    return layout.system(Rational(discretize_delayed(whole, how)))


@worksheet_function(
    dt="The sample time, to sample a continuous system first.",
    precision='"double" (default), or "single" for firmware that runs in 32-bit floats.',
    **_SAMPLING,
)
def sys_sections(
    system: object, dt: object, method: object, prewarp: object, precision: object
) -> Rectangle:
    """Factors a system into second-order sections in series, one per row: the biquads that
    firmware runs."""
    whole = read_one_input(system, "system", one_output=True)
    given = any(
        options.single(*pair) for pair in ((dt, "dt"), (method, "method"), (prewarp, "prewarp"))
    )
    floats = options.member(precision, "precision", Precision.DOUBLE)
    if not given:
        return layout.table(sections(whole.rational_form("system"), None, floats), SECTIONS)
    samples, how = in_samples(whole, sampling.read(whole.form, dt, method, prewarp))
    return layout.table(sections(whole.form, how, floats, samples), SECTIONS)


@worksheet_function(
    times="The times of a logged test: numbers, Excel's dates and times, or stamps in text.",
    input="The input at each time. It is held until the next, and a blank repeats it.",
    output="The measured output at each time. A blank, an error or a status word is left out.",
    model='"first order" (default), "second order" or "integrator". Each has a dead time.',
    before="The input's value before the first row, for a log that starts at the step.",
    unit='"s", "min" or "h": the unit wanted for T and L, if the times are dates or stamps.',
    show='"parameters" (default), or "curve" for the measured and fitted output at each time.',
)
def sys_fit(
    times: object,
    input: object,
    output: object,
    model: object,
    before: object,
    unit: object,
    show: object,
) -> Rectangle:
    """Fits a process with dead time to a logged test, giving parameters such as K, T and L for
    SYS.TF. It leaves out spikes, and allows for a drift or an unsteady start."""
    process = options.member(model, "model", Process.FIRST_ORDER)
    shown = options.word(show, "show", ("parameters", "curve"))
    earlier = read_earlier_input(before)
    log = read_log((times, input, output), earlier, options.word(unit, "unit", (*SECONDS_IN,)))
    found = fit(log.times, log.inputs, log.outputs, process, earlier)
    return fitted.curve(found, log) if shown == "curve" else fitted.parameters(found, log)


def _parts(*given: object) -> dict[str, System]:
    return read_parts(**dict(zip(_PARTS, given, strict=True)))
