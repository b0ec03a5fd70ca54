"""Where the engine would differ from Excel without a sign. Such a formula keeps its saved value."""

import re
from collections.abc import Callable, Iterator

from ss2tf_excel.workbook.engine import adapter
from ss2tf_excel.workbook.engine.adapter import Raw
from ss2tf_excel.workbook.engine.builtins import ELEMENTWISE, names

# These ask about the file, its formulas or the outside world, none of which the engine sees.
BLIND = names("CELL FORMULATEXT GETPIVOTDATA INFO ISFORMULA RTD SHEET SHEETS WEBSERVICE")
SKIP_HIDDEN_ROWS = names("AGGREGATE SUBTOTAL")

# These take arrays as Excel does. Others read one cell of an array, and ignore the rest.
_TAKE_ARRAYS = ELEMENTWISE | names("""
    AGGREGATE AND AVEDEV AVERAGE AVERAGEA CHOOSECOLS CHOOSEROWS COLUMN COLUMNS CONCAT CORREL COUNT
    COUNTA COUNTBLANK COVAR COVARIANCE.P COVARIANCE.S DEVSQ DROP EXPAND FILTER FREQUENCY GEOMEAN
    GROWTH HARMEAN HSTACK IF IFERROR IFNA INTERCEPT IRR ISREF LAMBDA LET LINEST LOGEST MAX MAXA
    MEDIAN MIN MINA MODE NPV OR PEARSON PRODUCT ROW ROWS RSQ SLOPE SORT SORTBY STDEV STDEV.P STDEV.S
    STDEVP SUBTOTAL SUM SUMPRODUCT SUMSQ SUMX2MY2 SUMX2PY2 SUMXMY2 TAKE TEXTJOIN TOCOL TOROW
    TRANSPOSE TREND UNIQUE VAR VAR.P VAR.S VARP VSTACK WRAPCOLS WRAPROWS XOR
""")
_LOOKUPS = names("HLOOKUP LOOKUP MATCH RANK RANK.AVG RANK.EQ SWITCH VLOOKUP XLOOKUP XMATCH")
# These take arrays except in the arguments given, counting from 0.
_SINGLE: dict[str, range | tuple[int, ...]] = {
    **dict.fromkeys(_LOOKUPS | names("CHOOSE FORECAST FORECAST.LINEAR SERIESSUM"), (0,)),
    **dict.fromkeys(names("AVERAGEIF LARGE PERCENTILE QUARTILE SMALL SUMIF"), (1,)),
    **dict.fromkeys(names("HLOOKUP VLOOKUP"), (0, 2)),
    **dict.fromkeys(names("INDEX OFFSET"), (1, 2)),
    **dict.fromkeys(names("COUNTIF COUNTIFS"), range(1, 255, 2)),
    **dict.fromkeys(names("AVERAGEIFS MAXIFS MINIFS SUMIFS"), range(2, 255, 2)),
}
_PARTICULAR = {
    ("FILTER", 1): "column",
    ("SORTBY", 1): "column",
    ("UNIQUE", 1): "off",
    ("TEXT", 1): "format",
    ("INDIRECT", 0): "address",
    **{(name, 0): "key" for name in _LOOKUPS},
}

# By name: when an argument's value is in doubt, and why.
CHECKS: dict[str, tuple[Callable[[Raw], object], str]] = {
    "single": (
        lambda raw: len(rows := adapter.rows_of(raw)) * len(rows[0]) > 1,
        "it gives an array where the engine takes only a single value",
    ),
    "column": (
        lambda raw: len(adapter.rows_of(raw)[0]) > 1,
        "the engine filters and sorts only rows",
    ),
    "off": (bool, "the engine compares only rows"),
    "format": (
        lambda raw: re.search(r"[0#][Ee][+-]|\?/", str(raw)),
        "the engine's TEXT has no scientific or fraction format",
    ),
    "key": (
        lambda raw: type(raw) is float and 0 < abs(raw) < 1e-10,
        "the engine's lookups take numbers within 1e-12 for equal",
    ),
    "address": (
        lambda raw: isinstance(raw, str) and re.search(r"\[|#$", raw),
        "the engine cannot follow its INDIRECT",
    ),
}


def checks(function: str, argument: int, may_be_array: bool) -> Iterator[str]:
    """Name the checks that an argument of one of the engine's functions needs."""
    if (
        may_be_array
        and function not in _TAKE_ARRAYS
        and argument in _SINGLE.get(function, [argument])
    ):
        yield "single"
    if (function, argument) in _PARTICULAR:
        yield _PARTICULAR[function, argument]
