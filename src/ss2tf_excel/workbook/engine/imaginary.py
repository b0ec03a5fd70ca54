"""Excel's functions of complex numbers. The engine's own turn parts below 1e-12 into 0."""

import cmath
import math
import operator
import re
from collections.abc import Callable

from ss2tf_excel.workbook.engine import adapter
from ss2tf_excel.workbook.engine.adapter import NUM, VALUE, Raw


def _read(cell: Raw) -> complex:
    if isinstance(cell, str) and not re.fullmatch(r"[-+.0-9eE]*[ij]?", cell):
        raise ValueError
    return complex(cell.replace("i", "j") or 0) if isinstance(cell, str) else complex(cell or 0)


def _write(z: complex, suffix: str) -> str:
    """Spell a number as Excel does, to 15 digits."""
    real, imaginary = f"{z.real + 0.0:.15G}", f"{z.imag:+.15G}"
    if not z.imag:
        return real
    term = (imaginary[0] if imaginary[1:] == "1" else imaginary) + suffix
    return real + term if z.real else term.removeprefix("+")


def _on_text(function: Callable[..., complex | float]) -> Callable[..., Raw]:
    def call(*arguments: Raw) -> Raw:
        cells = [
            cell for argument in arguments for row in adapter.rows_of(argument) for cell in row
        ]
        if faults := [cell for cell in cells if isinstance(cell, dict | bool)]:
            return faults[0] if isinstance(faults[0], dict) else VALUE
        try:
            result = function(*map(_read, cells))
        except TypeError:
            return VALUE
        except (ArithmeticError, ValueError):
            return NUM
        if not cmath.isfinite(result):
            return NUM
        suffix = "j" if any(str(cell).endswith("j") for cell in cells) else "i"
        return _write(result, suffix) if isinstance(result, complex) else result

    return call


# Each argument of these is one value. COMPLEX's third only picks the letter.
SINGLE = {
    name: _on_text(function)
    for name, function in dict[str, Callable[..., complex | float]](
        COMPLEX=lambda x, y, letter=None: complex(x.real, y.real),
        IMABS=abs,
        IMAGINARY=lambda z: z.imag,
        IMARGUMENT=lambda z: cmath.phase(z) if z else math.nan,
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
