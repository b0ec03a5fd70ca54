"""Where the engine's built-in functions fall short of Excel's.

It lacks the matrix functions, which control work leans on. And most functions of single values do
not spread over an array: ISNUMBER({1,2}) gives one FALSE, with no sign that anything is amiss.
"""

from collections.abc import Callable

import numpy as np

from ss2tf_excel.lti.numerics.doubles import Reals
from ss2tf_excel.workbook.engine import adapter, imaginary
from ss2tf_excel.workbook.engine.adapter import NOT_AVAILABLE, NUM, VALUE, Raw


def names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Every argument is a single value. `each` spreads these over arrays.
ELEMENTWISE = frozenset(imaginary.SINGLE) | names("""
    ABS ACOS ACOSH ACOT ASIN ASINH ATAN ATAN2 ATANH CEILING CEILING.MATH COMBIN COS COSH COT CSC
    DEGREES EVEN EXP FACT FLOOR FLOOR.MATH INT LN LOG LOG10 MOD MROUND ODD POWER QUOTIENT RADIANS
    ROUND ROUNDDOWN ROUNDUP SEC SIGN SIN SINH SQRT TAN TANH TRUNC ERF ERFC GAMMA GAMMALN
    ERROR.TYPE ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISTEXT N NOT T
    CHAR CLEAN CODE CONCATENATE DOLLAR EXACT FIND FIXED LEFT LEN LOWER MID NUMBERVALUE PROPER
    REPLACE REPT RIGHT SEARCH SUBSTITUTE TEXT TRIM UNICHAR UNICODE UPPER VALUE
    DATE DAY HOUR MINUTE MONTH SECOND TIME WEEKDAY YEAR
""")

# These give one value whatever they are given, which saves watching their result.
AGGREGATES = names("""
    AND AVERAGE COLUMNS COUNT COUNTA COUNTIF COUNTIFS MATCH MAX MDETERM MIN NOW OR PI PRODUCT ROWS
    SUBTOTAL SUM SUMIF SUMIFS SUMPRODUCT SUMSQ TEXTJOIN TODAY VLOOKUP
""")

_LARGEST_UNIT = 2000


def fit(rows: list[list[Raw]], height: int, width: int) -> list[list[Raw]]:
    """Fill a rectangle as Excel does: one row or column repeats, and what is missing is #N/A."""

    def stretched(items: list[Raw], length: int, missing: Raw) -> list[Raw]:
        return items * length if len(items) == 1 else (items + [missing] * length)[:length]

    wide = [stretched(row, width, NOT_AVAILABLE) for row in rows]
    return stretched(wide, height, [NOT_AVAILABLE] * width)


def each(function: str, *arguments: Raw) -> Raw:
    """Call a built-in function cell by cell."""
    grids = list(map(adapter.rows_of, arguments))
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    columns = [[cell for row in fit(grid, height, width) for cell in row] for grid in grids]
    calls = [list(call) for call in zip(*columns, strict=True)]
    own = OWN.get(function)
    results = [own(*call) for call in calls] if own else adapter.apply(function, calls)
    rows = [results[i * width : (i + 1) * width] for i in range(height)]
    return rows if len(results) > 1 else results[0]


def _on_matrices(function: Callable[..., Reals | float]) -> Callable[..., Raw]:
    def call(*arguments: Raw) -> Raw:
        grids = list(map(adapter.rows_of, arguments))
        cells = [cell for grid in grids for row in grid for cell in row]
        if faults := [cell for cell in cells if type(cell) not in (int, float)]:
            return next((cell for cell in faults if isinstance(cell, dict)), VALUE)
        try:
            with np.errstate(all="ignore"):
                result = np.asarray(function(*(np.array(grid, dtype=float) for grid in grids)))
        except np.linalg.LinAlgError:
            return NUM if len(grids[0]) == len(grids[0][0]) else VALUE
        except (ValueError, TypeError):
            return VALUE
        return result.tolist() if np.isfinite(result).all() else NUM

    return call


def _unit(size: Reals) -> Reals:
    if not 1 <= size.item() <= _LARGEST_UNIT:
        raise ValueError
    return np.eye(int(size.item()))


# The functions that we add to the engine, or replace in it.
OWN = {
    **imaginary.SINGLE,
    **imaginary.SEVERAL,
    "MMULT": _on_matrices(lambda a, b: a @ b),
    "MINVERSE": _on_matrices(np.linalg.inv),
    "MDETERM": _on_matrices(np.linalg.det),
    "MUNIT": _on_matrices(_unit),
}
