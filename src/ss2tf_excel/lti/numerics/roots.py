"""The roots of an exact polynomial, each to about twelve digits or better.

FLINT's own root finder cannot be given a limit, and runs for minutes on tight clusters. So this is
Aberth's iteration from the Newton polygon (Bini, "Numerical computation of polynomial zeros by
means of Aberth's method", 1996): the roots are doubles, the polynomial is evaluated in ball
arithmetic, and every sweep is paid for from the budget.
"""

from itertools import pairwise

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.doubles import Complexes
from ss2tf_excel.lti.numerics.polynomial import Polynomial, envelope, to_double

_ADVICE = "The poles and zeros are too many or too close together to find. Reduce the model"
_UNSETTLED = "the poles and zeros could not be told apart. Reduce or rescale the model"
_SETTLED = 1e-14  # A root stops when its step, relative to itself, is below this.
_REAL = 1e-11  # A root this near the real axis is on it: a tight cluster is no sharper.
_CERTAIN = 1e-10  # The most that a root's proven error may be.


def roots(polynomial: Polynomial, budget: Budget) -> Complexes:
    """Find all roots, repeated ones repeated, with complex ones in exactly conjugate pairs."""
    poly = polynomial.to_flint()
    budget.spend(3e-10 * poly.degree() ** 2 * poly.height_bits(), _ADVICE)
    found: list[complex] = []
    for factor, times in poly.factor_squarefree()[1]:
        ints = [int(c) for c in reversed(factor.coeffs())]
        if not ints[-1]:
            found += [0] * times
            ints.pop()
        if len(ints) == 2:
            found += [to_double(-ints[1], ints[0])] * times
        elif len(ints) > 2:
            found += _aberth(Polynomial(ints, 1), budget).tolist() * times
    return np.array(found, dtype=complex)


def _starts(polynomial: Polynomial) -> Complexes:
    """Spread points over circles of the right sizes, with no symmetry about the real axis."""
    circles = []
    for (k0, size0), (k1, size1) in pairwise(envelope(polynomial.sizes())):
        exponent = (size1 - size0) / (k1 - k0)
        if abs(exponent) > 1010:
            raise NumericError("a pole or zero is beyond Excel's range. Change the unit of time")
        angles = 2 * np.pi * np.arange(k1 - k0) / (k1 - k0) + 0.7 + 2.4 * k0
        circles.append(2.0**exponent * np.exp(1j * angles))
    return np.concatenate(circles)


class _Evaluator:
    """Evaluates a polynomial at whatever precision the cancellation there needs."""

    def __init__(self, polynomial: Polynomial, budget: Budget) -> None:
        self.ints = polynomial.ints[::-1]
        self.budget = budget
        self._set(128 + 2 * len(self.ints))

    def _set(self, bits: int) -> None:
        self.bits = bits
        with flint.ctx.workprec(bits):
            self.poly = flint.acb_poly([+flint.arb(c) for c in self.ints])
            self.slope = self.poly.derivative()

    def __call__(self, z: complex) -> tuple[flint.acb, flint.acb]:
        """Give p(z) and Newton's step as a fraction of z."""
        while True:
            self.budget.spend(2e-5 + len(self.ints) * (6e-7 + 2.5e-11 * self.bits**1.5), _ADVICE)
            with flint.ctx.workprec(self.bits):
                point = flint.acb(z)
                value = self.poly(point)
                step = value / (self.slope(point) * point)
                if step.rel_accuracy_bits() > 50 or abs(step) < 1e-30:
                    return value, step
            self._set(self.bits * 3 // 2)


def _aberth(polynomial: Polynomial, budget: Budget) -> Complexes:
    evaluate = _Evaluator(polynomial, budget)
    z = _starts(polynomial)
    moving = list(range(len(z)))
    while moving:
        for i in list(moving):
            newton = complex(evaluate(complex(z[i]))[1])
            pull = z[i] / (z[i] - z)
            pull[i] = 0
            step = newton / (1 - newton * pull.sum())
            if not np.isfinite(step):
                raise NumericError(_UNSETTLED)
            z[i] -= z[i] * step
            if abs(step) < _SETTLED:
                moving.remove(i)

    # Discs of radius n |p(z_i)| / |a_0 Π (z_i − z_j)| hold the roots, one for each disc.
    gaps = abs(z[:, None] - z)
    np.fill_diagonal(gaps, 1)
    with flint.ctx.workprec(64):
        values = [evaluate(x)[0] / polynomial.ints[0] for x in z.tolist()]
        sizes = np.array([-np.inf if v.is_zero() else float(v.abs_upper().log()) for v in values])
    errors = len(z) * np.exp(sizes - np.log(gaps).sum(axis=1) - np.log(abs(z)))

    real, upper = z[abs(z.imag) <= _REAL * abs(z)].real, z[z.imag > _REAL * abs(z)]
    if not (errors < _CERTAIN).all() or len(real) + 2 * len(upper) != len(z):
        raise NumericError(_UNSETTLED)
    return np.concatenate([real, upper, upper.conj()])
