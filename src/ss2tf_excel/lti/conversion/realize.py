"""From a transfer function back to a model.

SciPy's `tf2ss` gives the same form, but drops leading coefficients below 1e-14 and rounds twice.
"""

from fractions import Fraction

import numpy as np

from ss2tf_excel.lti.model import Model, Rows
from ss2tf_excel.lti.numerics.doubles import ROUNDOFF
from ss2tf_excel.lti.numerics.polynomial import Polynomial


def controller_form(rows: Rows) -> Model:
    """Realize aligned rows whose denominator leads with a coefficient that is not 0.

    With the denominator made monic, A's first row is −a_k, D is b_0, and C is b_k − b_0 a_k.
    """
    lead = Fraction(rows[-1][0])
    *numerators, a = ([Fraction(x) / lead for x in row] for row in rows)
    n = len(a) - 1
    D = np.array([Polynomial.of(b[:1]).rounded() for b in numerators])
    if not n:  # A pure gain gets one idle state, as in SciPy: a range cannot be empty.
        return Model(np.zeros((1, 1)), np.zeros((1, 1)), np.zeros_like(D), D)

    def remainder(b: list[Fraction], k: int) -> Fraction:
        rest = b[k] - b[0] * a[k]
        # What 0.3 − 3 × 0.1 leaves is the rounding of the cells.
        return Fraction(0) if abs(rest) < Fraction(4 * ROUNDOFF) * abs(b[k]) else rest

    A = np.eye(n, k=-1)
    A[0] = Polynomial.of([-x for x in a[1:]]).rounded()
    C = [Polynomial.of([remainder(b, k) for k in range(1, n + 1)]).rounded() for b in numerators]
    return Model(A, np.eye(n, 1), np.array(C), D)
