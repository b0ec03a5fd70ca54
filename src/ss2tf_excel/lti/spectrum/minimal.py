"""Cancelling the factors that the denominator shares with every numerator."""

from fractions import Fraction
from functools import cache, reduce

import flint

from ss2tf_excel.lti.conversion import artifacts
from ss2tf_excel.lti.conversion.convert import convert, cut
from ss2tf_excel.lti.conversion.exact import AS_STORED
from ss2tf_excel.lti.models.model import Rows
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.clusters import Roots, shared
from ss2tf_excel.lti.numerics.polynomial import Polynomial, tidy
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.systems import row_roots
from ss2tf_excel.lti.systems.system import System

_ADVICE = "Set minimal to FALSE, choose one output or reduce the model"
_DIVISION_ERROR = 4e-15  # What dividing by a root held in a double leaves in a coefficient.


def convert_minimal(system: System, method: str) -> Rows:
    """Give the numerators and the denominator at the reduced order."""
    if not system.order:
        return convert(system, method)
    model, budget, stored = system.state_space(), system.budget, system.rows()
    kept = row_roots.trimmed_rows(system)
    if not any(any(row.ints) for row in (stored if method == "exact" else kept)[:-1]):
        return [*([0.0] for _ in range(model.outputs)), [1.0]]

    common = common_factor(stored, budget)
    points = _shared_roots(system, kept)
    if not common.degree() and not points[-1]:
        return convert(system, method)

    # A factor that is shared exactly is divided out exactly.
    exactly = common.degree() >= len(points[-1])
    if exactly and common.degree() > len(points[-1]) and not model.whole:
        factor = Polynomial.from_flint(common, common.degree() + 1, 1)
        points = [roots(factor, budget).tolist()] * len(stored)

    @cache
    def reduced(twin: int) -> list[Polynomial]:
        if exactly and not twin:
            return [_quotient(row, common) for row in stored]
        budget.spend(5e-6 * len(stored) * model.states * len(points[-1]), _ADVICE)
        return list(map(_deflated, system.rows(twin), points))

    result = reduced(AS_STORED) if method == "exact" else artifacts.trim(system, reduced)
    rows = [row.rounded() for row in result]
    if not exactly:
        rows = [[tidy(x, _DIVISION_ERROR * abs(x)) for x in row] for row in rows]
    return cut(rows) if method == "control" else rows


def common_factor(rows: list[Polynomial], budget: Budget) -> flint.fmpz_poly:
    """Give the exact greatest common divisor, up to a constant."""
    polys = [row.to_flint() for row in reversed(rows)]
    budget.spend(sum(3e-10 * p.degree() ** 2 * p.height_bits() for p in polys), _ADVICE)
    return reduce(flint.fmpz_poly.gcd, polys)


def _shared_roots(system: System, kept: list[Polynomial]) -> list[list[complex]]:
    """Give, for each row, the roots that it shares with all others to within rounding."""
    nothing: list[list[complex]] = [[] for _ in kept]
    live = [i for i, row in enumerate(kept[:-1]) if any(row.ints)]  # 0 shares every factor
    if system.whole or any(not any(kept[i].ints[:-1]) for i in live):
        return nothing

    def of(i: int) -> Roots:
        return row_roots.row_roots_with_twins(system, i)

    *zeros, poles = shared(of(row_roots.DENOMINATOR), [of(i) for i in live])
    by_row = dict(zip(live, zeros, strict=True))
    return [by_row.get(i, poles) for i in range(len(kept))]


def _quotient(row: Polynomial, factor: flint.fmpz_poly) -> Polynomial:
    """Divide by the factor, made monic."""
    quotient = row.to_flint() // factor * factor.leading_coefficient()
    return Polynomial.from_flint(quotient, len(row.ints) - factor.degree(), row.scale)


def _deflated(row: Polynomial, points: list[complex]) -> Polynomial:
    """Divide by (s − point) for each point, dropping the remainders.

    Division runs from both ends and meets at the largest term, so that the remainder counts as a
    tiny change in that term and harms no other (Peters and Wilkinson's composite deflation).
    """
    with flint.ctx.workprec(256):
        p = [(flint.acb(c) / row.scale).mid() for c in row.ints]
        for point in points:
            if not point:
                p.pop()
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
        parts = [c.real.man_exp() for c in p]
    return Polynomial.of([int(man) * Fraction(2) ** int(exp) for man, exp in parts])
