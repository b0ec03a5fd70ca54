"""The transfer function in doubles, at the frequencies where its error is provably small.

With x and y solving (sI − A) x = B and (sI − A)ᵀ y = Cᵀ, the error is at most |y|ᵀ |residual of x|,
however they were found. One Schur form serves all points, as a Hessenberg form does in Laub,
"Efficient multivariable frequency response computations", 1981. It mixes the states, which loses
a very small response. So each point that fails the bound is tried again by Gaussian elimination.
"""

import math
from contextlib import suppress

import numpy as np

from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.numerics import ROUNDOFF, UNDERFLOW, Complexes, Poly, Reals
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import row_in_doubles

_ACCEPTED = 1e-9
_ENTRIES = 100_000  # of the matrices that are factored at a time
_BATCH = 500  # points at a time, to bound memory


def by_horner(polys: list[Poly], points: Complexes, slack: Reals) -> Complexes:
    """Give numerator / denominator at each point, or NaN where the error may be too large."""
    rows = [row_in_doubles(poly, max(map(Poly.degree, polys))) for poly in polys]
    top, bottom = (np.polyval(row, points) for row in rows)
    # Horner's rule errs by a few roundoffs of the terms' sizes for each degree.
    growth = 4 * len(rows[0]) * ROUNDOFF * np.where(points == 0, 1, slack / abs(points))
    error = sum(
        (growth * np.polyval(np.abs(row), abs(points)) + UNDERFLOW) / abs(value)
        for row, value in zip(rows, (top, bottom), strict=True)
    )
    values = top / bottom
    return np.where(
        (error < _ACCEPTED) & (abs(values) > UNDERFLOW) & np.isfinite(values), values, math.nan
    )


def by_schur_form(model: Model, points: Complexes, slack: Reals) -> Complexes:
    """Give C (sI − A)⁻¹ B + D at each point, or NaN where the error may be too large."""
    from scipy.linalg import schur

    n, b, c = model.states, model.B[:, 0], model.C[0]
    values = np.full(len(points), math.nan, dtype=complex)

    with suppress(np.linalg.LinAlgError):
        T, Q = schur(model.A, output="complex")
        for start in range(0, len(points), _BATCH):
            check_deadline()
            part = slice(start, start + _BATCH)
            x = Q @ _back_substitution(T, Q.conj().T @ b, points[part])
            y = Q.conj() @ _back_substitution(T.T[::-1, ::-1], (Q.T @ c)[::-1], points[part])[::-1]
            values[part] = _within_bound(model, points[part], slack[part], x, y)

    missing = np.flatnonzero(np.isnan(values))
    batch = max(1, _ENTRIES // n**2)
    for start in range(0, len(missing), batch):
        check_deadline()
        some = missing[start : start + batch]
        x, y = _by_elimination(model, points[some])
        values[some] = _within_bound(model, points[some], slack[some], x, y)
    return values


def _by_elimination(model: Model, points: Complexes) -> tuple[Complexes, Complexes]:
    """Give x and y by Gaussian elimination, with one column per point."""
    shifted = points[:, None, None] * np.eye(model.states) - model.A
    try:
        x = np.linalg.solve(shifted, model.B[None])
        y = np.linalg.solve(shifted.transpose(0, 2, 1), model.C.T[None])
    except np.linalg.LinAlgError:  # One of the points is a pole.
        x = y = np.full((len(points), model.states, 1), math.nan)
    return np.asarray(x[:, :, 0].T, complex), np.asarray(y[:, :, 0].T, complex)


def _back_substitution(T: Complexes, right: Complexes, points: Complexes) -> Complexes:
    """Solve (sI − T) x = right for an upper triangular T, with one column per point."""
    T = np.ascontiguousarray(T)
    x = np.empty((len(T), len(points)), dtype=complex)
    for i in reversed(range(len(T))):
        x[i] = (right[i] + T[i, i + 1 :] @ x[i + 1 :]) / (points - T[i, i])
    return x


def _within_bound(
    model: Model, points: Complexes, slack: Reals, x: Complexes, y: Complexes
) -> Complexes:
    """Give C x + D at each point, or NaN where the bound on its error is too wide."""
    A, B, [c], [[d]] = model
    values = c @ x + d
    residual = abs(B - points * x + A @ x)
    terms = slack * abs(x) + abs(A) @ abs(x) + abs(B)
    error = (abs(y) * (residual + 8 * ROUNDOFF * terms)).sum(axis=0)
    error += 8 * ROUNDOFF * (abs(c) @ abs(x) + abs(d)) + UNDERFLOW
    return np.where((error < _ACCEPTED * abs(values)) & np.isfinite(values), values, math.nan)
