"""The facts and the text that tuning rules need."""

import math

import pytest
from support.results import sentence

from ss2tf_excel.udfs import ss2tf_symbolic, sys_get, sys_tf

NONE = None


def got(system, *names):
    [row] = sys_get(system, [list(names)])
    return [NONE if isinstance(cell, RuntimeError) else cell for cell in row]


@pytest.mark.parametrize(
    ("loop", "gain", "period"),
    [
        ("1/(s+1)^3", 8, math.tau / 3**0.5),
        ("8/(s+1)^3", 1, math.tau / 3**0.5),
        ("2000/(s+1)^3", 0.004, math.tau / 3**0.5),
        ("1/(s(s+1)(s+2))", 6, math.tau / 2**0.5),
        ("3exp(-2s)/s", math.pi / 12, 8),
        ("2exp(-5s)", 0.5, 10),
        (sys_tf("1/(z-1)", None, 0.1), 2, 0.2),
        ("1/(s+1)^2", "infinite", NONE),
        ("-1/(s+1)", NONE, NONE),  # It runs away without oscillating.
        ("(1-s)/(s+1)", NONE, NONE),  # It does so through infinity.
        ("(s+1)^2/s^3", NONE, NONE),  # Small gains are unstable.
        ("2exp(-0.1s)/(s-1)", NONE, NONE),
        ("1/s^2", NONE, NONE),
    ],
)
def test_the_ultimate_gain_and_period(loop, gain, period):
    assert got(loop, "ultimate gain", "ultimate period") == pytest.approx([gain, period])


@pytest.mark.parametrize("loop", ["4/(s+1)^3", "exp(-s)/(2s)"])
def test_ms_is_the_peak_sensitivity_as_a_ratio(loop):
    ratio, decibels = got(loop, "Ms", "peak sensitivity")
    assert ratio == pytest.approx(10 ** (decibels / 20)) and got(f"9*{loop}", "Ms") == [NONE]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("min(T,8*L)", 80),
        ("MAX(T,8*L,1/3)", 200),
        ("2max(-1,min(L,(T+1)))", 20),
        ("1*(min(T,L))", 10),
        ("max(L+1)", 77),  # a parameter, times a bracket
    ],
)
def test_min_and_max_of_constants(text, value):
    assert sys_tf(text, [["T", 200], ["L", 10], ["max", 7]]) == [[value], [1]]


def test_min_takes_no_variable_and_no_symbol():
    assert "only constants" in sentence(sys_tf("min(s,2)"))
    assert "only constants" in sentence(ss2tf_symbolic("min(a,b)", 1, 1))
