"""A transfer function written out for people to read."""

from ss2tf_excel.cells import Rectangle, text
from ss2tf_excel.cells.reading import options
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.channels import as_transfer_function
from ss2tf_excel.lti.conversion.expression import LONGEST
from ss2tf_excel.lti.numerics.polynomial import rounded_rows
from ss2tf_excel.lti.systems import PlainSystem
from ss2tf_excel.lti.transform import digits

_LONGEST_VARIABLE = 12


def _read_variable(value: object) -> str | None:
    cell = options.single(value, "variable")
    if cell is None:
        return None
    name = text.clean(cell) if isinstance(cell, str) else ""
    if not name.isalpha() or len(name) > _LONGEST_VARIABLE:
        raise InputError(
            f'variable must be a letter or a short word, such as "s" or "z", '
            f"but it is {options.show(cell)}"
        )
    return name


def written(system: PlainSystem, variable: object, precision: object) -> Rectangle:
    """Write one cell for each output."""
    form = system.form
    rows = rounded_rows(as_transfer_function(form).polynomials)
    name = _read_variable(variable) or ("z" if form.dt else "s")
    if name.lower() == "z" and not form.dt:  # SS2TF converts discrete matrices too.
        form = system.rational_form("tf, written in z,")._replace(dt=1.0)
    count = options.count(precision, "digits", digits.ALL) or digits.digits_needed(form, rows)
    delays = [f"exp({_polynomial([-time, 0], name, count)})" for time in system.delays.values()]
    return [[" * ".join([*delays, ratio(row, rows[-1], name, count)])] for row in rows[:-1]]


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
    result = f"{top} / {bottom}"
    if len(result) > LONGEST:
        raise InputError(f"the text passes a cell's {LONGEST:,} characters. Use fewer digits")
    return result


def _polynomial(coefficients: list[float], variable: str, digits: int) -> str:
    result = ""
    for power, c in zip(range(len(coefficients) - 1, -1, -1), coefficients, strict=True):
        if not c:
            continue
        # Rounding first and writing with repr keeps 1200 from turning into 1.2e+03.
        number = repr(float(f"{abs(c):.{digits}g}")).removesuffix(".0")
        if number == "inf" or len(number.rstrip("0")) + 5 < len(number):
            number = f"{abs(c):.{digits}g}"
        term = {0: "", 1: variable}.get(power, f"{variable}^{power}")
        minus, plus = (" - ", " + ") if result else ("-", "")
        sign = minus if c < 0 else plus
        result += sign + (term if term and number == "1" else number + term)
    return result or "0"
