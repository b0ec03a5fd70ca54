"""Delayed loops whose modes ring many times in one delay, and loops with shared factors."""

import math

import numpy as np
import pytest
from support import delayed
from support.results import columns, facts, sentence

from ss2tf_excel.udfs import sys_feedback, sys_impulse, sys_series, sys_step, sys_stepinfo


@pytest.mark.parametrize("cycles", [16, 32, 48, 64, 96, 100])
@pytest.mark.parametrize("damping", [0.002, 0.05])
def test_a_loop_equals_its_open_loop_until_the_first_echo(cycles, damping):
    w, times = math.tau * cycles, [np.linspace(1, 1.999, 317).tolist()]
    loop = f"{damping}*exp(-s)/((s/{w})^2+2*{damping}*s/{w}+1)"
    found, expected = (columns(sys_step(x, times))[1] for x in (sys_feedback(loop), loop))
    assert abs(found - expected).max() < 1e-7 * expected.max()


def test_the_echoes_of_a_ringing_mode():
    num, den, times = [400], [1, 4, 40400], np.linspace(0.001, 3.2, 300)
    found = columns(sys_step(sys_feedback(delayed.rows(num, den, 1)), [(times + 1).tolist()]))[1]
    np.testing.assert_allclose(found, delayed.closed_step(num, num, den, 1, times), atol=1e-9)


def test_a_loop_that_settles_in_six_long_delays():
    found = facts(sys_stepinfo(sys_feedback("0.3*exp(-100s)/(s^2+0.5s+1)")))
    assert [found["settling time"], found["overshoot"]] == pytest.approx(
        [624.171136, 87.764749], rel=1e-6
    )


@pytest.mark.parametrize("gain", [1e-5, 1.56])
def test_a_loop_that_goes_on_long_after_its_fast_mode_has_died(gain):
    mode = "((s/620)^2+0.01s/620+1)"
    ringing = facts(sys_stepinfo(sys_feedback(f"{gain}exp(-s)/s/{mode}")))
    # Far below the mode, it acts as a short delay and a slightly higher gain.
    plain = facts(sys_stepinfo(sys_feedback(f"{gain}exp(-{1 + 0.01 / 620}s)/s")))
    assert ringing["settling time"] == pytest.approx(plain["settling time"], rel=5e-3)


def test_a_response_with_too_many_cycles_is_refused():
    endless = sys_feedback("1e-5s*exp(-0.001s)/(s^2+1)")
    assert "too many cycles" in sentence(sys_step(endless), ArithmeticError)


def test_a_derivative_on_the_measurement_has_step_facts():
    def closed(delay):
        inner = sys_feedback(f"2*{delay}/(50s+1)", "1+1/(50s)+3s/(0.3s+1)")
        return sys_series("1+1/(50s)", inner)

    exact, close = (facts(sys_stepinfo(closed(d))) for d in ("exp(-12s)", "pade(12,10)"))
    assert exact["settling time"] == pytest.approx(close["settling time"], rel=1e-4)
    assert columns(sys_step(closed("exp(-12s)")))[0, -1] > exact["settling time"]
    ramp_error = sys_series(sys_feedback(1, "0.5exp(-s)/s"), "1/s")
    assert facts(sys_stepinfo(ramp_error))["final value"] == 2


def test_an_impulse_that_passes_straight_through_is_not_shown():
    times = [[0, 0.5, 1.5, 2.5, 7.25]]
    error = columns(sys_impulse(sensitivity := sys_feedback(1, "0.5exp(-s)/s"), times))[1]
    output = columns(sys_impulse(sys_feedback("0.5exp(-s)/s"), times))[1]
    np.testing.assert_allclose(error, -output, atol=1e-9)
    assert error[2:4] == pytest.approx([-0.5, -0.375])
    assert columns(sys_impulse(sensitivity))[1].min() == pytest.approx(-0.5)
    assert "train of impulses" in sentence(sys_impulse(sys_feedback("0.5exp(-s)")))
