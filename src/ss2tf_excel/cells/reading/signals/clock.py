"""The times of a log: plain numbers, Excel's dates and times, or stamps in text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import is_blank, read_number
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.text import stamps
from ss2tf_excel.cells.text.stamps import DAY, Stamp
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.numerics import Reals

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
_DATES = 30_000, 80_000  # Excel's numbers for the years 1982 to 2119
_DECIMALS = 5  # of a second, which is about all that a double holds of a date
_LONGEST_STEP = 10  # usual steps: a longer one is no step of a sorted log across midnight


class Clock(NamedTuple):
    """The times of a log, rising."""

    times: Reals
    is_reversed: bool  # The newest row came first.
    may_be_days: bool  # They look like Excel's dates or times, and were left in their own unit.


def read_clock(cells: Sequence[object], places: Sequence[int], unit: str | None) -> Clock:
    """Read the cells of `times`. `places` has their numbers, for errors."""
    is_text = isinstance(cells[0], str) and stamps.is_stamp(cells[0])
    if is_text:
        times, is_time_of_day = _read_stamps(cells, places)
        day, is_dated = DAY, True
    else:
        times = np.array([_read_number(*pair) for pair in zip(cells, places, strict=True)])
        is_time_of_day = bool(times.min() >= 0 and times.max() <= 1)
        day, is_dated = 1, is_time_of_day or _are_dates(times)
    if unit and not is_dated:
        raise InputError(
            "unit is for Excel's dates and times, but these times are plain numbers. "
            "Leave unit out, and T and L come in the unit of the times"
        )

    is_reversed = np.sign(np.diff(times)).sum() < 0
    order = slice(None, None, -1 if is_reversed else 1)
    times, cells, places = times[order], cells[order], places[order]
    if is_time_of_day:
        times = _past_midnight(times, day, is_certain=bool(is_text or unit))
    _check_rising(times, cells, places)
    if is_text or unit:
        seconds = np.round((times - times[0]) * (DAY / day), _DECIMALS)
        return Clock(seconds / SECONDS_IN[unit or "s"], bool(is_reversed), may_be_days=False)
    return Clock(times, bool(is_reversed), may_be_days=is_dated)


def _where(place: int) -> str:
    return f"times, cell {place}"


def _read_number(cell: object, place: int) -> float:
    if is_blank(cell):
        raise InputError(f"{_where(place)} is blank, but its row has values. Fill it in")
    if isinstance(cell, str) and stamps.is_stamp(cell):
        raise _mixed(cell, place)
    return read_number(cell, _where(place))


def _mixed(cell: object, place: int) -> InputError:
    return InputError(
        f"{_where(place)} holds {options.show(cell)}, which is not written as the times above it "
        "are. Import the whole column in one form, as Excel may convert only some dates"
    )


def _are_dates(times: Reals) -> bool:
    are_in_range = _DATES[0] <= times.min() and times.max() <= _DATES[1]
    return bool(are_in_range and len(times) > 1 and np.median(abs(np.diff(times))) < 1)


def _read_stamps(cells: Sequence[object], places: Sequence[int]) -> tuple[Reals, bool]:
    """Give the seconds since the first row's midnight, and whether the stamps lack a date."""
    found: list[Stamp] = []
    for cell, place in zip(cells, places, strict=True):
        if not isinstance(cell, str) or is_blank(cell):
            raise _mixed(_read_number(cell, place), place)
        with text.blaming(_where(place)):
            found.append(stamps.parse(cell))
        if found[-1].has_date != found[0].has_date:
            raise _mixed(cell, place)
    seconds = np.array([stamp.seconds for stamp in found])
    if not found[0].has_date:
        return seconds, True

    readings = {tuple(s.day_first for s in found), tuple(s.month_first for s in found)}
    possible = [days for days in readings if None not in days]
    if len(possible) != 1:
        first = next(i for i, stamp in enumerate(found) if stamp.day_first != stamp.month_first)
        raise InputError(
            f"{_where(places[first])} holds {options.show(cells[first])}, whose day and month "
            "could swap. Write the dates as 2025-02-27, or convert them to Excel's dates"
        )
    days = np.array(possible[0])
    return (days - days[0]) * DAY + seconds, False


def _past_midnight(times: Reals, day: float, *, is_certain: bool) -> Reals:
    """Add a day at each midnight. Numbers that may be no times of day must span under one."""
    steps = np.diff(times)
    if len(steps) > 2 and steps.min() >= 0 and steps.max() > day / 2:
        step_at_midnight = times[0] + day - times[-1]
        if 0 < step_at_midnight <= _LONGEST_STEP * np.median(steps) < day / 2:
            raise InputError(
                "times seem to pass midnight, and to have been sorted. "
                "Put the rows back in the order in which they were logged"
            )
    running = times + day * np.append(0, np.cumsum(steps < -day / 2))
    return running if is_certain or np.ptp(running) < day else times


def _check_rising(times: Reals, cells: Sequence[object], places: Sequence[int]) -> None:
    falls = np.flatnonzero(np.diff(times) < 0)
    if len(falls):
        i = falls[0]
        raise InputError(
            f"{_where(places[i + 1])} goes back, from {options.show(cells[i])} to "
            f"{options.show(cells[i + 1])}. Times must not fall: correct it, or select one run"
        )
