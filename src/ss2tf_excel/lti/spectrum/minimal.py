"""Cancelling the factors that the denominator shares with every numerator."""

from functools import cache

import flint

from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.conversion.artifacts import trim_artifacts
from ss2tf_excel.lti.conversion.ss2tf import TINY, Method, cut
from ss2tf_excel.lti.models import Rows, StateSpace
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.clusters import common_roots
from ss2tf_excel.lti.numerics.limits import check_deadline
from ss2tf_excel.lti.numerics.polynomial import cancelled, rounded_rows
from ss2tf_excel.lti.numerics.rationals import midpoint, short_decimal
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.stability import verified_roots

_DIVISION_ERROR = 4e-15  # A coefficient's relative error after dividing out a rounded root.


def minimal_order(system: Channel) -> int:
    """Count the poles that are left once shared factors cancel. Refuses unverified roots."""
    if not system.gain():
        return 0
    shared = 0
    if not system.is_exact:
        verified_roots(system, RootKind.POLES)
        verified_roots(system, RootKind.ZEROS)
        poles, zeros = map(system.perturbed_roots, (RootKind.POLES, RootKind.ZEROS))
        shared = len(common_roots(poles, [zeros])[0])
    return min(system.order - shared, int(cancelled(*system.rows(AS_STORED))[-1].degree()))


def minimal_rows(system: Channel, method: Method) -> Rows:
    """Give the numerators and the denominator at the reduced order, or refuse as SS2TF does."""
    if not system.order:
        return system.converted(method).rows
    stored, kept = system.rows(AS_STORED), system.trimmed_rows()
    if not any((stored if method is Method.EXACT else kept)[:-1]):
        return [*([0.0] for _ in stored[1:]), [1.0]]

    coprime, points = cancelled(*stored), _shared_roots(system, kept)
    common = stored[-1] / coprime[-1]
    if not common.degree() and not points[-1]:
        return system.converted(method).rows

    # A factor that is shared exactly is divided out exactly.
    is_exact = common.degree() >= len(points[-1])
    if common.degree() > len(points[-1]) and not system.is_exact:
        points = [roots(common).tolist()] * len(stored)

    @cache
    def reduced(copy: int) -> list[Poly]:
        if is_exact and copy == AS_STORED:
            return coprime
        return list(map(_deflated, system.rows(copy), points))

    trims = isinstance(system.form, StateSpace) and method is not Method.EXACT
    rows = rounded_rows(
        trim_artifacts(system.realization(), reduced, TINY) if trims else reduced(AS_STORED)
    )
    if not is_exact:
        rows = [[short_decimal(x, _DIVISION_ERROR * abs(x)) for x in row] for row in rows]
    return cut(rows) if method is Method.CONTROL else rows


def _shared_roots(system: Channel, kept: list[Poly]) -> list[list[complex]]:
    """Give, for each row, the roots that it shares with all others to within rounding."""
    live = [i for i, row in enumerate(kept[:-1]) if row]  # 0 shares every factor
    if system.is_exact or any(not kept[i].degree() for i in live):
        return [[] for _ in kept]
    poles, *zeros = map(system.perturbed_row_roots, (RootKind.POLES.value, *live))
    *as_zeros, as_poles = common_roots(poles, zeros)
    by_row = dict(zip(live, as_zeros, strict=True))
    return [by_row.get(i, as_poles) for i in range(len(kept))]


def _deflated(row: Poly, points: list[complex]) -> Poly:
    """Divide by (s − point) for each point, dropping the remainders.

    Division runs from both ends and meets at the largest term, so that the remainder counts as a
    tiny change in that term and harms no other (composite deflation: Peters and Wilkinson,
    "Practical problems arising in the solution of polynomial equations", 1971).
    """
    with flint.ctx.workprec(256):
        p = [flint.acb(c).mid() for c in reversed(row.coeffs())]
        for point in points:
            check_deadline()
            if not (point and p):
                p = p[:-1]
                continue
            root = flint.acb(point)
            terms = [abs(c / root**k).mid() for k, c in enumerate(p)]
            largest = terms.index(max(terms))
            front, back = [flint.acb(0)], [flint.acb(0)]
            for c in p[:largest]:
                front.append((c + root * front[-1]).mid())
            for c in p[:largest:-1]:
                back.append(((back[-1] - c) / root).mid())
            p = front[1:] + back[:0:-1]
        return Poly([midpoint(c.real) for c in reversed(p)])
