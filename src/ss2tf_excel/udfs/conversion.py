"""SS2TF, and the functions that write its result as text or turn it back."""

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.model.matrices import read_ranges
from ss2tf_excel.cells.reading.system.systems import read_form, read_one_input
from ss2tf_excel.cells.writing import formula_text, symbolic
from ss2tf_excel.cells.writing.layout import Layout, coefficients, realization
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.conversion.ss2tf import Method, convert
from ss2tf_excel.lti.models.realization import as_state_space, check_proper
from ss2tf_excel.lti.spectrum.minimal import minimal_rows
from ss2tf_excel.udfs.registration import worksheet_function


@worksheet_function(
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
    # Validate the ranges.
    system = read_ranges((A, B, C, D), input, output, instead="SYS.TF")
    arrangement = options.member(layout, "layout", Layout.PADDED)
    arithmetic = options.member(method, "method", Method.AUTO)

    # Call python-control's ss2tf, and trim below 1e-12: both are in lti/conversion/ss2tf.py.
    channel = channel_of(system.form)
    if options.flag(minimal, "minimal"):
        rows = minimal_rows(channel, arithmetic)
    else:
        rows = convert(as_state_space(system.form), channel.rows, arithmetic).rows

    # Pad the rows to one length.
    return coefficients(rows, system, arrangement)


@worksheet_function(
    A='The state matrix, n×n. Entries are numbers, or text such as "-k/m".',
    output="Which output, counting from 1. Leave out for one result per output.",
    parameters="Names in the first column and numbers in the second. Other names stay names.",
    layout='"text" (default): one cell per output. "aligned": one cell per coefficient, as SS2TF.',
)
def ss2tf_symbolic(
    A: object,
    B: object,
    C: object,
    D: object,
    input: object,
    output: object,
    parameters: object,
    layout: object,
) -> Rectangle:
    """Converts a state-space model whose entries hold names, such as -k/m, to its transfer function
    in those names: 1 / (m*s^2 + c*s + k)."""
    return symbolic.converted((A, B, C, D), input, output, parameters, layout)


@worksheet_function(
    variable='The variable to write, if not "s", or "z" for a discrete system.',
    digits="Significant digits, from 1 to 17. The default is 6, or as many more as "
    "keep the same system.",
)
def tf_text(tf: object, variable: object, digits: object) -> Rectangle:
    """Writes a transfer function as text, one cell per output: (s + 3) / (s^2 + 5s + 10)."""
    return formula_text.written(read_one_input(tf, "tf"), variable, digits)


@worksheet_function(matrix='"A", "B", "C" or "D". Leave out for the block [A B; C D].')
def tf2ss(tf: object, matrix: object) -> Rectangle:
    """Converts a transfer function to a state-space model in controller form, as MATLAB does. Of a
    block, it gives the block's own matrices."""
    form = read_form(tf, "tf")
    check_proper(form, "tf")
    model = as_state_space(form).model.with_a_state()
    return realization(model, options.word(matrix, "matrix", ("A", "B", "C", "D")))
