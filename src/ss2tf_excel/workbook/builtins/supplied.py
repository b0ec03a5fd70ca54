"""The built-in functions that we supply, where an engineer's sheet needs more than the engine has.

It lacks the matrix functions, which control work leans on. And most functions of single values do
not spread over an array: ISNUMBER({1,2}) gives one FALSE, with no sign that anything is amiss.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.workbook.book import CALC, NOT_AVAILABLE, NUM, VALUE, ErrorValue
from ss2tf_excel.workbook.builtins import imaginary, lookups, scalars
from ss2tf_excel.workbook.builtins.arguments import SKIPPED, Argument, Cell, Cells, side_by_side


def names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The engine's functions whose every argument is a single value. We spread them over arrays.
ELEMENTWISE = names("""
    ABS ACOS ACOSH ACOT ASIN ASINH ATAN ATAN2 ATANH CEILING CEILING.MATH COMBIN COS COSH COT CSC
    DEGREES EVEN EXP FACT FLOOR FLOOR.MATH INT LN LOG10 MOD MROUND ODD POWER QUOTIENT RADIANS
    SEC SIGN SIN SINH SQRT SQRTPI TAN TANH ERF ERFC GAMMA GAMMALN NORM.DIST NORM.S.DIST FV PMT PV
    NORM.S.INV BITAND BITOR BITXOR BIN2DEC DEC2BIN DEC2HEX HEX2DEC
    ERROR.TYPE ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISTEXT N NOT T
    CHAR CLEAN CODE DOLLAR EXACT FIND FIXED LEFT LEN LOWER MID NUMBERVALUE PROPER
    REPLACE REPT RIGHT SEARCH SUBSTITUTE TEXT TRIM UNICHAR UNICODE UPPER VALUE
    DATE DAY HOUR MINUTE MONTH SECOND TIME WEEKDAY YEAR
""")
# Older names of the same functions.
ALIASES = {"STDEV": "STDEV.S", "STDEVP": "STDEV.P", "VAR": "VAR.S", "VARP": "VAR.P"}

_LARGEST_UNIT = 2000


def _each(function: Callable[..., Cell], *arguments: Argument) -> Cells:
    return [[function(*cells) for cells in row] for row in side_by_side(arguments)]


def _all_cells(function: Callable[..., Cell], *arguments: Argument) -> Cells:
    return [[function(*(cell for argument in arguments for cell in argument.cells))]]


def _on_matrices(function: Callable[..., Reals | float], *arguments: Argument) -> Cells:
    if faults := [cell for a in arguments for cell in a.cells if type(cell) is not float]:
        return [[next((cell for cell in faults if isinstance(cell, ErrorValue)), VALUE)]]
    try:
        with np.errstate(all="ignore"):
            result = np.atleast_2d(function(*(np.array(a.rows) for a in arguments)))
    except np.linalg.LinAlgError:
        return [[NUM if arguments[0].shape[0] == arguments[0].shape[1] else VALUE]]
    except ValueError:
        return [[VALUE]]
    rows: Cells = result.tolist()
    return rows if np.isfinite(result).all() else [[NUM]]


def _unit(size: Reals) -> Reals:
    if not 1 <= size.item() <= _LARGEST_UNIT:
        raise ValueError
    return np.eye(int(size.item()))


def _stack(*arrays: Argument) -> Cells:
    width = max(array.shape[1] for array in arrays)
    return [row + [NOT_AVAILABLE] * (width - len(row)) for array in arrays for row in array.rows]


def _turned(rows: Cells) -> Cells:
    return [list(column) for column in zip(*rows, strict=True)]


def _instead(is_caught: Callable[[Cell], bool], value: Argument, other: Argument) -> Cells:
    if value.size == 1 and not is_caught(value.value):
        return value.rows
    return _each(lambda own, spare: spare if is_caught(own) else own, value, other)


def _cut(array: Argument, *counts: Argument, take: bool) -> Cells:
    """TAKE or DROP rows, then columns; from the end for a negative count."""
    rows = array.rows
    for count in (*counts, SKIPPED)[:2]:
        if isinstance(count.value, ErrorValue | str):
            return [[count.value if isinstance(count.value, ErrorValue) else VALUE]]
        if not count.skipped:
            k = int(count.value or 0)
            rows = rows[:k] if (k >= 0) == take else rows[k:]
        if not rows:
            return [[CALC]]
        rows = _turned(rows)
    return rows


OWN: dict[str, Callable[..., Cells]] = {
    **{name: partial(_each, f) for name, f in (scalars.FUNCTIONS | imaginary.SINGLE).items()},
    **{name: partial(_all_cells, f) for name, f in imaginary.SEVERAL.items()},
    **lookups.FUNCTIONS,
    "CONCAT": partial(_all_cells, scalars.FUNCTIONS["&"]),
    "MMULT": partial(_on_matrices, np.matmul),
    "MINVERSE": partial(_on_matrices, np.linalg.inv),
    "MDETERM": partial(_on_matrices, np.linalg.det),
    "MUNIT": partial(_on_matrices, _unit),
    "TAKE": partial(_cut, take=True),
    "DROP": partial(_cut, take=False),
    "VSTACK": _stack,
    "HSTACK": lambda *arrays: _turned(_stack(*(Argument.of(_turned(a.rows)) for a in arrays))),
}
# We stand in for these only where an argument may be an array, not a range.
FOR_ARRAYS: dict[str, Callable[..., Cells]] = {
    "INDEX": lookups.index,
    "IFERROR": partial(_instead, lambda value: isinstance(value, ErrorValue)),
    "IFNA": partial(_instead, lambda value: value == NOT_AVAILABLE),
    "TOROW": lambda array: [array.cells],
}
