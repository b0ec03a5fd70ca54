"""A transfer function written out for people to read."""

from ss2tf_excel.cells import options, text
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion import digits
from ss2tf_excel.lti.model import Rows

_LONGEST_CELL = 32_767
_LONGEST_VARIABLE = 12


def read_variable(value: object) -> str:
    cell = options.single(value, "variable")
    if cell is None:
        return "s"
    name = text.clean(cell) if isinstance(cell, str) else ""
    if not name.isalpha() or len(name) > _LONGEST_VARIABLE:
        raise InputError(
            f'variable must be a letter or a short word, such as "s" or "z", '
            f"but it is {options.show(cell)}"
        )
    return name


def read_digits(value: object, rows: Rows, *, discrete: bool) -> int:
    given = options.count(value, "digits", digits.ALL)
    return given or (digits.needed_in_z(rows) if discrete else digits.USUAL)


def ratio(numerator: list[float], denominator: list[float], variable: str, digits: int) -> str:
    """Write one ratio.

    >>> ratio([0, -1, 0.5], [2, 0, 0], "z", 6)
    '(-z + 0.5) / (2z^2)'
    """
    top, bottom = (_polynomial(row, variable, digits) for row in (numerator, denominator))
    if " " in top:
        top = f"({top})"
    if " " in bottom or (variable in bottom and not bottom.startswith(variable)):
        bottom = f"({bottom})"
    written = f"{top} / {bottom}"
    if len(written) > _LONGEST_CELL:
        raise InputError(f"the text passes a cell's {_LONGEST_CELL:,} characters. Use fewer digits")
    return written


def _polynomial(coefficients: list[float], variable: str, digits: int) -> str:
    written = ""
    for power, c in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        if not c:
            continue
        # Rounding first and writing with repr keeps 1200 from turning into 1.2e+03.
        number = repr(float(f"{abs(c):.{digits}g}")).removesuffix(".0")
        if number == "inf" or len(number.rstrip("0")) + 5 < len(number):
            number = f"{abs(c):.{digits}g}"
        term = {0: "", 1: variable}.get(power, f"{variable}^{power}")
        sign = (" - " if c < 0 else " + ") if written else "-" * (c < 0)
        written += sign + (term if term and number == "1" else number + term)
    return written or "0"
