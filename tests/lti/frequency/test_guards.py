"""Each tolerance, with an input on either side of it."""

import math

import pytest
from support.results import columns, facts

from ss2tf_excel.udfs import sys_bode, sys_get, sys_margin


@pytest.mark.parametrize("power", range(22, 30))
def test_a_point_that_needs_more_digits(power):
    expected = -20 * power * math.log10((1.001 - 1) * 2.001)
    assert sys_bode(f"1/(s^2+1)^{power}", 1.001)[1][1] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("damping", "has_point"), [(0.04, True), (0.06, False)])
def test_a_sharp_peak_gets_a_point(damping, has_point):
    omega = columns(sys_bode([[0, 0, 1], [1, 14 * damping, 49]]))[0]
    assert (abs(omega - 7 * math.sqrt(1 - damping**2)).min() < 1e-9) == has_point


@pytest.mark.parametrize(("apart", "steps_aside"), [(5e-7, True), (2e-6, False)])
def test_a_chosen_point_steps_aside_from_an_undamped_pole(apart, steps_aside):
    omega = columns(sys_bode(f"1/((s+0.5)(s^2+{1 + apart}^2))"))[0]
    assert (abs(omega - 1).min() > 1e-4) == steps_aside


def test_a_crossing_close_to_an_undamped_pole_counts():
    found = facts(sys_margin("4e-9/((s^2+3.000000001)(s+1)^3)"))
    assert found["gain margin"] == pytest.approx(20 * math.log10(2), rel=1e-8)


@pytest.mark.parametrize(("excess", "frequency"), [(1e-13, 0), (1e-11, "infinite")])
def test_a_peak_that_only_rounding_makes_is_a_tie(excess, frequency):
    assert sys_get(f"({1 + excess}s+1)/(s+1)", "peak frequency") == [[frequency]]
