"""The matrix exponential of a stiff model.

SciPy halves a matrix until its fastest mode is small, and squares back up. On the way a slow mode
is held as 1 + ε, which loses most of ε: on a boiler with a pole at 1e-10, the step response is off
in its seventh digit. Carrying the diagonal as ε itself keeps those digits. The method is
otherwise scaling and squaring (Moler and Van Loan, "Nineteen dubious ways to compute the
exponential of a matrix, twenty-five years later", 2003); that refinement is ours.
"""

import math

import flint
import numpy as np

from ss2tf_excel.lti.numerics import Reals, budget, costs

_TERMS = 10  # of the series, enough for doubles at a norm of 1/16


def exponential(matrix: Reals, halvings: int = 4) -> Reals:
    """Give exp(matrix), after halving it until its norm is below 2**-halvings."""
    squarings = max(0, math.frexp(np.linalg.norm(matrix, 1))[1]) + halvings
    small = np.ldexp(matrix, -squarings)
    less_one = np.zeros_like(small)
    for k in range(_TERMS, 0, -1):
        less_one = (small + small @ less_one) / k

    power, excess = less_one + np.eye(len(small)), less_one.diagonal()
    diagonal = slice(None, None, len(small) + 1)
    for _ in range(squarings):
        loops = power * power.T
        loops.flat[diagonal] = 0
        excess = excess * (2 + excess) + loops.sum(axis=1)
        power = power @ power
        near_one = abs(excess) < 0.5
        excess = np.where(near_one, excess, power.diagonal() - 1)
        power.flat[diagonal] = np.where(near_one, 1 + excess, power.diagonal())
    return np.asarray(power)


def ball_exponential(matrix: flint.arb_mat, advice: str = "Reduce the model") -> flint.arb_mat:
    """Give exp(matrix) at the working precision. Zeros that the structure implies are exact."""
    n, bits = matrix.nrows(), flint.ctx.prec
    size = float((1 + n * max(abs(entry).mid() for entry in matrix.entries())).log())
    budget.spend(costs.ball_matrix_products(n, 10 + 2 * math.sqrt(bits) + 1.5 * size, bits), advice)
    return matrix.exp()
