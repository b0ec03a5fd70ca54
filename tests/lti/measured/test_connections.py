"""A measured response beside other systems, and in the functions that need a model."""

import math
from inspect import signature

import numpy as np
import pytest
from support.results import columns, failed, sentence
from support.sweeps import THREE_ROWS, by_decades, sweep

from ss2tf_excel import udfs
from ss2tf_excel.udfs import FUNCTIONS, sys_bode, sys_feedback, sys_parallel, sys_series


def plant(s):
    return 3 * np.exp(-0.1 * s) / (s + 1) ** 2


TABLE = sweep(plant, high=30)
S = 1j * columns(TABLE)[0]
OTHERS = [
    (-2.0, -2),
    ("(s+2)exp(-0.3s)/s", (S + 2) * np.exp(-0.3 * S) / S),
    (udfs.sys_tf("z/(z-0.5)", None, 0.1), 1 / (1 - 0.5 * np.exp(-0.1 * S))),
    (sys_feedback("exp(-s)/(s+2)"), 1 / ((S + 2) * np.exp(S) + 1)),
    (TABLE, plant(S)),
]


def values(table):
    _, gain, phase = columns(table)
    return 10 ** (gain / 20) * np.exp(1j * np.radians(phase))


@pytest.mark.parametrize(("other", "H"), OTHERS)
def test_connections_are_those_of_the_complex_values(other, H):
    G = plant(S)
    for table, expected in (
        (sys_series(other, TABLE), G * H),
        (sys_parallel(TABLE, other, 0), G + H),
        (sys_feedback(TABLE, other), G / (1 + G * H)),
        (sys_feedback(other, TABLE, 1), H / (1 - G * H)),
    ):
        assert table[0] == ["frequency (rad/s)", "magnitude (dB)", "phase (deg)"]
        assert values(table) == pytest.approx(expected, rel=1e-10)
        assert abs(np.diff(columns(table)[2])).max() < 180 and -360 < table[1][2] <= 180


def test_a_delay_keeps_its_whole_turns():
    phases = columns(sys_series(THREE_ROWS, "exp(-0.001s)"))[2]
    assert phases == pytest.approx([-126, -480, -3770])


def test_the_frequencies_are_those_that_all_parts_cover():
    in_kilohertz = [["kHz", "dB", "deg"], [0.5, 0, 0], [10, 0, 0]]
    assert columns(sys_series(THREE_ROWS, in_kilohertz))[0].tolist() == [1e3, 1e4]
    assert columns(sys_series(in_kilohertz, THREE_ROWS))[0].tolist() == [500, 1e4]
    sampled = udfs.sys_tf("1/z", None, 1 / 2000)
    assert columns(sys_series(sampled, THREE_ROWS))[0].tolist() == [100, 1e3]
    assert "Nyquist" in sentence(sys_series(udfs.sys_tf("1/z", None, 1 / 1999), THREE_ROWS))
    assert "other frequencies" in sentence(sys_series(THREE_ROWS, by_decades([0, 0], [0, 0])))
    assert "has more" in sentence(sys_series(THREE_ROWS, udfs.sys_ss(-1, [[1, 2]], 1)))
    assert "no gain in dB" in sentence(sys_series(THREE_ROWS, 0))


def test_values_between_and_beyond_the_rows():
    wanted = [[0, 100 * (1 - 1e-11), 100 * (1 - 1e-13), 10**2.5, 1e4 * (1 + 1e-13), 10001]]
    _, gain, phase = columns(sys_bode(THREE_ROWS, wanted, "Hz"))
    nan = math.nan
    assert gain == pytest.approx([nan, nan, 20, 10, -30, nan], nan_ok=True)
    assert phase == pytest.approx([nan, nan, -90, -105, -170, nan], nan_ok=True)
    assert udfs.sys_nyquist(THREE_ROWS)[1] == pytest.approx([200 * math.pi, 0, -10])


TAKE_A_MEASUREMENT = {
    *("SYS.SERIES", "SYS.PARALLEL", "SYS.FEEDBACK", "SYS.BODE", "SYS.NYQUIST"),
    *("SYS.MARGIN", "SYS.GET", "SYS.PLOT", "SYS.TUNE"),
}
TAKE_NO_SYSTEM = {"SYS.FIT", "SS2TF.SYMBOLIC"}


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - TAKE_A_MEASUREMENT - TAKE_NO_SYSTEM))
def test_every_other_function_says_that_a_measurement_has_no_model(name):
    given = {"signal": [[1, 1]], "poles": -1} | dict.fromkeys(("Q", "R", "K", "L", "x0"), 1)
    others = {k: v for k, v in given.items() if k in signature(FUNCTIONS[name]).parameters}
    if name == "SYS.SIMULATE":
        others["times"] = [[0, 1]]
    result = FUNCTIONS[name](THREE_ROWS, **others)
    assert failed(result) and "a measured response has no model" in sentence(result)
