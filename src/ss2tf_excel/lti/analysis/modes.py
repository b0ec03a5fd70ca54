"""What a pole or zero means in time: its frequency, its damping, and whether it is stable."""

import math

import numpy as np

from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.numerics.clusters import MARGIN, Roots, clusters
from ss2tf_excel.lti.numerics.doubles import Complexes

_ON_BOUNDARY = 1e-14  # Rounding, relative to the root.
AT_ONE = 1e-7  # For choosing axes, a root this near z = 1 is an integrator: rounding splits two so.
_RANK = 1e-10  # A singular value below this share of the largest counts as 0.


def _continuous(values: Complexes, dt: float | None) -> Complexes:
    """Map roots to the s-plane, by s = ln(z) / dt for a discrete model. z = 0 maps to −∞."""
    if dt is None:
        return values
    decay = np.log(abs(values))
    decay[abs(decay) < _ON_BOUNDARY] = 0
    mapped = np.empty_like(values)
    mapped.real, mapped.imag = decay / dt, np.angle(values) / dt
    return mapped


def corners(values: Complexes, dt: float | None) -> Complexes:
    """Give the roots that set a time scale, in the s-plane: not integrators, nor pure delays."""
    s = _continuous(values, dt)
    return s[np.isfinite(s) & (abs(s) > (AT_ONE / dt if dt else 0))]


def describe(roots: Roots, dt: float | None) -> list[list[float]]:
    """Give real part, imaginary part, natural frequency and damping, slowest root first.

    NaN stands for the damping at s = 0, which has no value, and for a doubtful root.
    """
    s = _continuous(roots.values, dt)
    damping = np.where(np.isinf(s.real), 1.0, -s.real / abs(s))
    rows = np.column_stack([roots.values.real, roots.values.imag, abs(s), damping])
    rows[list(roots.doubtful)] = np.nan
    # Twelve digits decide the order, so that rounding does not, and pairs stay side by side.
    keys = [
        (float(f"{w:.11e}"), float(f"{x:.11e}"), -y)
        for x, y, w, _ in np.nan_to_num(rows, nan=math.inf)
    ]
    return [rows[i].tolist() for i in sorted(range(len(rows)), key=keys.__getitem__)]


def stability(model: Model, poles: Roots, dt: float | None) -> str:
    """Say "stable", "marginally stable" or "unstable", of every state, hidden or not."""

    def margin(values: Complexes) -> Complexes:
        return np.asarray(values.real if dt is None else abs(values) - 1)

    verdict = "stable"
    for pole in clusters(poles):
        own = margin(np.array(pole.centre))
        movement = abs(margin(pole.twins) - own).max(initial=0)
        if abs(own) > MARGIN * movement + _ON_BOUNDARY * abs(pole.centre):
            if own > 0:
                return "unstable"
            continue
        verdict = "marginally stable"
        if pole.count > 1:  # Too few eigenvectors make a response grow, as in 1/s².
            shifted = model.balanced().A - pole.centre * np.eye(model.states)
            singular = np.linalg.svd(shifted, compute_uv=False)
            if (singular <= _RANK * singular[0]).sum() < pole.count:
                return "unstable"
    return verdict
