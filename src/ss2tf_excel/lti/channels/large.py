"""Gain, zeros and poles of a model too large for its exact polynomials."""

import flint
import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized
from ss2tf_excel.lti.conversion import exact
from ss2tf_excel.lti.conversion.ss2tf import TINY
from ss2tf_excel.lti.models import Model
from ss2tf_excel.lti.models.matrices import balanced, invariant_zeros
from ss2tf_excel.lti.models.perturbation import perturbed
from ss2tf_excel.lti.numerics import Complexes
from ss2tf_excel.lti.numerics.clusters import SAFETY_FACTOR, Roots, distances
from ss2tf_excel.lti.numerics.eigenvalues import eigenvalues

_AGREED = 1e-7  # An eigenvalue is verified if perturbed copies agree with it to this, relatively.


def estimates(model: Model, kind: RootKind, count: int) -> Complexes:
    """Estimate the poles, or `count` zeros, with no bound on their errors."""
    return invariant_zeros(model, count) if kind is RootKind.ZEROS else eigenvalues(model.A)


def checked_roots(model: Model, kind: RootKind, count: int) -> Roots:
    """Estimate the poles or zeros, and mark those that perturbed copies do not confirm."""
    # Reversing the states changes the solver's rounding as well as the cells'.
    flipped = Model(model.A[::-1, ::-1], model.B[::-1], model.C[:, ::-1], model.D)
    models = [balanced(m) for m in (model, perturbed(model, 1), perturbed(flipped, 2))]
    values, *others = [estimates(m, kind, count) for m in models]

    spread = np.max([distances(values, other) for other in others], axis=0)
    at_zero = abs(values) <= np.minimum(
        TINY * np.linalg.norm(models[0].A, 1), SAFETY_FACTOR * spread
    )
    unverified = frozenset(np.flatnonzero(~(at_zero | (spread <= _AGREED * abs(values)))).tolist())
    return Roots.of(values, at_zero, unverified, exact=False).with_perturbed(others)


@memoized
def leading_term(system: Channel) -> tuple[flint.fmpq, int]:
    """Give the first Markov parameter that is no artifact, and so the numerator's degree."""
    terms = zip(*(exact.markov_parameters(system.realization(), c) for c in (0, 1)), strict=True)
    for lag, (term, moved) in enumerate(terms):
        if abs(moved - term) * SAFETY_FACTOR < abs(term):
            return term, system.order - lag
    return flint.fmpq(), 0
