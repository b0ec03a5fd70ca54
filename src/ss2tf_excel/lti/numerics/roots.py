"""The roots of an exact polynomial, each to about twelve digits or better.

FLINT's own root finder cannot be given a limit, and runs for minutes on tight clusters. Here the
roots are doubles, the polynomial is evaluated in ball arithmetic, and every sweep is paid for.
Good guesses, such as eigenvalues, need only a correction or two. Otherwise this is Aberth's
iteration from the Newton polygon (Bini, "Numerical computation of polynomial zeros by means of
Aberth's method", 1996). It closes in on a cluster only slowly, so points that crowd together start
again from the Newton polygon about their centre.
"""

import math
from itertools import pairwise

import flint
import numpy as np
from numpy.typing import NDArray

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics import ROUNDOFF, Complexes, Poly, Reals, budget, costs
from ss2tf_excel.lti.numerics.polynomial import bits_of, log_sizes, newton_polygon, roots_at_origin
from ss2tf_excel.lti.numerics.rationals import to_double

ADVICE = "The poles and zeros are too many or too close together to find. Reduce the model"
_NOT_SEPARATED = "the poles and zeros could not be told apart. Reduce or rescale the model"
_CONVERGED = 1e-14  # A root stops when its step, relative to itself, is below this.
_REAL = 1e-11  # A root this near the real axis is on it: a tight cluster is no sharper.
PROVEN_ERROR = 1e-10  # The most that a root's proven error may be.
_LOW_DEGREE = 24  # Up to here, the rounded coefficients usually give good guesses.
_CORRECTIONS = 6
_NEAR = 0.1  # A guess that needs a larger correction than this, beside itself, is no guess.
_LEFT_OVER = ROUNDOFF / 100  # what a last correction may leave, relative to the root
_BLUR = 30  # A cluster within this many of the tightest rings counts as one root.
_PATIENCE = 4  # sweeps between searches for crowds
_VALUE_BITS = 50  # to which a value of the polynomial must be known


def roots(poly: Poly, guesses: Complexes | None = None) -> Complexes:
    """Find all roots, repeated ones repeated, with complex ones in exactly conjugate pairs.

    Refuses roots that doubles cannot tell apart or cannot hold.
    """
    budget.spend(costs.gcd(poly.degree(), bits_of(poly)), ADVICE)
    if (at_zero := roots_at_origin(poly)) and guesses is not None:
        guesses = guesses[np.argsort(abs(guesses))[at_zero:]]
    found: list[complex] = [0] * at_zero
    for factor, times in poly.numer().right_shift(at_zero).factor_squarefree()[1]:
        if factor.degree() == 1:
            found += [to_double(-int(factor[0]), int(factor[1]))] * times
        else:
            found += _simple_roots(factor, guesses).tolist() * times
    return np.array(found, dtype=complex)


def logarithms(poly: flint.fmpz_poly, points: Complexes) -> Complexes:
    """Give ln p at each point, at whatever precision the cancellation there needs."""
    logs = np.full(len(points), -math.inf, dtype=complex)
    left, bits = list(range(len(points))), 160 + 2 * len(poly)
    while left:
        budget.spend(costs.ball_horner(poly.degree(), len(left), bits), ADVICE)
        with flint.ctx.workprec(bits):
            values = flint.acb_poly(poly).evaluate(points[left].tolist(), algorithm="iter")
        inaccurate = []
        with flint.ctx.workprec(64):
            for i, value in zip(left, values, strict=True):
                if value.rel_accuracy_bits() < _VALUE_BITS:
                    inaccurate.append(i)
                elif not value.is_zero():
                    logs[i] = complex(value.mid().log())
        left, bits = inaccurate, 2 * bits
    return logs


def _simple_roots(poly: flint.fmpz_poly, guesses: Complexes | None) -> Complexes:
    z = None
    if guesses is not None and len(guesses) == poly.degree():
        z = _durand_kerner(poly, guesses.astype(complex))
    elif poly.degree() <= _LOW_DEGREE:
        z = _durand_kerner(poly, _companion_eigenvalues(Poly(poly)))
    if z is None:
        z = _aberth(poly)
        if not (len(z) * abs(_weierstrass_corrections(poly, z)) < PROVEN_ERROR).all():
            raise NumericError(_NOT_SEPARATED)
        same = abs(z[:, None] - z) <= 3 * _BLUR * _tightest(len(z)) * abs(
            z
        )  # An unresolved ring is one.
        z = z + (same * (z - z[:, None])).sum(axis=1) / same.sum(axis=1)

    real, upper = z[abs(z.imag) <= _REAL * abs(z)].real, z[z.imag > _REAL * abs(z)]
    if len(real) + 2 * len(upper) != len(z):
        raise NumericError(_NOT_SEPARATED)
    return np.concatenate([real, upper, upper.conj()])


def _weierstrass_corrections(poly: flint.fmpz_poly, z: Complexes) -> Complexes:
    """Give W_i = p(z_i) / (a_0 Π (z_i − z_j)), as a fraction of z_i.

    Discs of radius n |W_i| about the z_i hold the roots, one for each disc.
    """
    gaps = z[:, None] - z
    np.fill_diagonal(gaps, z)
    lead = int(poly.leading_coefficient())
    logs = logarithms(poly, z) - math.log(abs(lead)) - np.log(gaps).sum(axis=1)
    return np.asarray(np.exp(logs) * (1 if lead > 0 else -1))


def _durand_kerner(poly: flint.fmpz_poly, z: Complexes) -> Complexes | None:
    """Make good guesses exact by Weierstrass's corrections, or give None."""
    most = _NEAR
    for _ in range(_CORRECTIONS):
        if not (np.isfinite(z) & (z != 0)).all():
            break
        steps = _weierstrass_corrections(poly, z)
        if not (abs(steps) < most).all():
            break
        most = max(abs(steps).max() / 3, _CONVERGED)  # Round a cluster they shrink more slowly.
        gaps = abs(z[:, None] - z)
        np.fill_diagonal(gaps, math.inf)
        left_over = abs(steps) * (abs(steps * z) / gaps).sum(axis=1)
        z = z - z * steps
        if (len(z) * abs(steps) < PROVEN_ERROR).all() and (left_over < _LEFT_OVER).all():
            return z
    return None


def _companion_eigenvalues(poly: Poly) -> Complexes:
    sizes, n = log_sizes(poly), poly.degree()
    rate = (sizes[0] - sizes[n]) / n  # log2 of the roots' mean size
    scaled = np.zeros(n + 1)
    for k, size in sizes.items():
        scaled[n - k] = np.exp2(size - sizes[n] - (n - k) * rate) * (1 if poly[k] > 0 else -1)
    if not np.isfinite(scaled).all():
        return np.full(n, math.nan, dtype=complex)
    return np.asarray(np.roots(scaled) * np.exp2(rate), dtype=complex)


def _starting_points(sizes: dict[int, float]) -> Complexes:
    """Spread points over the circles of a Newton polygon, with no symmetry about the real axis."""
    circles = []
    for (k0, size0), (k1, size1) in pairwise(newton_polygon(sizes)):
        angles = 2 * np.pi * np.arange(k1 - k0) / (k1 - k0) + 0.7 + 2.4 * k0
        circles.append(np.exp2((size0 - size1) / (k1 - k0)) * np.exp(1j * angles))
    return np.concatenate(circles)


def _aberth(poly: flint.fmpz_poly) -> Complexes:
    z = _starting_points(log_sizes(Poly(poly)))
    if not (abs(np.log2(abs(z))) <= 1010).all():
        raise NumericError("a pole or zero is beyond Excel's range. Change the unit of time")
    slope, moving, sweeps = poly.derivative(), np.arange(len(z)), 0
    crowds = [moving]
    while len(moving):
        for crowd in crowds:
            z[crowd], resolved = _restarted(poly, z[crowd])
            moving = moving if resolved else np.setdiff1d(moving, crowd)
        if not len(points := z[moving]):
            break
        logs = logarithms(poly, points) - logarithms(slope, points)
        steps = np.exp(logs - np.log(points))  # Newton's, as fractions of z
        for k, i in enumerate(moving.tolist()):
            pull = z[i] / (z[i] - z)
            pull[i] = 0
            steps[k] /= 1 - steps[k] * pull.sum()
            z[i] -= z[i] * steps[k]
        if not np.isfinite(z).all():
            raise NumericError(_NOT_SEPARATED)
        still, sweeps = abs(steps) >= _CONVERGED, sweeps + 1
        moving = moving[still]
        crowds = [] if sweeps % _PATIENCE else _crowds(z, moving, np.abs(steps[still] * z[moving]))
    return z


def _crowds(z: Complexes, moving: NDArray[np.intp], steps: Reals) -> list[NDArray[np.intp]]:
    """Group the points that lie within a few steps of each other, as on a ring round a cluster."""
    from scipy.sparse.csgraph import connected_components

    near = abs(z[moving, None] - z[moving]) < 4 * np.minimum(steps[:, None], steps)
    if near.sum() < len(moving) + 4:
        return []
    count, labels = connected_components(near, directed=False)
    return [crowd for k in range(count) if len(crowd := moving[labels == k]) > 2]


def _restarted(poly: flint.fmpz_poly, z: Complexes) -> tuple[Complexes, bool]:
    """Move m points to the m roots round their centre, if those lie much closer together.

    Tell too whether doubles can resolve the cluster. If not, the points are as near as can be.
    """
    m, n, centre = len(z), poly.degree(), complex(z.mean())
    bits = 160 + 2 * n + 53 * m
    budget.spend(costs.ball_horner(n, n // 2 + 2 * _CORRECTIONS, bits), ADVICE)
    with flint.ctx.workprec(bits):
        # The centre of a cluster is a simple root of the derivative of order m − 1.
        shifted = derivative = flint.acb_poly(poly)
        for _ in range(m - 1):
            derivative = derivative.derivative()
        for _ in range(_CORRECTIONS):
            centre -= complex(derivative(centre) / derivative.derivative()(centre))
        if not (np.isfinite(centre) and centre):
            return z, True
        terms = shifted(flint.acb_poly([centre, 1])).coeffs()
    with flint.ctx.workprec(64):
        sizes = {
            k: float(abs(c).upper().log()) / math.log(2) for k, c in enumerate(terms) if c != 0
        }
    if 0 not in sizes or not all(map(math.isfinite, sizes.values())):
        return z, True
    offsets, width = _starting_points(sizes)[:m], abs(z - centre).max()
    if not abs(offsets[-1]) < min(width, abs(centre)) / 4:
        return z, True
    least = _tightest(m) * abs(centre)
    if abs(offsets[0]) < least and abs(offsets[-1]) < _BLUR * least:
        radius = max(least, abs(offsets[-1]))
        return np.asarray(centre + radius * np.exp(2j * np.pi * np.arange(m) / m)), False
    return (centre + offsets if abs(offsets[0]) > least else z), True


def _tightest(count: int) -> float:
    """Give the least radius, beside its centre, of a ring whose points doubles keep apart."""
    return _CONVERGED * max(1, count / 50)
