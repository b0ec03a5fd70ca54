"""SYS.MARGIN."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from support.models import from_roots, rotated
from support.plants import random_plant, rows_of
from support.results import columns, facts, near, sentence

from ss2tf_excel import udfs
from ss2tf_excel.udfs import (
    sys_bode,
    sys_c2d,
    sys_feedback,
    sys_margin,
    sys_series,
    sys_ss,
    sys_step,
    sys_tf,
)

SEEDS = st.integers(0, 2**32)


def random_loop(seed, dt):
    rng = np.random.default_rng(seed)
    zeros, poles, gain = random_plant(rng, 4, decades=0.7, least_damping=0.05)
    extra = [[], [0], [0], [0.3]][rng.integers(4)]
    rows = rows_of(zeros, [*poles, *extra], gain * 10 ** rng.uniform(-1, 1))
    return sys_c2d(rows, dt) if dt else rows


def is_stable(loop, gain, dt):
    poles = np.roots(np.add(np.multiply(gain, loop[0]), loop[1]))
    return (abs(poles) < 1).all() if dt else (poles.real < 0).all()


@settings(max_examples=150)
@given(SEEDS, st.sampled_from([None, 0.2]))
def test_a_loop_is_stable_just_inside_its_stable_gains_and_not_outside(seed, dt):
    found = facts(sys_margin(loop := random_loop(seed, dt)))
    assert (found["closed loop"] == "stable") == is_stable(loop, 1, dt)
    for limit, inward in (found["lowest stable gain"], 1e-4), (found["highest stable gain"], -1e-4):
        if limit in (0, "infinite"):
            assert is_stable(loop, 1e4 if limit else 1e-4, dt)
        elif limit != "none":
            assert is_stable(loop, limit * (1 + inward), dt)
            assert not is_stable(loop, limit * (1 - inward), dt)


@settings(max_examples=80)
@given(SEEDS, st.sampled_from([None, 0.2]))
def test_against_a_fine_grid(seed, dt):
    found = facts(sys_margin(loop := random_loop(seed, dt)))
    assert found == near(facts(sys_margin(sys_ss(loop))), rel=1e-7, abs=1e-9)

    def L(w):
        point = np.exp(1j * w * dt) if dt else 1j * w
        return np.polyval(loop[0], point) / np.polyval(loop[1], point)

    values = L(np.geomspace(1e-5, math.pi / dt if dt else 1e6, 200_000))
    peak = -20 * np.log10(abs(1 + values).min())
    assert peak - 1e-6 <= found["peak sensitivity"] < peak + 0.05
    crossings = values[:-1][np.diff(abs(values) > 1)]
    if not len(crossings):
        assert (found["phase margin"], found["gain crossover"]) == ("infinite", "none")
        return
    assert abs(found["phase margin"]) == near(abs(np.angle(-crossings, deg=True)).min(), abs=0.2)
    assert -L(found["gain crossover"]) == near(
        np.exp(1j * math.radians(found["phase margin"])), abs=1e-7
    )


def test_the_table():
    crossover = math.sqrt(4 ** (2 / 3) - 1)
    margin = math.pi - 3 * math.atan(crossover)
    assert sys_margin("4/(s+1)^3", "Hz") == [
        [label, near(value, rel=1e-12), unit]
        for label, value, unit in [
            ["closed loop", "stable", ""],
            ["gain margin", 20 * math.log10(2), "dB"],
            ["phase crossover", math.sqrt(3) / math.tau, "Hz"],
            ["phase margin", math.degrees(margin), "deg"],
            ["gain crossover", crossover / math.tau, "Hz"],
            ["delay margin", margin / crossover, "s"],
            ["lowest stable gain", 0, ""],
            ["highest stable gain", 2, ""],
            ["peak sensitivity", 20 * math.log10(3), "dB"],
        ]
    ]


@pytest.mark.parametrize(
    ("loop", "expected"),
    [
        ("2/(s-1)", {"phase crossover": 0, "lowest stable gain": 0.5, "phase margin": 60}),
        (
            [[0, 0.5], [1, -1], ["dt", 0.1]],
            {"phase crossover": 10 * math.pi, "highest stable gain": 4},
        ),
        (
            "1/s^2",
            {
                "closed loop": "marginally stable",
                "gain margin": 0,
                "phase margin": 0,
                "peak sensitivity": "infinite",
            },
        ),
        (
            "8/(s+1)^3",
            {
                "closed loop": "marginally stable",
                "delay margin": "none",
                "peak sensitivity": "infinite",
            },
        ),
        (0.5, {"closed loop": "stable", "gain margin": "infinite", "delay margin": "infinite"}),
        ("0.5(1-s)/(1+s)", {"phase crossover": "infinite", "highest stable gain": 2}),
        ("(2s+1)/(s+2)", {"delay margin": 0}),
        (
            [[0, 0.1 * 3], [1, 0.3]],
            {"phase margin": 180, "gain crossover": 0, "delay margin": "infinite"},
        ),
        (sys_series("s/(s+1)", "1/s"), {"closed loop": "marginally stable", "peak sensitivity": 0}),
        (sys_c2d("10/((s+1.1)(s+2.3))", 0.01, "tustin"), {"gain margin": "infinite"}),
        (
            sys_ss(*rotated(*from_roots([-1], [3j, -3j]))),
            {"gain margin": "infinite", "lowest stable gain": 0},
        ),
        (sys_c2d("(s+0.3)/(s^2(s+7))", 0.01), {"closed loop": "stable", "lowest stable gain": 0}),
    ],
    ids=lambda value: str(value)[:24],
)
def test_loops_at_the_edges(loop, expected):
    found = facts(sys_margin(loop))
    assert {label: found[label] for label in expected} == near(expected, rel=1e-9, abs=1e-12)


def test_a_resonance_too_sharp_for_any_grid():
    found = facts(sys_margin("1e-9 / (s (s^2 + 2e-9 s + 1))"))
    assert found["gain margin"] == near(20 * math.log10(2), rel=1e-9)
    assert found["phase crossover"] == near(1, rel=1e-12)


def test_refusals():
    assert "no solution" in sentence(sys_margin(-1))
    lost = sys_tf(sys_c2d("1/(s+1)^6", 1e-3))
    assert "as a block, with SYS.SS" in sentence(sys_margin(lost), ArithmeticError)


def assert_margins_match_the_response(loop):
    found = facts(sys_margin(loop))
    _, dB, phase = columns(sys_bode(loop, [[found["phase crossover"], found["gain crossover"]]]))
    assert found["closed loop"] == "stable"
    assert [*dB, *phase] == pytest.approx(
        [-found["gain margin"], 0, -180, found["phase margin"] - 180], abs=1e-7
    )


def test_a_sampled_heat_rod():
    A = 16.81 * (np.eye(40, k=1) + np.eye(40, k=-1) - np.diag([2] * 39 + [1]))
    rod = sys_ss(A.tolist(), (50 * np.eye(40, 1)).tolist(), np.eye(1, 40, 39).tolist())
    assert_margins_match_the_response(sys_c2d(rod, 0.1))


def test_a_dead_time_of_200_samples():
    parts = sys_c2d("1.2+0.02/s", 0.1, "tustin"), sys_c2d("1/(60s+1)", 0.1)
    loop = sys_series(*parts, sys_tf("z^-200", dt=0.1))
    assert_margins_match_the_response(loop)
    num, den, _ = closed = sys_feedback(loop)
    expected = signal.lfilter(num, den, np.ones(1501))[[500, 1500]]
    assert columns(sys_step(closed, [[50, 150]]))[1] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("gain", "margin"), [(2, 0), (1, 0), (0.5, 0.2)])
def test_a_discrete_loop_with_gain_at_the_nyquist_frequency_has_no_delay_margin(gain, margin):
    loop = udfs.sys_c2d(f"{gain}(s+1)/s", 0.1, "tustin")
    [[found]] = udfs.sys_get(loop, "delay margin")
    assert found > margin if margin else found == 0
    if gain == 2:
        delayed = udfs.sys_series(loop, udfs.sys_tf("1/z", None, 0.1))
        assert udfs.sys_get(delayed, "closed loop") == [["unstable"]]


def test_a_sampled_double_integrator_has_no_gain_margin_to_spare():
    plant = sys_c2d(sys_ss([[0, 1], [0, 0]], [[0], [1 / 4920]], [[1, 0]]), 0.022, "backward")
    found = facts(sys_margin(sys_series(2.15e6, sys_tf("1/z", dt=0.022), plant)))
    assert (found["closed loop"], found["gain margin"]) == ("marginally stable", 0)
    assert found["phase crossover"] == pytest.approx(21.093100204963054)
