"""A realization as a cascade, for a transfer function whose coefficients are ill-conditioned.

The states form a chain of sections. Each section has one real pole or one complex pair in cells of
its own, so rounding moves a pole only in its last digit. The outputs write each numerator in
Newton's form over those poles, slowest first, so the zeros need not be found.
"""

import math

import flint
import numpy as np

from ss2tf_excel.lti.models import Model, TransferFunction
from ss2tf_excel.lti.numerics import Complexes, Poly
from ss2tf_excel.lti.numerics.rationals import exactly, rounded_array


def cascade(form: TransferFunction, poles: Complexes) -> Model:
    """Realise a proper transfer function that has these poles. Refuses what Excel cannot hold."""
    n, dc = len(poles), 0 if form.dt is None else 1
    A, B = np.zeros((n, n)), np.zeros((n, 1))
    sections, gain, i, before = [], flint.fmpq(1), 0, 0
    for pole in sorted(poles[poles.imag >= 0].tolist(), key=lambda p: -abs(p - dc)):
        # With this gain at each link, all states are of like size.
        link = 2.0 ** round(math.log2(abs(pole - dc) or form.dt or 1))
        size = 2 if pole.imag else 1
        factor = Poly([-exactly(pole.real), 1])
        A[i, i] = pole.real
        if pole.imag:
            A[i, i + 1], A[i + 1, i : i + 2] = link, (-pole.imag * (pole.imag / link), pole.real)
            factor = factor**2 - exactly(link) * exactly(A[i + 1, i])
        if i:  # The section before drives this one, and the input drives the first.
            A[i + size - 1, before] = link
        else:
            B[size - 1, 0] = link
        gain *= exactly(link) ** size
        sections.append((i, factor, gain, exactly(link)))
        before, i = i, i + size

    CD = np.zeros((len(form.numerators), n + 1), dtype=object)
    for row, rest in zip(CD, form.monic().numerators, strict=True):
        for i, factor, gain, exact_link in reversed(sections):
            rest, remainder = divmod(rest, factor)
            row[i] = remainder(exactly(A[i, i])) / gain
            if factor.degree() == 2:
                row[i + 1] = remainder[1] * exact_link / gain
        row[n] = rest[0]
    return Model(A, B, *np.split(rounded_array(CD), [n], axis=1))
