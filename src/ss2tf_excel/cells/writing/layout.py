"""Results to rectangles."""

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from functools import singledispatch

import numpy as np

from ss2tf_excel.cells import IN_FREQUENCY, Cell, Rectangle, frequency_heading
from ss2tf_excel.cells.ranges.kinds import CORNER, DT, LOOP
from ss2tf_excel.cells.reading.system.layouts import block_labels
from ss2tf_excel.lti.measured.table import unit_name
from ss2tf_excel.lti.models import Model, Rows, TransferFunction
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.numerics import SMALLEST, Reals
from ss2tf_excel.lti.numerics.polynomial import rounded_rows
from ss2tf_excel.lti.systems import DelayedLoop, Measured, PlainSystem, System


class Layout(Enum):
    PADDED = "padded"
    ALIGNED = "aligned"


# The error for a point that has no value. Excel's charts skip #N/A, and draw #NUM! as 0.
Gap = type[Exception]
SKIPPED: Gap = RuntimeError
NUM: Gap = ArithmeticError


def coefficients(rows: Rows, system: PlainSystem, layout: Layout) -> Rectangle:
    """Lay out the numerators above the denominator."""
    cells: Rectangle = [[*row] for row in rows]
    has_feedthrough = np.count_nonzero(as_state_space(system.form).model.D)
    # A model that cancels down to the constant 0 has no column to spare.
    if layout is Layout.PADDED and len(rows[-1]) > 1 and not has_feedthrough:
        for numerator in cells[:-1]:
            numerator[:] = [*numerator[1:], ""]
    return _with_times(cells, system)


@singledispatch
def system(whole: System) -> Rectangle:
    """Lay out a system as `read_system` reads it. Each kind registers its own layout below."""
    raise TypeError(f"{type(whole).__name__} has no layout")


@system.register
def _rows_or_block(whole: PlainSystem) -> Rectangle:
    form = whole.form
    if isinstance(form, TransferFunction):
        return _with_times(table(rounded_rows(form.monic().polynomials)), whole)
    n, (outputs, inputs) = form.model.states, form.shape
    rows = zip(block_labels(n, "y", outputs), realization(form.model, None), strict=True)
    header: list[Cell] = [CORNER, *block_labels(n, "u", inputs)]
    return _with_times([header, *([label, *row] for label, row in rows)], whole)


@system.register
def _delayed_loop(loop: DelayedLoop) -> Rectangle:
    formula = "numerator × exp(-delay s) / (denominator + delayed term × exp(-loop delay s))"
    polynomials = rounded_rows([loop.N, loop.D, loop.E])
    body: list[Sequence[float | str]] = [[formula], *polynomials, [loop.delay], [loop.L]]
    return _padded(table([label, *row] for label, row in zip(LOOP, body, strict=True)))


@system.register
def _measured(response: Measured) -> Rectangle:
    header = frequency_heading(unit_name(response.unit)), *IN_FREQUENCY
    values = response.frequencies, response.gain, response.phase
    return columns(header, values, SKIPPED)


def _with_times(cells: Rectangle, whole: System) -> Rectangle:
    """Add the row of a sample time or of a delay. No system has both."""
    return with_last_rows(cells, {DT: whole.dt} if whole.dt else whole.delays)


def with_last_rows(cells: Rectangle, values: Mapping[str, float]) -> Rectangle:
    """Add a row for each label and its value."""
    last_rows: Rectangle = [[label, value] for label, value in values.items()]
    return _padded(cells + last_rows)


def _padded(cells: Rectangle) -> Rectangle:
    width = max(map(len, cells))
    return [row + [""] * (width - len(row)) for row in cells]


def realization(model: Model, matrix: str | None) -> Rectangle:
    """Lay out one of a model's matrices, or [A B; C D]."""
    A, B, C, D = model
    by_name = {"A": A, "B": B, "C": C, "D": D}
    return numbers(by_name[matrix] if matrix else np.block([[A, B], [C, D]]), NUM)


def table(
    rows: Iterable[Iterable[float | str]], header: Sequence[str] = (), gap: Gap = NUM
) -> Rectangle:
    """Lay out rows of values, under a header row if there is one. No cell holds -0."""

    def cell(value: float | str) -> Cell:
        if isinstance(value, str):
            return value
        if not math.isfinite(value):
            return gap("no finite value")
        return float(value) if abs(value) >= SMALLEST else 0.0

    body = [list(map(cell, row)) for row in rows]
    return [[*header], *body] if header else body


def columns(header: Sequence[str], values: Sequence[Reals], gap: Gap) -> Rectangle:
    return [[*header], *numbers(np.transpose(values), gap)]


def numbers(values: Reals, gap: Gap = NUM) -> Rectangle:
    """Lay out many numbers quickly, as `table` would."""
    body: Rectangle = np.where(abs(values) < SMALLEST, 0.0, values).tolist()
    for i, j in np.argwhere(~np.isfinite(values)).tolist():
        body[i][j] = gap("no finite value")
    return body
