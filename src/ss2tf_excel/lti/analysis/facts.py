"""The facts about a system that SS2TF.INFO lists."""

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.analysis import modes
from ss2tf_excel.lti.analysis.spectrum import spectrum
from ss2tf_excel.lti.conversion.convert import Conversion
from ss2tf_excel.lti.conversion.minimal import common_factor
from ss2tf_excel.lti.numerics.clusters import Roots, distances, shared
from ss2tf_excel.lti.numerics.polynomial import Polynomial
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.lti.system import System


def minimal_order(system: System) -> int:
    """Count the states that are left once shared factors cancel."""
    found, model = spectrum(system, twins=True), system.model
    if not found.gain:
        return 0
    cancelled = 0 if model.whole else len(shared(_sure(found.poles), [_sure(found.zeros)])[0])
    return model.states - max(cancelled, common_factor(system.rows(), system.budget).degree())


def relative_degree(system: System) -> int | None:
    """Give the excess of poles over zeros, or None where the transfer function is 0."""
    found = spectrum(system, twins=True)
    return system.model.states - len(found.zeros.values) if found.gain else None


def stability(system: System) -> str:
    return modes.stability(system.model, _sure(spectrum(system, twins=True).poles), system.dt)


def pole_shift(system: System, conversion: Conversion) -> float:
    """Measure how far rounding the coefficients moves a pole, as a share of its size."""
    poles = _sure(spectrum(system, twins=True).poles).values
    stored = system.rows()[-1].without({k for i, k in conversion.trimmed if i == 1})
    moved = distances(poles, roots(Polynomial.of(stored.rounded()), system.budget))
    # What matters of a discrete pole is its distance from 1.
    sizes = abs(poles - (system.dt is not None))
    return float(np.max(moved[sizes > 0] / sizes[sizes > 0], initial=0))


def _sure(found: Roots) -> Roots:
    if found.doubtful:
        raise NumericError("some poles or zeros could not be vouched for")
    return found
