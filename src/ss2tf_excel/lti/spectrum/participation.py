"""How much each state takes part in each mode.

The share of state k is |v_k w_k| of the mode's right and left eigenvectors, scaled to a sum of 1.
Pérez-Arriaga, Verghese and Schweppe, "Selective modal analysis with applications to electric power
systems", 1982. SciPy finds the eigenvectors, and perturbed copies of the matrix check them.
"""

from collections.abc import Callable
from contextlib import suppress

import flint
import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.matrices import balanced
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES, perturbed, perturbed_cells
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR, matched
from ss2tf_excel.lti.numerics.limits import check_deadline

_AGREED = 1e-8  # Copies must agree to this, which is a tenth of the promised error.
_BITS = 256  # of the second try, for a model whose eigenvectors doubles cannot find
_MOST_STATES_IN_MORE_DIGITS = 30

# For a matrix: its eigenvalues, and a row of the products v_k w_k for each.
Solver = Callable[[Reals], tuple[Complexes, Complexes]]


def participation(system: Channel) -> Reals:
    """Give a row for each pole, with a share for each state. NaN where it has no one value."""
    model, found = system.realization(), system.roots(RootKind.POLES)
    poles, is_simple = found.values, _gaps(found.values) > 0
    copies = [model, *(perturbed(model, copy) for copy in COPIES)]
    shares = _agreed(poles, copies, _in_doubles)
    if np.isnan(shares[is_simple]).any() and model.states <= _MOST_STATES_IN_MORE_DIGITS:
        copies = [perturbed_cells(model, copy) for copy in (AS_STORED, *COPIES[:2])]
        shares = np.where(np.isnan(shares), _agreed(poles, copies, _in_more_digits), shares)
    shares[list(found.unverified)] = np.nan
    return shares


def _gaps(poles: Complexes) -> Reals:
    """Measure the distance from each pole to the nearest other one."""
    distances = abs(poles[:, None] - poles)
    np.fill_diagonal(distances, np.inf)
    return np.asarray(distances.min(axis=1))


def _agreed(poles: Complexes, copies: list[Model], solve: Solver) -> Reals:
    """Give the shares of the first copy, or NaN for a mode in which the others differ."""
    first, *others = (_shares(poles, balanced(copy).A, solve) for copy in copies)
    spread = np.max([abs(other - first).max(axis=1) for other in others], axis=0)
    return np.where(spread[:, None] <= _AGREED, first, np.nan)


def _shares(poles: Complexes, A: Reals, solve: Solver) -> Reals:
    """Give the shares in the order of the poles. NaN where no eigenvalue is clearly that pole's."""
    check_deadline()
    shares = np.full(A.shape, np.nan)
    with suppress(ValueError):  # The solver does not converge.
        eigenvalues, products = solve(A)
        partners = matched(poles, eigenvalues)
        sizes = abs(products[abs(partners[:, None] - eigenvalues).argmin(axis=1)])
        is_own = SAFETY_FACTOR * abs(partners - poles) < _gaps(poles)
        shares[is_own] = (sizes / sizes.sum(axis=1, keepdims=True))[is_own]
    return shares


def _in_doubles(A: Reals) -> tuple[Complexes, Complexes]:
    from scipy.linalg import eig

    size = 2.0 ** np.frexp(abs(A).max())[1]  # LAPACK's own scaling cannot be relied on.
    eigenvalues, left, right = eig(A / size, left=True)
    return eigenvalues * size, (left.conj() * right).T


def _in_more_digits(A: Reals) -> tuple[Complexes, Complexes]:
    with flint.ctx.workprec(_BITS):
        eigenvalues, left, right = flint.acb_mat(A.tolist()).eig(
            left=True, right=True, algorithm="approx"
        )
        states = range(len(A))
        products = [[complex(left[i, k] * right[k, i]) for k in states] for i in states]
    return np.array([complex(value) for value in eigenvalues]), np.array(products)
