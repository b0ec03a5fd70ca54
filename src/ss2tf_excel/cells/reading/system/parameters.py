"""A range of names and their values."""

import re
from collections.abc import Collection
from contextlib import suppress

import flint

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import (
    cell_error,
    is_blank,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.text import expression, labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import RESERVED, TextError
from ss2tf_excel.lti.numerics.rationals import as_typed

_MOST = 10_000  # rows
# Outside parameters, such text is a label. 1.5Ts is no number of teraseconds, but names a time.
_WITH_UNIT = re.compile(rf"{labels.FIGURE}(?!Ts)(?P<prefix>{labels.PREFIX})(?P<unit>s|Hz|V|A)")


def read_parameters(value: object, used: Collection[str]) -> dict[str, flint.fmpq]:
    """Read names in the first column and values in the second. Leave out a name with none.

    A row whose name is not `used` is never an error, unless it is a heading that speaks of a scale.
    """
    rows = without_blank_end([row[:2] for row in rectangle(value, "parameters")])
    if len(rows) > _MOST:
        raise InputError(f"parameters passes the limit of {_MOST:,} rows")
    found: dict[str, flint.fmpq] = {}
    if rows and len(rows[0]) < 2:
        raise InputError("parameters needs names in its first column and numbers in its second")
    for i, (label, number) in enumerate(rows, 1):
        where = f"parameters, row {i}"
        if isinstance(label, Exception):
            raise cell_error(label, f"{where}, column 1")
        name = text.clean(label).removesuffix("=").strip() if isinstance(label, str) else ""
        if not name or is_blank(number):
            continue
        is_heading = not found and labels.is_label(number)
        if name not in used or (is_heading and name in RESERVED):
            if is_heading:
                labels.check_cell(number, f"{where}, column 2")
            elif name not in RESERVED:  # It is kept so that a misspelt name can get a hint.
                with suppress(InputError):
                    found[name] = _value(number, where)
            continue
        if name in RESERVED:
            raise InputError(f"{where}: {name} has a meaning of its own, and cannot be a name")
        if name in found:
            raise InputError(f"{where}: the name {name[:40]} is given twice")
        found[name] = _value(number, f"{where}, column 2")
    return found


def _value(cell: object, where: str) -> flint.fmpq:
    if not isinstance(cell, str) or text.is_number(cell):
        return as_typed(read_number(cell, where))
    match = labels.WITH_PREFIX.fullmatch(text.clean(cell)) or _WITH_UNIT.fullmatch(text.clean(cell))
    # After a space, a letter by itself may be a unit and no prefix: 10 m.
    if match and text.is_number(match["figure"]) and (match["unit"] or not match["space"]):
        power = labels.PREFIXES.get(match["prefix"], 0)
        return as_typed(read_number(match["figure"], where)) * flint.fmpq(10) ** power
    try:
        return expression.constant(cell, {})[0]
    except TextError:
        raise InputError(
            f"{where} holds {text.quote(cell)}, which is not a real number. Type a number there, "
            "a constant such as 2*pi*50, or a number with a prefix such as 4.7k"
        ) from None
