"""Gain, zeros and poles, also where the coefficients overflow. Nothing cancels.

Small models take the roots of the exact polynomials. Large ones take SciPy's eigenvalues, checked
against those of slightly moved models, and return to the polynomials where that check fails.
"""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import exact, floating
from ss2tf_excel.lti.models.model import TINY, Model
from ss2tf_excel.lti.numerics.budget import eigenvalue_seconds
from ss2tf_excel.lti.numerics.clusters import MARGIN, Roots, lined_up
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.systems import row_roots
from ss2tf_excel.lti.systems.row_roots import DENOMINATOR, NUMERATOR
from ss2tf_excel.lti.systems.system import System, fact

ZEROS, POLES = NUMERATOR, DENOMINATOR
_SMALL = 100  # states
_AGREED = 1e-7  # Eigenvalues in doubles stand when their twins' agree to this.


def gain(system: System) -> Fraction:
    """Give k in H = k Π(s − zero) / Π(s − pole)."""
    if not roots_of(system, ZEROS).exact:
        return _leading_term(system)[0].coefficient(0)
    num, den = row_roots.trimmed_rows(system)
    return num.leading() / den.leading()


@fact
def roots_of(system: System, kind: int) -> Roots:
    """Find the ZEROS or the POLES."""
    if system.model is None:
        return row_roots.row_roots(system, kind)
    large = system.order > _SMALL
    if large and not _eigenvalues(system, kind).doubtful:
        return _eigenvalues(system, kind)
    with suppress(NumericError), system.budget.reserving():
        return row_roots.row_roots(system, kind)
    return _eigenvalues(system, kind)


def with_twins(system: System, kind: int) -> Roots:
    """Give the same roots, with where they lie in the twins."""
    found = roots_of(system, kind)
    if not found.exact:
        return found
    try:
        with system.budget.reserving():
            return row_roots.row_roots_with_twins(system, kind)
    except NumericError:
        if system.model is None:
            raise
        # The solver's own rounding makes these move further than the cells alone would.
        return found.with_twins(
            [lined_up(found.values, t) for t in _eigenvalues(system, kind).twins]
        )


@fact
def _eigenvalues(system: System, kind: int) -> Roots:
    model = system.state_space()
    if not floating.in_range(model):
        raise NumericError("the entries are too large to find poles and zeros. Rescale the model")
    degree = _leading_term(system)[1] if kind == ZEROS else 0
    system.budget.spend(
        (14 if kind == ZEROS else 4) * eigenvalue_seconds(model.states), "Reduce the model"
    )
    # Reversing the states changes the solver's rounding as well as the cells'.
    flipped = Model(model.A[::-1, ::-1], model.B[::-1], model.C[:, ::-1], model.D)
    models = [m.balanced() for m in (model, model.shaken(1e-15, 1), flipped.shaken(1e-15, 2))]
    values, *others = [m.rough_zeros(degree) if kind == ZEROS else m.rough_poles() for m in models]

    twins = [lined_up(values, other) for other in others]
    spread = abs(np.array(twins) - values).max(axis=0)
    at_zero = (abs(values) < TINY * np.linalg.norm(models[0].A, 1)) & (
        abs(values) <= MARGIN * spread
    )
    doubtful = np.flatnonzero(~(at_zero | (spread <= _AGREED * abs(values))))
    return Roots.of(values, at_zero, frozenset(doubtful.tolist()), exact=False).with_twins(twins)


@fact
def _leading_term(system: System) -> tuple[Polynomial, int]:
    """Give the gain and the true degree of the numerator."""
    model, budget = system.state_space(), system.budget
    terms = zip(exact.markov(model, budget), exact.markov(model, budget, twin=1), strict=True)
    for lag, (term, twin) in enumerate(terms):
        if abs(twin - term) * MARGIN < abs(term):
            return Polynomial.of([term]), model.states - lag
    return Polynomial.of([0]), 0
