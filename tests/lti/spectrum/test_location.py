"""One judgement of each root, which stability, DC gain, phase and grids all follow."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from support.models import from_roots, rotated
from support.plants import random_roots, sampled
from support.results import columns

from ss2tf_excel.udfs import ss2tf_info, ss2zpk, ss_bode, ss_step, tf2ss, tf_text


def info(*model, **options):
    return dict(ss2tf_info(*model, **options))


def typed(model):
    """Keep the fifteen digits that Excel keeps of a typed number."""
    return [np.vectorize(lambda x: float(f"{x:.15g}"))(m).tolist() for m in model]


def butterworth(order, cutoff, kind="low"):
    rows = np.array(signal.butter(order, cutoff, kind)).tolist()
    return [tf2ss(rows, matrix) for matrix in "ABCD"]


@given(st.integers(0, 2**32), st.integers(0, 2), st.sampled_from([0.1, 0.01]), st.booleans())
def test_the_readers_agree_on_integrators(seed, integrators, dt, is_typed):
    rng = np.random.default_rng(seed)
    lags = random_roots(rng, rng.integers(1, 3), decades=0.5, least_damping=0.2) * 3
    model = sampled([], [*lags, *[0] * integrators], dt)
    model = typed(model) if is_typed else model

    facts = info(*model, dt=dt)
    assert facts["stability"] == ("stable", "marginally stable", "unstable")[integrators]
    assert (facts["DC gain"] == "infinite: a pole at z = 1") == bool(integrators)
    assert (columns(ss2zpk(*model, dt=dt))[3] == 0).sum() == integrators
    omega, _, phase = table = columns(ss_bode(*model, dt=dt))
    assert np.isfinite(table).all() and omega[0] > abs(lags).min() / 101
    assert -20 < phase[0] + 90 * integrators < 0
    assert np.isfinite(columns(ss_step(*model, dt=dt))).all()


def test_a_slow_pole_is_no_integrator():
    model = 0.99999995, 5e-8, 1, 0
    facts = info(*model, dt=0.001)
    assert facts["stability"] == "stable" and facts["DC gain"] == pytest.approx(1, rel=1e-8)
    assert -10 < columns(ss_bode(*model, dt=0.001))[2, 0] < 0
    assert columns(ss_step(*model, dt=0.001))[1, -1] == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("order", [3, 4, 6, 8, 10])
def test_a_filter_is_stable_or_cannot_be_told(order):
    verdicts = []
    for cutoff in np.geomspace(0.3, 1e-5 if order < 4 else 1e-4 if order < 5 else 1e-3, 25):
        facts = info(*butterworth(order, cutoff), dt=1)
        verdicts.append(facts["stability"].split(":")[0])
        gain = facts["DC gain"]
        assert gain.startswith("not available") if type(gain) is str else abs(gain - 1) < 0.1
    assert verdicts[0] == "stable" and set(verdicts) == {"stable", "not available"}
    assert "SYS.SS" in facts["stability"]


@pytest.mark.parametrize("kind", ["low", "high"])
@pytest.mark.parametrize(("order", "cutoff"), [(2, 0.002), (3, 0.1), (4, 0.002), (6, 0.05)])
def test_default_tables_of_filters_have_every_value(order, cutoff, kind):
    model = butterworth(order, cutoff, kind)
    omega, *_ = table = columns(ss_bode(*model, dt=0.001))
    assert np.isfinite(table).all() and len(omega) == 401 and (np.diff(omega) > 0).all()
    assert np.isfinite(columns(ss_step(*model, dt=0.001))).all()
    zeros, poles, _ = signal.butter(order, cutoff, kind, output="zpk")
    z = np.exp(0.001j * omega[0])
    phase = np.angle(z - zeros, deg=True).sum() - np.angle(z - poles, deg=True).sum()
    assert table[2, 0] == pytest.approx(phase, abs=0.1)


def test_an_undamped_mode_drops_the_phase_wherever_rounding_puts_it():
    for seed in range(8):
        model = rotated(*from_roots([], [2j, -2j, -1]), seed=seed)
        assert ss_bode(*model, 100)[1][2] == pytest.approx(-180 - math.degrees(math.atan(100)))
    for dt in 0.1, 0.03, 0.007:
        phase = columns(ss_bode(*sampled([], [0, 3j, -3j], dt), [[1, 5]], dt=dt))[2]
        assert phase == pytest.approx([-90, -270] - 1.5 * np.degrees([dt, 5 * dt]), abs=1e-3)


@pytest.mark.parametrize(
    ("zeros", "poles", "gain", "start"),
    [
        ([], [-1], -1, 180),
        ([-1], [-10, -20], -1, -180),
        ([], [0, -1], -1, 90),
        ([0], [-1, -1], -1, -90),
        ([0], [5.6, -5.6, -0.14], 4.5, -90),  # an inverted pendulum
        ([0, 0], [-1, -1, -1], -1, 0),
        ([0, 0, 0], [-1] * 4, 1, 270),
    ],
)
def test_where_the_phase_starts(zeros, poles, gain, start):
    assert ss_bode(*from_roots(zeros, poles, gain), 1e-6)[1][2] == pytest.approx(start, abs=0.01)


@pytest.mark.parametrize(
    ("A", "dt", "words"),
    [
        ([[-1e-16, 1], [-1e-16, 0]], None, "below 1e-12"),
        ([[0, 1], [-1, -1e-16]], None, "below 1e-12"),
        ([[1e-13, 1], [0, -1]], None, "below 1e-12"),
        ([[1.9049, -0.9048], [1, 0]], 0.1, "five digits"),
        ([[-0.33333, 0.14286], [0.77778, -0.33333]], None, "five digits"),
        ([[-1, 6e-17], [1, -2]], None, "none"),
        ([[0, 1], [0, -1.2345]], None, "none"),
        ([[0, 1], [-1.2345, 0]], None, "none"),
        ([[1.99, -0.99], [1, 0]], 0.1, "none"),
        ([[1.7236, -0.7408], [1, 0]], 0.1, "none"),
    ],
)
def test_the_warning_speaks_when_the_verdict_is_fragile(A, dt, words):
    assert words in info(A, [[1], [0]], [[0, 1]], dt=dt)["warning"]


def test_text_in_z_keeps_the_system():
    rows = [[0, 9.996e-09, 9.992e-09], [1, -1.9988005196321617, 0.9988007197120864]]
    [[written]] = tf_text(rows, "z")
    a1, a2 = (float(word.strip("z)")) for word in written.split()[-3::2])
    assert 1 - a1 + a2 == pytest.approx(sum(rows[1]), rel=5e-4) and len(repr(a1)) < 15
    assert "1.9988z" in tf_text(rows, "z", 6)[0][0] and "1.9988s" in tf_text(rows)[0][0]
    assert tf_text([[0, 1 / 3], [1, -0.5]], "z") == [["0.333333 / (z - 0.5)"]]
