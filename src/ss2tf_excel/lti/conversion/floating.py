"""The check on the accuracy of python-control's answer.

In doubles, a numerator is det(sI − A + BC) + (D − 1) det(sI − A), each from eigenvalues. The
check takes that route itself, with a bound on its error, and accepts python-control's numbers
when they lie close enough to its own. So it assumes nothing of how python-control got them,
which differs when Slycot is installed.
"""

import math
from typing import NamedTuple

import numpy as np

from ss2tf_excel.lti.models import Model, Rows
from ss2tf_excel.lti.numerics import ROUNDOFF, UNDERFLOW, Reals
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.rationals import short_decimal

# Half the promised 1e-10: tidying may move an accepted coefficient by its error once more.
_ACCEPTED = 5e-11
_SMALL = 5  # With more states, python-control is not asked where no answer could pass the check.
LARGE = 24  # From this many states on, a look in doubles is far cheaper than exact arithmetic.
_MAX_CHECKED = 2 * 10**8  # (outputs + 1) × states³
_SOLVER_ERROR = 40  # The eigenvalue solver's backward error, in roundoffs. See _error_bounds.
_LARGEST_ENTRY = 1e100  # Beyond this, products overflow inside LAPACK and SLICOT.


def is_checkable(model: Model) -> bool:
    """Tell whether checking an answer in doubles is quick enough to be worth trying."""
    return (model.outputs + 1) * model.states**3 <= _MAX_CHECKED and in_range(model)


def in_range(model: Model) -> bool:
    """Tell whether doubles can be trusted not to overflow on the way."""
    return bool(sum(map(np.vdot, model, model)) < _LARGEST_ENTRY**2)


def _closed_loops(model: Model) -> list[Reals]:
    """Give A − BC for each output, then A."""
    A, B, C, _ = model
    return [A - B * c for c in C] + [A]


def _singular_values(matrix: Reals) -> list[float]:
    from scipy.linalg.lapack import dgesvd

    _, singular, _, failed = dgesvd(matrix, compute_uv=0)
    return [math.inf] * len(matrix) if failed else list(singular.tolist())


def _expand(terms: list[float] | list[complex]) -> list[float]:
    """Multiply out the factors (s + term). For small sizes this beats `numpy.poly` tenfold."""
    product: list[complex] = [1.0]
    for term in terms:
        previous: complex = 0.0
        product.append(0.0)
        for k, c in enumerate(product):
            product[k] = c + term * previous
            previous = c
    return [c.real for c in product]


def from_eigenvalues(model: Model) -> Rows:
    """Work out the transfer function in doubles, from the eigenvalues of A and A − BC."""
    return _rows_and_poles(model, _closed_loops(model))[0]


def _rows_and_poles(model: Model, closed_loops: list[Reals]) -> tuple[Rows, list[complex]]:
    spectra = [eigenvalues(matrix).tolist() for matrix in closed_loops]
    *closed, den = [_expand([-root for root in spectrum]) for spectrum in spectra]
    numerators = [
        [(x - a) + d * a for x, a in zip(row, den, strict=True)]
        for row, [d] in zip(closed, model.D.tolist(), strict=True)
    ]
    return [*numerators, den], spectra[-1]


def _error_bounds(model: Model, closed_loops: list[Reals]) -> Rows:
    """Bound the error of each coefficient of `from_eigenvalues`.

    A change E in a matrix moves its k-th coefficient by at most (n−k+1) e_(k−1)(σ) ‖E‖ to first
    order, where e is the elementary symmetric function of the singular values (Ipsen and Rehman,
    "Perturbation bounds for determinants and characteristic polynomials", 2008). The eigenvalue
    solver's ‖E‖ is taken as (40 + 2 * n) roundoffs of the norm; the tests measure that margin.
    """
    n = model.states
    *closed, own = map(_singular_values, closed_loops)

    def bounds(singular: list[float]) -> list[float]:
        change = (_SOLVER_ERROR + 2 * n) * ROUNDOFF * max(singular[0], own[0])
        e = _expand([sigma + change for sigma in singular])
        return [0.0, *[(n - k) * e[k] * change + UNDERFLOW for k in range(n)]]

    den = bounds(own)
    numerators = [
        [x + (1 + abs(d)) * a for x, a in zip(bounds(singular), den, strict=True)]
        for singular, [d] in zip(closed, model.D.tolist(), strict=True)
    ]
    return [*numerators, den]


class Accepted(NamedTuple):
    """An answer that has passed the check, tidied, and a bound on each coefficient's error."""

    rows: Rows
    errors: Rows
    poles: list[complex]  # estimates, which the check has at hand


class Check:
    """The check for one model. A coefficient below `tiny` may be noise, so it never passes.

    A model in whole numbers has whole coefficients, so there an error below a half is enough.
    """

    def __init__(self, model: Model, tiny: float) -> None:
        self._model, self._tiny = model, tiny
        self._leading = [*model.D[:, 0].tolist(), 1.0]  # known without calculation
        closed_loops = _closed_loops(model)
        self.is_whole, self.bounds = model.whole, _error_bounds(model, closed_loops)
        self._own_rows, self._poles = _rows_and_poles(model, closed_loops)

    def is_worth_asking(self) -> bool:
        """Tell whether any answer could pass. For a small model, asking is as quick as telling."""
        return self._model.states <= _SMALL or self._could_pass(self._own_rows)

    def accepted(self, answer: Rows) -> Accepted | None:
        """Give the answer, tidied, or None unless every coefficient is right to ten digits."""
        if self._model.states <= _SMALL and not self._could_pass(answer):
            return None
        accepted = Accepted([], [], self._poles)
        for lead, theirs, ours, bounds in zip(
            self._leading, answer, self._own_rows, self.bounds, strict=True
        ):
            row, errors = [lead + 0.0], [0.0]
            for x, own, bound in zip(theirs[1:], ours[1:], bounds[1:], strict=True):
                error = bound + abs(x - own)
                if not error < (0.5 if self.is_whole else _ACCEPTED * abs(x)):
                    return None
                tidied = round(x) + 0.0 if self.is_whole else short_decimal(x, error)
                row.append(tidied)
                errors.append(error + abs(tidied - x))
            accepted.rows.append(row)
            accepted.errors.append(errors)
        return accepted

    def _could_pass(self, rows: Rows) -> bool:
        """Tell whether coefficients of these sizes could pass the check, given the bounds."""
        if self.is_whole:
            return max(map(max, self.bounds)) < 0.5
        if any(0 < abs(lead) < self._tiny for lead in self._leading):
            return False
        return all(
            abs(row[k]) >= max(self._tiny, bounds[k] / _ACCEPTED)
            for row, bounds in zip(rows, self.bounds, strict=True)
            for k in range(1, len(row))
        )


def surely_overflows(model: Model) -> bool:
    """Tell whether a coefficient must overflow: the largest is at least |det(iI − A)| / (n + 1)."""
    n = model.states
    singular = np.linalg.svd(1j * np.eye(n) - model.A, compute_uv=False)
    least = singular - 8 * n * ROUNDOFF * singular[0]
    return bool(least[-1] > 0 and np.log2(least).sum() - math.log2(n + 1) > 1024)
