"""SYS.GET: one fact per cell, and no specification that passes by accident."""

import math

import control
import numpy as np
import pytest
from support.books import values, write
from support.results import assert_plain, facts, near, sentence

from ss2tf_excel import cli, udfs
from ss2tf_excel.cells.writing import named_facts
from ss2tf_excel.lti.analysis.rational import RationalAnalysis
from ss2tf_excel.udfs import sys_c2d, sys_feedback, sys_get, sys_ss, sys_tf
from ss2tf_excel.workbook.commands import recalculate

LOOP = "4/(s+1)^3"


def get(system, *names, **options):
    """Give the facts, with the type of each error in its place."""
    assert_plain(result := sys_get(system, [list(names)], **options))
    return [type(cell) if isinstance(cell, Exception) else cell for cell in result[0]]


@pytest.mark.parametrize("system", [LOOP, "2/(s+1)", "s/(s+1)^2", [[0, 0.2], [1, -0.9], ["dt", 2]]])
def test_every_label_of_the_tables(system):
    tables = facts(udfs.sys_margin(system, "Hz")) | facts(udfs.sys_stepinfo(system, 0.05))
    tables |= dict(list(facts(udfs.sys_info(system)).items())[:5])
    expected = [
        RuntimeError if value in ("none", "not available") else value for value in tables.values()
    ]
    assert get(system, *tables, unit="Hz", band=0.05) == expected


def test_the_result_has_the_shape_of_the_names():
    names = [[" Gain  MARGIN", None], ["dc gain", "states"]]
    assert sys_get(LOOP, names) == near([[20 * math.log10(2), ""], [4, 3]])
    assert sys_get(LOOP, "DC gain") == [[4]]


@pytest.mark.parametrize("loop", ["0.2/(s-1)", "9/(s+1)^3", "8/(s+1)^3", "(s-1)/((s-1)(s+2))"])
def test_a_loop_that_is_not_stable_has_no_margins(loop):
    labels = list(facts(udfs.sys_margin(loop)))
    verdict, *margins = get(loop, *labels)
    assert verdict != "stable" and margins == [RuntimeError] * 8


@pytest.mark.parametrize("system", ["1/(s-1)", "1/s", "1/(s^2+1)", "(s-1)/((s-1)(s+2))"])
def test_a_system_that_is_not_stable_has_no_response_facts(system):
    names = "overshoot", "final value", "transient time", "bandwidth", "peak gain", "peak frequency"
    assert get(system, *names) == [RuntimeError] * 6


def test_what_is_too_sensitive_to_rounding_is_withheld():
    lost = sys_tf(sys_c2d("1/(s+1)^5", 0.001))
    assert get(lost, "stability", "bandwidth", "overshoot", "states") == [*[RuntimeError] * 3, 5]


def test_a_bad_system_fills_the_shape_with_its_error():
    assert get(sys_feedback("K/s"), "peak", "states") == [ValueError] * 2
    assert get(ZeroDivisionError(), "peak") == [ZeroDivisionError]
    assert get("s+1", "peak", "DC gain") == [ValueError, 1]


def test_running_out_of_work_is_not_a_missing_fact():
    beating = "1/(" + "".join(f"(s^2+1e-7s+{k})" for k in (1, 2.1, 3.3, 5.7)) + ")"
    assert get(beating, "settling time", "stability") == [ArithmeticError, "stable"]


def test_bad_names():
    assert '"phase margin" meant' in sentence(sys_get(LOOP, "phase marign"))
    assert "no fact 3" in sentence(sys_get(LOOP, 3.0))
    assert "facts is blank" in sentence(sys_get(LOOP, [[None, ""]]))
    assert "holds #REF!" in sentence(sys_get(LOOP, ReferenceError()), ReferenceError)


def test_only_what_is_asked_for_is_worked_out(monkeypatch):
    for owner, name in (
        (RationalAnalysis, "step_facts"),
        (RationalAnalysis, "gain_facts"),
        (named_facts, "staircase"),
    ):
        monkeypatch.setattr(owner, name, None)
    assert get("5/(s+1)^3", "highest stable gain") == near([1.6])


def test_which_facts_need_a_channel():
    block = sys_ss([[-1, 0], [0, -2]], [[1, 0], [0, 1]], [[1, 0], [0, 1]])
    names = "states", "stability", "least damping", "controllable", "observable"
    assert get(block, *names) == [2, "stable", 1, True, True]
    assert get(block, "controllable", "observable", input=1) == [False, True]
    assert get(block, "controllable", "observable", "DC gain", input=2, output=2) == [
        False,
        False,
        0.5,
    ]
    assert "2 inputs" in sentence(sys_get(block, "DC gain"))
    assert get(LOOP, "controllable") == [RuntimeError]


@pytest.mark.parametrize("damping", [1e-6, 0.1, 0.6])
@pytest.mark.parametrize("rate", [1e-5, 1.0, 3e7])
def test_a_resonance(damping, rate):
    rows, flat = [[0, 0, rate**2], [1, 2 * damping * rate, rate**2]], 1 - 2 * damping**2
    assert get(rows, "peak gain", "peak frequency", "bandwidth", "least damping") == near(
        [
            -10 * math.log10(4 * damping**2 * (1 - damping**2)),
            rate * flat**0.5,
            rate * (flat + (flat**2 - 1 + 10**0.3) ** 0.5) ** 0.5,
            damping,
        ],
        rel=1e-9,
    )


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("(s+1)/(s+2)", [0, "infinite", "infinite"]),
        ("(1-s)/(1+s)", [0, 0, "infinite"]),
        ("s/(s+1)^2", [-20 * math.log10(2), 1, RuntimeError]),
        (0, [RuntimeError] * 3),
        ([[0, 1], [1, 0.5], ["dt", 0.5]], [20 * math.log10(2), 2 * math.pi, "infinite"]),
    ],
)
def test_the_ends_count(system, expected):
    found = get(system, "peak gain", "peak frequency", "bandwidth")
    assert found == [x if isinstance(x, type) else near(x) for x in expected]


def test_the_bandwidth_is_the_first_fall_and_may_be_in_hertz():
    notch = control.tf([1, 0.01, 1], [1, 1, 1]) * control.tf(1, [0.01, 1])
    [hertz] = get("(s^2+0.01s+1)/((s^2+s+1)(0.01s+1))", "bandwidth", unit="Hz")
    assert hertz < 0.1 and abs(notch(2j * math.pi * hertz)) == near(10**-0.15)


def test_least_damping():
    systems = "1/(s(s+1))", "1/(s-1)", [[0, 1], [1, 0], ["dt", 1]], 3
    assert [get(system, "least damping")[0] for system in systems] == [0, -1, 1, RuntimeError]


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
@pytest.mark.parametrize(
    ("num", "den", "dt"),
    [
        ([1, 0], [1, 0.4, 1], 0),
        ([-5, 1], [1, 2, 1], 0),
        ([1, -1], [1, -1.2, 0.5], 1),
        ([2, -3, 1], [1, 0, 0], 1),
    ],
)
def test_transient_time_against_a_fine_simulation(num, den, dt, scale):
    system = control.tf(num, den, dt)
    times = np.arange(0, 40, dt or 0.01)
    distance = abs(control.step_response(system, times).outputs - system.dcgain())
    rows = [[0] * (len(den) - len(num)) + [scale * x for x in num], den, ["dt", dt, None]]
    [found] = get(rows, "transient time", band=0.05)
    assert 0 < found - times[distance > 0.05 * distance.max()][-1] <= (dt or 0.01)


def test_a_transient_may_be_faint_but_not_rounding():
    assert get("(s+1.000000001)/(s+1)", "transient time") == near([math.log(50)])
    assert get([[3, 0.3], [1, 0.1]], "transient time") == get(2, "transient time") == [0]


def test_a_sweep_with_an_unstable_row_recalculates_cleanly(tmp_path):
    sheet = {"B1": "gain margin", "C1": "closed loop", "A2": 4, "A3": 9, "A4": "x"}
    sheet |= {f"B{r}": f'=SYS.GET(SYS.SERIES(A{r},"1/(s+1)^3"),$B$1:$C$1)' for r in (2, 3, 4)}
    sheet |= {f"D{r}": f'=IFERROR(AND(C{r}="stable",B{r}>=6),"no")' for r in (2, 3)}
    report = recalculate(write(tmp_path / "sweep.xlsx", sheet))
    assert values(report.output, "D2:D3") == [[True], ["no"]] and not report.doubts
    assert values(report.output, "B2:C4") == near(
        [[20 * math.log10(2), "stable"], ["#N/A", "unstable"], ["#VALUE!", "#VALUE!"]]
    )
    [failure] = report.failures
    assert "B4" in str(failure) and "name x has no value" in str(failure)


def test_the_command_prints_a_column_that_starts_with_no_value(capsys):
    assert cli.main(["eval", '=SYS.GET("1/(s-2)",{"gain margin";"states"})']) == 1
    assert capsys.readouterr().out.split() == ["#N/A", "1"]
