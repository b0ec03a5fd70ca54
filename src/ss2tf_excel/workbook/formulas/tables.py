"""References to tables, as plain ranges, so that it is known which cells they read."""

import re

from ss2tf_excel.errors import Unsupported
from ss2tf_excel.workbook.address import Area
from ss2tf_excel.workbook.book import Table

_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")  # An apostrophe escapes the next character.


def area_of(table: Table, brackets: str, row: int) -> Area:
    """Find the cells that `[[#Data],[a]:[b]]` or the like stands for, seen from a row."""
    top, left, bottom, right = table.area
    first, last = top + table.has_header, bottom - table.has_totals
    parts = {
        "#all": range(top, bottom + 1),
        "#data": range(first, last + 1),
        "#headers": range(top, first),
        "#totals": range(last + 1, bottom + 1),
        "#this row": range(max(row, first), min(row, last) + 1),
    }
    names = [name.lower() for name in table.columns]
    rows = [parts["#this row"]] if brackets.startswith("[@") else []
    columns = []
    for item in filter(None, _ITEM.findall(brackets.lower().replace("[@", "[", len(rows)))):
        name = re.sub(r"'(.)", r"\1", item)
        if item in parts:
            rows.append(parts[item])
        elif name in names:
            columns.append(left + names.index(name))
        else:
            raise Unsupported(f"the table {table.name} has no column {name}")
    rows = [span for span in rows or [parts["#data"]] if span]
    if not rows:
        raise Unsupported(f"the table {table.name} has no such rows")
    return Area(
        min(span[0] for span in rows),
        min(columns, default=left),
        max(span[-1] for span in rows),
        max(columns, default=right),
    )
