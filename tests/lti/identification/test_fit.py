"""SYS.FIT on simulated logs, and on logs as people keep them."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from support.results import facts, sentence

from ss2tf_excel.udfs import sys_fit, sys_tf

MODELS = {"first order": {"T": 4.0}, "second order": {"T": 2.0, "zeta": 0.3}, "integrator": {}}


def response(times, inputs, K, L, y0, T=None, zeta=None):
    """Add up the closed-form response to each step of the input."""
    t = np.maximum(times[:, None] - times[1:] - L, 0)
    if zeta:
        a, b = np.roots([T * T, 2 * zeta * T, 1]).astype(complex)
        t = (1 + (b * np.exp(a * t) - a * np.exp(b * t)) / (a - b)).real
    elif T:
        t = -np.expm1(-t / T)
    return y0 + K * t @ np.diff(inputs)


def fitted(*log, model=None):
    return sys_fit(*(np.asarray(column, object)[:, None].tolist() for column in log), model)


TIMES = np.arange(60.0)
STEP = 40.0 + 5 * (TIMES >= 5)
OUTPUT = response(TIMES, STEP, 2, 3.4, 20, 4)


@pytest.mark.parametrize("unit", [1e-6, 1, 86400])
@pytest.mark.parametrize("model", MODELS)
def test_a_clean_log_with_uneven_and_repeated_times_and_several_steps(model, unit):
    rng = np.random.default_rng(0)
    times = 1000 + np.sort(rng.uniform(0, 80, 150).round(1))
    inputs = 50 + np.repeat([0, 3, -2, 4, 1, 1], 25) * 1.0
    true = {"K": -1.5, **MODELS[model], "L": 6.283, "y0": 300.0}
    found = facts(fitted(times * unit, inputs, response(times, inputs, **true), model=model))
    in_unit = {"T": unit, "L": unit, "K": 1 if MODELS[model] else 1 / unit}
    assert list(found) == [*true, "rms"] and found.pop("rms") < 1e-6
    assert found == pytest.approx(
        {k: v * in_unit.get(k, 1) for k, v in true.items()}, rel=1e-6, abs=0
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_noisy_square_wave_gets_the_best_of_its_many_minima(seed):
    rng, model = np.random.default_rng(seed), list(MODELS)[seed % 3]
    times = np.arange(0, 150, 0.5)
    inputs, true = (
        1.0 * (times % 24 >= 12),
        {"K": 2, "L": rng.uniform(0, 40), "y0": 0, **MODELS[model]},
    )
    outputs = response(times, inputs, **true) + 0.1 * rng.standard_normal(300)
    found = facts(fitted(times, inputs, outputs, model=model))
    near_truth = least_squares(lambda x: response(times, inputs, *x) - outputs, list(true.values()))
    assert found["rms"] <= np.sqrt(2 * near_truth.cost / 300) * (1 + 1e-8)
    rms = found.pop("rms")
    assert np.sqrt(np.mean((response(times, inputs, **found) - outputs) ** 2)) == pytest.approx(rms)


def test_the_result_is_a_range_of_parameters_and_no_system():
    result = fitted(TIMES, STEP, OUTPUT)
    plant = sys_tf("K*exp(-L*s)/(T*s+1)", result)
    assert [row[1] for row in plant] == pytest.approx([0.5, 0.25, 3.4])
    assert "not a system" in sentence(sys_tf(result))
    assert facts(fitted(TIMES, STEP, response(TIMES, STEP, 2, 0, 20, 4)))["L"] == 0


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ((TIMES, 0 * STEP, OUTPUT), "the before argument"),
        ((TIMES, STEP, 0 * OUTPUT), "output never changes"),
        ((TIMES, STEP, np.cos(TIMES**2)), "noise"),
        ((TIMES, TIMES // 59, OUTPUT), "Log longer"),
        ((TIMES[4:8], STEP[4:8], TIMES[4:8]), "at least 5"),
        ((TIMES, STEP, response(TIMES, STEP, 2, 3, 0)), '"integrator"'),
    ],
)
def test_a_log_that_cannot_be_fitted_says_why(log, words):
    assert words in sentence(fitted(*log))


@pytest.mark.parametrize(("noise", "too_short"), [(0.02, False), (0.3, True)])
def test_whether_a_short_test_tells_the_gain_depends_on_its_noise(noise, too_short):
    result = fitted(TIMES, STEP, response(TIMES, STEP, 2, 3, 0, 100) + noise * np.cos(TIMES**2))
    assert (
        "too short" in sentence(result)
        if too_short
        else facts(result)["K"] == pytest.approx(2, rel=0.1)
    )


def test_rounding_on_the_way_does_not_reach_the_tenth_digit():
    outputs = OUTPUT + 0.1 * np.cos(TIMES**2)
    first, second = (facts(fitted(TIMES, STEP, scale * outputs)) for scale in (1, 3))
    assert (second["T"], second["L"]) == pytest.approx((first["T"], first["L"]), rel=1e-11)
