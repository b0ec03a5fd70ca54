"""How many digits a discrete transfer function's coefficients need.

Fast sampling crowds the roots round z = 1, where the polynomials are then small differences of
large coefficients. Six digits of each may leave nothing of them.
"""

import numpy as np

from ss2tf_excel.lti.models import Rows
from ss2tf_excel.lti.numerics import ROUNDOFF

USUAL, ALL = 6, 17
_KEPT = 5e-4  # how far a polynomial may change, relatively, where it matters


def needed_in_z(rows: Rows) -> int:
    """Give the fewest digits that keep the response at DC, and where it passes each pole."""
    try:
        poles = np.roots(rows[-1])
    except np.linalg.LinAlgError:
        return ALL
    points = np.exp(1j * np.append(np.angle(poles), 0))

    def keeps(row: list[float], digits: int) -> bool:
        size = max(map(abs, row)) or 1
        change = [(float(f"{c:.{digits}g}") - c) / size for c in row]
        own = np.divide(row, size)
        allowed = _KEPT * abs(np.polyval(own, points)) + 2 * ROUNDOFF * abs(own).sum()
        return bool((abs(np.polyval(change, points)) <= allowed).all())

    return next((d for d in range(USUAL, ALL) if all(keeps(row, d) for row in rows)), ALL)
