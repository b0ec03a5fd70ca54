"""The roots of a system's exact rows, with artifacts left out."""

import numpy as np

from ss2tf_excel.lti.conversion import artifacts, exact
from ss2tf_excel.lti.numerics.clusters import Roots, lined_up, nearest
from ss2tf_excel.lti.numerics.doubles import Complexes
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.system import System, fact

NUMERATOR, DENOMINATOR = 0, -1  # among the rows of a system with one output
ROOT_TWINS = exact.TWINS[:2]


@fact
def trimmed_rows(system: System) -> list[Polynomial]:
    return artifacts.trim(system, system.rows)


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
        [lined_up(found.values, _all_roots(system, row, t)) for t in ROOT_TWINS]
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
