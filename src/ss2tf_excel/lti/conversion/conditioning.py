"""Whether small errors in the coefficients could change what is read from them.

Every function takes a cell to be good to its last digit, but python-control's coefficients may have
only ten right. The missing digits matter where a polynomial is nearly 0 on the stability boundary,
as beside an integrator or at fast sampling, and where roots are repeated or cancel. The rule is
ours.
"""

from operator import add, sub

import numpy as np

from ss2tf_excel.lti.models import Rows
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.eigenvalues import companion_eigenvalues

_MAX_CHANGE = 1e-7  # of a polynomial's value on the boundary, relative to that value
_CLOSE_ROOTS = 1e-4  # Roots this close, relatively, may stand for one repeated or shared root.


class Conditioning:
    """How sensitive rows are to errors in their coefficients.

    Rows without a sample time may be marked as discrete later, so they are tested on the unit
    circle as well as on the imaginary axis.
    """

    def __init__(self, rows: Rows, poles: list[complex], *, discrete: bool) -> None:
        self._outputs = [_output(num, rows[-1], poles, discrete) for num in rows[:-1]]

    def errors_matter(self, errors: Rows) -> bool:
        """Tell whether errors of these sizes in the rows could change a verdict or a figure."""
        for num, (has_close_roots, powers, allowed) in zip(errors, self._outputs, strict=False):
            both = list(map(add, num, errors[-1]))
            changes = np.dot([num, errors[-1], both, both], powers)
            if (has_close_roots and any(both)) or not (changes <= allowed).all():
                return True
        return False


def _output(
    num: list[float], den: list[float], poles: list[complex], discrete: bool
) -> tuple[bool, Reals, Reals]:
    """Tell if roots are close. Give |point|^k on the boundary, and the change allowed there."""
    # The closed loop's poles are the roots of den + num. The gain is 1 where den − num is 0.
    roots, closed = poles + companion_eigenvalues(num).tolist(), list(map(add, den, num))
    upper = [root for root in roots + companion_eigenvalues(closed).tolist() if root.imag > 0]
    points = [1 + 0j, -1, *(root / abs(root) for root in upper)]
    points += [] if discrete else [0, *(1j * root.imag for root in upper)]
    powers = np.power(points, np.arange(len(den))[::-1, None])
    values = abs(np.dot([num, den, closed, list(map(sub, den, num))], powers))
    return _has_close_roots(roots), abs(powers), _MAX_CHANGE * values


def _has_close_roots(roots: list[complex]) -> bool:
    for k, root in enumerate(roots):
        near = _CLOSE_ROOTS * abs(root)
        for other in roots[:k]:
            if abs(root - other) <= near:
                return True
    return False
