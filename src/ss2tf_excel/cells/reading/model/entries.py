"""A range whose entries may be symbols."""

import re

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import Grid, is_blank, read_number, rectangle, without_blank_end
from ss2tf_excel.cells.text import expression, pasted
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import Node, Operation
from ss2tf_excel.lti.models import MAX_STATES


def numbered(value: object, name: str, entries: list[tuple[Node, str]]) -> Grid:
    """Add each entry, and where it stands, to a list. Give the range with its places in that."""
    grid = rectangle(value, name)
    height, width = len(grid), len(grid[0])
    grid = without_blank_end(grid)
    cell = grid[0][0] if len(grid) == 1 == len(grid[0]) else None
    if isinstance(cell, str) and re.search(r"[\[{\t]|(?:eye|zeros|ones)\(", cell):
        try:
            grid = pasted.split(cell, symbols=True) or grid
        except ValueError as problem:
            raise InputError(f"{name} {problem}. Put symbols in cells of their own") from None
        height, width = len(grid), len(grid[0])
    if max(len(grid), len(grid[0]) if grid else 0) > MAX_STATES:
        raise InputError(f"{name} passes the limit of {MAX_STATES} states, inputs or outputs")

    def number(cell: object, where: str) -> float | None:
        if is_blank(cell):
            return None
        with expression.located(where):
            # "0,5" and "1,250.5" are numbers too, which the parser of expressions does not read.
            if isinstance(cell, str) and not (
                text.is_number(cell) and ("," in cell or "/" not in cell)
            ):
                entries.append((expression.parse(cell), where))
            elif figure := read_number(cell, where):
                entries.append((Node(Operation.NUMBER, 1, repr(figure)), where))
            else:
                return 0.0
        return len(entries) - 1.0

    # Spare rows and columns are kept only as far as they can matter.
    rows = [
        [number(cell, f"{name}, row {i}, column {j}") for j, cell in enumerate(row, 1)]
        for i, row in enumerate(grid, 1)
    ]
    height, width = min(height, MAX_STATES + 1), min(width, MAX_STATES + 1)
    return [row + [None] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
