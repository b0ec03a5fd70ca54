"""The one list of what is proved to agree with Excel, and for which arguments.

A function or operator of the engine's is here only if workbooks saved by Excel exercise it and it
agrees there; `benchmarks/agreement.py` checks that. One that we supply is proved by its own tests.
Everything else is unproved, whether or not it is known to be wrong.
"""

import math
from typing import Any

from ss2tf_excel.workbook.builtins.supplied import names
from ss2tf_excel.workbook.trust import conditions as given
from ss2tf_excel.workbook.trust.proof import Parameter, Proof, Takes


def _function(*parameters: Parameter, **rest: Any) -> Proof:
    return Proof(parameters, **rest)


PLAIN = names("number blank word")  # A word is text that nothing could take for a number.
NUMBER = Parameter(Takes.ONE, PLAIN | {"error"})
FIGURE = Parameter(Takes.ONE, names("number"))
NUMBER_OR_0 = Parameter(Takes.ONE, NUMBER.kinds, may_skip=True)
OPERAND = Parameter(Takes.ONE, PLAIN | {"error", "logical"})
CONDITION = Parameter(Takes.ONE, names("number blank logical error"), may_skip=True)
TEXT = Parameter(Takes.ONE, names("word digits blank"))
ANY = Parameter(Takes.ONE)
OPTION = Parameter(Takes.ONE, may_skip=True)
BRANCH = Parameter(Takes.BRANCH, may_skip=True)
TERMS = Parameter(Takes.RANGE, names("number error"))
SAMPLE = Parameter(Takes.RANGE, names("number"), PLAIN | {"digits", "logical"})
CONDITIONS = Parameter(Takes.RANGE, names("number logical error"), names("number logical error"))
CELLS = Parameter(Takes.RANGE)
CRITERION = Parameter(Takes.ONE, names("number word digits"))
SEARCHED = Parameter(Takes.RANGE, PLAIN, PLAIN)
ARRAY = Parameter(Takes.ARRAY)
MATRIX = Parameter(Takes.ARRAY, names("number"))
PAIRED = Parameter(Takes.ARRAY, PLAIN | {"digits", "logical"})
PLACE = Parameter(Takes.PLACE)
_COMPLEX = Parameter(Takes.ONE, names("number word digits blank error"))
_FILLED = names("number word digits error")
_COMPLEXES = Parameter(Takes.RANGE, _FILLED, _FILLED)
_NOT_NUMBER: dict[str, object] = {"gives_number": False}
_AN_ARRAY: dict[str, object] = {"gives_number": False, "gives_array": True}

_LIST: dict[str, Proof] = {
    # Operators. "+" stands for the four of arithmetic, and for the signs − and %.
    "+": _function(OPERAND, repeated=1),
    "^": _function(OPERAND, OPERAND, when=given.for_numbers(given.power)),
    "= <>": _function(ANY, ANY, when=given.comparable, **_NOT_NUMBER),
    "< <= > >=": _function(ANY, ANY, when=given.orderable, **_NOT_NUMBER),
    "& CONCATENATE": _function(ANY, repeated=1, when=given.joinable, **_NOT_NUMBER),
    # Mathematics
    "PI NA": _function(),
    "ABS SIGN SQRT LN LOG10 ASIN ACOS ATAN TANH DEGREES RADIANS": _function(NUMBER),
    "EXP SINH COSH": _function(NUMBER, when=given.for_numbers(lambda x: x < 700 and x > -1e300)),
    "SIN COS": _function(NUMBER, when=given.for_numbers(lambda x: abs(x) < 1e6)),
    "TAN": _function(NUMBER, when=given.for_numbers(lambda x: abs(x) < 1e6 * abs(math.cos(x)))),
    "ASINH ACOSH SQRTPI": _function(FIGURE, when=given.for_numbers(lambda x: 1e-3 < x < 1e100)),
    "ATANH": _function(NUMBER, when=given.for_numbers(lambda x: 1e-3 < abs(x) < 1)),
    "ATAN2": _function(NUMBER, NUMBER, when=given.for_numbers(lambda x, y: x or y)),
    "POWER": _function(NUMBER, NUMBER, when=given.for_numbers(given.power)),
    "LOG": _function(NUMBER, NUMBER, optional=1),
    "FACT": _function(NUMBER, when=given.for_numbers(lambda x: 0 <= x <= 170 and x % 1 == 0)),
    "INT": _function(NUMBER, when=given.for_numbers(given.off_the_step)),
    "MOD": _function(NUMBER, NUMBER, when=given.for_numbers(given.off_the_step)),
    "FLOOR CEILING": _function(
        NUMBER,
        NUMBER,
        when=given.for_numbers(lambda x, step: x >= 0 < step and given.off_the_step(x, step)),
    ),
    "ROUND ROUNDUP ROUNDDOWN TRUNC": _function(NUMBER, NUMBER_OR_0, optional=1),
    "PMT PV FV": _function(
        *[NUMBER] * 3, *[NUMBER_OR_0] * 2, optional=2, when=given.for_numbers(given.payments)
    ),
    "NPV": _function(
        NUMBER,
        SAMPLE,
        repeated=1,
        when=lambda rate, *flows: (
            rate.size == 1
            and min(rate.numbers, default=-1) > -1
            and all(min(a.shape) == 1 for a in flows)
        ),
    ),
    "ERF ERFC": _function(FIGURE, when=given.for_numbers(lambda x: 0 <= x < 9)),
    "GAMMA": _function(FIGURE, when=given.for_numbers(lambda x: 1e-3 < x < 100)),
    "COT CSC SEC": _function(
        FIGURE, when=given.for_numbers(lambda x: abs(x) < 1e6 * abs(math.sin(2 * x)))
    ),
    "EVEN ODD": _function(FIGURE, when=given.for_numbers(given.off_the_step)),
    "ISEVEN ISODD": _function(FIGURE, when=given.for_numbers(given.off_the_step), **_NOT_NUMBER),
    "QUOTIENT": _function(FIGURE, FIGURE, when=given.for_numbers(given.off_the_step)),
    "MROUND": _function(
        FIGURE,
        FIGURE,
        when=given.for_numbers(
            lambda x, step: x >= 0 < step and given.off_the_step(x + step / 2, step)
        ),
    ),
    "FLOOR.MATH CEILING.MATH": _function(
        FIGURE,
        FIGURE,
        optional=1,
        when=given.for_numbers(lambda x, step=1.0: x >= 0 < step and given.off_the_step(x, step)),
    ),
    "COMBIN": _function(
        NUMBER, NUMBER, when=lambda n, k: given.is_whole(n, 0, 50) and given.is_whole(k, 0, n.value)
    ),
    "BITAND BITOR BITXOR": _function(
        NUMBER, NUMBER, when=lambda *a: all(given.is_whole(x, 0, 2**47) for x in a)
    ),
    "DEC2BIN": _function(NUMBER, NUMBER, optional=1, when=given.fits(2, 511), **_NOT_NUMBER),
    "DEC2HEX": _function(NUMBER, NUMBER, optional=1, when=given.fits(16, 2**39 - 1), **_NOT_NUMBER),
    "BIN2DEC": _function(ANY, when=given.written_as("[01]{1,9}")),
    "HEX2DEC": _function(ANY, when=given.written_as("[0-9A-Fa-f]{1,9}")),
    # Sums and statistics
    "SUM": _function(TERMS, repeated=1, cancels=True),
    "MIN MAX": _function(TERMS, repeated=1),
    "AVERAGE": _function(TERMS, repeated=1, cancels=True),
    "SUMSQ PRODUCT MEDIAN": _function(SAMPLE, repeated=1, when=given.at_least(1)),
    "COUNT": _function(Parameter(Takes.RANGE, names("number")), repeated=1),
    "COUNTA": _function(Parameter(Takes.RANGE, names("number word digits")), repeated=1),
    "STDEV.S STDEV.P VAR.S VAR.P": _function(SAMPLE, repeated=1, when=given.spread_out),
    "SLOPE INTERCEPT RSQ CORREL": _function(PAIRED, PAIRED, when=given.paired),
    "SUMPRODUCT": _function(
        Parameter(Takes.ARRAY, PLAIN),
        repeated=1,
        when=lambda *a: given.same_shape(*a) and (a[0].size > 1 or all(x.numbers for x in a)),
    ),
    "LINEST": _function(MATRIX, MATRIX, when=given.straight_line, **_AN_ARRAY),
    "NORM.S.DIST": _function(FIGURE, CONDITION, when=given.for_numbers(lambda z, _: abs(z) < 7)),
    "NORM.DIST": _function(
        FIGURE,
        FIGURE,
        FIGURE,
        CONDITION,
        when=given.for_numbers(lambda x, mean, spread, _: abs(x - mean) < 7 * spread),
    ),
    "NORM.S.INV": _function(FIGURE, when=given.for_numbers(lambda p: 1e-9 < p < 1 - 1e-6)),
    "SUMXMY2": _function(MATRIX, MATRIX, when=given.same_shape),
    "LARGE SMALL": _function(
        SAMPLE, NUMBER, when=lambda x, k: given.is_whole(k, 1, len(x.numbers))
    ),
    "COUNTIF COUNTIFS": _function(SEARCHED, CRITERION, repeated=2, when=given.criteria),
    "SUMIF": _function(SEARCHED, CRITERION, SEARCHED, optional=1, when=given.sum_if),
    # Logic
    "TRUE FALSE": _function(**_NOT_NUMBER),
    "IF": _function(CONDITION, BRANCH, BRANCH, optional=1, **_NOT_NUMBER),
    "IFERROR IFNA": _function(ANY, BRANCH, **_NOT_NUMBER),
    "CHOOSE": _function(
        NUMBER, BRANCH, repeated=1, when=lambda k, *a: given.is_whole(k, 1, len(a)), **_NOT_NUMBER
    ),
    "AND OR": _function(CONDITIONS, repeated=1, **_NOT_NUMBER),
    "IFS": _function(
        CONDITION, ANY, repeated=2, when=lambda *a: all(x.size == 1 for x in a), **_NOT_NUMBER
    ),
    "NOT": _function(CONDITION, **_NOT_NUMBER),
    "ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNUMBER ISTEXT": _function(ANY, **_NOT_NUMBER),
    "LET": _function(PLACE, PLACE, PLACE, repeated=2, **_AN_ARRAY),
    # Text
    "LEN": _function(TEXT, when=given.is_ascii),
    "UPPER LOWER": _function(TEXT, when=given.is_ascii, **_NOT_NUMBER),
    "EXACT": _function(TEXT, TEXT, **_NOT_NUMBER),
    "LEFT RIGHT": _function(
        TEXT,
        NUMBER,
        optional=1,
        when=lambda t, *n: given.is_ascii(t) and all(given.is_whole(k, 0, 1e6) for k in n),
        **_NOT_NUMBER,
    ),
    "MID": _function(
        TEXT,
        NUMBER,
        NUMBER,
        when=lambda t, *n: given.is_ascii(t) and all(given.is_whole(k, 1, 1e6) for k in n),
        **_NOT_NUMBER,
    ),
    "CONCAT": _function(CELLS, repeated=1, when=given.joinable, **_NOT_NUMBER),
    # Lookups and references
    "MATCH": _function(ANY, ARRAY, OPTION, optional=1, when=given.match),
    "VLOOKUP": _function(
        ANY, ARRAY, NUMBER, OPTION, optional=1, when=given.in_table(False), **_NOT_NUMBER
    ),
    "HLOOKUP": _function(
        ANY, ARRAY, NUMBER, OPTION, optional=1, when=given.in_table(True), **_NOT_NUMBER
    ),
    "LOOKUP": _function(ANY, ARRAY, ARRAY, optional=1, when=given.lookup, **_NOT_NUMBER),
    "XLOOKUP": _function(
        ANY, ARRAY, ARRAY, *[OPTION] * 3, optional=3, when=given.xlookup, **_AN_ARRAY
    ),
    "INDEX": _function(ARRAY, NUMBER_OR_0, NUMBER_OR_0, optional=1, when=given.index, **_AN_ARRAY),
    "OFFSET": _function(
        PLACE, *[NUMBER_OR_0] * 2, NUMBER, NUMBER, optional=2, when=given.offset, **_AN_ARRAY
    ),
    "INDIRECT": _function(TEXT, when=given.address, **_AN_ARRAY),
    "ROWS COLUMNS": _function(ARRAY, when=lambda array: array.size > 1 or array.kinds <= PLAIN),
    # Arrays
    "TRANSPOSE": _function(Parameter(Takes.ONE), **_AN_ARRAY),
    "TOROW TOCOL": _function(ARRAY, **_AN_ARRAY),
    "VSTACK HSTACK": _function(ARRAY, repeated=1, **_AN_ARRAY),
    "TAKE": _function(ARRAY, *[NUMBER_OR_0] * 2, optional=1, when=given.counts, **_AN_ARRAY),
    "DROP": _function(ARRAY, *[NUMBER_OR_0] * 2, optional=1, when=given.counts, **_AN_ARRAY),
    "CHOOSEROWS": _function(ARRAY, NUMBER, repeated=1, when=given.chosen(0), **_AN_ARRAY),
    "CHOOSECOLS": _function(ARRAY, NUMBER, repeated=1, when=given.chosen(1), **_AN_ARRAY),
    "SEQUENCE": _function(
        *[Parameter(Takes.ONE, names("number"))] * 4,
        optional=3,
        when=lambda *a: all(given.is_whole(k, 1, 1e6) for k in a[:2]) and given.same_shape(*a),
        **_AN_ARRAY,
    ),
    "MUNIT": _function(NUMBER, when=lambda size: given.is_whole(size, 1, 2000), **_AN_ARRAY),
    "MMULT": _function(MATRIX, MATRIX, **_AN_ARRAY),
    "MINVERSE": _function(MATRIX, when=given.well_conditioned, **_AN_ARRAY),
    "MDETERM": _function(MATRIX, when=given.well_conditioned),
    # Complex numbers
    "COMPLEX": _function(
        NUMBER,
        NUMBER,
        TEXT,
        optional=1,
        when=lambda x, y, *s: (
            "word" not in x.kinds | y.kinds and all(c in ("i", "j") for a in s for c in a.cells)
        ),
        **_NOT_NUMBER,
    ),
    "IMABS IMAGINARY IMREAL IMARGUMENT": _function(_COMPLEX, when=given.are_complex),
    "IMCONJUGATE IMCOS IMEXP IMLN IMLOG10 IMSIN IMSQRT": _function(
        _COMPLEX, when=given.are_complex, **_NOT_NUMBER
    ),
    "IMDIV IMSUB": _function(_COMPLEX, _COMPLEX, when=given.are_complex, **_NOT_NUMBER),
    "IMPOWER": _function(
        _COMPLEX,
        NUMBER,
        when=lambda z, n: given.are_complex(z) and given.is_whole(n, 1, 100),
        **_NOT_NUMBER,
    ),
    "IMSUM IMPRODUCT": _function(_COMPLEXES, repeated=1, when=given.are_complex, **_NOT_NUMBER),
}
PROVED = {name: proof for listed, proof in _LIST.items() for name in listed.split()}
UNPROVED = "is not proved to agree with Excel"
