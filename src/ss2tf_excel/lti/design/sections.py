"""A system as second-order sections in series.

The order and the pairing are those of SciPy's `zpk2sos`, which would drop a delay: it pads the
zeros with more at z = 0.
"""

import numpy as np

from ss2tf_excel.lti.design.sample import Sampler, sampled_exactly
from ss2tf_excel.lti.models import Form, Rows, TransferFunction
from ss2tf_excel.lti.models.realization import check_proper
from ss2tf_excel.lti.numerics.polynomial import poly_with, rounded_rows
from ss2tf_excel.lti.numerics.rationals import exactly, rounded
from ss2tf_excel.lti.spectrum.location import beyond_boundary, locate
from ss2tf_excel.lti.spectrum.nominal import nominal_ratio
from ss2tf_excel.lti.spectrum.stability import verified_roots
from ss2tf_excel.lti.systems import system_of
from ss2tf_excel.lti.systems.system import Kind

Group = list[complex]  # up to two real roots, or the upper one of a pair


def sections(form: Form, how: Sampler | None) -> Rows:
    """Give b0, b1, b2, a0, a1, a2 of each section: by 1, 1/z, 1/z², or else by s², s, 1.

    The poles nearest the boundary come last, and the gain is in the first. With `how`, the system
    is sampled first, and nothing is rounded on the way. Refuses an improper system.
    """
    if how:
        num, den = (
            form.polynomials
            if isinstance(form, TransferFunction)
            else nominal_ratio(system_of(form))
        )
        form = sampled_exactly(TransferFunction([num], den), how)
    check_proper(form, "the system")
    system, dt = system_of(form), form.dt
    for kind in Kind:
        verified_roots(system, kind)
    zeros, poles = (found[found.imag >= 0] for found in (locate(system, k).values for k in Kind))
    groups = _pole_groups(
        poles[np.argsort(abs(beyond_boundary(poles, dt)), kind="stable")].tolist()
    )

    rows, left = [], zeros.tolist()
    for k, group in enumerate(groups):
        pairs_to_come = sum(_degree(later) == 2 for later in groups[k + 1 :])
        num, den = _row(_take_zeros(left, group, pairs_to_come)), _row(group)
        num = [0.0] * (len(den) - len(num)) + num
        room = [0.0] * (3 - len(den))
        rows.append(num + room + den + room if dt else room + num + room + den)
    rows.reverse()
    rows[0][:3] = (rounded(exactly(b) * system.gain()) for b in rows[0][:3])
    return rows


def _degree(group: Group) -> int:
    return sum(1 + bool(root.imag) for root in group)


def _pole_groups(poles: list[complex]) -> list[Group]:
    """Keep their order. A real pole goes with the next real one."""
    groups: list[Group] = []
    for pole in poles:
        if not pole.imag and (single := next((g for g in groups if _degree(g) == 1), None)):
            single.append(pole)
        else:
            groups.append([pole])
    return groups or [[]]


def _take_zeros(zeros: list[complex], poles: Group, pairs_to_come: int) -> Group:
    """Take the nearest zeros that fit, but leave no complex pair without a section."""
    taken: Group = []
    while room := _degree(poles) - _degree(taken):
        fitting = [zero for zero in zeros if _degree([zero]) <= room]
        if len(pairs := [zero for zero in fitting if zero.imag]) > pairs_to_come:
            fitting = pairs
        if not fitting:
            break
        taken.append(
            min(fitting, key=lambda zero: abs(zero - poles[min(len(taken), len(poles) - 1)]))
        )
        zeros.remove(taken[-1])
    return taken


def _row(roots: Group) -> list[float]:
    return rounded_rows([poly_with(roots)])[0]
