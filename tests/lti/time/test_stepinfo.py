"""SYS.STEPINFO and SYS.SIMULATE."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, signal, stats
from support.plants import dense_times, random_plant, rows_of, true_step
from support.results import calls_of, columns, facts, near, sentence

from ss2tf_excel.cells.reading.system.systems import read_form
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.time.step_rules import STEP_FACTS
from ss2tf_excel.lti.time.stepinfo import step_facts
from ss2tf_excel.lti.time.transient import Transient
from ss2tf_excel.udfs import (
    sys_c2d,
    sys_series,
    sys_simulate,
    sys_ss,
    sys_step,
    sys_stepinfo,
    sys_tf,
)

SEEDS = st.integers(0, 2**32)


@settings(max_examples=120)
@given(SEEDS)
def test_against_a_fine_grid_and_its_crossings(seed):
    plant = random_plant(np.random.default_rng(seed), decades=1)
    found, times = facts(sys_stepinfo(rows_of(*plant))), dense_times(plant[1])
    y = true_step(*plant, times)

    def crossing(i, level):
        return optimize.brentq(
            lambda t: true_step(*plant, [t])[0] - level, times[i], times[i + 1], xtol=1e-15
        )

    low, high = (crossing(np.argmax(y >= level) - 1, level) for level in (0.1, 0.9))
    last = np.flatnonzero(abs(y - 1) > 0.02)[-1]
    assert found["final value"] == pytest.approx(1, rel=1e-12)
    assert found["rise time"] == pytest.approx(high - low, rel=1e-8)
    assert found["settling time"] == pytest.approx(
        crossing(last, 1.02 if y[last] > 1 else 0.98), rel=1e-8
    )
    slack = 0.01 * abs(y).max()
    assert found["overshoot"] == pytest.approx(100 * max(y.max() - 1, 0), abs=slack)
    assert found["undershoot"] == pytest.approx(-100 * y.min(), abs=slack)
    if found["peak time"] != "none":
        assert true_step(*plant, [found["peak time"]])[0] == pytest.approx(found["peak"], rel=1e-9)
    assert abs(found["peak"]) >= abs(y).max() * (1 - 1e-9)


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([1, 0.1, 0.003]))
def test_a_discrete_system_against_every_sample(seed, dt):
    plant = random_plant(np.random.default_rng(seed), 3, decades=0.5, least_damping=0.1)
    found = facts(sys_stepinfo(sys_c2d(sys_ss(rows_of(*plant)), dt)))
    y = true_step(*plant, np.arange(0, -30 / plant[1].real.max(), dt))
    assert found["rise time"] == pytest.approx(dt * (np.argmax(y >= 0.9) - np.argmax(y >= 0.1)))
    assert found["settling time"] == pytest.approx(dt * (np.flatnonzero(abs(y - 1) > 0.02)[-1] + 1))
    assert found["overshoot"] == pytest.approx(100 * max(y.max() - 1, 0), abs=1e-7)
    if abs(y).max() > 1 + 1e-6:
        assert found["peak time"] == pytest.approx(dt * abs(y).argmax())


@pytest.mark.parametrize("damping", [1e-7, 1e-3, 0.5, 0.98])
def test_second_order(damping):
    found = facts(sys_stepinfo([[0, 0, 1], [1, 2 * damping, 1]]))
    turn = math.pi / math.sqrt(1 - damping**2)
    assert found["peak time"] == pytest.approx(turn, rel=1e-10)
    assert found["overshoot"] == pytest.approx(100 * math.exp(-damping * turn), rel=1e-9)
    if damping < 0.01:
        assert 0 <= math.log(50) / damping - found["settling time"] < math.pi


@pytest.mark.parametrize(
    "system", ["1/(10s+1)^4", rows_of([], [-0.1] * 4, 1e-4)], ids=["exact", "split"]
)
def test_repeated_poles(system):
    def reaches(level):
        return 10 * optimize.brentq(
            lambda t: 1 - math.exp(-t) * (1 + t + t**2 / 2 + t**3 / 6) - level, 0, 50, xtol=1e-14
        )

    found = facts(sys_stepinfo(system))
    assert found["rise time"] == pytest.approx(reaches(0.9) - reaches(0.1), rel=1e-10)
    assert found["settling time"] == pytest.approx(reaches(0.98), rel=1e-10)
    assert (found["overshoot"], found["undershoot"], found["peak time"]) == (0, 0, "none")


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (2, [2, 0, 0, 0, 0, 2, 0]),
        (0, [0, "none", "none", "none", "none", 0, 0]),
        ("s/(s+1)^2", [0, "none", "none", "none", "none", 1 / math.e, 1]),
        ("(3s+1)/(s+1)", [1, 0, math.log(100), 200, 0, 3, 0]),
        ("(1-s)/(1+s)", [1, math.log(9), math.log(100), 0, 100, -1, 0]),
        ("-2/(s+1)", [-2, math.log(9), math.log(50), 0, 0, -2, "none"]),
        (sys_series("s/(s+1)", "1/s"), [1, math.log(9), math.log(50), 0, 0, 1, "none"]),
        (sys_tf("0.1z^-1 + 0.8z^-2 + 0.1z^-3", dt=0.1), [1, 0.1, 0.3, 0, 0, 1, 0.3]),
        (sys_tf("0.9z^-3/(z - 0.1)", dt=1), [1, 0, 5, 0, 0, 1, "none"]),
        (sys_tf("1.5/(z + 0.5)", dt=1), [1, 0, 6, 50, 0, 1.5, 1]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_edges(system, expected):
    assert list(facts(sys_stepinfo(system)).values()) == near(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["1/(s-1)"], "unstable"),
        (["1/s"], "integrator"),
        ([sys_c2d("1/(s(s+3))", 0.1)], "integrator"),
        (["1/(s^2+1)"], "undamped"),
        (["s+1"], "improper"),
        (["1/(s+1)", 2], "band must be"),
    ],
)
def test_refusals(arguments, words):
    assert words in sentence(sys_stepinfo(*arguments))


@settings(max_examples=30)
@given(SEEDS)
def test_simulation_against_scipy(seed):
    rng = np.random.default_rng(seed)
    rows, u = rows_of(*random_plant(rng, 4, decades=0.5)), rng.standard_normal(60)
    times, ratio = 0.1 * np.arange(60), (np.trim_zeros(rows[0], "f"), rows[1])
    found = columns(sys_simulate(rows, [u.tolist()], [(times + 5).tolist()]))[1]
    np.testing.assert_allclose(found, signal.lsim(ratio, u, times)[1], atol=1e-9)
    sampled = sys_c2d(rows, 0.1)
    clock, found = columns(sys_simulate(sampled, [u.tolist()]))
    np.testing.assert_allclose([clock, found], [times, signal.lfilter(*sampled[:2], u)], atol=1e-8)


def test_a_simulation_that_doubles_cannot_do():
    lags = sys_tf("1e-12/(z - 0.999)^4", dt=1)
    step = columns(sys_step(lags, [list(range(3000))]))[1]
    np.testing.assert_allclose(
        columns(sys_simulate(lags, [[1] * 3000]))[1], step, rtol=1e-9, atol=1e-12
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["1/s", [[1, 2]]], "needs times"),
        (["1/s", [[1, 2]], [[0, 1, 2]]], "2 values, but times has 3"),
        (["1/s", [[1, 2, 3]], [[0, 2, 1]]], "1 follows 2"),
        ([sys_c2d("1/s", 0.1), [[1, 2]], [[0, 0.2]]], "go up by dt"),
        (["1/s", None, 1], "signal is blank"),
    ],
)
def test_bad_signals(arguments, words):
    assert words in sentence(sys_simulate(*arguments))


def test_a_long_chain_of_slow_lags():
    low, high = (1e6 * stats.gamma.ppf(level, 60) for level in (0.1, 0.9))
    lags = sys_ss(
        (np.eye(60, k=-1) - np.eye(60)).dot(1e-6).tolist(), [[1e-6]] + [[0]] * 59, [[0] * 59 + [1]]
    )
    assert facts(sys_stepinfo(lags))["rise time"] == pytest.approx(high - low, rel=1e-9)


def test_a_slow_lag_with_a_lasting_ripple(monkeypatch):
    evaluations = calls_of(monkeypatch, Transient, "at")
    system = channel_of(read_form("1/((100s+1)(s^2/1E4+0.0002s/100+1))", "system"))
    found = step_facts(system, 0.02, STEP_FACTS)
    assert len(evaluations) < 1000
    assert found["settling_time"] == pytest.approx(100 * math.log(50), abs=0.011)
    assert found["overshoot"] == 0 and found["peak_time"] is None


def test_modes_that_beat_for_ever_are_refused():
    modes = "".join(f"(s^2+1e-7s+{k})" for k in (1, 2.1, 3.3, 5.7))
    assert "beat" in sentence(sys_stepinfo(f"1/({modes})"), ArithmeticError)
