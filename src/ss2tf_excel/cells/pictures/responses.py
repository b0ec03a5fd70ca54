"""Bode tables in one picture: their unit of frequency, and the turn that their phase lies in."""

import math

import numpy as np

from ss2tf_excel.cells.pictures.drawing import Table
from ss2tf_excel.cells.text import headings
from ss2tf_excel.lti.measured.table import unwrapped
from ss2tf_excel.lti.numerics import Indices, Reals


def in_one_unit(tables: list[Table]) -> list[Table]:
    """Put tables in kHz or MHz into Hz, unless all have the same unit."""
    if len({table.unit for table in tables if table.unit}) < 2:
        return tables
    return list(map(_in_hertz, tables))


def _in_hertz(table: Table) -> Table:
    unit = headings.frequency_unit(table.headings[0])
    if unit is None or unit in (headings.HERTZ, headings.RAD_PER_S):
        return table
    columns = np.vstack([table.columns[0] * unit.hertz, table.columns[1:]])
    return table._replace(headings=["Frequency (Hz)", *table.headings[1:]], columns=columns)


def side_by_side(tables: list[Table]) -> list[Table]:
    """Unwrap each measured phase, and move it by whole turns to lie beside the first model's."""
    model = next((table for table in tables if not table.is_measured), None)
    return [
        _beside(table, model) if table.is_measured and len(table.columns) > 2 else table
        for table in tables
    ]


def _beside(table: Table, model: Table | None) -> Table:
    rows, columns = _rising_rows(table, 2), table.columns.copy()
    phase = unwrapped(columns[2, rows])
    gaps = values_at(model, 2, columns[0, rows]) - phase if model else np.array([])
    if np.isfinite(gaps).any():
        phase = phase + 360 * np.round(np.nanmedian(gaps) / 360)
    columns[2, rows] = phase
    return table._replace(columns=columns)


def values_at(table: Table, column: int, frequencies: Reals) -> Reals:
    """Read a column off the curve, or give NaN where the curve does not reach."""
    rows = _rising_rows(table, column) if column < len(table.columns) else None
    if rows is None or not len(rows):
        return np.full(len(frequencies), math.nan)
    known, values = np.log(table.columns[0, rows]), table.columns[column, rows]
    wanted = np.log(np.where(frequencies > 0, frequencies, math.nan))
    return np.asarray(np.interp(wanted, known, values, math.nan, math.nan))


def value_at(table: Table, column: int, frequency: float) -> float:
    return float(values_at(table, column, np.array([frequency]))[0])


def _rising_rows(table: Table, column: int) -> Indices:
    """Give the rows that have a point to draw, in the order of frequency."""
    rows = np.flatnonzero((table.columns[0] > 0) & np.isfinite(table.columns[column]))
    return rows[np.argsort(table.columns[0, rows], kind="stable")]
