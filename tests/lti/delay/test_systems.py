"""Writing a delay, connecting and sampling it, and never losing it."""

from inspect import signature

import numpy as np
import pytest
from scipy.signal import sosfilt
from support.designs import matrices
from support.results import assert_close, columns, facts, failed, sentence

from ss2tf_excel import udfs
from ss2tf_excel.udfs import (
    FUNCTIONS,
    sys_c2d,
    sys_feedback,
    sys_parallel,
    sys_series,
    sys_ss,
    sys_step,
    sys_tf,
)

ROWS = [[0, 0.2], [1, 0.1], ["delay", 5]]
LOOP = sys_feedback("0.5exp(-s)/s")


@pytest.mark.parametrize(
    "system",
    [
        "2*exp(-5s)/(10s+1)",
        "2e^(-s*L)/(10s+1)",
        "-(exp(-2s)*(-2))/(10s+1)/exp(3*s)",
        "G(s) = 2/(10s+1)*exp(-2*L*s/2)",
        "tf(2,[10 1],'InputDelay',L)",
        'zpk([],-0.1,0.2,"IODelay",2,OutputDelay=3)',
        [[2, None], [10, 1], ["Dead time (s)", 5]],
        [["num", 0, 2], ["den", 10, 1], ["delay", 5, None]],
        udfs.tf_text(ROWS),
        sys_ss(ROWS),
        sys_series("exp(-4.9s)", "2exp(-0.1s)/(10s+1)"),
    ],
)
def test_the_spellings_of_a_delay(system):
    assert sys_tf(system, [["L", 5]]) == ROWS


def test_no_delay_writes_no_row_and_e_may_be_a_parameter():
    assert sys_tf("exp(-0*s)/(s+1)") == sys_tf([[0, 1], [1, 1], ["delay", 0]]) == [[0, 1], [1, 1]]
    assert sys_tf("e^(-2)*exp(0)", [["e", 2]]) == [[0.25], [1]]
    assert sys_series("exp(-0.1s)", "exp(-0.2s)") == [[1, ""], [1, ""], ["delay", 0.3]]
    assert sys_parallel("exp(-s)/s", "2exp(-s)") == [[2, 1], [1, 0], ["delay", 1]]
    assert udfs.ss2tf(sys_ss(ROWS)) == [[0.2, ""], [1, 0.1], ["delay", 5]]


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (sys_tf, ["exp(2s)"], "below 0"),
        (sys_tf, ["exp(-s^2)"], "constant L"),
        (sys_tf, ["1/(1+exp(-s))"], "multiply the whole"),
        (sys_tf, ["tf(1,[1 1],0.1,'InputDelay',2)"], "z^-n"),
        (sys_tf, [ROWS, None, 0.1], "z^-n"),
        (sys_tf, [[*ROWS, ["dt", 0.1]]], "must come last"),
        (sys_tf, [[[0, 1], [1, 1], ["dt", 0.1], ["delay", 1]]], "z^-n"),
        (sys_tf, [[[0, 0, 1], [1, 1, 1], ["delay", 1, 2]]], "one delay"),
        (sys_series, ["exp(-s)", sys_c2d("1/s", 1)], "SYS.C2D"),
        (sys_series, [LOOP, LOOP], "SYS.C2D"),
        (sys_parallel, ["exp(-s)", 1], "SYS.C2D"),
        (sys_parallel, [LOOP, "exp(-s)"], "SYS.C2D"),
        (sys_feedback, [LOOP], "SYS.C2D"),
        (sys_feedback, [[[0, 1], [1, 0], [1, 1], ["delay", 1]]], "one input and output"),
        (sys_step, [LOOP[:-1]], "whole delayed loop"),
        (sys_step, [LOOP[1:]], "must come last"),
        (sys_step, [sys_feedback("s+1", "exp(-s)/s^2")], "improper"),
        (udfs.sys_stepinfo, [sys_feedback("2exp(-s)/s")], "unstable"),
        (udfs.sys_zpk, [LOOP], "pade"),
        (sys_c2d, [ROWS, 0.3, "tustin"], '"zoh"'),
    ],
)
def test_what_cannot_be_done_says_why(function, arguments, words):
    assert words in sentence(function(*arguments))


# What each function needs after its system, and the functions that take no system at all.
OTHER_ARGUMENTS = {
    "second": 2,
    "dt": 0.1,
    "signal": [[1, 1, 1]],
    "facts": [["settling time"]],
    "poles": -1,
    "controller": "PI",
    "crossover": 1,
    **dict.fromkeys(("Q", "R", "K", "L", "x0"), 1),
}
WITHOUT_A_SYSTEM = {"SYS.FIT", "SYS.PLOT", "SS2TF.SYMBOLIC"}
REFUSE_A_DELAY = {
    *("TF2SS", "SYS.RLOCUS", "SYS.INITIAL", "SYS.STATEFEEDBACK", "SYS.REGULATOR"),
    *("SYS.PLACE", "SYS.OBSERVER", "SYS.LQR", "SYS.KALMAN"),
}
TAKE_A_LOOP = {
    *("SYS.SERIES", "SYS.BODE", "SYS.NYQUIST", "SYS.INFO", "SYS.GET", "SYS.STEPINFO"),
    *("SYS.STEP", "SYS.IMPULSE", "SYS.SIMULATE"),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_honours_a_delay_or_refuses_it(name):
    def call(system):
        others = {
            k: v for k, v in OTHER_ARGUMENTS.items() if k in signature(FUNCTIONS[name]).parameters
        }
        if name not in ("SYS.C2D", "SYS.SECTIONS"):
            others.pop("dt", None)
        if name == "SYS.PARALLEL":
            others["second"] = system
        return FUNCTIONS[name](
            system, **others, **{"times": [[0, 2, 4]]} if "signal" in others else {}
        )

    block = sys_ss(-1, 1, 1)
    plain, short, long = (call(sys_series(block, f"exp(-{L}s)")) for L in (0, 0.5, 1))
    loops = [call(sys_feedback(block, f"exp(-{L}s)")) for L in (0.5, 1)]
    assert failed(plain) == (name in WITHOUT_A_SYSTEM)
    if name in REFUSE_A_DELAY:
        assert "pade" in sentence(short)
    elif name in WITHOUT_A_SYSTEM:
        assert failed(short)
    elif name == "SYS.MODES":  # A delay at the input moves no eigenvalue.
        assert plain == short
    else:
        assert not failed(short) and len({repr(plain), repr(short), repr(long)}) == 3
    if name in TAKE_A_LOOP:
        assert not failed(loops[0]) and repr(loops[0]) != repr(loops[1])
    else:
        assert "unexpected" not in sentence(loops[0])


def test_a_delay_shifts_each_response_and_is_exactly_0_until_then():
    text, times = "(2s+1)/(s+1)", np.array([0, 0.29, 3 * 0.1, 1.3])
    step, impulse = (
        columns(f(f"exp(-0.3s)*{text}", [times.tolist()]))[1] for f in (sys_step, udfs.sys_impulse)
    )
    assert_close([step, impulse], [[0, 0, 2, 1 + np.exp(-1)], [0, 0, -1, -np.exp(-1)]])
    times, response = columns(sys_step(f"exp(-30s)*{text}"))
    assert times[0] == 0 and times[-1] > 34 and (np.diff(times) > 0).all()
    assert_close([response], [(times >= 30) * (1 + np.exp(-abs(times - 30)))])
    found = udfs.sys_get("exp(-30s)*(s+3)/(s+2)", [["settling time", "transient time"]])
    assert_close(found, [[30 + np.log(50 / 3) / 2] * 2])


def test_a_delayed_simulation_of_two_inputs():
    system = sys_series(sys_ss(0, [[1, 10]], 1), "exp(-0.7s)")
    found = columns(udfs.sys_simulate(system, [[0, 1], [1, 1], [3, 1]], [[5, 6, 8]]))[1]
    assert_close([found], [[0, 0.3**2 / 2 + 3, 2.3**2 / 2 + 23]])


@pytest.mark.parametrize("delay", [0.03, 0.2, 0.25, 0.3, 1.99])
@pytest.mark.parametrize("text", ["(s+2)/(s+1)", "1/(s(s^2+s+9))", "s/(s+1)^2", "2"])
def test_a_zero_order_hold_is_exact_for_any_delay(text, delay):
    system, times = f"exp(-{delay}s)*{text}", [(np.arange(30) / 10).tolist()]
    expected = columns(sys_step(system, times))[1]
    for form in system, sys_ss(system):
        np.testing.assert_allclose(
            columns(sys_step(sys_c2d(form, 0.1), times))[1], expected, atol=1e-10
        )
    sections = udfs.sys_sections(system, 0.1)[1:]
    np.testing.assert_allclose(sosfilt(sections, np.ones(30)), expected, atol=1e-10)


def test_the_delay_states_of_a_block_come_last():
    A, B, C, D = matrices(sys_c2d(sys_series("exp(-1.25s)", sys_ss(0, 1, 3, 5)), 1))
    assert np.block([[A, B], [C, D]]).tolist() == [
        [1, 0.25, 0.75, 0],
        [0, 0, 1, 0],
        [0, 0, 0, 1],
        [3, 5, 0, 0],
    ]


@pytest.mark.parametrize(("off", "whole"), [(5e-10, True), (-5e-10, True), (2e-9, False)])
def test_how_near_a_whole_number_of_samples(off, whole):
    result = sys_c2d([[0, 1], [1, 0], ["delay", 2 + off]], 1, "forward")
    assert result[:2] == [[0, 0, 0, 1], [1, -1, 0, 0]] if whole else "zoh" in sentence(result)


def test_a_delay_of_too_many_samples():
    assert "longer dt" in sentence(sys_c2d(ROWS, 0.01), ArithmeticError)
    assert not failed(sys_c2d(ROWS, 0.0101))


def test_the_tables_of_the_rational_part_end_in_the_delay():
    assert udfs.sys_zpk(ROWS)[-1] == ["delay", 5, "", "", ""]
    assert facts(udfs.sys_info(LOOP)) == {
        "DC gain": 1,
        "stability": "stable",
        "loop delay": 1,
        "delay": 1,
    }
    assert {type(x) for x in udfs.sys_get(LOOP, [["states", "phase margin"]])[0]} == {RuntimeError}
