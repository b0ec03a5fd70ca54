"""Excel's functions of complex numbers. The engine's own turn parts below 1e-12 into 0."""

import cmath
import math
import operator
import re
from collections.abc import Callable

from ss2tf_excel.workbook.book import DIV_0, NUM, VALUE, ErrorValue
from ss2tf_excel.workbook.builtins.arguments import Cell
from ss2tf_excel.workbook.builtins.scalars import as_text


def read(cell: Cell) -> complex:
    """Read a number, or text such as "1+2i". Anything else is a ValueError."""
    if isinstance(cell, str) and re.fullmatch(r"[-+.0-9eE]*[ij]?", cell):
        return complex(cell.replace("i", "j") or 0)
    if isinstance(cell, str | ErrorValue):
        raise ValueError
    return complex(cell or 0)


def _write(z: complex, suffix: str) -> str:
    """Spell a number as Excel does, to 15 digits."""
    if not z.imag:
        return as_text(z.real)
    size = as_text(abs(z.imag))
    sign = "-" if z.imag < 0 else "+"
    term = sign + ("" if size == "1" else size) + suffix
    return as_text(z.real) + term if z.real else term.removeprefix("+")


def _on_text(function: Callable[..., complex | float | ErrorValue]) -> Callable[..., Cell]:
    def call(*cells: Cell) -> Cell:
        if faults := [cell for cell in cells if isinstance(cell, ErrorValue | bool)]:
            return faults[0] if isinstance(faults[0], ErrorValue) else VALUE
        try:
            result = function(*map(read, cells))
        except (ArithmeticError, ValueError):
            return NUM
        if isinstance(result, ErrorValue):
            return result
        if not cmath.isfinite(result):
            return NUM
        suffix = "j" if any(str(cell).endswith("j") for cell in cells) else "i"
        return _write(result, suffix) if isinstance(result, complex) else result

    return call


# Each argument of these is one value. COMPLEX's third only picks the letter.
SINGLE = {
    name: _on_text(function)
    for name, function in dict[str, Callable[..., complex | float | ErrorValue]](
        COMPLEX=lambda x, y, letter=None: complex(x.real, y.real),
        IMABS=abs,
        IMAGINARY=lambda z: z.imag,
        IMARGUMENT=lambda z: cmath.phase(z) if z else DIV_0,
        IMCONJUGATE=complex.conjugate,
        IMCOS=cmath.cos,
        IMDIV=operator.truediv,
        IMEXP=cmath.exp,
        IMLN=cmath.log,
        IMLOG10=cmath.log10,
        IMPOWER=operator.pow,
        IMREAL=lambda z: z.real,
        IMSIN=cmath.sin,
        IMSQRT=cmath.sqrt,
        IMSUB=operator.sub,
    ).items()
}
SEVERAL = {
    "IMSUM": _on_text(lambda *terms: sum(terms, 0j)),
    "IMPRODUCT": _on_text(lambda *factors: math.prod(factors, start=1 + 0j)),
}
