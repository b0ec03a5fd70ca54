"""SYS.FIT on logs with the defects of plant data: right, or refused with the cause."""

import numpy as np
import pytest
from scipy import signal
from support.results import facts, failed, sentence

from ss2tf_excel.udfs import sys_fit

t = np.arange(600.0)
STEP = 40 + 5.0 * (t >= 100)
TRUE = {"K": 2, "T": 50, "L": 12}


def lag(since, T=50):
    return -np.expm1(-np.maximum(since, 0) / T)


def two_lags(since, second=15):
    return (50 * lag(since) - second * lag(since, second)) / (50 - second)


def noise(seed, size=0.05, rho=0.0, count=600):
    white = np.random.default_rng(seed).standard_normal(count + 200)
    return size * signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], white)[200:]


CLEAN = 120 + 10 * lag(t - 112)


def fitted(outputs, inputs=STEP, times=t, **options):
    log = (
        np.asarray(column, float)[: len(outputs), None].tolist()
        for column in (times, inputs, outputs)
    )
    return sys_fit(*log, **options)


def notes(result):
    return result[-1][2].partition("; ")[2]


def assert_true(result, rel=0.05):
    assert {name: facts(result)[name] for name in TRUE} == pytest.approx(TRUE, rel=rel)


@pytest.mark.parametrize("rows", [[0], [1], [130], [599], [200, 201, 202], [0, 1, 300]])
def test_dropouts_are_left_out(rows):
    outputs = CLEAN + noise(0)
    outputs[rows] = 0
    result = fitted(outputs)
    assert_true(result)
    assert notes(result).startswith(f"left out {len(rows)} spike")
    assert facts(result)["rms"] == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize(
    ("height", "size", "is_left_out"), [(0.7, 0.02, 0), (1.4, 0.02, 1), (2, 0.5, 0), (5, 0.5, 1)]
)
def test_a_spike_must_be_large_beside_the_response_and_the_noise(height, size, is_left_out):
    outputs = CLEAN + noise(1, size)
    outputs[400] = CLEAN[400] + height
    assert ("spike" in notes(fitted(outputs))) == is_left_out


def test_a_steep_start_and_the_peaks_of_a_quick_signal_are_no_spikes():
    result = fitted(10 * lag(t[:100], 2), np.ones(100), before=0)
    assert facts(result)["T"] == pytest.approx(2) and not notes(result)
    pulses = 1.0 * (t % 100 >= 97)
    result = fitted(signal.lfilter([0, 0, 0.5], [1, -0.5], pulses) + noise(0, 0.002), pulses)
    assert facts(result)["K"] == pytest.approx(1, rel=0.02) and not notes(result)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("extra", "first", "words"),
    [
        (0.005 * t, 0, "a drift of 0.00"),
        (-0.008 * t, 0, "a drift of -0.00"),
        (8 * np.exp(-t / 50), 0, "not steady"),
        (0 * t, 1.5, "a first input"),
    ],
)
def test_what_the_input_did_not_cause_is_allowed_for(extra, first, words, seed):
    result = fitted(CLEAN + extra + noise(seed, rho=0.5), STEP + first * (t == 0))
    assert_true(result, rel=0.08)
    assert words in notes(result) and notes(result).count("allowed") == 1


def test_a_drift_an_unsteady_start_and_a_spike_together():
    outputs = CLEAN + 0.01 * t + 8 * np.exp(-t / 50) + noise(0) + 40 * (t == 300)
    assert_true(fitted(outputs))
    curve = np.array(fitted(outputs, show="curve")[1:])
    assert (curve[:, :2] == np.transpose([t, outputs])).all()
    assert curve[:, 2] == pytest.approx(CLEAN + 0.01 * t + 8 * np.exp(-t / 50), abs=0.05)
    assert "a drift of 0.01 per unit of time" in notes(fitted(outputs))
    assert curve[0, 2] == facts(fitted(outputs))["y0"]


@pytest.mark.parametrize(("slope", "is_taken"), [(0.0005, False), (0.003, True)])
def test_a_drift_that_hardly_moves_the_fit_leaves_it_alone(slope, is_taken):
    assert ("drift" in notes(fitted(CLEAN + slope * t + noise(0, 0.01)))) == is_taken


def test_a_level_that_was_falling_keeps_the_sign_of_its_gain():
    outputs = 50 + 0.05 * np.maximum(t - 112, 0) - 0.08 * t + noise(0)
    found = facts(fitted(outputs, model="integrator"))
    assert (found["K"], found["L"]) == pytest.approx((0.01, 12), rel=0.05)


@pytest.mark.parametrize("start", [1, 100])
@pytest.mark.parametrize("second", [5, 15, 40])
def test_no_term_soaks_up_a_second_lag(start, second):
    result = fitted(10 * two_lags(t - start - 5, second) + noise(0, 0.02), 5.0 * (t >= start))
    assert facts(result)["K"] == pytest.approx(2, rel=0.03) and not notes(result)


def test_a_drift_is_found_beside_a_second_lag():
    result = fitted(10 * two_lags(t - 105) + 0.008 * t + noise(0, 0.02))
    assert facts(result)["K"] == pytest.approx(2, rel=0.06) and "drift" in notes(result)


@pytest.mark.parametrize("seed", range(4))
def test_an_output_that_only_wanders_is_refused(seed):
    assert "does not follow" in sentence(fitted(noise(seed, 1, rho=0.95)))
    assert failed(fitted(np.cumsum(noise(seed))))


@pytest.mark.parametrize(("size", "is_fitted"), [(1.5, True), (12, False)])
def test_a_response_must_stand_out_from_correlated_noise(size, is_fitted):
    assert failed(fitted(CLEAN + noise(0, size, rho=0.8))) != is_fitted


@pytest.mark.parametrize(("rows", "is_fitted"), [(190, False), (300, True)])
def test_a_test_is_too_short_if_a_second_lag_would_change_the_gain(rows, is_fitted):
    result = fitted((10 * two_lags(t - 105) + noise(0, 0.01))[:rows])
    if is_fitted:
        assert facts(result)["K"] == pytest.approx(2, rel=0.1)
    else:
        assert "Log longer" in sentence(result)


@pytest.mark.parametrize(("T", "is_fitted"), [(0.25, False), (0.5, True)])
def test_samples_may_be_too_far_apart(T, is_fitted):
    result = fitted(10 * lag(t - 100.8, T) + noise(0, 0.002))
    if is_fitted:
        assert facts(result)["T"] == pytest.approx(T, rel=0.02)
    else:
        assert "Log faster" in sentence(result)


def test_a_response_that_rings_asks_for_the_second_order():
    outputs = signal.lsim(([2], [900, 12, 1]), STEP - 40, t, interp=False)[1] + noise(0)
    assert '"second order"' in sentence(fitted(outputs))
    assert facts(fitted(outputs, model="second-order"))["zeta"] == pytest.approx(0.2, rel=0.02)


@pytest.mark.parametrize("size", [0, 0.2])
def test_one_lag_fitted_as_two_keeps_its_gain(size):
    found = facts(fitted((CLEAN + noise(3, size))[::6], STEP[::6], t[::6], model="second order"))
    assert (found["K"], 2 * found["zeta"] * found["T"]) == pytest.approx((2, 50), rel=0.05)


@pytest.mark.parametrize("rho", [0, 0.8])
def test_the_standard_errors_are_the_scatter_of_repeated_tests(rho):
    results = [fitted(CLEAN + noise(seed, 0.1, rho))[:3] for seed in range(25)]
    scatter = np.std([[row[1] for row in rows] for rows in results], axis=0)
    stated = np.mean([[float(row[2].split("± ")[1]) for row in rows] for rows in results], axis=0)
    assert stated == pytest.approx(scatter, rel=0.4)


def test_a_move_that_is_negligible_beside_another_does_not_overflow():
    inputs = [[0.0, 1.0, 1e-300, 1e-150, 2.3e-308, 0.0, -1e308, 1e-20]]
    outputs = [[0.0, 1e-300, 0.0, 1e300, 0.0, 1e-20, 1e150, 2.3e-308]]
    result = sys_fit([[float(t) for t in range(8)]], inputs, outputs)
    assert "unexpected" not in result[1][0] and result[1][0].startswith("Error: ")


@pytest.mark.parametrize(
    ("before", "share", "slow"), [(3, 0.45, 60), (40, 0.45, 150), (40, 0.3, 150)]
)
def test_a_slow_tail_is_not_taken_for_a_drift(before, share, slow):
    since = t[:300] - before - 5
    outputs = (1 - share) * lag(since, 12) + share * lag(since, slow) + noise(0, 0.003, count=300)
    result = fitted(outputs, t >= before)
    assert "drift" not in notes(result) and facts(result)["K"] == pytest.approx(1, abs=0.17)
