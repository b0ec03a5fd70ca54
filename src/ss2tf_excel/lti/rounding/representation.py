"""Whether rounded cells represent a system.

They do if they have its stability, and its response at DC and at each pole's half-power points.
"""

import math
from collections.abc import Sequence

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.channels.channel import Channel, RootKind, memoized
from ss2tf_excel.lti.channels.rational import RationalChannel
from ss2tf_excel.lti.models import Rows, TransferFunction
from ss2tf_excel.lti.models.perturbation import AS_STORED, COPIES, LAST_DIGIT
from ss2tf_excel.lti.numerics import Complexes, Poly
from ss2tf_excel.lti.numerics.eigenvalues import companion_eigenvalues
from ss2tf_excel.lti.numerics.polynomial import from_coefficients, rounded_rows
from ss2tf_excel.lti.numerics.rationals import double_or_nan, exactly
from ss2tf_excel.lti.numerics.roots import logarithms
from ss2tf_excel.lti.rounding.dc_gain import dc_gain
from ss2tf_excel.lti.rounding.nominal import near_dc, nominal_ratio
from ss2tf_excel.lti.rounding.sensitivity import MAX_RELATIVE_CHANGE, is_sensitive
from ss2tf_excel.lti.spectrum.location import Region, all_corners, locate
from ss2tf_excel.lti.spectrum.stability import stability

MAX_RESPONSE_ERROR = 1e-5  # The most that rounding our result may change its response.
_MAX_CANCELLATION = 10**7  # Terms up to this many times their sum need no further check.
_LOW_FREQUENCY_RATIO = 30  # Roots at DC are tested this many times below the slowest root.
_UNDAMPED_OFFSET = 0.1  # An undamped pole is tested this far off its frequency, relatively.


@memoized
def is_well_conditioned(system: Channel) -> bool:
    """Tell whether a change in the last digit of the cells leaves the response nearly alone."""
    try:
        nominal_ratio(system)  # This refuses a pole whose region is unknown.
        dc_gain(system)  # This refuses a DC gain that is too sensitive.
        return not is_sensitive(
            system, lambda copy: response_change(system, nominal_ratio(system, copy))
        )
    except NumericError:
        return False


def matches_exact(rounded: Channel, exact: Channel, within: float = MAX_RESPONSE_ERROR) -> bool:
    """Tell whether a rounded system is well conditioned, and matches the exact one.

    Refuses if the exact system has a pole whose region is unknown.
    """
    return (
        is_well_conditioned(rounded)
        and response_change(exact, nominal_ratio(rounded)) <= within
        and _same_stability(rounded, exact)
        and response_difference(
            low_frequency_points(exact), nominal_ratio(exact), rounded.rows(AS_STORED)
        )
        <= MAX_RELATIVE_CHANGE
    )


def matches_as_stored(rounded: Channel, exact: Channel) -> bool:
    """Tell whether rounding has left the response alone, however sensitive that response is."""
    own, other = exact.rows(AS_STORED), rounded.rows(AS_STORED)
    return all(
        response_difference(points, own, other) <= MAX_RESPONSE_ERROR
        for points in (_half_power_points(exact), low_frequency_points(exact))
    )


def matches_at_low_frequencies(rounded: Channel, exact: Channel) -> bool:
    """Tell whether a rounded discrete system matches up to half the Nyquist frequency.

    Above that, Tustin's zeros at z = −1 can make the response too small for any cells to represent.
    """
    points = np.append(
        _half_power_points(exact).reshape(2, -1),
        low_frequency_points(exact).reshape(2, -1),
        axis=1,
    )
    low = points[:, (points.real > 0).all(axis=0)].ravel()
    try:
        own = nominal_ratio(exact)
        others = [nominal_ratio(rounded, copy) for copy in (AS_STORED, *COPIES)]
        alike = _same_stability(rounded, exact)
    except NumericError:
        return False
    return alike and all(
        response_difference(low, own, other) <= MAX_RESPONSE_ERROR for other in others
    )


def _same_stability(rounded: Channel, exact: Channel) -> bool:
    """Tell whether rounding has left the stability alone.

    Two integrators side by side are marginally stable, but their rows read as an unstable double
    integrator. Rounding is not the cause of that, so it counts as the same stability.
    """
    if stability(rounded) is stability(exact):
        return True
    own, other = (locate(system, RootKind.POLES) for system in (rounded, exact))
    outside = own.count(Region.OUTSIDE) + other.count(Region.OUTSIDE)
    return not outside and bool(own.on_boundary.sum() == other.on_boundary.sum())


def cancellation_at_dc(poly: Poly) -> tuple[int, flint.fmpq]:
    """Give the number of roots at z = 1, and Σ |coefficient| / |value at 1| without those roots."""
    count, rest = near_dc(poly, 1)
    return count, sum(map(abs, poly.coeffs())) / abs(rest)


def rows_are_well_conditioned(exact: TransferFunction) -> bool:
    """Tell quickly, in doubles, that rounded rows will do. False means that a check is needed.

    They will do if no polynomial's terms nearly cancel at DC or at the frequency of a pole.
    """
    rows, dt = rounded_rows(exact.monic().polynomials), exact.dt
    poles = companion_eigenvalues(np.trim_zeros(np.array(rows[-1])))
    if dt:  # The integrators are left out.
        poles = poles[np.argsort(abs(poles - 1))[near_dc(exact.denominator, dt)[0] :]]
    s = np.log(poles + 0j) if dt else poles
    omega = np.abs([s, s.imag]).ravel()
    points = np.exp(1j * omega[omega != 0]) if dt else 1j * omega[omega != 0]
    if dt:
        # Roots at z = 1 must be sharp beside the others, which lie at least 1 / crowding away.
        counts, cancellations = zip(
            *map(cancellation_at_dc, filter(None, exact.polynomials)), strict=True
        )
        nearest = _LOW_FREQUENCY_RATIO * max(cancellations)
        if any(
            c ** (1 + k) > _MAX_CANCELLATION
            or c * nearest**k > exactly(MAX_RELATIVE_CHANGE / LAST_DIGIT)
            for k, c in zip(counts, cancellations, strict=True)
        ):
            return False
    for row in rows:
        terms = np.polyval(np.abs(row), abs(points))
        if (
            not (terms / _MAX_CANCELLATION <= abs(np.polyval(row, points))).all()
            or np.isinf(terms).any()
        ):
            return False
    return True


def rows_match(system: Channel, rows: Rows, within: float = MAX_RESPONSE_ERROR) -> bool:
    """Tell whether a numerator and a denominator in doubles represent a system."""
    num, den = map(from_coefficients, rows)
    rounded = RationalChannel(TransferFunction([num], den, system.dt))
    return is_well_conditioned(system) and matches_exact(rounded, system, within)


def response_change(system: Channel, other: tuple[Poly, Poly]) -> float:
    """Give the largest relative difference between a system's response and that of a ratio.

    They are compared at DC and at the half-power points of the system's poles.
    """
    own, dt = nominal_ratio(system), system.dt
    if not (own[0] and other[0]):
        return math.inf if own[0] or other[0] else 0.0
    (zeros, top), (poles, bottom), (other_zeros, other_top), (other_poles, other_bottom) = (
        near_dc(poly, dt) for poly in (*own, *other)
    )
    if (zeros, poles) != (other_zeros, other_poles):
        return math.inf
    at_dc = abs(double_or_nan(other_top * bottom / (other_bottom * top) - 1))

    return max(
        math.inf if math.isnan(at_dc) else at_dc,
        response_difference(_half_power_points(system), own, other),
    )


def response_difference(points: Complexes, own: Sequence[Poly], other: Sequence[Poly]) -> float:
    """Give the largest relative difference between two ratios at some pairs of points.

    Point k of the first half and point k of the second half form a pair. The larger response of a
    pair sets the scale for both, because one of them may lie on a zero.
    """
    logs = [logarithms(p.numer(), points) - math.log(int(p.denom())) for p in (*own, *other)]
    before, after = (np.reshape(logs[k] - logs[k + 1], (2, -1)) for k in (0, 2))
    size = before.real.max(axis=0)
    return float(np.nanmax(abs(np.exp(after - size) - np.exp(before - size)), initial=0))


def low_frequency_points(system: Channel) -> Complexes:
    """Give a pair of points far below every root, where a loop round integrators may cross over."""
    omega = np.outer([1, 1.1], np.sort(abs(all_corners(system)))[:1] / _LOW_FREQUENCY_RATIO).ravel()
    return np.asarray(np.exp(1j * omega * system.dt) if system.dt else 1j * omega)


def _half_power_points(system: Channel) -> Complexes:
    """Give the half-power point below each pole, followed by the one above each."""
    s = locate(system, RootKind.POLES).corners(system.dt) * (system.dt or 1)
    s = np.unique(s[s.imag >= 0])
    width = np.where(s.real == 0, _UNDAMPED_OFFSET * s.imag, abs(s.real))
    width = np.minimum(width, 1) if system.dt else width
    omega = np.append(s.imag - width, s.imag + 1.1 * width)  # For a real pole too, they differ.
    return np.asarray(np.exp(1j * omega) if system.dt else 1j * omega)
