"""The matrix exponential of a stiff model.

SciPy halves a matrix until its fastest mode is small, and squares back up. On the way a slow mode
is stored as 1 + ε, which loses most of ε: on a boiler with a pole at 1e-10, the step response is
off in its seventh digit. Carrying the diagonal as ε itself keeps those digits. The method is
otherwise scaling and squaring (Moler and Van Loan, "Nineteen dubious ways to compute the
exponential of a matrix, twenty-five years later", 2003); that refinement is ours.
"""

import math
from itertools import accumulate
from operator import mul

import flint
import numpy as np

from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.limits import check_deadline, check_precision

_TERMS = 10  # The terms of Taylor's series that doubles need at a norm of 1/16.
_HALVINGS = 10  # In ball arithmetic, the series starts from a norm of 2 to the minus this.
_BELOW_ANY_DOUBLE = 1024  # bits


def exponential(matrix: Reals, halvings: int = 4) -> Reals:
    """Give exp(matrix), after halving it until its norm is below 2**-halvings."""
    squarings = max(0, math.frexp(np.linalg.norm(matrix, 1))[1] + halvings)
    small = np.ldexp(matrix, -squarings)
    less_one = np.zeros_like(small)
    for k in range(_TERMS, 0, -1):
        less_one = (small + small @ less_one) / k
    early = min(squarings, halvings)
    for _ in range(early):  # So far no entry has left 1 behind.
        less_one = 2 * less_one + less_one @ less_one

    power, excess = less_one + np.eye(len(small)), less_one.diagonal()
    diagonal = slice(None, None, len(small) + 1)
    for _ in range(squarings - early):
        loops = power * power.T
        loops.flat[diagonal] = 0
        excess = excess * (2 + excess) + loops.sum(axis=1)
        power = power @ power
        near_one = abs(excess) < 0.5
        excess = np.where(near_one, excess, power.diagonal() - 1)
        power.flat[diagonal] = np.where(near_one, 1 + excess, power.diagonal())
    return np.asarray(power)


def ball_exponential(matrix: flint.arb_mat) -> flint.arb_mat:
    """Give exp(matrix) at the working precision. Zeros that the structure implies are exact."""
    check_precision(matrix.nrows(), flint.ctx.prec)
    return matrix.exp()


def entrywise_exponential(matrix: flint.arb_mat) -> flint.arb_mat:
    """Give exp(matrix) with even its tiniest entries accurate, by Taylor's series and squaring.

    FLINT ends the series at an error relative to the largest entry. In a long chain of states it
    would need hundreds more digits for the far entries, where a longer series is enough.
    """
    n, largest = matrix.nrows(), max(abs(entry).upper() for entry in matrix.entries())
    check_precision(n, flint.ctx.prec)
    squarings = max(0, math.ceil(float((n * largest + 1).log()) / math.log(2))) + _HALVINGS
    small, one = matrix / 2**squarings, flint.arb_mat(np.eye(n).tolist())
    rest, terms = flint.arb(2), 0  # a bound on the terms that are left out
    while rest > flint.arb(2) ** (-_BELOW_ANY_DOUBLE - squarings - flint.ctx.prec):
        terms += 1
        rest /= 2**_HALVINGS * terms
    # Horner's rule in small⁸ needs far fewer matrix products (Paterson and Stockmeyer, 1973).
    *low_powers, eighth = accumulate([small] * 8, mul, initial=one)
    power = 0 * one
    for k in reversed(range(0, terms + 1, 8)):
        check_deadline()
        power = sum((p / math.factorial(k + j) for j, p in enumerate(low_powers)), eighth * power)
    power += flint.arb_mat(n, n, [flint.arb(0, rest.upper())] * n**2)
    for _ in range(squarings):
        check_deadline()
        power *= power
    return power
