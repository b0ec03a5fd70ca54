"""A range of names and their values."""

import re
from collections.abc import Collection

import flint

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import (
    cell_error,
    is_blank,
    is_empty,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.text import expression, labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import RESERVED, TextError
from ss2tf_excel.lti.numerics.rationals import as_typed

_MOST = 10_000  # rows
_PREFIXES = {"f": -15, "p": -12, "n": -9, "m": -3, "k": 3, "M": 6, "G": 9, "T": 12}
_PREFIXES |= dict.fromkeys("u\u00b5\u03bc", -6)  # also the micro sign, and Greek mu


def read_parameters(value: object, used: Collection[str]) -> dict[str, flint.fmpq]:
    """Read names in the first column and values in the second. Leave out a name with none.

    The rows at the top that have no value are headings, unless their name is `used`.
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
        if is_empty([label, number]) or (is_blank(number) and isinstance(label, str)):
            continue
        try:
            exact = _value(number, f"{where}, column 2")
        except InputError:
            needed = name in used and name not in RESERVED
            if found or needed or isinstance(label, float | int) or not labels.is_label(number):
                raise
            labels.check_cell(number, f"{where}, column 2")
            continue
        if not re.fullmatch(expression.NAME, name):
            shown = text.quote(label) if isinstance(label, str) else "no text"
            raise InputError(
                f"{where} has {shown} for a name. Use letters, digits and _, as in K_t"
            )
        if name in RESERVED:
            raise InputError(f"{where}: {name} has a meaning of its own, and cannot be a name")
        if name in found:
            raise InputError(f"{where}: the name {name[:40]} is given twice")
        found[name] = exact
    return found


def _value(cell: object, where: str) -> flint.fmpq:
    if not isinstance(cell, str) or text.is_number(cell):
        return as_typed(read_number(cell, where))
    figure, prefix = text.clean(cell)[:-1], text.clean(cell)[-1]
    # After a space the letter may be a unit: 10 m.
    if prefix in _PREFIXES and text.is_number(figure) and not re.search(r"[\s/]", figure):
        return as_typed(read_number(figure, where)) * flint.fmpq(10) ** _PREFIXES[prefix]
    try:
        return expression.constant(cell, {})[0]
    except TextError:
        raise InputError(
            f"{where} holds {text.quote(cell)}, which is not a real number. Type a number there, "
            "a constant such as 2*pi*50, or a number with a prefix such as 4.7k"
        ) from None
