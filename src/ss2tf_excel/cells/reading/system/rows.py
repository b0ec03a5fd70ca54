"""A range that holds the rows of a transfer function."""

import math
import re
from itertools import dropwhile
from operator import not_

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.block import pasted_cells, read_block
from ss2tf_excel.cells.ranges.grid import Grid, is_blank, rectangle, without_blank_end
from ss2tf_excel.cells.ranges.kinds import recognise, word
from ss2tf_excel.cells.reading.system.layouts import refuse_table
from ss2tf_excel.cells.text import labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import MAX_STATES, Rows

STACKED = "as in {0,1,2;1,2,1} for (s + 2) / (s^2 + 2s + 1)"
_NUMERATOR = re.compile(r"(?<![^\W\d_])(?:num|numer|numerators?)(?![^\W\d_])|^n ?\([sz]\)")
_DENOMINATOR = re.compile(r"(?<![^\W\d_])(?:den|denom|denominator)(?![^\W\d_])|^d ?\([sz]\)")


def read_rows(value: object, name: str) -> Rows:
    """Read numerators above a denominator, and line them up by power.

    A row ends at its last number, which is its constant term. That reads both of SS2TF's layouts.
    """
    ends = [row[-1] for row in rectangle(value, name) if len(row) > 1]
    if len(ends) == 2 and sum(type(cell) is RuntimeError for cell in ends) == 1:
        raise InputError(
            f"a row of {name} ends in #N/A, as VSTACK fills a short one. "
            f"Put zeros before it instead, {STACKED}",
            RuntimeError,
        )
    grid = without_blank_end(rectangle(value, name))
    entries = pasted_cells(grid, name)
    if entries is not None:
        grid = without_blank_end(entries)
        refuse_table(recognise(grid).kind, name)
    block = read_block(value, name, MAX_STATES + 1, "rows or coefficients")
    if block.symbol:
        raise InputError(block.symbol)
    # Above rows that have names, a factor may belong to the numerator alone.
    if block.factor and (block.factor.named or block.labelled[1]):
        raise block.factor.unclear()
    # Between rows without labels, a gap is what a range that has slipped looks like.
    if block.labelled[1] or (block.labelled[0] and block.gaps[0] == (0,)):
        block = block.without_gap_rows()
    if len(block.values) < 2:
        raise InputError(
            f"{name} needs a numerator row above a denominator row, {STACKED}. "
            "For a result of SS2TF, add # to its first cell, as in G2#"
        )
    rows = []
    for i, row in enumerate(block.values.tolist(), 1):
        if all(map(math.isnan, row)):
            raise InputError(
                f"row {i} of the numbers in {name} is blank. Type a 0 in it if it is meant"
            )
        end = max(j for j, x in enumerate(row) if not math.isnan(x)) + 1
        rows.append(list(dropwhile(not_, (0.0 if math.isnan(x) else x for x in row[:end]))))
    if _denominator_comes_first(grid, name):
        rows = [*rows[1:], rows[0]]
    if not rows[-1]:
        raise InputError(f"the denominator, which is the last row of {name}, is 0")
    width = max(map(len, rows))
    return [[0.0] * (width - len(row)) + row for row in rows]


def _denominator_comes_first(grid: Grid, name: str) -> bool:
    """Follow the labels num and den. Refuses labels that the order of the rows would belie."""
    if all(type(cell) is float for row in grid for cell in row):
        return False
    names = []  # the labels beside each row of numbers
    for row in grid:
        words = [word(cell) for cell in row if labels.is_label(cell)]
        if len(words) < sum(not is_blank(cell) for cell in row):
            names.append(" ".join(words))
        elif {"num", "den"} <= set(map(_part_named, words)):
            raise InputError(
                f"{name} has num and den side by side, but they must be rows. Use TRANSPOSE"
            )

    parts = list(map(_part_named, names))
    if parts[0] == "den" and set(parts[1:]) == {"num"}:
        return True
    if "den" in parts[:-1]:
        below = names[parts.index("den") + 1]
        raise InputError(
            f"in {name}, {f'the row {text.quote(below)}' if below else 'a row'} stands below the "
            'denominator. Only a row labelled "dt" or "delay" may'
        )
    if parts[-1] == "num":
        raise InputError(f"the last row of {name} is labelled as a numerator. Put den below it")
    return False


def _part_named(label: str) -> str:
    """Give "num" or "den" for a label that names just one of them, and otherwise ""."""
    is_numerator, is_denominator = bool(_NUMERATOR.search(label)), bool(_DENOMINATOR.search(label))
    if is_numerator == is_denominator:
        return ""
    return "num" if is_numerator else "den"
