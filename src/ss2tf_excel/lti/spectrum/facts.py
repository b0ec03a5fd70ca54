"""The facts about a system that SS2TF.INFO and SS2ZPK list."""

import math
from fractions import Fraction

import flint
import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion.convert import Conversion
from ss2tf_excel.lti.numerics.clusters import distances, shared
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.spectrum.location import Place, dc_point, judge
from ss2tf_excel.lti.spectrum.minimal import common_factor
from ss2tf_excel.lti.spectrum.stability import LOST, sure
from ss2tf_excel.lti.systems import eigenvalues
from ss2tf_excel.lti.systems.eigenvalues import POLES, ZEROS
from ss2tf_excel.lti.systems.resolvent import solved
from ss2tf_excel.lti.systems.system import System


def modes(system: System, kind: int) -> list[list[float]]:
    """Give real part, imaginary part, natural frequency and damping, slowest root first.

    NaN stands for the damping at DC, which has no value, and for a doubtful root.
    """
    found, s = eigenvalues.roots_of(system, kind), judge(system, kind).in_s_plane(system.dt)
    damping = np.where(np.isinf(s.real), 1.0, -s.real / abs(s))
    rows = np.column_stack([found.values.real, found.values.imag, abs(s), damping])
    rows[list(found.doubtful)] = np.nan
    # Twelve digits decide the order, so that rounding does not, and pairs stay side by side.
    keys = [
        (float(f"{w:.11e}"), float(f"{x:.11e}"), -y)
        for x, y, w, _ in np.nan_to_num(rows, nan=math.inf).tolist()
    ]
    return [rows[i].tolist() for i in sorted(range(len(rows)), key=keys.__getitem__)]


def dc_gain(system: System) -> Fraction | None:
    """Give H at s = 0 or z = 1, or None where it is infinite. A hidden pole there cancels."""
    if not eigenvalues.gain(system):
        return Fraction(0)
    try:
        integrators, differentiators = _at_dc(system, POLES), _at_dc(system, ZEROS)
        if integrators != differentiators:
            return None if integrators > differentiators else Fraction(0)
        with system.budget.reserving():
            num, den = system.rows()
    except NumericError:
        [value] = solved(system, np.zeros(1))
        if np.isnan(value):
            raise
        return Fraction(value.real)
    shift = flint.fmpz_poly([dc_point(system.dt), 1])
    top, bottom = (int(row.to_flint()(shift)[integrators]) for row in (num, den))
    if not bottom:
        raise NumericError(LOST.format("pole", "DC"))
    return Fraction(top * den.scale, bottom * num.scale)


def _at_dc(system: System, kind: int) -> int:
    sure(system, kind)
    verdicts = judge(system, kind)
    within_reach = abs(verdicts.values - dc_point(system.dt)) <= verdicts.reach
    if (within_reach & (verdicts.places == Place.UNKNOWN)).any():
        raise NumericError(LOST.format("pole" if kind == POLES else "zero", "DC"))
    return verdicts.count(Place.DC)


def minimal_order(system: System) -> int:
    """Count the poles that are left once shared factors cancel."""
    if not eigenvalues.gain(system):
        return 0
    cancelled = 0
    if not system.whole:
        sure(system, POLES), sure(system, ZEROS)
        poles, zeros = (eigenvalues.with_twins(system, kind) for kind in (POLES, ZEROS))
        cancelled = len(shared(poles, [zeros])[0])
    return system.order - max(cancelled, common_factor(system.rows(), system.budget).degree())


def relative_degree(system: System) -> int | None:
    """Give the excess of poles over zeros, or None where the transfer function is 0."""
    if not eigenvalues.gain(system):
        return None
    return system.order - len(eigenvalues.roots_of(system, ZEROS).values)


def pole_shift(system: System, conversion: Conversion) -> float:
    """Measure how far rounding the coefficients moves a pole, as a share of its size."""
    if not len(poles := sure(system, POLES).values):
        return 0.0
    stored = system.rows()[-1].without({k for i, k in conversion.trimmed if i == 1})
    moved = distances(poles, roots(Polynomial.of(stored.rounded()), system.budget, poles))
    # What matters of a discrete pole is its distance from 1.
    sizes = abs(poles - dc_point(system.dt))
    counted = (sizes > 0) & (judge(system, POLES).places != Place.DC)
    return float(np.max(moved[counted] / sizes[counted], initial=0))
