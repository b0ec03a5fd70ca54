"""The quick count of roots says what locating them would, or nothing."""

from collections import Counter

import numpy as np
import pytest

from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import RootKind
from ss2tf_excel.lti.models import TransferFunction
from ss2tf_excel.lti.numerics.polynomial import from_coefficients
from ss2tf_excel.lti.spectrum.location import Region, locate
from ss2tf_excel.lti.spectrum.root_counts import count_roots_by_region


def counts(row, dt=None):
    with np.errstate(all="ignore"):
        system = channel_of(
            TransferFunction([from_coefficients([1])], from_coefficients(list(row)), dt)
        )
        return count_roots_by_region(system, RootKind.POLES), Counter(
            locate(system, RootKind.POLES).regions.tolist()
        )


@pytest.mark.parametrize("dt", [None, 0.02, 0.3])
def test_it_agrees_wherever_it_speaks(dt):
    rng, spoken = np.random.default_rng(0), 0
    for _ in range(60):
        count = rng.integers(1, 4)
        real = rng.choice([-1, -1, 0, 1], count) * 10 ** rng.uniform(-17, 3, count).clip(max=0)
        s = np.repeat(real + 1j * rng.uniform(0, 5, count), rng.integers(1, 3, count))
        s = np.concatenate([s, s.conj(), [0] * rng.integers(2)])
        quick, slow = counts(np.poly(np.exp(s * dt) if dt else s).real, dt)
        assert quick is None or quick == slow
        spoken += quick is not None
    assert spoken >= 3


@pytest.mark.parametrize(("damping", "plain"), [(1e-7, True), (1e-11, False)])
def test_it_leaves_a_near_thing_alone(damping, plain):
    quick, slow = counts([1, damping, 1.7, 0])
    assert slow == {Region.INSIDE: 2, Region.DC: 1} and (quick == slow) == plain
