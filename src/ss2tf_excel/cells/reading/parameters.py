"""A range of names and their values."""

import re

import flint

from ss2tf_excel.cells import text
from ss2tf_excel.cells.reading.grid import (
    cell_error,
    is_blank,
    is_empty,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.text import labels
from ss2tf_excel.cells.text.expression import NAME
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import RESERVED
from ss2tf_excel.lti.numerics.rationals import as_typed

_MOST = 10_000  # rows


def read_parameters(value: object) -> dict[str, flint.fmpq]:
    """Read names in the first column and numbers in the second. Leave out a name with none."""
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
        heading = not found and not isinstance(label, float | int) and labels.is_label(number)
        if heading or is_empty([label, number]) or (is_blank(number) and isinstance(label, str)):
            if heading:
                labels.check_cell(number, f"{where}, column 2")
            continue
        name = text.clean(label).removesuffix("=").strip() if isinstance(label, str) else ""
        if not re.fullmatch(NAME, name):
            shown = text.quote(label) if isinstance(label, str) else "no text"
            raise InputError(
                f"{where} has {shown} for a name. Use letters, digits and _, as in K_t"
            )
        if name in RESERVED:
            raise InputError(f"{where}: {name} has a meaning of its own, and cannot be a name")
        if name in found:
            raise InputError(f"{where}: the name {name[:40]} is given twice")
        found[name] = as_typed(read_number(number, f"{where}, column 2"))
    return found
