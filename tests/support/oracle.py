"""The transfer function in Python's fractions, by the Faddeev-LeVerrier recurrence."""

from fractions import Fraction

import numpy as np


def exact_rows(A, B, C, D):
    """Give each output's numerator for the first input, then the denominator."""
    A, B, C, D = (np.vectorize(Fraction, otypes=[object])(np.array(m, float)) for m in (A, B, C, D))
    unit = np.identity(len(A), dtype=int).astype(object)
    adjugate, den, columns = unit, [Fraction(1)], [D[:, 0]]
    for k in range(1, len(A) + 1):
        product = A @ adjugate
        den.append(-np.trace(product) / k)
        columns.append(C @ adjugate @ B[:, 0] + D[:, 0] * den[-1])
        adjugate = product + den[-1] * unit
    return [*np.transpose(columns).tolist(), den]


def rounded_rows(A, B, C, D):
    return [[float(x) for x in row] for row in exact_rows(A, B, C, D)]
