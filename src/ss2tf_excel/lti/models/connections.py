"""The exact algebra of series, parallel and feedback. Nothing cancels, so hidden modes stay.

The sizes of the parts must fit. A sum that leaves only the rounding of the cells is 0.
"""

from collections.abc import Callable
from functools import reduce

import flint
import numpy as np

from ss2tf_excel.errors import InputError, TooLarge
from ss2tf_excel.lti.models import Form, Model, StateSpace, TransferFunction
from ss2tf_excel.lti.models.realization import exact_matrices
from ss2tf_excel.lti.numerics import Poly, Reals
from ss2tf_excel.lti.numerics.limits import MAX_INVERTED, check_deadline
from ss2tf_excel.lti.numerics.rationals import (
    Fractions,
    exact_array,
    is_rounding_error,
    rounded_array,
)

Ratio = tuple[Poly, Poly]  # a numerator and a denominator
_NO_SOLUTION = "the loop has no solution: going round it gives the signal back as it was, at once"


def series(parts: list[Form]) -> Form:
    """Give the product of the parts. The signal goes through them in the order given."""

    def of_models(first: Model, second: Model) -> Model:
        A = _block_diagonal(first.A, second.A)
        A[first.states :, : first.states] = _product(second.B, first.C)
        B = np.vstack([first.B, _product(second.B, first.D)])
        C = np.hstack([_product(second.D, first.C), second.C])
        return Model(A, B, C, _product(second.D, first.D))

    return _joined(parts, of_models, lambda a, b: (a[0] * b[0], a[1] * b[1]))


def parallel(parts: list[Form]) -> Form:
    """Give the sum of the parts."""

    def of_models(first: Model, second: Model) -> Model:
        B, C = np.vstack([first.B, second.B]), np.hstack([first.C, second.C])
        return Model(_block_diagonal(first.A, second.A), B, C, _add(first.D, second.D))

    def of_ratios(first: Ratio, second: Ratio) -> Ratio:
        (a, b), (c, d) = first, second
        return _without_rounding(a * d + c * b, _product_size(a, d) + _product_size(c, b)), b * d

    return _joined(parts, of_models, of_ratios)


def feedback(parts: list[Form], sign: int = -1) -> Form:
    """Give G / (1 − sign G H) of the parts G and H. Refuses an algebraic loop with no solution."""

    def of_models(G: Model, H: Model) -> Model:
        # G's input is u = E r + U x, and the output is y = D r + Y x.
        E, F = _loop_inverse(sign * H.D, G.D), _loop_inverse(G.D, sign * H.D)
        U = _product(sign * E, np.hstack([_product(H.D, G.C), H.C]))
        Y, D = _product(F, np.hstack([G.C, _product(sign * G.D, H.C)])), _product(F, G.D)
        A = _add(_block_diagonal(G.A, H.A), np.vstack([_product(G.B, U), _product(H.B, Y)]))
        return Model(A, np.vstack([_product(G.B, E), _product(H.B, D)]), Y, D)

    def of_ratios(G: Ratio, H: Ratio) -> Ratio:
        N, D, E = feedback_terms(G, H, sign)
        denominator = _without_rounding(
            D + E, _product_size(G[1], H[1]) + _product_size(G[0], H[0])
        )
        if not denominator:
            raise InputError(_NO_SOLUTION)
        return N, denominator

    return _joined(parts, of_models, of_ratios)


def feedback_terms(G: Ratio, H: Ratio, sign: int) -> tuple[Poly, Poly, Poly]:
    """Write G / (1 − sign G H) as N / (D + E). A delay in the loop multiplies E."""
    (G_num, G_den), (H_num, H_den) = G, H
    return G_num * H_den, G_den * H_den, -sign * G_num * H_num


def state_feedback(form: StateSpace, K: Reals) -> StateSpace:
    """Give the system from r to y, where u = r − K x."""
    return StateSpace(Model(*map(rounded_array, _with_state_feedback(form, K))), form.dt)


def regulator(form: StateSpace, K: Reals, L: Reals) -> StateSpace:
    """Give the observer with its feedback, (A − BK − LC + LDK, L, K, 0), from y to −u."""
    A, _, C, D = _with_state_feedback(form, K)
    closed = rounded_array(_add(A, _product(-exact_array(L), C)))
    return StateSpace(Model(closed, L, K, np.zeros(D.shape[::-1])), form.dt)


def _with_state_feedback(form: StateSpace, K: Reals) -> Model:
    """Give A − BK, B, C − DK and D in fractions."""
    (A, B, C, D), minus_K = exact_matrices(form), -exact_array(K)
    return Model(_add(A, _product(B, minus_K)), B, _add(C, _product(D, minus_K)), D)


def _joined(
    parts: list[Form],
    of_models: Callable[[Model, Model], Model],
    of_ratios: Callable[[Ratio, Ratio], Ratio],
) -> Form:
    """Join the parts two at a time, as matrices if any is a block and otherwise as polynomials.

    A block is rounded once, at the end. The caller sets the sample time.
    """
    rows = [part for part in parts if isinstance(part, TransferFunction)]
    if len(rows) < len(parts):
        model = reduce(of_models, map(exact_matrices, parts))
        return StateSpace(Model(*map(rounded_array, model)))
    top, bottom = reduce(of_ratios, ((part.numerators[0], part.denominator) for part in rows))
    return TransferFunction([top], bottom)


def _block_diagonal(first: Fractions, second: Fractions) -> Fractions:
    joined = np.zeros((len(first) + len(second),) * 2, dtype=object)
    joined[: len(first), : len(first)], joined[len(first) :, len(first) :] = first, second
    return joined


def _loop_inverse(first: Fractions, second: Fractions) -> Fractions:
    """Give the inverse of I − first × second. Refuses if it is singular but for rounding."""
    unit, size = np.eye(len(first), dtype=int).astype(object), len(first)
    if size > MAX_INVERTED:
        raise TooLarge(f"a loop takes at most {MAX_INVERTED} channels, but this has {size}")
    difference = _add(unit, -_product(first, second))
    try:
        inverse = np.array(flint.fmpq_mat(difference.tolist()).inv().tolist(), dtype=object)
    except ZeroDivisionError:
        raise InputError(_NO_SOLUTION) from None
    if size > 1 and is_rounding_error(flint.fmpq(1), abs(inverse.T * (difference - unit)).sum()):
        raise InputError(_NO_SOLUTION)
    return inverse


def _product(first: Fractions, second: Fractions) -> Fractions:
    """Multiply matrices. An entry that is only rounding becomes 0."""
    return reduce(_add, map(np.outer, first.T, second))


def _add(first: Fractions, second: Fractions) -> Fractions:
    """Add matrices. An entry that is only rounding, like 0.3 − 3 × 0.1, becomes 0."""
    check_deadline()
    total: Fractions = first + second
    for i, j in np.argwhere((first != 0) & (second != 0)):
        if is_rounding_error(flint.fmpq(total[i, j]), abs(flint.fmpq(first[i, j]))):
            total[i, j] = 0
    return total


def _without_rounding(total: Poly, terms: Poly) -> Poly:
    """Set to 0 each coefficient of a sum that is only rounding beside the size of its terms."""
    return Poly(
        [0 if is_rounding_error(x, terms[k] / 2) else x for k, x in enumerate(total.coeffs())]
    )


def _product_size(first: Poly, second: Poly) -> Poly:
    """Give the coefficients that a product would have if none of its terms cancelled."""
    return Poly(list(map(abs, first.coeffs()))) * Poly(list(map(abs, second.coeffs())))
