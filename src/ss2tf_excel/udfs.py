"""What Excel sees: each function's name, its help, and one short body."""

import inspect
import math
from collections.abc import Callable

from pyxll import xl_func

from ss2tf_excel.cells import Rectangle, formula_text, options, series
from ss2tf_excel.cells.call import answer
from ss2tf_excel.cells.layout import LAYOUTS, coefficients, realization, table, zpk
from ss2tf_excel.cells.model import read_model
from ss2tf_excel.cells.summary import summary
from ss2tf_excel.lti.budget import Budget
from ss2tf_excel.lti.convert import METHODS, convert, transfer_of
from ss2tf_excel.lti.frequency import bode
from ss2tf_excel.lti.minimal import convert_minimal
from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.realize import controller_form
from ss2tf_excel.lti.response import response
from ss2tf_excel.lti.spectrum import spectrum

WorksheetFunction = Callable[..., Rectangle]

# Every function by its name in Excel. `ss2tf eval` and `ss2tf recalc` register these too.
FUNCTIONS: dict[str, WorksheetFunction] = {}

_SHARED_HELP = {
    "A": "The state matrix, n×n. Blank cells count as 0.",
    "B": "The input matrix: n rows, one column per input.",
    "C": "The output matrix: n columns, one row per output.",
    "D": "The feedthrough: one row per output, one column per input. Leave out for zeros.",
    "input": "Which input, counting from 1. Needed when B has several columns.",
    "output": "Which output, counting from 1. Needed when C has several rows.",
    "dt": "The sample time of a discrete model. Leave out for continuous time.",
    "times": "The times, in any order and spacing. Leave out to have them chosen.",
    "tf": "Numerator rows above a denominator row, highest power first, as SS2TF gives them.",
}


def _worksheet_function(**own_help: str) -> Callable[[WorksheetFunction], WorksheetFunction]:
    """Register a body with PyXLL. `tf_text` becomes TF.TEXT, and its docstring the help."""

    def register(body: WorksheetFunction) -> WorksheetFunction:
        names = list(inspect.signature(body).parameters)
        # Each argument is a `var` that defaults to None: only `var` keeps blanks, text, booleans
        # and errors apart, and None makes omitted, skipped and blank arguments alike.
        signature = inspect.Signature(
            [
                inspect.Parameter(n, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
                for n in names
            ]
        )
        # PyXLL may read parameters from the code object and annotations in ways that are not
        # documented, so it gets a function with real parameters and no annotations. The source
        # holds nothing but the names of the body's parameters.
        scope: dict[str, WorksheetFunction] = {}
        exec(
            f"def {body.__name__}{signature}: return answer(body, ({', '.join(names)},))",
            {"__name__": __name__, "answer": answer, "body": body},
            scope,
        )
        function = scope[body.__name__]
        function.__doc__ = " ".join((body.__doc__ or "").split())

        name = body.__name__.upper().replace("_", ".")
        FUNCTIONS[name] = function
        xl_func(
            ", ".join(f"var {n}" for n in names) + ": var[][]",
            name=name,
            category="Control Systems",
            thread_safe=True,
            volatile=False,
            # Otherwise the Function Wizard calls again for each argument typed.
            disable_function_wizard_calc=True,
            # The Function Wizard may clip two characters from the end of the help.
            arg_descriptions={n: (_SHARED_HELP | own_help)[n] + "  " for n in names},
        )(function)
        return function

    return register


@_worksheet_function(
    output="Which output, counting from 1. Leave out for one numerator row per output.",
    layout='"padded" (default): without feedthrough, numerators start at the left and end with '
    'an empty cell. "aligned": each column is one power, as in MATLAB.',
    minimal="TRUE cancels the factors that the denominator shares with every numerator shown.",
    method='"auto" (default): checked to 10 digits, artifacts trimmed. "exact": correctly '
    'rounded, nothing trimmed. "control": python-control, unchecked.',
)
def ss2tf(
    A: object,
    B: object,
    C: object,
    D: object,
    input: object,
    output: object,
    layout: object,
    minimal: object,
    method: object,
) -> Rectangle:
    """Converts a state-space model to its transfer function C(sI-A)^-1 B + D: one numerator row
    per output, then the denominator row, highest power first."""
    model = read_model(A, B, C, D, input, output)
    arrangement = options.word(layout, "layout", LAYOUTS) or "padded"
    arithmetic = options.word(method, "method", METHODS) or "auto"
    calculate = convert_minimal if options.flag(minimal, "minimal") else convert
    return coefficients(calculate(model, arithmetic, Budget()), model, arrangement)


@_worksheet_function(
    variable='The variable to write, "s" (default) or "z" for example.',
    digits="Significant digits, from 1 to 17. The default is 6.",
)
def tf_text(tf: object, variable: object, digits: object) -> Rectangle:
    """Writes a transfer function as text, one cell per output: (s + 3) / (s^2 + 5s + 10)."""
    *numerators, denominator = series.read_tf(tf)
    name, precision = formula_text.read_variable(variable), options.count(digits, "digits", 17) or 6
    return [[formula_text.ratio(row, denominator, name, precision)] for row in numerators]


@_worksheet_function(matrix='"A", "B", "C" or "D". Leave out for the block [A B; C D].')
def tf2ss(tf: object, matrix: object) -> Rectangle:
    """Converts a transfer function to a state-space model in controller form, as MATLAB does."""
    model = controller_form(series.read_proper_tf(tf))
    return realization(model, options.word(matrix, "matrix", ("A", "B", "C", "D")))


@_worksheet_function()
def ss2zpk(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> Rectangle:
    """Lists the gain, zeros and poles of a state-space model, with natural frequency in rad/s
    and damping."""
    model, budget = read_model(A, B, C, D, input, output, siso=True), Budget()
    sample_time = options.sample_time(dt)
    return zpk(spectrum(model, transfer_of(model, budget), budget), sample_time)


@_worksheet_function(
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
    model = read_model(A, B, C, D, input, output, siso=True)
    given = series.read_frequencies(frequencies)
    label = options.word(unit, "unit", ("rad/s", "Hz")) or "rad/s"
    radians = math.tau if label == "Hz" else 1.0
    columns = bode(model, given, radians, options.sample_time(dt), Budget())
    header = f"frequency ({label})", "magnitude (dB)", "phase (deg)"
    return table(zip(*columns, strict=True), header)


@_worksheet_function()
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
    return _time_table(read_model(A, B, C, D, input, output, siso=True), times, dt, step=True)


@_worksheet_function()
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
    return _time_table(read_model(A, B, C, D, input, output, siso=True), times, dt, step=False)


@_worksheet_function()
def ss2tf_info(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> Rectangle:
    """Describes a state-space model and how SS2TF converts it: order, DC gain, stability, the
    arithmetic used and what was trimmed."""
    return summary(read_model(A, B, C, D, input, output, siso=True), options.sample_time(dt))


def _time_table(model: Model, times: object, dt: object, *, step: bool) -> Rectangle:
    sample_time = options.sample_time(dt)
    columns = response(
        model, series.read_times(times, sample_time), sample_time, Budget(), step=step
    )
    return table(zip(*columns, strict=True), ["time", "response"])
