"""Each tolerance, with an input on either side of it."""

import math
from fractions import Fraction

import flint
import pytest

from ss2tf_excel.lti.transform import sampling
from ss2tf_excel.udfs import sys_c2d


@pytest.mark.parametrize("rate", range(40, 100, 3))
def test_a_sampled_coefficient_that_is_a_small_difference(rate):
    constant = sys_c2d(f"1/((s+1)(s+{rate}))", 1)[1][2]
    assert Fraction(constant) / Fraction(math.exp(-1 - rate)) == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize(("bits", "tries"), [(66, 1), (60, 2)])
def test_a_sampled_number_is_worked_out_again_until_it_has_bits_to_spare(bits, tries):
    radii = iter([2.0**-bits, 0])
    sampling.to_full_precision(lambda: [[flint.arb(1, next(radii))]])
    assert len(list(radii)) == 2 - tries
