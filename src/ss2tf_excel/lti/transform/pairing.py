"""Which poles and zeros share a section.

The order and the pairing are those of SciPy's `zpk2sos`, which would drop a delay: it pads the
zeros with more at z = 0.
"""

import numpy as np

from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.spectrum.location import beyond_boundary, locate
from ss2tf_excel.lti.spectrum.stability import verified_roots

Group = list[complex]  # up to two real roots, or the upper one of a pair


def paired_roots(system: Channel) -> list[tuple[Group, Group]]:
    """Give each section's zeros and poles, with the poles nearest the boundary last.

    The system must be proper. Refuses unverified roots.
    """
    for kind in RootKind:
        verified_roots(system, kind)
    zeros, poles = (
        found[found.imag >= 0] for found in (locate(system, k).values for k in RootKind)
    )
    order = np.argsort(abs(beyond_boundary(poles, system.dt)), kind="stable")
    groups, left, pairs = _pole_groups(poles[order].tolist()), zeros.tolist(), []
    for k, group in enumerate(groups):
        pairs_to_come = sum(_degree(later) == 2 for later in groups[k + 1 :])
        pairs.append((_take_zeros(left, group, pairs_to_come), group))
    return pairs[::-1]


def with_real_poles_apart(pairs: list[tuple[Group, Group]], dt: float) -> list[tuple[Group, Group]]:
    """Give each real pole of a discrete system a section of its own, in the same order.

    A pair of complex zeros cannot be parted. Its section gets a pole at z = 0, which a zero at
    z = 0 in the other section cancels.
    """
    apart: list[tuple[Group, Group]] = []
    for zeros, poles in pairs:
        if len(poles) < 2:
            apart.append((zeros, poles))
        elif any(zero.imag for zero in zeros):
            apart += [([0j], poles[1:]), (zeros, [poles[0], 0j])]
        else:
            apart += [(zeros[1:], poles[1:]), (zeros[:1], poles[:1])]
    return sorted(apart, key=lambda pair: -abs(beyond_boundary(np.array(pair[1][:1]), dt)).sum())


def _degree(group: Group) -> int:
    return sum(2 if root.imag else 1 for root in group)


def _pole_groups(poles: list[complex]) -> list[Group]:
    """Group the poles in their given order: a complex pair alone, or two real poles together."""
    groups: list[Group] = []
    for pole in poles:
        single = next((group for group in groups if _degree(group) == 1), None)
        if single and not pole.imag:
            single.append(pole)
        else:
            groups.append([pole])
    return groups or [[]]


def _take_zeros(zeros: list[complex], poles: Group, pairs_to_come: int) -> Group:
    """Take the nearest zeros that fit, but leave no complex pair without a section."""
    taken: Group = []
    while room := _degree(poles) - _degree(taken):
        fitting = [zero for zero in zeros if _degree([zero]) <= room]
        pairs = [zero for zero in fitting if zero.imag]
        if len(pairs) > pairs_to_come:
            fitting = pairs
        if not fitting:
            break
        taken.append(
            min(fitting, key=lambda zero: abs(zero - poles[min(len(taken), len(poles) - 1)]))
        )
        zeros.remove(taken[-1])
    return taken
