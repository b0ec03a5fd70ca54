"""Time stamps as historians write them in text. They are parsed, never evaluated."""

import re
from datetime import date
from typing import NamedTuple

from ss2tf_excel.cells import text

DAY = 86_400  # seconds
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_FIELD = r"[0-9]{1,4}|[a-z]{3,9}"
_DATE = rf"(?P<a>{_FIELD})[-/. ](?P<b>{_FIELD})(?:[-/. ]|, )(?P<c>[0-9]{{1,4}})"
_CLOCK = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]{1,9})?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[-+][0-9]{2}):?(?P<zone_minutes>[0-9]{2}))?"
)
_STAMP = re.compile(rf"(?:{_DATE})?(?:(?:^|t|,?\s+){_CLOCK})?", re.IGNORECASE)


class Stamp(NamedTuple):
    """A date and a time of day.

    A date such as 03/04/2025 is a different day in each of its two readings. A reading that is no
    date, or that is missing, is None.
    """

    day_first: int | None
    month_first: int | None
    seconds: float  # since midnight

    @property
    def has_date(self) -> bool:
        return self.day_first is not None or self.month_first is not None


def is_stamp(cell: str) -> bool:
    """Tell whether text is written as a date or a time, even one that `parse` refuses."""
    return bool(text.clean(cell) and _STAMP.fullmatch(text.clean(cell)))


def parse(cell: str) -> Stamp:
    """Read a stamp. The ValueError's message completes 'The cell ...'.

    >>> parse("5:08:57.5 PM").seconds
    61737.5
    """
    found = _STAMP.fullmatch(text.clean(cell))
    if not found:
        raise ValueError(
            f"holds {text.quote(cell)}, which is no time. Write a number, or 2025-02-27 17:08:57"
        )
    days = _days(found["a"], found["b"], found["c"]) if found["a"] else (None, None)
    if found["a"] and days == (None, None):
        raise ValueError(f"holds {text.quote(cell)}, which is no date")
    if not (found["a"] or found["second"] or found["half"]):
        raise ValueError(
            f"holds {text.quote(cell)}, which may be hours and minutes, or minutes and seconds. "
            "Write all three, as in 17:08:00"
        )
    hour = int(found["hour"] or 0)
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "pm" else 0)
    minutes = 60 * hour + int(found["minute"] or 0)
    if zone := found["zone"]:
        minutes -= 60 * int(zone) + int(zone[0] + found["zone_minutes"])
    return Stamp(*days, 60 * minutes + float((found["second"] or "0").replace(",", ".")))


def _days(a: str, b: str, c: str) -> tuple[int | None, int | None]:
    """Give a date's number if its day comes before its month, and if it comes after."""
    if len(a) == 4 and a.isdigit():
        return _day(a, b, c), _day(a, b, c)
    day_first, month_first = _day(c, b, a), _day(c, a, b)
    if a.isdigit() and b.isdigit():
        return day_first, month_first
    return day_first or month_first, day_first or month_first  # The month has a name.


def _day(year: str, month: str, day: str) -> int | None:
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        return date(int(year) + (2000 if len(year) <= 2 else 0), number, int(day)).toordinal()
    except ValueError:
        return None
