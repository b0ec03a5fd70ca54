"""How many digits a transfer function's coefficients need.

Fast sampling crowds the roots round z = 1, where the polynomials are then small differences of
large coefficients. Six digits of each may leave nothing of them.
"""

import math

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels import outputs_of
from ss2tf_excel.lti.models import Form, Rows
from ss2tf_excel.lti.numerics import ROUNDOFF
from ss2tf_excel.lti.numerics.eigenvalues import companion_eigenvalues
from ss2tf_excel.lti.rounding.representation import rows_match
from ss2tf_excel.lti.rounding.sensitivity import MAX_RELATIVE_CHANGE

USUAL, ALL = 6, 17
_MAX_POLYNOMIAL_CHANGE = 5e-4  # at DC and at each pole's frequency, relative to its value


def digits_needed(form: Form, rows: Rows) -> int:
    """Give the fewest digits, from 6, with which rows represent a system. Refuses if none do."""
    outputs = outputs_of(form)
    for digits in range(_fewest_digits_in_z(rows) if form.dt else USUAL, ALL + 1):
        *numerators, denominator = ([_to_digits(c, digits) for c in row] for row in rows)
        pairs = zip(outputs, numerators, strict=True)
        if all(
            rows_match(system, [row, denominator], MAX_RELATIVE_CHANGE) for system, row in pairs
        ):
            return digits
    raise NumericError(
        f"even {ALL} digits of each coefficient do not represent this system. "
        "Keep it as a block, with SYS.SS, or write it with SYS.SECTIONS"
    )


def _to_digits(coefficient: float, digits: int) -> float:
    short = float(f"{coefficient:.{digits}g}")
    return short if math.isfinite(short) else coefficient


def _fewest_digits_in_z(rows: Rows) -> int:
    """Give the fewest digits that keep each polynomial's value at DC and at each pole's angle."""
    poles = companion_eigenvalues(rows[-1])
    points = np.exp(1j * np.append(np.angle(poles), 0))

    def is_accurate(row: list[float], digits: int) -> bool:
        size = max(map(abs, row)) or 1
        change = [(_to_digits(c, digits) - c) / size for c in row]
        own = np.divide(row, size)
        allowed = (
            _MAX_POLYNOMIAL_CHANGE * abs(np.polyval(own, points)) + 2 * ROUNDOFF * abs(own).sum()
        )
        return bool((abs(np.polyval(change, points)) <= allowed).all())

    return next((d for d in range(USUAL, ALL) if all(is_accurate(row, d) for row in rows)), ALL)
