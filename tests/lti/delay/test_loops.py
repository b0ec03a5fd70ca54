"""Loops round a delay, against dense grids, SciPy's integrator and closed forms."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from scipy.special import lambertw
from support import delayed
from support.results import columns, facts, sentence

from ss2tf_excel.udfs import (
    sys_bode,
    sys_feedback,
    sys_get,
    sys_impulse,
    sys_margin,
    sys_nyquist,
    sys_series,
    sys_simulate,
    sys_step,
    sys_stepinfo,
)

KINDS = "lag", "ideal", "integrator", "unstable", "resonant", "undamped"
each_loop = pytest.mark.parametrize(
    "loop", [delayed.random_loop(np.random.default_rng(k), KINDS[k % 6]) for k in range(12)]
)


def decibels(values):
    return 20 * np.log10(abs(values))


@each_loop
def test_margins_and_stability(loop):
    (num, den, _), response = loop, partial(delayed.response_at, *loop)
    found, far = (
        facts(sys_margin(delayed.rows(*loop))),
        abs(num[0] / den[0]) * (len(num) == len(den)),
    )
    assert (found["closed loop"] == "stable") == (far < 1 and not delayed.unstable_poles(*loop))

    real = response(delayed.zeros_of(lambda w: np.sin(np.angle(response(w)))))
    gains = -decibels(np.append(real[abs(np.angle(-real)) < 1e-6], far))
    phases = np.degrees(np.angle(-response(delayed.zeros_of(lambda w: decibels(response(w))))))
    peak = max(delayed.largest(lambda w: -decibels(1 + response(w))), -decibels(1 - far))
    assert [found[name] for name in ("gain margin", "phase margin", "peak sensitivity")] == (
        pytest.approx([min(gains, key=abs), min(phases, key=abs), peak], rel=1e-9)
    )


@each_loop
def test_the_closed_loops_frequency_response(loop):
    def response(omega):
        return 1 / (1 + 1 / delayed.response_at(*loop, omega))

    omega, magnitude, phase = columns(sys_bode(closed := sys_feedback(delayed.rows(*loop))))
    np.testing.assert_allclose(
        10 ** (magnitude / 20) * np.exp(1j * np.radians(phase)), response(omega), rtol=1e-8
    )
    fine = np.union1d(delayed.GRID, omega[omega < 100])
    unwrapped = np.degrees(np.unwrap(np.angle(response(fine))))
    np.testing.assert_allclose(
        phase[omega < 100], np.interp(omega[omega < 100], fine, unwrapped), atol=1e-6
    )
    [[verdict, bandwidth, peak]] = sys_get(closed, [["stability", "bandwidth", "peak gain"]])
    if verdict == "stable":
        assert bandwidth == pytest.approx(delayed.zeros_of(lambda w: decibels(response(w)) + 3)[0])
        assert peak == pytest.approx(
            max(0, delayed.largest(lambda w: decibels(response(w)))), abs=1e-8
        )
        assert magnitude.max() == pytest.approx(peak, abs=0.05)


@each_loop
def test_the_closed_loops_step_response(loop):
    (num, den, delay), times = loop, np.linspace(0.03, 6.9, 40)
    expected = delayed.closed_step(num, num, den, delay, times)
    found = columns(sys_step(sys_feedback(delayed.rows(*loop)), [(times + delay).tolist()]))[1]
    assert abs(found - expected).max() < 1e-7 * abs(expected).max()


@pytest.mark.parametrize(
    ("loop", "verdict"),
    [
        ("pi/2*exp(-s)/s", "marginally stable"),
        ("(pi/2-1e-11)*exp(-s)/s", "stable"),
        ("(pi/2+1e-11)*exp(-s)/s", "unstable"),
        ("5*pi/2*exp(-s)/s", "unstable"),
        ("-exp(-s)/(s+1)", "marginally stable"),
        ("exp(-0.5s)/(s-1)", "marginally stable"),
        ("exp(-2s)/(s-1)", "unstable"),
        ("2exp(-0.5s)/(s-1)", "stable"),
        ("0.999*exp(-s)*(s+1)/(s+2)", "stable"),
        ("exp(-s)*(s+1)/(s+2)", "unstable"),
        ("0.01s*exp(-s)", "unstable"),
        ("s*exp(-s)/(s(s+2))", "marginally stable"),
        ("s^2*exp(-s)/(s^2(s+2))", "unstable"),
        ("(s-1)*exp(-s)/((s-1)(s+2))", "unstable"),
        ("0.1exp(-s)/(s^2+1)", "unstable"),
        ("0.1exp(-4s)/(s^2+1)", "stable"),  # More delay can stabilise.
    ],
)
def test_stability_at_its_edges(loop, verdict):
    assert sys_get(loop, "closed loop") == sys_get(sys_feedback(loop), "stability") == [[verdict]]


def test_a_gain_that_stays_at_high_frequency_is_a_crossing():
    found = facts(sys_margin("0.8exp(-s)*(s+1)/(s+2)"))
    assert (found["highest stable gain"], found["phase crossover"]) == (
        pytest.approx(1.25),
        "infinite",
    )
    assert found["peak sensitivity"] == pytest.approx(decibels(5), rel=1e-12)


def test_the_stable_gains_and_the_delay_margin_are_where_stability_ends():
    loop = "2(1+1/(20s))exp(-0.2s)/(s-1)"
    found = facts(sys_margin(loop))
    for scale, verdict in (1 - 1e-8, "stable"), (1 + 1e-8, "unstable"):
        changes = (
            found["highest stable gain"] * scale,
            found["lowest stable gain"] / scale,
            f"exp(-{found['delay margin'] * scale}s)",
        )
        assert {sys_get(sys_series(x, loop), "closed loop")[0][0] for x in changes} == {verdict}


def integrator_step(gain, time, integrals=0):
    """Give the response of gain × exp(−s) / s in a loop: a finite series, summed exactly."""
    k, t, n = Fraction(gain), Fraction(time), integrals
    return float(
        -sum((-k) ** j * (t - j) ** (j + n) / math.factorial(j + n) for j in range(1, math.ceil(t)))
    )


@pytest.mark.parametrize("unit", [1e-9, 1, 1e7])
def test_the_responses_in_any_unit_of_time(unit):
    closed, times = sys_feedback(f"0.5*exp(-{unit}s)/({unit}s)"), [0.5, 1.5, 3.3, 8.1, 40]
    step, impulse = (
        columns(f(closed, [[t * unit for t in times]]))[1] for f in (sys_step, sys_impulse)
    )
    assert step[0] == 0
    np.testing.assert_allclose(step, [integrator_step(0.5, t) for t in times], atol=1e-9)
    np.testing.assert_allclose(
        impulse * unit, [integrator_step(0.5, t, -1) for t in times], atol=1e-9
    )
    found = facts(sys_stepinfo(closed))
    assert integrator_step(0.5, found["settling time"] / unit) == pytest.approx(1.02, rel=1e-8)
    assert integrator_step(0.5, found["peak time"] / unit, -1) == pytest.approx(0, abs=1e-8)


def test_ziegler_and_nichols_loop():
    pid = "1.2*(1+1/(10s)+2.5s/(0.25s+1))"
    closed = sys_feedback(sys_series(pid, "2*exp(-5s)/(10s+1)"))
    found, (times, response) = facts(sys_stepinfo(closed)), columns(sys_step(closed))
    assert (round(found["overshoot"]), found["undershoot"], round(found["rise time"], 1)) == (
        58,
        0,
        1.5,
    )
    assert response.max() == pytest.approx(found["peak"], rel=0.004)
    assert found["settling time"] < times[-1] < 3 * found["settling time"]


@pytest.mark.parametrize("lag", [1e3, 1e6])
def test_a_lag_far_slower_than_the_delay(lag):
    """The controller cancels the lag, and the one slow pole is a value of Lambert's function."""
    closed = sys_feedback(f"(1+1/({lag}s))*exp(-s)/({lag}s+1)")
    rate = -lambertw(-1 / lag).real
    assert facts(sys_stepinfo(closed))["rise time"] == pytest.approx(math.log(9) / rate, rel=1e-7)


def test_a_derivative_filter_far_faster_than_the_delay():
    num, den, times = [0.72, 0.5, 0.1], [0.01, 1.01, 1, 0], np.linspace(0.001, 5.2, 500)
    found = columns(sys_step(sys_feedback(delayed.rows(num, den, 1)), [(times + 1).tolist()]))[1]
    np.testing.assert_allclose(found, delayed.closed_step(num, num, den, 1, times), atol=2e-8)


def test_jumps_are_exact():
    closed = sys_feedback("0.5exp(-0.1s)")
    found = columns(sys_step(closed, [[0.0999999, 0.1, 0.2999999, 0.3, 3 * 0.1]]))[1]
    assert found.tolist() == [0, 0.5, 0.25, 0.375, 0.375]
    assert list(facts(sys_stepinfo(closed)).values()) == pytest.approx(
        [1 / 3, 0, 0.6, 50, 0, 0.5, 0.1]
    )


@pytest.mark.parametrize(("excess", "overshoot"), [(3e-7, 3e-5), (5e-8, 0)])
def test_the_least_overshoot_of_a_loop(excess, overshoot):
    assert sys_get(sys_feedback(f"{excess}exp(-s)"), "overshoot") == [
        [pytest.approx(overshoot, abs=1e-9)]
    ]


@pytest.mark.parametrize(
    "times", [np.linspace(3, 23, 801), 3 + np.append(0, np.geomspace(0.1, 20, 40))]
)
def test_a_simulation_is_the_sum_of_ramps(times):
    signal, t = 2 + 0.3 * (times - 3), times - 3
    found = columns(
        sys_simulate(sys_feedback("0.5exp(-s)/s"), [signal.tolist()], [times.tolist()])
    )[1]
    expected = [2 * integrator_step(0.5, x) + 0.3 * integrator_step(0.5, x, 1) for x in t[::10]]
    np.testing.assert_allclose(found[::10], expected, atol=1e-8)
    assert not found[t < 1].any()


@pytest.mark.parametrize("gap", [1e-3, 1e-12])
def test_a_sudden_change_in_a_signal(gap):
    table = sys_simulate(sys_feedback("0.5exp(-s)/s"), [[0, 0, 1, 1]], [[0, 1, 1 + gap, 6.5]])
    assert table[-1][1] == pytest.approx(integrator_step(0.5, 5.5 - gap / 2), abs=1e-8)


def test_the_sensitivity_is_0_at_dc_and_a_zero_gain_is_no_loop():
    assert sys_nyquist(sys_feedback(1, "exp(-s)/s"), 0)[1] == [0, 0, 0]
    assert sys_feedback("exp(-s)/s", 0) == [[0, 1], [1, 0], ["delay", 1]]


def test_what_is_too_long_to_follow_is_refused():
    assert "too many delays" in sentence(sys_step(sys_feedback("exp(-s)/s"), 1e15), ArithmeticError)
    assert "rings" in sentence(
        sys_step(sys_feedback("exp(-s)*1e7/(s^2+s+1e8)"), 5), ArithmeticError
    )
    assert "band" in sentence(sys_stepinfo(sys_feedback("exp(-s)/s"), 1e-6))


@pytest.mark.parametrize(("leak", "shown"), [(1e-6, True), (1e-8, False), (1e-17, False)])
def test_facts_that_are_shares_of_a_tiny_final_value_are_withheld(leak, shown):
    load = sys_feedback("exp(-s)/(5s+1)", f"2+0.4/(s+{leak})")
    [[overshoot, peak]] = sys_get(load, [["overshoot", "peak"]])
    assert isinstance(overshoot, float) == shown and peak == pytest.approx(0.31615, rel=1e-4)
    assert columns(sys_step(load))[1].max() == pytest.approx(peak, rel=0.004)


@pytest.mark.parametrize("system", ["0.5exp(-s)", sys_feedback("0.5exp(-s)")])
def test_how_near_a_jump_a_time_counts_as_at_it(system):
    assert columns(sys_step(system, [[1 - 1e-15, 1 - 1e-11]]))[1].tolist() == [0.5, 0]


def test_a_phase_crossover_just_beside_an_undamped_pole():
    """Just above 1 rad/s the phase passes −540°, where the gain is 1e-7 / 2e-6."""
    loop = f"1e-7*exp(-{2 * math.pi - 2e-6 * math.pi}s)/(s^2+1)"
    found = facts(sys_margin(loop))
    assert found["phase crossover"] == pytest.approx(1 + 1e-6, rel=1e-10)
    assert found["gain margin"] == pytest.approx(decibels(20), rel=1e-5)


@pytest.mark.parametrize("gain", [0.3, 3, 30, 200])
def test_the_peak_among_many_ripples(gain):
    def sensitivity(omega):
        return -decibels(1 + delayed.response_at([gain], [1, 1], 1, omega))

    found = facts(sys_margin(f"{gain}exp(-s)/(s+1)"))["peak sensitivity"]
    assert found == pytest.approx(delayed.largest(sensitivity), abs=1e-11 * max(gain**2, 1))


def test_a_mode_that_rings_through_the_whole_delay():
    num, den, times = [100], [1, 4, 1600], np.linspace(0.001, 3.2, 300)
    found = columns(sys_step(sys_feedback(delayed.rows(num, den, 1)), [(times + 1).tolist()]))[1]
    np.testing.assert_allclose(found, delayed.closed_step(num, num, den, 1, times), atol=1e-9)


def test_a_quick_change_in_a_signal_is_still_a_ramp():
    times = [0, 1, 1 + 1e-5, 2 + 0.25e-5]
    table = sys_simulate(sys_feedback("0.5exp(-s)"), [[0, 0, 1, 1]], [times])
    assert table[-1][1] == pytest.approx(0.5 * 0.25, abs=1e-8)


def test_a_loop_that_rings_for_a_thousand_cycles():
    loop = "1e-4*{}/(s^2+0.0014s+1)"
    exact, close = (
        facts(sys_stepinfo(sys_feedback(loop.format(delay))))
        for delay in ("exp(-0.01s)", "pade(0.01,3)")
    )
    assert exact["settling time"] == pytest.approx(close["settling time"], rel=1e-7)


def test_a_loops_pole_at_dc_is_not_taken_for_a_zero():
    """s − 1 + exp(−s) has a double root at 0, so one pole is left beside the zero."""
    [_, real, _] = sys_nyquist(sys_series("s", sys_feedback("exp(-s)/(s-1)")), 0)[1]
    assert type(real) is RuntimeError


@pytest.mark.parametrize("change", [0, -0.005, 0.001])
def test_the_peak_sensitivity_of_a_loop_that_grazes_minus_one(change):
    num = (1 + change) * np.array([0, 0, 0, 0, 874.467572637163, 438.5658130170074])
    den = [1.0, 2.60330053336858, 58.30197624689648, 125.96861561153304, 24.20931166597445, 0.0]
    s = 1j * np.linspace(5.3, 5.5, 200_001)
    nearest = abs(1 + np.polyval(num, s) / np.polyval(den, s) * np.exp(-0.041 * s)).min()
    table = sys_margin([num.tolist(), den, ["delay", 0.041, "", "", "", ""]])
    assert table[-1][1] == pytest.approx(-20 * np.log10(nearest), rel=1e-8)
