"""The linear-quadratic regulator, and its dual, the Kalman filter."""

import numpy as np

from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.design.modes import FEEDBACK, OBSERVER, Wording, describe_mode, locate_modes
from ss2tf_excel.lti.design.riccati import Riccati, Solution
from ss2tf_excel.lti.models import Model, StateSpace
from ss2tf_excel.lti.models.connections import state_feedback
from ss2tf_excel.lti.models.staircase import staircase
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.spectrum.location import Region

_ROUNDING = 1e-13  # The error allowed in a weight, relative to its diagonal.
# A closed loop is surely stable if its slowest decay rate, relative to the norm of its matrix, is
# above this. If every state has weight, the square of this is enough.
_CLEAR_DECAY = 3e-3
_RESOLVED_DECAY = 1e-11  # Below this relative decay rate, doubles cannot check a solution.


def lqr(form: StateSpace, Q: Reals, R: Reals, N: Reals) -> Reals:
    """Give the K for which u = −Kx minimises the integral, or sum, of x′Qx + u′Ru + 2x′Nu.

    Refuses weights that are not positive, and a design whose loop would not be stable.
    """
    least = _checked_weights(Q, R)
    if N.any():
        least = _least_eigenvalue(np.block([[Q, N], [N.T, R]]))
    if least < -_ROUNDING:
        raise InputError(
            "N is too large beside Q and R: Q − N R⁻¹ N′ must be positive semidefinite"
        )
    equation = Riccati(form.model.A, form.model.B, None, Q, R, N, form.dt is not None)
    return _solved(form, equation, least > _CLEAR_DECAY**2, FEEDBACK).K


def kalman(form: StateSpace, Q: Reals, R: Reals, G: Reals | None, *, update: bool) -> Reals:
    """Give the steady gain L for noise of covariance G Q G′ on the states and R on the outputs.

    In discrete time it is the predictor's, or else that of the measurement `update`. Refuses as
    `lqr` does.
    """
    least, dual = _checked_weights(Q, R), StateSpace(form.model.dual, form.dt)
    A, B, *_ = dual.model
    equation = Riccati(A, B, G, Q, R, 0 * B, form.dt is not None)
    found = _solved(dual, equation, G is None and least > _CLEAR_DECAY**2, OBSERVER)
    return (found.update if update else found.K).T


def _solved(form: StateSpace, equation: Riccati, all_weighted: bool, words: Wording) -> Solution:
    """Give the stabilising solution, by SciPy if possible and otherwise by the sign function."""
    found = equation.by_scipy()
    if found and found.decay > _CLEAR_DECAY ** (2 if all_weighted else 1):
        return found

    _check_modes(form, equation, words)
    if not (found and found.decay > _RESOLVED_DECAY):
        found = equation.by_sign_function()
    if found and np.isfinite(found.K).all() and _is_stable(state_feedback(form, found.K)):
        return found
    raise NumericError(
        "no gains in cells surely make this loop stable: a mode stays too near the boundary, or "
        "the gains are so large that rounding them matters. Change Q or R"
    )


def _is_stable(closed: StateSpace) -> bool:
    return locate_modes(closed.model.A, closed.dt).count(Region.INSIDE) == closed.model.states


def _check_modes(form: StateSpace, equation: Riccati, words: Wording) -> None:
    """Refuse a mode that must be moved but cannot, or that the cost would leave on the boundary."""
    rest = staircase(form.model).rest
    if len(rest):
        fixed = locate_modes(rest, form.dt)
        for pole in fixed.values[fixed.regions != Region.INSIDE].tolist():
            raise InputError(
                f"{describe_mode(pole, form.dt)} is not {words.reached}, and is not stable by "
                "itself. Change the model"
            )

    cross = np.linalg.solve(equation.R, equation.N.T)
    A, Q = _less(equation.A, equation.B @ cross), _less(equation.state_weight, equation.N @ cross)
    if not np.isfinite([A, Q]).all():
        return
    rest = staircase(Model(A.T, Q, Q, Q)).rest
    if len(rest):
        unseen = locate_modes(rest, form.dt)
        for pole in unseen.values[unseen.on_boundary].tolist():
            raise NumericError(
                f"{words.unweighted.format(describe_mode(pole, form.dt))}, so it would stay on the "
                "stability boundary. Add to Q"
            )


def _less(first: Reals, second: Reals) -> Reals:
    """Subtract, and set to 0 what only rounding leaves."""
    return np.where(abs(first - second) <= _ROUNDING * abs(first), 0, first - second)


def _checked_weights(Q: Reals, R: Reals) -> float:
    """Refuse weights that are not symmetric and positive. Give Q's `_least_eigenvalue`."""
    for name, weight in ("Q", Q), ("R", R):
        sizes = np.sqrt(abs(weight.diagonal()))
        allowed = _ROUNDING * np.maximum(sizes * sizes[:, None], abs(weight))
        uneven = abs(weight - weight.T) > allowed
        if uneven.any():
            i, j = np.argwhere(uneven)[0] + 1
            raise InputError(
                f"{name} must be symmetric, but row {i}, column {j} is unlike row {j}, column {i}"
            )
    if not _least_eigenvalue(R) > _ROUNDING:
        raise InputError("R must be positive definite, but it has an eigenvalue of 0 or less")
    least = _least_eigenvalue(Q)
    if least < -_ROUNDING:
        raise InputError("Q must be positive semidefinite, but it has a negative eigenvalue")
    return least


def _least_eigenvalue(weight: Reals) -> float:
    """Give a weight's least eigenvalue after scaling its diagonal to 1, which removes units."""
    sizes = np.sqrt(abs(weight.diagonal()))
    scaled = np.where(weight == 0, 0, weight / sizes / sizes[:, None])
    return float(np.linalg.eigvalsh(scaled)[0]) if np.isfinite(scaled).all() else -1.0
