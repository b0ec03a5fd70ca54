"""The facts about a system that SYS.INFO, SYS.ZPK and SYS.MODES list."""

import math

import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.spectrum.location import locate, without_noise
from ss2tf_excel.lti.spectrum.participation import participation
from ss2tf_excel.lti.spectrum.stability import verified_roots


def modes(system: Channel, kind: RootKind) -> list[list[float]]:
    """Give real part, imaginary part, natural frequency and damping, slowest root first.

    NaN stands for the damping at DC, which has no value, and for a root that is not verified.
    """
    rows = _described(system, kind)
    return [rows[i].tolist() for i in _slowest_first(rows)]


def modes_with_participation(system: Channel) -> Reals:
    """Give the rows of `modes` for the poles, each followed by every state's share in the mode."""
    rows = _described(system, RootKind.POLES)
    return np.hstack([rows, participation(system)])[_slowest_first(rows)]


def _described(system: Channel, kind: RootKind) -> Reals:
    found, s = system.roots(kind), locate(system, kind).in_s_plane(system.dt)
    values, damping = without_noise(found.values), np.where(np.isinf(s.real), 1.0, -s.real / abs(s))
    rows = np.column_stack([values.real, values.imag, abs(s), damping])
    rows[list(found.unverified)] = np.nan
    return rows


def _slowest_first(rows: Reals) -> list[int]:
    # Twelve digits decide the order, so that rounding does not, and pairs stay side by side.
    keys = [
        (float(f"{w:.11e}"), float(f"{x:.11e}"), -y)
        for x, y, w, _ in np.nan_to_num(rows, nan=math.inf).tolist()
    ]
    return sorted(range(len(rows)), key=keys.__getitem__)


def least_damping(system: Channel) -> float | None:
    """Give the smallest damping of any pole, 0 for one at DC. Refuses unverified poles."""
    verified_roots(system, RootKind.POLES)
    return min(
        (0.0 if not w else damping for *_, w, damping in modes(system, RootKind.POLES)),
        default=None,
    )


def relative_degree(system: Channel) -> int | None:
    """Give the excess of poles over zeros, or None where the transfer function is 0."""
    return system.order - len(system.roots(RootKind.ZEROS).values) if system.gain() else None
