"""The roots of an exact polynomial, each to about twelve digits or better.

FLINT's own root finder cannot be given a limit, and runs for minutes on tight clusters. Here the
roots are doubles, the polynomial is evaluated in ball arithmetic, and the deadline is checked.
Good guesses, such as eigenvalues, need only a correction or two. Otherwise this is Aberth's
iteration from the Newton polygon (Bini, "Numerical computation of polynomial zeros by means of
Aberth's method", 1996). It closes in on a cluster only slowly, so there the points start again
from the Newton polygon about its centre.
"""

import math
from itertools import pairwise

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.numerics import ROUNDOFF, Complexes, Poly
from ss2tf_excel.lti.numerics.eigenvalues import companion_eigenvalues
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import (
    log_sizes,
    newton_polygon,
    roots_at_origin,
    row_in_doubles,
)
from ss2tf_excel.lti.numerics.rationals import to_double

_NOT_SEPARATED = "the poles and zeros could not be told apart. Reduce or rescale the model"
BEYOND_RANGE = "a pole or zero is beyond Excel's range. Change the unit of time"
_CONVERGED = 1e-14  # A root stops when its step, relative to itself, is below this.
_REAL = 1e-11  # A root this near the real axis, relatively, is real.
PROVEN_ERROR = 1e-10  # The most that a root's proven error may be.
_CORRECTIONS = 6  # Good guesses converge within this many sweeps.
_LEAST_NUDGE = 1e-8
_GOOD_GUESS = 1e-6  # A good guess needs a smaller relative correction than this.
_GUESS_SIZE_BITS = 30  # Guesses are dropped if one is this many bits from the size of its root.
_MAX_CORRECTION = 0.1  # Guesses are dropped if one needs a larger relative correction.
_REMAINING_ERROR = ROUNDOFF / 100  # The relative error that the last correction may leave.
_UNRESOLVED_RINGS = 30  # A cluster within this many least ring radii is one repeated root.
_GAP = 8  # A cluster has no other root within this many times its radius.
_MAX_CLUSTER = 100  # The working precision allows for a cluster of this many roots.
_SWEEPS_PER_SEARCH = 4  # The iteration looks for a cluster once in this many sweeps.
_RANGE_BITS = 1010  # The iteration takes roots between 2 to the minus this and 2 to this.
_NEGLIGIBLE_BITS = 64  # Roots this many bits below the others can be dropped without moving those.
_VALUE_BITS = 50  # Each value of the polynomial must be right to this many bits.


def roots(poly: Poly, guesses: Complexes | None = None) -> Complexes:
    """Find all roots, repeated ones repeated, with complex ones in exactly conjugate pairs.

    A root that is too small for a double is 0. Refuses roots that are too large for one, and roots
    that doubles cannot tell apart.
    """
    at_zero = roots_at_origin(poly) + _count_too_small(poly)
    if at_zero and guesses is not None:
        guesses = guesses[np.argsort(abs(guesses))[at_zero:]]
    found: list[complex] = [0] * at_zero
    for factor, times in poly.numer().right_shift(at_zero).factor_squarefree()[1]:
        if factor.degree() == 1:
            found += [to_double(-int(factor[0]), int(factor[1]))] * times
        else:
            found += _simple_roots(factor, guesses).tolist() * times
    return np.array(found, dtype=complex)


def _count_too_small(poly: Poly) -> int:
    """Count the roots that are not 0 but are too small for a double, by the Newton polygon."""
    sizes = log_sizes(poly)
    if not sizes or max(sizes.values()) - min(sizes.values()) < _RANGE_BITS - _NEGLIGIBLE_BITS:
        return 0
    count, bits_below = 0, -math.inf
    for (k0, size0), (k1, size1) in pairwise(newton_polygon(sizes)):
        bits = (size0 - size1) / (k1 - k0)  # log2 of the size of these k1 − k0 roots
        is_too_small = bits < -_RANGE_BITS
        is_beside_those = bits < bits_below + _NEGLIGIBLE_BITS
        if not (is_too_small or is_beside_those):
            break
        if bits > -_RANGE_BITS / 2:
            raise NumericError(BEYOND_RANGE)
        count, bits_below = count + k1 - k0, bits
    return count


def refined_roots(factor: Poly) -> list[flint.acb]:
    """Take simple roots to the working precision, by Weierstrass's corrections in balls."""
    poly, guesses = flint.acb_poly(factor / factor.leading_coefficient()), roots(factor)
    # Roots that doubles do not tell apart start from a ring, and take more sweeps.
    crowded = (abs(guesses[:, None] - guesses) < PROVEN_ERROR * abs(guesses)).sum(axis=1) > 1
    ring = PROVEN_ERROR * crowded * np.exp(1j * (0.7 + 2.4 * np.arange(len(guesses))))
    z = [flint.acb(root) for root in (guesses * (1 + ring)).tolist()]
    for _ in range(math.ceil(math.log2(flint.ctx.prec / 24)) + 20 * int(crowded.sum())):
        check_deadline()
        z = [(a - poly(a) / math.prod(a - b for b in z if b is not a)).mid() for a in z]
    if not all(root.is_finite() for root in z):
        raise NumericError(_NOT_SEPARATED)
    return z


def logarithms(poly: flint.fmpz_poly, points: Complexes) -> Complexes:
    """Give ln p at each point, at whatever precision the cancellation there needs."""
    logs = np.full(len(points), -math.inf, dtype=complex)
    left, bits = list(range(len(points))), 160 + 2 * len(poly)
    while left:
        check_deadline()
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
    n = poly.degree()
    if guesses is None or len(guesses) != n:
        guesses = companion_eigenvalues(row_in_doubles(Poly(poly) / poly[n], n))
    z = _from_guesses(poly, guesses.astype(complex))
    if z is None:
        z = aberth(poly, separate_guesses(guesses, 0 * guesses))
        corrections = _weierstrass_corrections(poly, z)
        if not (len(z) * abs(corrections / z) < PROVEN_ERROR).all():
            raise NumericError(_NOT_SEPARATED)
        # The points of a ring that doubles cannot resolve all go to its centre.
        same = abs(z[:, None] - z) <= 3 * _UNRESOLVED_RINGS * _least_ring_radius(n) * abs(z)
        z = z + (same * (z - z[:, None])).sum(axis=1) / same.sum(axis=1)

    real, upper = z[abs(z.imag) <= _REAL * abs(z)].real, z[z.imag > _REAL * abs(z)]
    if len(real) + 2 * len(upper) != len(z):
        raise NumericError(_NOT_SEPARATED)
    return np.concatenate([real, upper, upper.conj()])


def separate_guesses(points: Complexes, steps: Complexes) -> Complexes:
    """Move guesses apart and off the real axis, where the iteration would otherwise keep them."""
    sizes = np.clip(np.nan_to_num(abs(steps / points)) / 10, _LEAST_NUDGE, _MAX_CORRECTION)
    return np.asarray(points * (1 + sizes * np.exp(2.4j * np.arange(1, len(points) + 1))))


def _weierstrass_corrections(poly: flint.fmpz_poly, z: Complexes) -> Complexes:
    """Give W_i = p(z_i) / (lead × Π(z_i − z_j)), or NaN unless every z_i is finite.

    The discs of radius n |W_i| about the z_i contain the roots, which bounds the error.
    """
    logs = logarithms(poly, z) if np.isfinite(z).all() else z * math.nan
    gaps = z[:, None] - z
    np.fill_diagonal(gaps, z)
    lead = int(poly.leading_coefficient())
    relative = np.exp(logs - math.log(abs(lead)) - np.log(gaps).sum(axis=1))
    return np.asarray(relative * z * (1 if lead > 0 else -1))


def _from_guesses(poly: flint.fmpz_poly, z: Complexes) -> Complexes | None:
    """Make good guesses at well separated roots exact in a few sweeps, or give None.

    This is Aberth's iteration in Börsch-Supan's form, which needs no derivative: the step is
    W_i / (1 + Σ W_j / (z_i − z_j)).
    """
    n = len(z)
    for _ in range(_CORRECTIONS):
        corrections = _weierstrass_corrections(poly, z)
        relative = abs(corrections / z)
        if not (relative < _MAX_CORRECTION).all():
            break
        couplings = corrections / (z[:, None] - z + np.eye(n)) * (1 - np.eye(n))
        z = z - corrections / (1 + couplings.sum(axis=1))
        remaining = relative * abs(couplings).sum(axis=1) ** 2  # The convergence is cubic.
        if n * relative.max() < PROVEN_ERROR and remaining.max() < _REMAINING_ERROR:
            return np.asarray(z)
    return None


def _starting_points(sizes: dict[int, float]) -> Complexes:
    """Spread points over the circles of a Newton polygon, with no symmetry about the real axis."""
    circles = []
    for (k0, size0), (k1, size1) in pairwise(newton_polygon(sizes)):
        angles = 2 * np.pi * np.arange(k1 - k0) / (k1 - k0) + 0.7 + 2.4 * k0
        circles.append(np.exp2((size0 - size1) / (k1 - k0)) * np.exp(1j * angles))
    return np.concatenate(circles)


def aberth(poly: flint.fmpz_poly, z: Complexes) -> Complexes:
    """Run Aberth's iteration in the form that is stable far from the roots, and near clusters.

    It starts from the guesses z if most of them are good, and otherwise from the Newton polygon.
    """
    estimates = _starting_points(log_sizes(Poly(poly)))
    if not (abs(np.log2(abs(estimates))) <= _RANGE_BITS).all():
        raise NumericError(BEYOND_RANGE)
    are_good = np.mean(abs(_weierstrass_corrections(poly, z) / z) < _GOOD_GUESS) > 0.8
    # For a tiny root, an eigenvalue solver gives 0 or its own noise.
    size_errors = abs(np.log2(np.sort(abs(z)) / np.sort(abs(estimates))))
    if not (are_good and (size_errors < _GUESS_SIZE_BITS).all()):
        z = estimates
    slope, moving, sweeps = poly.derivative(), np.arange(len(z)), 0
    while len(moving):
        if sweeps % _SWEEPS_PER_SEARCH == 0 and len(moving) > 2:
            probe = z[moving[sweeps // _SWEEPS_PER_SEARCH % len(moving)]]
            moving = np.setdiff1d(moving, _restart_at_cluster(poly, z, probe))
        points = z[moving]
        logs = logarithms(poly, points) - logarithms(slope, points)
        steps = np.exp(logs - np.log(points))  # Newton's, as fractions of z
        for k, i in enumerate(moving.tolist()):
            coupling = z[i] / (z[i] - z)
            coupling[i] = 0
            steps[k] /= 1 - steps[k] * coupling.sum()
            z[i] -= z[i] * steps[k]
        if not np.isfinite(z).all():
            raise NumericError(_NOT_SEPARATED)
        moving, sweeps = moving[abs(steps) >= _CONVERGED], sweeps + 1
    return z


def _cluster_near(poly: flint.acb_poly, point: complex) -> tuple[complex, int]:
    """Give the centre of a cluster and its number of roots, or 0 if none shows.

    Schröder's iteration, which is Newton's on p / p′, takes a cluster for one multiple root.
    """
    slope, bend = poly.derivative(), poly.derivative().derivative()
    centre, count = point, 0
    for _ in range(_CORRECTIONS):
        p, dp = poly(point), slope(point)
        divisor = dp**2 - p * bend(point)
        multiplicity, point = complex(dp**2 / divisor), point - complex(p * dp / divisor)
        if not np.isfinite([multiplicity, point]).all():
            break
        whole = round(multiplicity.real)
        if abs(multiplicity - whole) < 0.02 and whole > 2:
            centre, count = point, whole
    for _ in range(count - 2):  # The centre is a simple root of the derivative of order count − 1.
        slope = slope.derivative()
    for _ in range(3 if count else 0):
        centre -= complex(slope(centre) / slope.derivative()(centre))
    is_sound = np.isfinite(centre) and centre != 0 and count <= poly.degree()
    return centre, count if is_sound else 0


def _restart_at_cluster(poly: flint.fmpz_poly, z: Complexes, probe: complex) -> list[int]:
    """Move points of z into a cluster of roots near the probe, if there is one.

    If doubles cannot separate the cluster's roots, give the indices of those points: they are
    final.
    """
    with flint.ctx.workprec(160 + 55 * min(poly.degree(), _MAX_CLUSTER)):
        centre, m = _cluster_near(flint.acb_poly(poly), complex(probe))
        if not m:
            return []
        terms = flint.acb_poly(poly)(flint.acb_poly([centre, 1])).coeffs()
    with flint.ctx.workprec(64):
        sizes = {
            k: float(abs(c).upper().log()) / math.log(2)
            for k, c in enumerate(terms)
            if not c.is_zero()
        }
    if m not in sizes:
        return []
    least = _least_ring_radius(m) * abs(centre)
    # No ring may be tighter than the least radius.
    sizes[0] = max(sizes.get(0, -math.inf), sizes[m] + m * math.log2(least))
    offsets = _starting_points(dict(sorted(sizes.items())))
    nearest, radius = np.argsort(abs(z - centre))[:m], abs(offsets[m - 1])
    # The Newton polygon must confirm a gap round it, and the points must still be far away.
    if not _GAP * radius < min(abs(centre), *abs(offsets[m:]), abs(z[nearest] - centre).max()):
        return []
    if radius < _UNRESOLVED_RINGS * least:
        z[nearest] = centre + radius * np.exp(2j * np.pi * np.arange(m) / m)
        return list(nearest)
    z[nearest] = centre + offsets[:m]
    return []


def _least_ring_radius(count: int) -> float:
    """Give the least relative radius of a ring of points that doubles can tell apart."""
    return _CONVERGED * max(1, count / 50)
