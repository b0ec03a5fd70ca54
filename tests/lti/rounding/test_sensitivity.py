"""No value is shown that the last digit of the cells decides."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.models import from_roots, rotated
from support.results import columns, facts, sentence

from ss2tf_excel.lti.rounding import sensitivity
from ss2tf_excel.udfs import (
    ss2tf_info,
    sys_bode,
    sys_c2d,
    sys_impulse,
    sys_info,
    sys_margin,
    sys_series,
    sys_simulate,
    sys_ss,
    sys_step,
    sys_stepinfo,
    sys_tf,
)


def lost_rows():
    return sys_tf(sys_c2d("1/(s+1)^5", 0.001))


@pytest.mark.parametrize(
    ("changes", "withheld"),
    [
        ([5e-4] * 3, False),
        ([2e-3], True),
        ([2e-7, 1], True),
        ([5e-8, 1], False),
        ([math.nan], True),
    ],
)
def test_the_judgement(changes, withheld):
    found = sensitivity.sensitive_points(
        lambda copy, _: np.array([changes[copy - 1]]), np.arange(1)
    )
    assert len(found) == withheld


@pytest.mark.parametrize(
    ("unit", "value", "near", "far"),
    [
        ("dB", 0, 0.008, 0.009),
        ("deg", 180, -179.95, -179.9),
        ("%", 0, 0.09, 0.11),
        ("s", 5, 5.004, 5.006),
    ],
)
def test_a_change_is_the_ratio_that_it_expresses(unit, value, near, far):
    assert (
        sensitivity.relative_change(value, near, unit)
        < 1e-3
        < sensitivity.relative_change(value, far, unit)
    )


@pytest.mark.parametrize("function", [sys_step, sys_impulse])
def test_a_response_is_shown_while_the_cells_hold_it(function):
    times = [[0.05, 0.2, 50]]
    found, true = (
        columns(function(s, times))[1] for s in (lost_rows(), sys_c2d("1/(s+1)^5", 0.001))
    )
    assert found[:2] == pytest.approx(true[:2], rel=1e-4) and math.isnan(found[2])
    assert "as a block, with SYS.SS" in sentence(function(lost_rows(), 50), ArithmeticError)


def test_every_analysis_takes_the_same_view():
    assert math.isnan(columns(sys_simulate(lost_rows(), [[1.0]] * 9000))[1, -1])
    magnitude = columns(sys_bode(lost_rows(), [[0, 0.1, 100]]))[1]
    assert np.isnan(magnitude[:2]).all() and magnitude[2] == pytest.approx(-200, abs=0.01)
    for result in sys_bode(lost_rows(), 0.1), sys_margin(lost_rows()), sys_stepinfo(lost_rows()):
        assert "too sensitive" in sentence(result, ArithmeticError)


def test_a_stable_system_whose_dc_gain_is_too_sensitive():
    rows = [[0, 0, 1e-13], [1, -1.9999994, 0.9999994000002], ["dt", 1, ""]]
    found = facts(sys_info(rows))
    assert found["stability"] == "stable" and found["DC gain"].startswith("not available")


def test_text_and_whole_numbers_are_exact_and_other_cells_are_not():
    settled = pytest.approx(1 / 1.3, rel=1e-9)
    assert sys_step("(s-0.7)/((s+1)(s-0.7)(s+1.3))", 100)[1][1] == settled
    assert sys_step([[0, 1, -7], [1, -6, -7]], 100)[1][1] == pytest.approx(1)
    assert (
        sys_step(sys_ss([[2, 3], [0, -1.3]], [[1], [0]], [[0, 1]], 1 / 1.3), 100)[1][1] == settled
    )
    for rows in sys_series("(s-0.7)/(s+1)", "1/((s-0.7)(s+1.3))"), [[0, 1, -0.5], [1, 0.5, -0.5]]:
        assert np.isnan(columns(sys_step(rows, [[1, 100]]))[1]).tolist() == [False, True]


def test_a_point_on_a_pole_or_a_zero_is_a_gap_even_alone():
    for system, omega in ("1/(s^2+2)", math.sqrt(2)), ("1/s", 0), ("(s^2+1)/(s+1)^2", 1), (0, 1):
        assert type(sys_bode(system, omega)[1][1]) is RuntimeError


def test_a_late_value_is_measured_against_the_peak_before_it():
    assert abs(sys_step(sys_c2d("s/(s+1)^2", 0.01), 100)[1][1]) < 1e-12


def test_a_fact_that_hangs_on_a_graze_is_not_available():
    damping = -math.log(0.02) / math.hypot(math.pi, math.log(0.02))
    found = facts(sys_stepinfo([[0, 0, 1], [1, 2 * damping, 1]]))
    assert found["settling time"] == "not available" and found["overshoot"] == pytest.approx(2)
    found = facts(sys_margin([[0, 0.3, 0], [1, 0.3, 2]]))
    assert found["phase margin"] == "not available" and found["closed loop"] == "stable"
    assert facts(sys_margin("0.3s/(s^2+0.3s+2)"))["phase margin"] == 180


def test_a_gain_of_one_at_dc_survives_sampling():
    found = facts(sys_margin(sys_c2d("1/(s+1)^3", 0.01)))
    assert (found["phase margin"], found["gain crossover"]) == (180, 0)


OSCILLATOR = np.array([[0, 1.1], [-1.1, 0]])
MODELS = [
    ([[0, 1, 0], [0, 0, 0], [0, 0, -1.3]], "unstable"),
    ([[0, 0, 0.7], [0, 0, 0.2], [0, 0, -1.3]], "marginally stable"),
    (np.kron(np.eye(2), OSCILLATOR), "marginally stable"),
    (np.kron(np.eye(2), OSCILLATOR) + np.eye(4, k=2), "unstable"),
    (rotated(np.diag([0, 0, -1.3, -2]), *from_roots([], [-1] * 4)[1:])[0], "marginally stable"),
    (rotated(*from_roots([], [0, 0, -1.3, -2]))[0], "unstable"),
]


@given(st.sampled_from(MODELS), st.lists(st.integers(-9, 9), min_size=5, max_size=5))
def test_stability_is_the_same_in_any_units(model, powers):
    (A, verdict), n = model, len(model[0])
    units = 10.0 ** np.array(powers[:n])
    A = (np.array(A) * units / units[:, None] * 10.0 ** (powers[-1] // 2)).tolist()
    assert facts(ss2tf_info(A, [[1]] * n, [[1] * n]))["stability"] == verdict


@pytest.mark.parametrize(
    "system",
    [
        sys_c2d(sys_ss("1/((s^2+1)(s^2+4)(s+1))"), 1e-4),
        sys_ss("1/(1000s+1)^5"),
        sys_tf("1/(1000s+1)^5"),
        "1/(s^2+1e-13s+1)",
    ],
)
def test_tiny_cells_that_are_meant_get_no_advice_to_type_0(system):
    assert "type 0" not in facts(sys_info(system))["warning"]


@pytest.mark.parametrize(("slow", "warns"), [(5e-4, True), (2e-3, False)])
def test_a_tiny_cell_is_suspect_only_if_its_pole_is_slow_beside_the_others(slow, warns):
    rows = [[0, 0, 1], [1, 1e-5 * (1 + slow), 1e-10 * slow]]
    assert ("type 0" in facts(sys_info(rows))["warning"]) == warns
