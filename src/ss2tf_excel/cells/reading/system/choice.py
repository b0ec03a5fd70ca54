"""The arguments `input` and `output`, which choose a part of a system."""

from typing import TypeVar, cast

from ss2tf_excel.cells.reading import options
from ss2tf_excel.lti.systems import System

S = TypeVar("S", bound=System)
OTHER_LOOPS_OPEN = "The other loops then stay open"


def select(
    system: S,
    input: object,
    output: object,
    *,
    one_input: bool = True,
    one_output: bool = False,
    ranges: bool = False,
    hint: str = "",
) -> S:
    """Keep the chosen input and output, or all where none is chosen and none need be.

    With `ranges`, the form was given as A, B and C, so an error may speak of those. `hint` ends
    the error that asks for a choice.
    """
    outputs, inputs = system.shape
    by_input = by_output = "the block has"
    if ranges:
        by_input = f"B has {inputs} columns, so the model has"
        by_output = f"C has {outputs} rows, so the model has"
    elif not system.is_block:
        by_output = f"without the labels of SYS.SS, {outputs + 1} rows are a denominator and"
    columns = options.choice(input, "input", inputs, needed=one_input, shown_by=by_input, hint=hint)
    rows = options.choice(
        output, "output", outputs, needed=one_output, shown_by=by_output, hint=hint
    )
    return cast(S, system.part(rows, columns))  # A part is of the same kind.
