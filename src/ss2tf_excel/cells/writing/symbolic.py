"""Ranges whose entries may be symbols, and the text of their transfer function."""

import numpy as np

from ss2tf_excel.cells import Rectangle, text
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.grid import Grid, is_blank, read_number, rectangle, without_blank_end
from ss2tf_excel.cells.reading.model import Ranges, read_matrices
from ss2tf_excel.cells.reading.parameters import read_parameters
from ss2tf_excel.cells.text import expression, pasted
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import Node
from ss2tf_excel.lti.conversion.symbolic import symbolic_rows
from ss2tf_excel.lti.conversion.symbols import Symbols
from ss2tf_excel.lti.models.model import MOST_STATES
from ss2tf_excel.lti.numerics.budget import Budget

_ZERO = Node("number", 1, "0")


def converted(
    ranges: Ranges, input: object, output: object, parameters: object, layout: object
) -> Rectangle:
    arrangement = options.word(layout, "layout", ("text", "aligned"))
    # Each entry is replaced by its place in this list, so that shapes are read as SS2TF does.
    entries = [(_ZERO, "")]
    A, B, C, D = (
        _numbered(value, name, entries) for value, name in zip(ranges, "ABCD", strict=True)
    )
    model = read_matrices((A, B, C, D), input, output)
    places = np.block([[model.A, model.B], [model.C, model.D]]).astype(int).tolist()

    used = sorted({k for row in places for k in row})
    budget = Budget()
    budget.spend(1e-4 * len(used), Symbols.advice)
    symbols = Symbols([entries[k][0] for k in used], read_parameters(parameters), budget)
    values = {}
    for k in used:
        with expression.located(entries[k][1]):
            values[k] = symbols.evaluate(entries[k][0])
    *numerators, denominator = rows = symbolic_rows(
        [[values[k] for k in row] for row in places], model.states, symbols
    )

    if arrangement == "aligned":
        return [
            list(map(symbols.text, symbols.coefficients(row, model.states + 1)))
            for row in symbols.tidied(rows)
        ]
    return [[symbols.ratio_text(*symbols.tidied([top, denominator]))] for top in numerators]


def _numbered(value: object, name: str, entries: list[tuple[Node, str]]) -> Grid:
    grid = rectangle(value, name)
    height, width = len(grid), len(grid[0])
    grid = without_blank_end(grid)
    if (
        len(grid) == 1 == len(grid[0])
        and isinstance(cell := grid[0][0], str)
        and set(cell) & set("[{\t")
    ):
        try:
            grid = pasted.split(cell, symbols=True) or grid
        except ValueError as problem:
            raise InputError(f"{name} {problem}. Put symbols in cells of their own") from None
        height, width = len(grid), len(grid[0])
    if max(len(grid), len(grid[0]) if grid else 0) > MOST_STATES:
        raise InputError(f"{name} passes the limit of {MOST_STATES} states, inputs or outputs")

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
                entries.append((Node("number", 1, repr(figure)), where))
            else:
                return 0.0
        return len(entries) - 1.0

    # Spare rows and columns are kept only as far as they can matter.
    rows = [
        [number(cell, f"{name}, row {i}, column {j}") for j, cell in enumerate(row, 1)]
        for i, row in enumerate(grid, 1)
    ]
    height, width = min(height, MOST_STATES + 1), min(width, MOST_STATES + 1)
    return [row + [None] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
