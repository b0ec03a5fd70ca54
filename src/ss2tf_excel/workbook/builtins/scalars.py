"""Operators and functions of single values that we supply, because Excel works to 15 digits."""

import math
import operator
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import partial

from ss2tf_excel.workbook.book import DIV_0, NUM, VALUE, ErrorValue
from ss2tf_excel.workbook.builtins.arguments import Cell

_LONGEST_PLAIN = 20  # characters, beyond which Excel writes a number with an exponent
_SNAP = 2.0**-49  # Excel takes a last sum or difference this small, beside its terms, for 0.


def shown(number: float) -> float:
    """Keep the 15 digits that Excel compares."""
    return float(f"{number:.15g}")


def snapped(result: float, last_term: float) -> float:
    """Make 0.1 + 0.2 − 0.3 exactly 0."""
    return 0.0 if abs(result) < _SNAP * abs(last_term) else result


def as_text(cell: Cell) -> str:
    """Write a value as `&` does, with a point for the decimal mark.

    >>> as_text(0.1 * 3), as_text(1e-5), as_text(1e-20), as_text(True)
    ('0.3', '0.00001', '1E-20', 'TRUE')
    """
    if not isinstance(cell, float):
        return str(cell).upper() if isinstance(cell, bool) else str(cell or "")
    short = f"{cell + 0.0:.15G}"
    plain = f"{Decimal(short):f}"
    return plain if len(plain.lstrip("-")) <= _LONGEST_PLAIN else short


def rank(cell: Cell) -> tuple[int, float | str]:
    """Give a key to order by: numbers come before text, and text before FALSE and TRUE."""
    if isinstance(cell, float):
        return 0, cell
    return (1, cell.lower()) if isinstance(cell, str) else (2, float(bool(cell)))


def _compare(test: Callable[..., bool], a: Cell, b: Cell) -> Cell:
    # A blank is the 0, "" or FALSE of what it meets.
    a, b = (
        x if x is not None else type(y)() if isinstance(y, str | bool) else 0.0
        for x, y in ((a, b), (b, a))
    )
    if isinstance(a, float) and isinstance(b, float):
        return test(shown(a), shown(b))
    return test(rank(a), rank(b))


def number(cell: Cell) -> float:
    """Read a cell as a number. A ValueError stands for #VALUE!."""
    if isinstance(cell, ErrorValue) or cell == "":
        raise ValueError
    value = float(cell or 0)
    if not math.isfinite(value):
        raise ValueError
    return value


def _round(rounding: str, x: Cell, digits: Cell = 0.0) -> Cell:
    places = Decimal(f"1e{-max(-400, min(int(number(digits)), 400))}")
    return float(Decimal(f"{number(x):.15g}").quantize(places, rounding, Context(prec=800)))


def _log(x: Cell, base: Cell = 10.0) -> Cell:
    value, radix = number(x), number(base)
    if value <= 0 or radix <= 0:
        return NUM
    if radix == 1:
        return DIV_0
    return math.log10(value) if radix == 10 else math.log(value) / math.log(radix)


def _passing_errors(function: Callable[..., Cell]) -> Callable[..., Cell]:
    def call(*cells: Cell) -> Cell:
        if error := next((cell for cell in cells if isinstance(cell, ErrorValue)), None):
            return error
        try:
            return function(*cells)
        except ValueError:
            return VALUE

    return call


COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
FUNCTIONS: dict[str, Callable[..., Cell]] = {
    name: _passing_errors(function)
    for name, function in dict[str, Callable[..., Cell]](
        {sign: partial(_compare, test) for sign, test in COMPARISONS.items()},
        **dict.fromkeys(("&", "CONCATENATE"), lambda *cells: "".join(map(as_text, cells))),
        ROUND=partial(_round, ROUND_HALF_UP),
        ROUNDUP=partial(_round, ROUND_UP),
        ROUNDDOWN=partial(_round, ROUND_DOWN),
        TRUNC=partial(_round, ROUND_DOWN),
        LOG=_log,
    ).items()
}
