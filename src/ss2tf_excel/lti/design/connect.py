"""Series, parallel and feedback, in exact arithmetic. Nothing cancels, so hidden modes stay.

Each part has one input and one output. The result is in state space if any part is and all can be,
because coefficients in z lose the poles at fast sampling.
"""

from collections.abc import Callable
from functools import reduce

import flint
import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.convert import as_transfer_function
from ss2tf_excel.lti.models.forms import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.models.model import MOST_STATES, Model
from ss2tf_excel.lti.models.realization import exact_matrices
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.rationals import (
    Fractions,
    Poly,
    bits_of,
    only_rounding,
    rounded_array,
)

Ratio = tuple[Poly, Poly]
_NO_SOLUTION = "the loop has no solution: going round it gives the signal back as it was, at once"


def series(parts: list[Form]) -> Form:
    def of_models(first: Model, second: Model) -> Model:
        A = _diagonal(first.A, second.A)
        A[first.states :, : first.states] = second.B * first.C
        B, C = np.vstack([first.B, second.B * first.D]), np.hstack([second.D * first.C, second.C])
        return Model(A, B, C, second.D * first.D)

    return _connect(parts, of_models, lambda a, b: (a[0] * b[0], a[1] * b[1]))


def parallel(parts: list[Form]) -> Form:
    def of_models(first: Model, second: Model) -> Model:
        B, C = np.vstack([first.B, second.B]), np.hstack([first.C, second.C])
        return Model(_diagonal(first.A, second.A), B, C, _add(first.D, second.D))

    return _connect(parts, of_models, lambda a, b: (_cross(a[0], b[1], b[0], a[1]), a[1] * b[1]))


def feedback(forward: Form, back: Form, sign: int) -> Form:
    """Give forward / (1 − sign × forward × back)."""

    def of_models(G: Model, H: Model) -> Model:
        if not (difference := _add(np.ones((1, 1), object), -sign * G.D * H.D).item()):
            raise InputError(_NO_SOLUTION)
        # G's input is u = k r + U x, and the output is y = k D r + Y x.
        k = 1 / flint.fmpq(difference)
        U, Y = k * sign * np.hstack([H.D * G.C, H.C]), k * np.hstack([G.C, sign * G.D * H.C])
        A = _add(_diagonal(G.A, H.A), np.vstack([G.B * U, H.B * Y]))
        return Model(A, k * np.vstack([G.B, H.B * G.D]), Y, k * G.D)

    def of_ratios(G: Ratio, H: Ratio) -> Ratio:
        if not (denominator := _cross(G[1], H[1], -sign * G[0], H[0])):
            raise InputError(_NO_SOLUTION)
        return G[0] * H[1], denominator

    return _connect([forward, back], of_models, of_ratios)


def _connect(
    parts: list[Form],
    of_models: Callable[[Model, Model], Model],
    of_ratios: Callable[[Ratio, Ratio], Ratio],
) -> Form:
    dt, budget = _sample_time(parts), Budget()
    order = sum(p.model.states if isinstance(p, StateSpace) else p.degree for p in parts)
    if order > MOST_STATES:
        raise InputError(f"together they have {order} states, past the limit of {MOST_STATES}")
    if any(isinstance(p, StateSpace) for p in parts) and all(p.is_proper for p in parts):
        model = reduce(of_models, map(exact_matrices, parts))
        return StateSpace(Model(*map(rounded_array, model)), dt)

    ratios = [
        (f.numerators[0], f.denominator) for f in (as_transfer_function(p, budget) for p in parts)
    ]
    bits = sum(bits_of(poly) for ratio in ratios for poly in ratio)
    budget.spend(
        order * len(parts) * (1e-8 * bits + 2e-12 * bits**2), "Write the parts more simply"
    )
    top, bottom = reduce(of_ratios, ratios)
    return TransferFunction([top], bottom, dt)


def _sample_time(parts: list[Form]) -> float | None:
    """A gain that has no sample time takes that of the others."""
    times = [part.dt for part in parts if part.dt or not part.is_gain]
    for other in times[1:]:
        if not same_time(times[0], other):
            first, second = (
                f"dt = {dt:.15g}" if dt else "continuous time" for dt in (times[0], other)
            )
            raise InputError(
                f"the parts have different sample times: {first} and {second}. "
                "Sample a continuous part with SYS.C2D"
            )
    return times[0] if times else None


def same_time(dt: float | None, other: float | None) -> bool:
    """Take 0.3 and 3 × 0.1 for the same."""
    return abs(dt - other) <= 1e-14 * dt if dt and other else dt == other


def _diagonal(first: Fractions, second: Fractions) -> Fractions:
    joined = np.zeros((len(first) + len(second),) * 2, dtype=object)
    joined[: len(first), : len(first)], joined[len(first) :, len(first) :] = first, second
    return joined


def _add(first: Fractions, second: Fractions) -> Fractions:
    """Add, and set to 0 what only the rounding of the cells leaves."""
    total: Fractions = first + second
    for i, j in np.argwhere((first != 0) & (second != 0)):
        if only_rounding(flint.fmpq(total[i, j]), abs(flint.fmpq(first[i, j]))):
            total[i, j] = 0
    return total


def _cross(a: Poly, b: Poly, c: Poly, d: Poly) -> Poly:
    """Give a b + c d in the same way."""
    total, terms = a * b + c * d, _sizes(a) * _sizes(b) + _sizes(c) * _sizes(d)
    return Poly([0 if only_rounding(x, terms[k] / 2) else x for k, x in enumerate(total.coeffs())])


def _sizes(poly: Poly) -> Poly:
    return Poly(list(map(abs, poly.coeffs())))
