"""Gain, zeros and poles, also where the coefficients overflow.

Small models take the roots of the exact polynomials. Large ones take SciPy's eigenvalues, checked
against a twin, and return to the polynomials where that check fails.
"""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import artifacts, exact, floating
from ss2tf_excel.lti.model import TINY, Model
from ss2tf_excel.lti.numerics.budget import Budget, eigenvalue_seconds
from ss2tf_excel.lti.numerics.clusters import Roots, lined_up
from ss2tf_excel.lti.numerics.doubles import Complexes
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.system import System, fact

_SMALL = 100  # states
_AGREED = 1e-7  # Eigenvalues in doubles stand when their twins' agree to this.
_ON_AXIS = 1e-14  # A real part this small, relative to its root, is rounding.


@dataclass(frozen=True)
class Spectrum:
    """H = gain Π(s − zero) / Π(s − pole), for one input and one output."""

    gain: Fraction
    zeros: Roots
    poles: Roots


@fact
def spectrum(system: System, *, twins: bool = False) -> Spectrum:
    """Factor the transfer function. Nothing cancels."""
    model, budget = system.model, system.budget
    if model.states <= _SMALL:
        with suppress(NumericError), budget.reserving():
            return _from_polynomials(system, twins)
    found = _from_eigenvalues(model, budget)
    if model.states > _SMALL and (found.zeros.doubtful or found.poles.doubtful):
        with suppress(NumericError):
            return _from_polynomials(system, twins)
    return found


def _from_polynomials(system: System, twins: bool) -> Spectrum:
    kept = artifacts.trim(system.model, system.rows)
    gain = Fraction(next(filter(None, kept[0].ints), 0), kept[0].scale)
    zeros, poles = (row_roots(system, kept, i, twins=twins) for i in (0, 1))
    return Spectrum(gain, zeros, poles)


def row_roots(system: System, kept: list[Polynomial], i: int, *, twins: bool) -> Roots:
    """Find the roots of row i of the transfer function; `kept` is it without artifacts."""
    model, budget = system.model, system.budget

    def of(twin: int) -> Complexes:
        if i < model.outputs:
            return roots(system.rows(twin)[i], budget)
        return np.concatenate(
            [roots(p, budget) for p in exact.block_polynomials(model, budget, twin)]
        )

    places = list(kept[i].sizes())
    if not places:
        return Roots(np.zeros(0, dtype=complex), np.zeros((0, 0), dtype=complex))
    # Roots are taken before trimming, which at high order would disturb them all. Artifacts at
    # the front stand for false roots far away, and those at the back for roots at 0.
    values = _nearest(of(exact.AS_STORED), model.states - places[0])
    values[: model.states - places[-1]] = 0
    others = [lined_up(values, of(twin)) for twin in exact.TWINS[:2] if twins and not model.whole]
    return _roots(values, others)


def _roots(
    values: Complexes, twins: list[Complexes], doubtful: frozenset[int] = frozenset()
) -> Roots:
    values.real[abs(values.real) < _ON_AXIS * abs(values)] = 0
    others = np.array(twins, dtype=complex).reshape(len(twins), len(values))
    others[:, values == 0] = 0
    return Roots(values, others, doubtful)


def _nearest(values: Complexes, count: int) -> Complexes:
    """Keep those nearest to 0, in order of size."""
    return values[np.argsort(abs(values), kind="stable")[:count]]


def _from_eigenvalues(model: Model, budget: Budget) -> Spectrum:
    if not floating.in_range(model):
        raise NumericError("the entries are too large to find poles and zeros. Rescale the model")
    gain, degree = _leading_term(model, budget)
    budget.spend(18 * eigenvalue_seconds(model.states), "Reduce the model")
    # Reversing the states changes the solver's rounding as well as the cells'.
    flipped = Model(model.A[::-1, ::-1], model.B[::-1], model.C[:, ::-1], model.D)
    models = [m.balanced() for m in (model, model.shaken(1e-15, 1), flipped.shaken(1e-15, 2))]
    size = float(np.linalg.norm(models[0].A, 1))
    return Spectrum(
        gain,
        _checked([_pencil_zeros(m, degree) for m in models], size),
        _checked([np.linalg.eigvals(m.A).astype(complex) for m in models], size),
    )


def _leading_term(model: Model, budget: Budget) -> tuple[Fraction, int]:
    """Give the gain and the true degree of the numerator."""
    terms = zip(exact.markov(model, budget), exact.markov(model, budget, twin=1), strict=True)
    for lag, (term, twin) in enumerate(terms):
        if abs(twin - term) * 10 < abs(term):
            return term, model.states - lag
    return Fraction(0), 0


def _pencil_zeros(model: Model, degree: int) -> Complexes:
    """Solve det [A − sI, B; C, D] = 0 and keep as many roots as the numerator has."""
    from scipy.linalg import eigvals, matrix_balance

    if not degree:
        return np.zeros(0, dtype=complex)
    size = np.linalg.norm(model.A) or 1.0
    b, c = (size / (np.linalg.norm(m) or 1.0) for m in (model.B, model.C))
    system = np.block([[model.A, model.B * b], [model.C * c, model.D * b * c]])
    if not np.isfinite(system).all():
        return np.full(degree, np.nan, dtype=complex)
    system = matrix_balance(system, permute=False)[0]
    return _nearest(eigvals(system, np.diag([1.0] * model.states + [0.0])), degree)


def _checked(found: list[Complexes], size: float) -> Roots:
    values = found[0]
    twins = [lined_up(values, other) for other in found[1:]]
    spread = abs(np.array(twins) - values).max(axis=0)
    values[(abs(values) < TINY * size) & (abs(values) < 10 * spread)] = 0
    agreed = (values == 0) | (spread <= _AGREED * abs(values))
    return _roots(values, twins, frozenset(np.flatnonzero(~agreed).tolist()))
