"""Default times show the response."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.models import from_roots
from support.plants import dense_times, random_plant, residues, true_step
from support.results import columns, facts

from ss2tf_excel.udfs import ss_impulse, ss_step, sys_c2d, sys_step, sys_stepinfo

SEEDS = st.integers(0, 2**32)


def points_on_the_rise(response):
    return np.argmax(response >= 0.9) - np.argmax(response > 0.1)


@settings(max_examples=150)
@given(SEEDS)
def test_the_table_holds_the_peak_and_the_rise(seed):
    plant = random_plant(np.random.default_rng(seed), decades=2)
    times, response = columns(ss_step(*from_roots(*plant)))
    true = true_step(*plant, dense_times(plant[1]))
    assert 401 <= len(times) <= 2001 and times[0] == 0 and (np.diff(times) > 0).all()
    assert abs(response - true_step(*plant, times)).max() < 1e-7 * abs(true).max()
    assert abs(response).max() == pytest.approx(abs(true).max(), rel=0.005)
    assert points_on_the_rise(response / response[abs(response).argmax()]) >= 5

    true = np.exp(np.outer(dense_times(plant[1]), plant[1])) @ residues(*plant)
    response = columns(ss_impulse(*from_roots(*plant)))[1]
    assert abs(response).max() == pytest.approx(abs(true.real).max(), rel=0.005)


@given(SEEDS)
def test_a_sampled_table_holds_the_peak(seed):
    zeros, poles, gain = plant = random_plant(np.random.default_rng(seed), 3)
    dt, weights = 0.1 / abs(poles).max(), residues(zeros, poles, gain) / poles
    z = np.exp(poles * dt)  # The hold equivalent, as a sum of modes.
    num = sum(
        w * (p - 1) * np.poly(np.delete(z, i))
        for i, (w, p) in enumerate(zip(weights, z, strict=True))
    )
    A, B, _, D = from_roots([], z)
    times, response = columns(ss_step(A, B, [np.atleast_1d(num).real.tolist()], D, dt=dt))
    true = true_step(*plant, np.round(dense_times(poles) / dt) * dt)
    assert len(times) <= 2001 and abs(times / dt - np.round(times / dt)).max() < 1e-6
    assert abs(response).max() == pytest.approx(abs(true).max(), rel=0.005)


@pytest.mark.parametrize("poles", [[-1], [-3 + 4j, -3 - 4j], [-1, -2, -3], [-1, -1e4], [0, -1]])
def test_an_even_grid_that_hides_nothing_stays(poles):
    times = columns(ss_step(*from_roots([], poles)))[0]
    assert len(times) == 401 and np.diff(times) == pytest.approx(times[1])


def test_an_overshoot_before_a_slow_tail():
    times, response = columns(
        ss_step([[-12, -220.02, -10], [1, 0, 0], [0, 1, 0]], [[1], [0], [0]], [[0, 200, 10]])
    )
    assert len(times) == 401 and 1.135 < response.max() < 1.141
    assert points_on_the_rise(response) >= 5


def test_three_lags_sampled_fast():
    times, response = columns(ss_step(*from_roots([], [0.999] * 3, 1e-9), dt=0.001))
    assert response == pytest.approx(1 - np.exp(-times) * (1 + times + times**2 / 2), abs=1e-3)


@pytest.mark.parametrize(
    "system",
    [
        "1/(s^2+0.002s+1)",
        "1/(s+1) + 0.001/(1000s+1)",
        "(0.4s^2+2.5e6s+1.9)/(3.4e-14s^4+3.7e-7s^3+1.4s^2+2.5e6s+1.9)",
        "(0.9799s+1)/(s+1)",
        "(1000s+0.001)/(s+1)^2",
        sys_c2d("1/(s^2+0.01s+1)", 0.1),
        sys_c2d("100/(s+100) + 0.001/(100s+1)", 0.001),
    ],
)
def test_the_table_reaches_the_settling_time_and_at_most_twenty(system):
    assert 1 <= sys_step(system)[-1][0] / facts(sys_stepinfo(system))["settling time"] <= 20


@pytest.mark.parametrize(("slow", "end"), [(8, 60), (12, 6)])
def test_a_table_that_is_long_moves_only_past_twenty_settling_times(slow, end):
    assert sys_step(f"1/(s+1) + 1e-4/({slow}s+1)")[-1][0] == end
