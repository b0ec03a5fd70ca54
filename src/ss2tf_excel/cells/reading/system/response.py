"""A measured frequency response, as an analyser exports it."""

import math
import re

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges import kinds
from ss2tf_excel.cells.ranges.grid import Grid, is_blank, read_number
from ss2tf_excel.cells.reading.signals.points import MAX_SAMPLES
from ss2tf_excel.cells.text import headings
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.measured.table import unwrapped
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.systems import Measured

_NO_READING = 9.9e37  # Instruments write this, or a little more, for infinity and for no number.
# A gain cannot change by this many dB while the phase stays within this many degrees of 0.
_LARGE_CHANGE, _SMALL_PHASE = 20, 7


def read_response(grid: Grid, found: kinds.Table, name: str) -> Measured:
    """Read a range that `recognise` has found to be a frequency response."""
    used = _columns(found, name)
    frequency_heading, _, phase_heading = (found.headings[j] for j in used)
    unit = headings.frequency_unit(frequency_heading)
    if unit is None:
        raise InputError(
            f"in {name}, the heading {text.quote(frequency_heading)} gives no unit. "
            "Add Hz, kHz, MHz or rad/s to it"
        )
    frequencies, gain, phase = _rising(read_rows(grid, found.top, used, name), name)
    if headings.is_in_radians(phase_heading):
        phase = np.degrees(phase)
    elif not headings.is_in_degrees(phase_heading):
        _refuse_radians(gain, phase, phase_heading, name)
    if unit is headings.RAD_PER_S:
        return Measured(frequencies, unit.radians, gain, unwrapped(phase))
    return Measured(frequencies * unit.hertz, headings.HERTZ.radians, gain, unwrapped(phase))


def _columns(found: kinds.Table, name: str) -> list[int]:
    frequency, gain, phases = kinds.response_columns(found.headings)
    if len(phases) > 1:
        first, second = (text.quote(found.headings[j]) for j in phases[:2])
        raise InputError(
            f"{name} has several phase columns, such as {first} and {second}. "
            "Pick frequency, dB and one phase with CHOOSECOLS"
        )
    if frequency is None or not phases:
        missing = "frequency" if frequency is None else "phase"
        raise InputError(
            f"{name} is a measured response with no {missing} column. "
            'Select columns under headings such as "Hz", "dB" and "deg"'
        )
    used = [frequency, gain, *phases]
    for heading in (found.headings[j] for j in used):
        if words := headings.another_scale(heading):
            raise InputError(
                f"in {name}, {text.quote(words)} in the heading {text.quote(heading)} may change "
                "the scale or the sign. Convert that column to plain frequency, gain or phase, and "
                "change its heading"
            )
    return used


def read_rows(grid: Grid, top: int, used: list[int], name: str) -> Reals:
    """Give the values in each of some columns, with NaN where there is no reading.

    The first two columns are frequency and gain. Lines of text under the numbers are ignored.
    """
    end = len(grid)
    while end > top and _is_footer(*(grid[end - 1][j] for j in used[:2])):
        end -= 1
    if end - top > MAX_SAMPLES:
        raise InputError(f"{name} passes the limit of {MAX_SAMPLES:,} rows")
    values = np.full((len(used), end - top), math.nan)
    for i, row in enumerate(grid[top:end]):
        if _is_heading(row[used[1]]):
            raise InputError(f"{name} has headings again in row {top + i + 1}. Select one sweep")
        for k, j in enumerate(used):
            cell = row[j]
            if type(cell) is float:
                values[k, i] = cell
            elif not _is_missing(cell):
                values[k, i] = read_number(cell, f"{name}, row {top + i + 1}, column {j + 1}")
    values[~(abs(values) < _NO_READING)] = math.nan
    return values


def _is_footer(frequency: object, gain: object) -> bool:
    """Tell a last row that holds no reading from one with a fault, such as 5 kHz in one cell."""
    if _is_missing(frequency) or _is_missing(gain):
        return True
    return isinstance(frequency, str) and not re.match(r"[-+.\d]", text.clean(frequency))


def _is_heading(cell: object) -> bool:
    """Tell a heading for dB from a value with its unit, such as -3 dB."""
    return isinstance(cell, str) and headings.is_decibels(cell) and cell.strip()[0].isalpha()


def _is_missing(cell: object) -> bool:
    """Tell a blank, an Excel error or a word such as NaN. Other text with a digit is a fault."""
    if isinstance(cell, str):
        return cell.startswith("#") or not any(map(str.isdigit, cell))
    return is_blank(cell) or isinstance(cell, Exception)


def _rising(values: Reals, name: str) -> Reals:
    """Sort the whole rows by frequency. Of a repeated frequency, keep the first."""
    lowest = np.nanmin(values[0], initial=0)
    if lowest < 0:
        raise InputError(f"the frequencies of {name} must be above 0, but one is {lowest:g}")
    values = values[:, np.isfinite(values).all(axis=0) & (values[0] > 0)]
    _, first = np.unique(values[0], return_index=True)
    if len(first) < 2:
        raise InputError(
            f"{name} is a measured response, and needs gain and phase at two or more frequencies"
        )
    return values[:, first]


def _refuse_radians(gain: Reals, phase: Reals, heading: str, name: str) -> None:
    if np.ptp(gain) > _LARGE_CHANGE and abs(phase).max() < _SMALL_PHASE:
        raise InputError(
            f"in {name}, the heading {text.quote(heading)} gives no unit, and the phase looks like "
            "radians. Add rad or deg to it"
        )
