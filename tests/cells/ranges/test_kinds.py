"""Ranges that are not rows, and labels that must not be ignored."""

import pytest
from support.results import facts, sentence

from ss2tf_excel.udfs import (
    ss2tf,
    ss2tf_symbolic,
    sys_get,
    sys_info,
    sys_margin,
    sys_place,
    sys_ss,
    sys_tf,
)

_ = None
LOG = [[0, 0], [1, 0.6], [2, 0.8], [3, 0.9], [4, 1]]
LAG = [[0, 0.2], [1, 0.1]]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([[_, "x", "v"], ["x", 0, 1], ["v", 2, 1]], "state matrix"),
        ([["A", "x", "v"], ["dx/dt", 0, 1], ["v_dot", 2, 1]], "SYS.SS"),
        ([["Cruise", _, _], [_, "u", "w"], ["du", 0, 1], ["dw", 2, 1]], "state matrix"),
        ([[_] * 4, [_, _, "x", "v"], [_, "X", 0, 1], [_, "V", 2, 1]], "state matrix"),
        ("\tx\tv\nx\t0\t1\nv\t2\t1", "state matrix"),
        *(([[name, "y"], *LOG], "SYS.FIT") for name in ("time", "Time (s)", "t", "time_ms")),
        ([["Run 7", _], ["Time", "Level"], ["s", "%"], *LOG], "SYS.FIT"),
        ([["time", 0, 1, 2], ["y", 0, 0.6, 0.8]], "TRANSPOSE"),
        (LOG, "headings"),
        ([[str(t), str(y)] for t, y in LOG], "headings"),
        ("[0 0; 1 0.6; 2 0.8; 3 0.9; 4 1]", "headings"),
        ([["num", "den"], [0, 10], [2, 1]], "TRANSPOSE"),
        ([["num", 0, 2], ["den", 10, 1], ["theta", 5, _]], "theta"),
        ([["num", 0, 2], ["den", 10, 1], [_, 5, _]], "below the denominator"),
        ([["poles", 10, 1], ["num", 0, 2]], "numerator"),
        ([[0, 2], [10, 1], ["delay [ms]", 500]], "in ms"),
        ([[0, 2], [10, 1], ["dead_time_us", 500]], "in us"),
        ([[0, 2, _], [10, 1, _], ["dt", 5, "µs"]], "in µs"),
        ([[0, 2], [1, -0.5], ["Ts (milliseconds)", 5]], "in milliseconds"),
    ],
)
def test_what_is_not_rows_is_named(cells, words):
    assert words in sentence(sys_info(cells, 1, 1))


@pytest.mark.parametrize(
    "cells",
    [
        LOG[:4],
        [[-1, 0], *LOG[1:]],
        [[0.2 * k, 1] for k in range(1, 6)],
        [[0, 1], *LOG[:4]],
        [[k, 0, 0, 0, 1] for k in range(5)],
        [[_, "s^1", "s^0"], ["T", 0, 2], ["den", 10, 1]],
        [["T", 1, 2, 3], ["den", 1, 3, 2]],
        [["Time constants", _], [0, 2], [10, 1]],
    ],
)
def test_rows_that_are_much_alike_stay_rows(cells):
    assert len(sys_tf(cells)) >= 2 and sys_tf(cells)[-1][0] == 1


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        ([["den", 10, 1], ["num", 0, 2]], LAG),
        ([[10, 1, "Denominator"], [0, 2, "Numerator"]], LAG),
        ([["D(s)", 10, 1], ["N(s)", 0, 2], ["Dead-time", 5, _]], [*LAG, ["delay", 5]]),
        ([[0, 2], [10, 1], ["delay (min)", 5]], [*LAG, ["delay", 5]]),
        ([[0, 2], [10, 1], ["sample_time, s", 5]], [*LAG, ["dt", 5]]),
        ("2e^{-5s}/(10s+1)", [*LAG, ["delay", 5]]),
    ],
)
def test_labels_are_followed(cells, rows):
    assert sys_tf(cells) == rows


def test_a_delay_without_brackets_is_shown_where_they_go():
    assert "e^(-5*s)" in sentence(sys_tf("2e^-5s/(10s+1)"))


@pytest.mark.parametrize(
    ("names", "gains"),
    [
        (["pole_re", "pole_im"], [[13, 4]]),
        (["PoleRe", "PoleIm"], [[13, 4]]),
        (["RealPart", "ImagPart"], [[13, 4]]),
        (["sigma", "w"], [[13, 4]]),
        (["a", "b"], None),
    ],
)
def test_headings_of_poles(names, gains):
    found = sys_place(sys_ss([[0, 1], [0, 0]], [[0], [1]]), [names, [-2, 3]])
    assert found == gains if gains else "headings" in sentence(found)


def test_stable_poles_may_stand_under_any_headings():
    plant = sys_ss([[0, 1], [0, 0]], [[0], [1]])
    for names in ["a", "b"], ["real pole", "fast pole"]:
        assert sys_place(plant, [names, [-2, -3]]) == [[6, 5]]
    sampled = sys_ss([[0, 1], [0, 0]], [[0], [1]], dt=1)
    assert sys_place(sampled, [["a", "b"], [0.5, 0.25]]) == [[0.125, -0.75]]


def test_zeros_and_ones():
    A = [[0, 1], [-2, -3]]
    assert ss2tf(A, "2*ones(2,1)", "eye(2)", "zeros(2,1)") == ss2tf(A, [[2], [2]], "eye(2)")
    assert ss2tf("zeros(2)", "np.ones((2,1))", "np.ones(2)") == [[2, 0, ""], [1, 0, 0]]
    assert ss2tf_symbolic("-a", "ones(1,1)", 1, "zeros(1,1)") == [["1 / (s + a)"]]


@pytest.mark.parametrize(
    ("written", "value"), [("12 V", 12), ("5 ms", 0.005), ("10kHz", 1e4), ("3s", 3), ("2 µA", 2e-6)]
)
def test_a_parameter_may_end_in_a_unit(written, value):
    assert sys_tf("K", [["K", written]]) == [[value], [1]]


def test_a_multiple_of_the_sample_time_is_no_value():
    assert "1.5Ts" in sentence(sys_tf("K", [["K", "1.5Ts"]]))


def test_a_fact_may_be_named_without_its_spaces():
    found = facts(sys_margin("4/(s+1)^3"))
    assert sys_get("4/(s+1)^3", [["PhaseMargin", "gain_margin"]]) == [
        [found["phase margin"], found["gain margin"]]
    ]


def test_a_choice_of_loop_says_that_the_others_stay_open():
    block = sys_ss([[-1, 0], [0, -1]], "eye(2)", [[1, 5], [5, 1]])
    assert "stay open" in sentence(sys_margin(block))
    assert "stay open" in sentence(sys_get(block, "gain margin"))
    assert "stay open" not in sentence(sys_get(block, "DC gain"))
