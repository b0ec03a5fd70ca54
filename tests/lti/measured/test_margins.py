"""The margins of a measured loop, against those of the model that was measured."""

import math

import numpy as np
import pytest
from support.results import facts, failed, near, sentence
from support.sweeps import HEADINGS, THREE_ROWS, by_decades, sweep

from ss2tf_excel.udfs import sys_bode, sys_get, sys_margin, sys_series

UNSHOWN = "not available"
LOOPS = {
    "4/(s+1)^3": lambda s: 4 / (s + 1) ** 3,
    "20/(s+1)^3": lambda s: 20 / (s + 1) ** 3,
    "5(s+1)^2/(s^3(s/20+1)^2)": lambda s: 5 * (s + 1) ** 2 / (s**3 * (s / 20 + 1) ** 2),
    "0.2(s+1)^2/s^3": lambda s: 0.2 * (s + 1) ** 2 / s**3,
    "exp(-0.5s)/s": lambda s: np.exp(-0.5 * s) / s,
    "8exp(-s)/s": lambda s: 8 * np.exp(-s) / s,  # unstable, with a positive phase margin
    "30s/(s+1)^4": lambda s: 30 * s / (s + 1) ** 4,
    "0.3/(s(s^2/4+0.05s+1))": lambda s: 0.3 / (s * (s**2 / 4 + 0.05 * s + 1)),
}


@pytest.mark.parametrize("text", LOOPS)
@pytest.mark.parametrize("turns", [0, -2, 1])
def test_a_fine_sweep_has_the_margins_of_its_model(text, turns):
    table = sweep(LOOPS[text], points=4001)
    table[1:] = [[w, gain, phase + 360 * turns] for w, gain, phase in table[1:]]
    expected = facts(sys_margin(text))
    if expected["lowest stable gain"] == 0:
        expected["lowest stable gain"] = UNSHOWN
    assert facts(sys_margin(table)) == near(expected, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_verdict_on_noisy_sweeps_is_that_of_the_closed_loops_poles(seed):
    rng, verdicts = np.random.default_rng(seed), set()
    for k in range(60):
        num = np.atleast_1d(np.poly(-(10 ** rng.uniform(-1, 0, rng.integers(3)))))
        den = np.poly([*[0] * len(num), *-(10 ** rng.uniform(0, 1, 2))])
        crossover = 1j * 10 ** rng.uniform(-0.8, 1)
        num = num * abs(np.polyval(den, crossover) / np.polyval(num, crossover))
        poles = np.roots(np.polyadd(num, den))
        if abs(poles.real / abs(poles)).min() < 0.03:
            continue  # The noise could decide.

        def loop(s, num=num, den=den):
            return np.polyval(num, s) / np.polyval(den, s)

        verdict = facts(sys_margin(sweep(loop, 0.01, 100, 120, 0.01, 1e-3, k)))["closed loop"]
        assert verdict == ("stable" if poles.real.max() < 0 else "unstable")
        verdicts.add(verdict)
    assert len(verdicts) == 2


def test_what_the_table_does_not_show_is_not_available():
    result = sys_margin(THREE_ROWS, "Hz")
    assert result[0] == ["closed loop", "stable", "assumes no unstable pole in the open loop"]
    assert [name for name, value in facts(result).items() if value == UNSHOWN] == [
        *("gain margin", "phase crossover", "lowest stable gain", "highest stable gain")
    ]
    assert facts(result)["delay margin"] == pytest.approx(60 / 360 / 1000)
    [[margin, gain_margin, bandwidth, ultimate]] = sys_get(
        THREE_ROWS, [["phase margin", "gain margin", "bandwidth", "ultimate gain"]]
    )
    assert margin == 60 and {*map(type, (gain_margin, bandwidth, ultimate))} == {RuntimeError}


def test_the_peak_sensitivity_lies_between_rows():
    share = np.linspace(0, 1, 200_001)
    loop = 10 ** (-1.5 * share) * np.exp(1j * np.radians(-120 - 50 * share))
    assert sys_get(THREE_ROWS, "Ms") == [[pytest.approx(1 / abs(1 + loop).min(), rel=1e-9)]]


@pytest.mark.parametrize(("high", "shown"), [(15, False), (20, True)])
def test_a_sensitivity_that_is_still_rising_is_given_only_if_it_cannot_rise_far(high, shown):
    peak = facts(sys_margin(sweep(lambda s: 1 / s, high=high)))["peak sensitivity"]
    assert peak == (pytest.approx(-10 * math.log10(1 + high**-2)) if shown else UNSHOWN)


@pytest.mark.parametrize(("last", "margin"), [(-209, 10 + 20 * 60 / 89), (-211, UNSHOWN)])
def test_a_phase_crossover_in_a_jump_is_not_shown(last, margin):
    table = by_decades([10, -10, -30], [-90, -120, last])
    assert facts(sys_margin(table))["gain margin"] == near(margin)


@pytest.mark.parametrize(("ripple", "shown"), [(0.15, True), (0.2, False)])
def test_a_phase_crossover_in_noise_is_not_shown(ripple, shown):
    table = sweep(LOOPS["4/(s+1)^3"])
    for k, row in enumerate(table[1:]):
        row[1] += ripple * (-1) ** k  # Each bend is four times this.
    margin = facts(sys_margin(table))["gain margin"]
    assert margin == (pytest.approx(6.02, abs=ripple) if shown else UNSHOWN)


@pytest.mark.parametrize(("ripple", "refused"), [(0.35, False), (0.4, True)])
def test_a_gain_crossover_in_heavy_noise_is_refused(ripple, refused):
    table = sweep(LOOPS["4/(s+1)^3"])
    for k, row in enumerate(table[1:]):
        row[1] += ripple * (-1) ** k
    result = sys_margin(table)
    assert "too noisy" in sentence(result) if refused else result[0][1] == "stable"


@pytest.mark.parametrize("seed", range(5))
def test_a_noise_floor_gives_no_gain_margin(seed):
    table = sweep(lambda s: 1 / (s * (s / 1e5 + 1)), high=1e5, floor=1e-3, seed=seed)
    found = facts(sys_margin(table))
    assert (found["closed loop"], found["gain margin"]) == ("stable", UNSHOWN)


def test_a_coarse_sweep_of_a_resonance_is_not_taken_for_noise():
    table = sweep(lambda s: 0.1 / (s * (s**2 / 4 + 0.3 * s + 1)), points=41)
    assert facts(sys_margin(table))["gain margin"] == pytest.approx(21.6, abs=0.2)


@pytest.mark.parametrize(
    ("phase", "verdict"),
    [(-180 + 1e-8, "stable"), (-180 + 1e-10, "marginally stable"), (-180 - 1e-8, "unstable")],
)
def test_a_curve_through_minus_one(phase, verdict):
    assert sys_margin(by_decades([30, 0, -40], [-130, phase, -200]))[0][1] == verdict


@pytest.mark.parametrize(
    ("gains", "phases", "words"),
    [
        ([-1, -20], [-90, -90], "nowhere above 0 dB"),
        ([20, 0], [-90, -90], "does not end below 0 dB"),
        ([10, -10, -5.9], [-90, -90, -90], "may lie above the table"),
        ([10, -10, -6.1], [-90, -90, -90], None),
        ([10, -8.1, -5], [-90, -90, -90], "may lie above the table"),
        ([10, -7.9, -5], [-90, -90, -90], None),
        ([20, -0.1], [-90, -90], None),
        ([15, -5.9, -30], [-90, -90, -181], "jumps by 91° from 10 rad/s to 100 rad/s"),
        ([15, -5.9, -30], [-90, -90, -179], None),
        ([15, -6.1, -30], [-90, -90, -181], None),
        ([20, 0, -20], [1, 1, 1], "write SYS.SERIES(-1, table)"),
        ([20, 0, -20], [-1, -1, -1], None),
        ([20, 0, -20], [-181, -181, -181], "cannot be judged"),
        ([-1, -12, 5, -30], [-50, -50, -50, -120], "may lie below the table"),
        ([-1, -10, 5, -30], [-50, -50, -50, -120], None),
        ([20, 20, 20, 20, -1], [0, 70, 140, 210, 220], "anticlockwise"),
    ],
)
def test_a_table_that_cannot_be_judged_says_why(gains, phases, words):
    result = sys_margin(by_decades(gains, phases))
    assert words in sentence(result) if words else not failed(result)


def test_a_crossover_in_the_first_rows_is_not_judged_by_their_noise():
    rows = [[1.0, 0.3, -90], [1.01, -0.3, -90], [1.25, -2, -90], [10.0, -20, -90]]
    assert facts(sys_margin([HEADINGS, *rows]))["phase margin"] == 90


def test_a_reversed_sign_is_refused_until_it_is_put_right():
    table = sweep(lambda s: -np.exp(-0.5 * s) / s)
    assert "SYS.SERIES(-1" in sentence(sys_margin(table))
    assert sys_get(sys_series(-1, table), "phase margin") == [[pytest.approx(61.35, abs=0.01)]]


def test_an_unstable_plant_is_refused():
    assert "unstable plant" in sentence(sys_margin(sys_bode("3/(s-1)")))
