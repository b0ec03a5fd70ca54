"""The three columns of a logged test. Their rows must stay in step, so blanks never close up."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import is_blank, read_number, rectangle
from ss2tf_excel.cells.ranges.kinds import MAX_PREAMBLE
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.signals.clock import read_clock
from ss2tf_excel.cells.reading.signals.points import MAX_SAMPLES
from ss2tf_excel.cells.text import labels, stamps
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.numerics import Flags, Reals

Line = Sequence[object]

_NAMES = "times", "input", "output"
_LOGICAL = {"true": 1.0, "false": 0.0}
# Below a number, any words are a status. Above the first, only these are, as others are headings.
_STATUS = re.compile(
    r"\W*(?:bad|nan|null|none|n/?a|err|invalid|uncertain|questionable|shutdown|no (?:good )?data"
    r"|i/o timeout|timeout|comm fail|calc failed|scan off|intf shut|not connect|pt created)\b.*"
    r"|[-?*]+",
    re.IGNORECASE,
)
_OUT_OF_STEP = "times, input and output do not line up"


class Logged(NamedTuple):
    """A log in the order of time. A missing output is NaN."""

    times: Reals
    inputs: Reals
    outputs: Reals
    may_be_days: bool  # The times look like Excel's dates or times, and keep their own unit.


def read_log(ranges: Sequence[object], before: float | None, unit: str | None) -> Logged:
    """Read times, input and output. `before` stands in for blank inputs at the start."""
    lines = list(map(_line, ranges, _NAMES))
    tops = _first_rows(lines)
    bodies = [_without_blank_end(line[top:]) for line, top in zip(lines, tops, strict=True)]
    count = max(map(len, bodies))
    if any(len(line) - top < count for line, top in zip(lines, tops, strict=True)):
        raise InputError(f"{_OUT_OF_STEP}. Select the same rows of each")
    columns = [line[top : top + count] for line, top in zip(lines, tops, strict=True)]
    rows = _rows_of_samples(columns)

    times, inputs, outputs = ([column[i] for i in rows] for column in columns)
    places = [[top + i + 1 for i in rows] for top in tops]
    clock = read_clock(times, places[0], unit)
    measured = np.array(list(map(_output, outputs, places[2])))
    order = slice(None, None, -1 if clock.is_reversed else 1)
    held = _held_inputs(inputs[order], places[1][order], np.isnan(measured[order]), before)
    return Logged(clock.times, held, measured[order], clock.may_be_days)


def read_earlier_input(before: object) -> float | None:
    cell = options.single(before, "before")
    return None if cell is None else _value(cell, "before")


def _line(value: object, name: str) -> Line:
    grid = rectangle(value, name)
    if len(grid) > 1 < len(grid[0]):
        raise InputError(
            f"{name} must be one row or one column, but it is {len(grid)}×{len(grid[0])}"
        )
    return grid[0] if len(grid) == 1 else [cell for [cell] in grid]


def _without_blank_end(line: Line) -> Line:
    end = len(line)
    while end and (line[end - 1] is None or is_blank(line[end - 1])):
        end -= 1
    return line[:end]


def _is_text(cell: object) -> bool:
    """Tell words from a blank, and from a value that is written as text."""
    if not isinstance(cell, str) or is_blank(cell):
        return False
    is_logical = text.clean(cell).lower() in _LOGICAL
    return not (is_logical or text.is_number(cell) or stamps.is_stamp(cell))


def _is_value(cell: object) -> bool:
    return not (is_blank(cell) or _is_text(cell))


def _is_heading(cell: object) -> bool:
    return _is_text(cell) and not _STATUS.fullmatch(text.clean(str(cell)))


def _first_rows(lines: list[Line]) -> list[int]:
    """Find where the samples start. Ranges of one size share their heading rows."""
    starts = [line[:MAX_PREAMBLE] for line in lines]
    if len({*map(len, lines)}) > 1:
        tops = [_after_headings([start]) for start in starts]
    else:
        top = _after_headings(starts[:2])
        _check_in_step(starts, top)
        tops = [top] * len(lines)
    for name, start, top in zip(_NAMES, starts, tops, strict=True):
        for place, cell in enumerate(start[:top], 1):
            if labels.common_factor(cell) is not None:  # MATLAB's scale above a pasted column
                labels.check_cell(str(cell), f"{name}, cell {place}")
    return tops


def _after_headings(lines: list[Line]) -> int:
    """Count the rows up to the last heading that stands before a row with all its values."""
    count = 0
    for i, row in enumerate(zip(*lines, strict=True), 1):
        if all(map(_is_value, row)):
            break
        if any(map(_is_heading, row)):
            count = i
    return count


def _check_in_step(lines: list[Line], top: int) -> None:
    """Refuse a value in the last row of headings, and a heading in the first row of values."""
    last_row = [line[top - 1] for line in lines] if top else []
    if any(map(_is_value, last_row)):
        j = next(j for j, cell in enumerate(last_row) if _is_heading(cell))
        raise InputError(
            f"{_OUT_OF_STEP}: {_NAMES[j]}, cell {top} holds {text.quote(str(last_row[j]))} beside "
            "a value. Select the same rows of each, or type a number there"
        )
    for place, row in list(enumerate(zip(*lines, strict=True), 1))[top:]:
        if _is_value(row[0]) and _is_heading(row[2]):
            raise InputError(
                f"{_OUT_OF_STEP}: output, cell {place} holds {text.quote(str(row[2]))} beside a "
                "time. Select the same rows of each, or clear that cell"
            )
        if any(map(_is_value, row)):
            return


def _rows_of_samples(columns: list[Line]) -> list[int]:
    """Give the rows that hold something, without lines of text above or below them."""
    times = columns[0]
    count = len(times) - times.count(None) - times.count("")
    if count <= MAX_SAMPLES + MAX_PREAMBLE:
        cells = list(zip(*columns, strict=True))
        rows = [i for i, row in enumerate(cells) if not all(map(is_blank, row))]
        for end in 0, -1:
            while rows and not any(map(_is_value, cells[rows[end]])):
                rows.pop(end)
        count = len(rows)
    if not 0 < count <= MAX_SAMPLES:
        raise InputError(f"the log must have 1 to {MAX_SAMPLES:,} samples, but has {count:,}")
    return rows


def _is_missing(cell: object) -> bool:
    """Tell a blank, an Excel error or a status word. Other text with a digit is a fault."""
    if not isinstance(cell, str):
        return cell is None or isinstance(cell, Exception)
    words = text.clean(cell)
    is_words = words.lower() not in _LOGICAL and not any(map(str.isdigit, words))
    return is_words or bool(_STATUS.fullmatch(words))


def _value(cell: object, where: str) -> float:
    if isinstance(cell, bool):
        return float(cell)
    if isinstance(cell, str) and text.clean(cell).lower() in _LOGICAL:
        return _LOGICAL[text.clean(cell).lower()]
    return read_number(cell, where)


def _output(cell: object, place: int) -> float:
    return math.nan if _is_missing(cell) else _value(cell, f"output, cell {place}")


def _held_inputs(
    cells: Line, places: Sequence[int], no_output: Flags, before: float | None
) -> Reals:
    """Read the inputs in the order of time. A blank repeats the one before it.

    So does a status word in a row that has no output either, unless the input moved meanwhile.
    """
    values, held, lost_at = np.empty(len(cells)), before, None
    for i, (cell, place) in enumerate(zip(cells, places, strict=True)):
        if not is_blank(cell) and no_output[i] and _is_missing(cell) and held is not None:
            lost_at = lost_at or place
        elif not is_blank(cell):
            value = _value(cell, f"input, cell {place}")
            if lost_at and value != held:
                raise InputError(
                    f"input, cell {lost_at} has no value, and the input moved at about that time. "
                    "Fill it in"
                )
            held, lost_at = value, None
        elif held is None:
            raise InputError(
                f"input, cell {place} is blank, and no value comes before it. "
                "Fill it in, or give the before argument"
            )
        values[i] = held
    return values
