"""The roots of a system's exact rows, with artifacts left out."""

from contextlib import suppress

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import artifacts, exact, floating
from ss2tf_excel.lti.numerics.clusters import Roots, lined_up, nearest
from ss2tf_excel.lti.numerics.doubles import Complexes
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.systems.system import System, fact

NUMERATOR, DENOMINATOR = 0, -1  # among the rows of a system with one output
_CHEAP = 16  # poles


def root_twins(system: System) -> tuple[int, ...]:
    """Say which twins show how far the roots move. Any one may leave a root alone by luck."""
    return exact.TWINS + exact.MORE_TWINS if system.order <= _CHEAP else exact.TWINS[:2]


@fact
def trimmed_rows(system: System) -> list[Polynomial]:
    rows, suspects = system.rows(), None
    if system.model is None:
        return rows
    if system.order >= floating.LARGE and not system.whole:
        with suppress(NumericError):
            places = {(i, k) for i, row in enumerate(rows) for k in row.sizes()}
            rounded = [row.rounded() for row in rows]
            suspects = artifacts.unsteady(system.model, rounded, places, system.budget)
    return artifacts.trim(system, system.rows, suspects)


@fact
def row_roots(system: System, row: int) -> Roots:
    """Find the roots of one row."""
    kept = trimmed_rows(system)[row]
    if not (places := list(kept.sizes())):
        return Roots.of(np.zeros(0, dtype=complex))
    # Roots are taken before trimming, which at high order would disturb them all. Artifacts at
    # the front stand for false roots far away, and those at the back for roots at 0.
    last = len(kept.ints) - 1
    stored = nearest(_all_roots(system, row, exact.AS_STORED), last - places[0])
    return Roots.of(stored, at_zero=np.arange(len(stored)) < last - places[-1])


@fact
def row_roots_with_twins(system: System, row: int) -> Roots:
    found = row_roots(system, row)
    if system.whole or not len(found.values):
        return found
    return found.with_twins(
        [lined_up(found.values, _all_roots(system, row, t)) for t in root_twins(system)]
    )


@fact
def _all_roots(system: System, row: int, twin: int) -> Complexes:
    budget, polynomial = system.budget, system.rows(twin)[row]
    if row == DENOMINATOR:
        # Like blocks have like poles, which no iteration would tell apart in a twin.
        return np.concatenate(
            [roots(factor, budget, guesses) for factor, guesses in system.denominator_factors(twin)]
        )
    if twin != exact.AS_STORED:
        return roots(polynomial, budget, _all_roots(system, row, exact.AS_STORED))
    return roots(polynomial, budget, system.rough_zeros(row, polynomial.to_flint().degree()))
