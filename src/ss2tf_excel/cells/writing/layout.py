"""Results to rectangles."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum

import numpy as np

from ss2tf_excel.cells import Cell, Rectangle
from ss2tf_excel.cells.ranges.kinds import CORNER, DELAY, DT, LOOP
from ss2tf_excel.cells.reading.system.layouts import block_labels
from ss2tf_excel.lti.delay import System
from ss2tf_excel.lti.models import Model, Rows, TransferFunction
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.numerics import SMALLEST, Reals
from ss2tf_excel.lti.numerics.polynomial import rounded_rows


class Layout(Enum):
    PADDED = "padded"
    ALIGNED = "aligned"


# The error for a point that has no value. Excel's charts skip #N/A, and draw #NUM! as 0.
Gap = type[Exception]
SKIPPED: Gap = RuntimeError
NUM: Gap = ArithmeticError


def coefficients(rows: Rows, system: System, layout: Layout) -> Rectangle:
    """Lay out the numerators above the denominator."""
    cells: Rectangle = [[*row] for row in rows]
    form = as_state_space(system.form)
    # A model that cancels down to the constant 0 has no column to spare.
    if layout is Layout.PADDED and len(rows[-1]) > 1 and not np.count_nonzero(form.model.D):
        for numerator in cells[:-1]:
            numerator[:] = [*numerator[1:], ""]
    return _with_last_row(cells, system)


def system(whole: System) -> Rectangle:
    """Lay out rows, a block or a delayed loop, as `systems.read_system` reads them."""
    if whole.loop:
        formula = "numerator × exp(-delay s) / (denominator + delayed term × exp(-loop delay s))"
        body: list[Sequence[float | str]] = [
            [formula],
            *rounded_rows(whole.loop[:3]),
            [whole.delay],
            [whole.loop.L],
        ]
        return _padded(table([label, *row] for label, row in zip(LOOP, body, strict=True)))
    if isinstance(form := whole.form, TransferFunction):
        return _with_last_row(table(rounded_rows(form.monic().polynomials)), whole)
    n, (outputs, inputs) = form.model.states, form.shape
    rows = zip(block_labels(n, "y", outputs), realization(form.model, None), strict=True)
    header: list[Cell] = [CORNER, *block_labels(n, "u", inputs)]
    return _with_last_row([header, *([label, *row] for label, row in rows)], whole)


def _with_last_row(cells: Rectangle, whole: System) -> Rectangle:
    """Add the row of a sample time or of a delay. No system has both."""
    return (
        _padded([*cells, [DT, whole.form.dt]]) if whole.form.dt else with_delay(cells, whole.delay)
    )


def with_delay(cells: Rectangle, delay: float) -> Rectangle:
    return _padded([*cells, [DELAY, delay]]) if delay else cells


def _padded(cells: Rectangle) -> Rectangle:
    width = max(map(len, cells))
    return [row + [""] * (width - len(row)) for row in cells]


def realization(model: Model, matrix: str | None) -> Rectangle:
    """Lay out one of a model's matrices, or [A B; C D]."""
    A, B, C, D = model
    return numbers(getattr(model, matrix) if matrix else np.block([[A, B], [C, D]]), NUM)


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
