"""Results to rectangles."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ss2tf_excel.cells import Cell, Rectangle
from ss2tf_excel.lti.analysis import facts, spectrum
from ss2tf_excel.lti.model import Model, Rows
from ss2tf_excel.lti.numerics.doubles import SMALLEST, Reals
from ss2tf_excel.lti.numerics.polynomial import double_or_nan
from ss2tf_excel.lti.system import System

LAYOUTS = ("padded", "aligned")


def coefficients(rows: Rows, model: Model, layout: str) -> Rectangle:
    """Lay out the numerators above the denominator."""
    cells: Rectangle = [[*row] for row in rows]
    # A model that cancels down to the constant 0 has no column to spare.
    if layout == "padded" and len(rows[-1]) > 1 and not np.count_nonzero(model.D):
        for numerator in cells[:-1]:
            numerator[:] = [*numerator[1:], ""]
    return cells


def cell(value: float | str) -> Cell:
    """Give a plain cell value: #NUM! for what is not finite, and never -0."""
    if isinstance(value, str):
        return value
    if not math.isfinite(value):
        return ArithmeticError("no finite value")
    return float(value) if abs(value) >= SMALLEST else 0.0


def table(rows: Iterable[Iterable[float | str]], header: Sequence[str] = ()) -> Rectangle:
    """Lay out rows of values, under a header row if there is one."""
    body = [list(map(cell, row)) for row in rows]
    return [[*header], *body] if header else body


def columns(header: Sequence[str], numbers: Sequence[Reals]) -> Rectangle:
    """Lay out long columns of numbers, as `table` would."""
    values = np.transpose(numbers)
    body: Rectangle = np.where(abs(values) < SMALLEST, 0.0, values).tolist()
    for i, j in np.argwhere(~np.isfinite(values)).tolist():
        body[i][j] = cell(math.nan)
    return [[*header], *body]


def realization(model: Model, matrix: str | None) -> Rectangle:
    """Lay out one of a model's matrices, or the block [A B; C D]."""
    A, B, C, D = model
    return table(getattr(model, matrix) if matrix else np.block([[A, B], [C, D]]))


def zpk(system: System) -> Rectangle:
    """Lay out the gain, then the zeros, then the poles."""
    rows: list[list[float | str]] = [["gain", double_or_nan(spectrum.gain(system)), 0.0, "", ""]]
    for label, kind in ("zero", spectrum.ZEROS), ("pole", spectrum.POLES):
        rows += [[label, *row] for row in facts.modes(system, kind)]
    return table(rows, ["kind", "real", "imaginary", "natural frequency", "damping"])
