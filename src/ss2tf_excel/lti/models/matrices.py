"""What a model's matrices show in doubles: their structure, and estimates of their roots."""

from contextlib import suppress

import numpy as np

from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.perturbation import COPIES, LAST_DIGIT, perturbed
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR, nearest
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues
from ss2tf_excel.lti.numerics.limits import check_deadline

SMALL = 16  # Up to this many states, the simplest method is also the quickest.


def balanced(model: Model) -> Model:
    """Change the states' units by powers of two so that A's rows and columns match in size.

    Parlett and Reinsch, "Balancing a matrix for calculation of eigenvalues and eigenvectors", 1969.
    """
    from scipy.linalg.lapack import dgebal

    A, _, _, units, _ = dgebal(model.A, scale=1, permute=0)
    B, C = model.B / units[:, None], model.C * units
    lossless = (B * units[:, None] == model.B).all() and (C / units == model.C).all()
    return Model(A, B, C, model.D) if lossless else model


def natural_units(A: Reals, B: Reals, rate: float) -> Reals:
    """Estimate how large each state grows when inputs of size 1 act for a time of 1 / rate.

    Scaled by these sizes, a model is the same whatever units it was written in. A state that no
    input reaches gets the size 1. The rule is ours.
    """
    rate = max(rate, abs(eigenvalues(abs(A))).max()) or 1.0
    term = sizes = abs(B).sum(axis=1)
    for _ in range(len(A) - 1):
        term = abs(A) @ term / rate
        sizes = sizes + term
    return np.where(np.isfinite(sizes) & (sizes > 0), sizes, 1.0)


def invariant_zeros(model: Model, count: int) -> Complexes:
    """Estimate the `count` smallest roots of det [A − sI, B; C, D]. NaN where the solver fails.

    They are eigenvalues of the system pencil. The count is known exactly, which spares us the rank
    decisions of Emami-Naeini and Van Dooren, "Computation of zeros of linear multivariable
    systems", 1982.
    """
    from scipy.linalg import eigvals, matrix_balance

    A, B, C, D = model
    b, c = ((np.linalg.norm(A) or 1.0) / (np.linalg.norm(m) or 1.0) for m in (B, C))
    pencil = np.block([[A, B * b], [C * c, D * b * c]])
    if count and np.isfinite(pencil).all():
        with suppress(ValueError):  # includes a failure to converge
            pencil = matrix_balance(pencil, permute=False)[0]
            return nearest(eigvals(pencil, np.diag([1.0] * len(A) + [0.0])), count)
    return np.full(count, np.nan, dtype=complex)


def irreducible_blocks(A: Reals) -> list[list[int]]:
    """Group the states that all reach each other. det(sI − A) is a product over these groups."""
    paths = _paths(A)
    leaders = (paths * paths.T).argmax(axis=1)  # the first state of each state's group
    return [np.flatnonzero(leaders == k).tolist() for k in sorted(set(leaders.tolist()))]


def _paths(A: Reals) -> Reals:
    """Give the matrix whose entry i, j is 1 if state j reaches state i, and otherwise 0."""
    paths = np.sign(abs(A) + np.eye(len(A)))
    for _ in range(len(A).bit_length()):
        paths = np.sign(paths @ paths)
    return np.asarray(paths)


def structurally_minimal(model: Model) -> list[tuple[list[int], Model]]:
    """Group the outputs, and give each group a model of only the states that lead to it.

    A state is kept if nonzero entries link an input to it, and link it to the output.
    """
    A, B, C, D = model
    paths = _paths(A)
    groups: dict[tuple[int, ...], list[int]] = {}
    for i, on_a_path in enumerate(((C != 0) @ paths) * (paths @ B.any(axis=1))):
        groups.setdefault(tuple(np.flatnonzero(on_a_path).tolist()), []).append(i)
    return [
        (rows, Model(A[np.ix_(k, k)], B[list(k)], C[np.ix_(rows, k)], D[rows]).with_a_state())
        for k, rows in groups.items()
    ]


def nullity(model: Model, pole: complex, uncertainty: float) -> int:
    """Count the eigenvectors of a pole whose value has some uncertainty.

    Gaussian elimination runs on A − pole I and on its perturbed copies together. An entry counts as
    0 if the copies change it by over a tenth, a test that does not depend on units. The rule is
    ours.
    """
    n = model.states
    shift = (uncertainty / SAFETY_FACTOR + LAST_DIGIT * abs(pole)) * np.eye(n)
    copies = [perturbed(model, copy).A + shift * 1j**copy for copy in COPIES]
    M = np.array([model.A, *copies]) - pole * np.eye(n)
    M *= _equilibration(_significant_sizes(M))
    sizes = _significant_sizes(M)
    while sizes.any():
        check_deadline()
        i, j = np.unravel_index(sizes.argmax(), sizes.shape)
        M = M - M[:, :, [j]] * (M[:, [i]] / M[:, [[i]], [[j]]])
        M = np.delete(np.delete(M, i, axis=1), j, axis=2)
        sizes = _significant_sizes(M)
    return int(M.shape[1])


def _significant_sizes(copies: Complexes) -> Reals:
    """Give the size of each entry of the first matrix, or 0 if the other copies change it much."""
    sizes, changes = abs(copies[0]), abs(copies - copies[0]).max(axis=0)
    return np.where(sizes > SAFETY_FACTOR * changes, sizes, 0)


def _equilibration(sizes: Reals) -> Reals:
    """Scale rows and columns by powers of two that bring the entries' logarithms nearest to 0.

    The result is the same in any units, and so are the pivots. Curtis and Reid, "On the automatic
    scaling of matrices for Gaussian elimination", 1972.
    """
    filled, logs = (sizes > 0).astype(float), np.log2(np.where(sizes > 0, sizes, 1))
    normal = np.block(
        [[np.diag(filled.sum(axis=1)), filled], [filled.T, np.diag(filled.sum(axis=0))]]
    )
    powers = np.linalg.lstsq(normal, -np.append(logs.sum(axis=1), logs.sum(axis=0)), rcond=1e-9)[0]
    rows, columns = np.split(np.round(powers), 2)
    return np.asarray(np.exp2(np.clip(rows[:, None] + columns, -1000, 1000)))
