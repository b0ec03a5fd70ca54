"""A table of SYS.MARGIN as an argument of SYS.PLOT, and the Bode table that it belongs to."""

import math

import numpy as np

from ss2tf_excel.cells.pictures.drawing import Margins, Picture, Table
from ss2tf_excel.cells.pictures.responses import value_at
from ss2tf_excel.cells.ranges.grid import Grid
from ss2tf_excel.cells.ranges.kinds import without_blank_start, word
from ss2tf_excel.cells.text import headings
from ss2tf_excel.errors import InputError

_FACTS = "gain margin", "phase crossover", "phase margin", "gain crossover"


def read_margins(grid: Grid, name: str, argument: str) -> Margins:
    rows = {word(row[0]): row[1:] for row in without_blank_start(grid)}
    if not all(len(rows.get(label, ())) > 1 for label in ("closed loop", *_FACTS)):
        raise InputError(
            f"{argument} is not a whole table of margins. Select it with # after its first cell"
        )
    gain_margin, phase_crossover, phase_margin, gain_crossover = (
        _number(rows[label][0]) for label in _FACTS
    )
    units = word(rows["phase crossover"][1]), word(rows["gain crossover"][1])
    unit = headings.HERTZ if "hz" in units else headings.RAD_PER_S
    verdict = word(rows["closed loop"][0])
    return Margins(
        name, verdict, gain_margin, phase_crossover, phase_margin, gain_crossover, unit.label
    )


def _number(cell: object) -> float:
    return float(cell) if isinstance(cell, int | float) else math.nan


def with_margins(tables: list[Table], margins: Margins) -> list[Table]:
    """Put margins on the Bode table that agrees with them best, in that table's unit."""
    curves = [i for i, table in enumerate(tables) if table.kind is Picture.BODE]
    if not curves:
        raise InputError(
            "a table of margins is marked on a Bode plot. Give the loop's SYS.BODE table too"
        )
    best = min(curves, key=lambda i: _disagreement(tables[i], _in_unit_of(tables[i], margins)))
    table = tables[best]
    marked = table._replace(margins=(*table.margins, _in_unit_of(table, margins)))
    return [*tables[:best], marked, *tables[best + 1 :]]


def _in_unit_of(table: Table, margins: Margins) -> Margins:
    own, wanted = map(headings.frequency_unit, (margins.unit, table.headings[0]))
    if not (own and wanted):
        return margins
    factor = own.radians / wanted.radians
    return margins._replace(
        phase_crossover=margins.phase_crossover * factor,
        gain_crossover=margins.gain_crossover * factor,
        unit=wanted.label,
    )


def _disagreement(table: Table, margins: Margins) -> float:
    """Give the mean of the dB and degrees by which a curve misses the marks."""
    lag = value_at(table, 2, margins.gain_crossover) + 180 - margins.phase_margin
    misses = np.abs(
        [
            value_at(table, 1, margins.gain_crossover),
            value_at(table, 1, margins.phase_crossover) + margins.gain_margin,
            (lag + 180) % 360 - 180,
        ]
    )
    return math.inf if np.isnan(misses).all() else float(np.nanmean(misses))
