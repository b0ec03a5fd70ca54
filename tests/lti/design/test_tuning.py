"""SYS.TUNE's controllers, put round the plant by plain complex arithmetic."""

import math
import re

import control
import numpy as np
import pytest
from support.results import facts, failed, near, sentence
from support.sweeps import HEADINGS, sweep

from ss2tf_excel import udfs
from ss2tf_excel.udfs import sys_bode, sys_get, sys_series, sys_tf, sys_tune

S = control.tf("s")
KINDS = "PI", "PD", "PID", "type II", "type III"


def controller_of(table, kind):
    """Build the controller from the table's numbers."""
    found = facts(table)
    if "K" in found:
        pair = (1 + S / found["zero"]) / (1 + S / found["pole"])
        return found["K"] / S * pair ** (kind.count("I") - 1)
    derivative = found["Kd"] * S / (found["Tf"] * S + 1)
    return found["Kp"] + derivative + (found["Ki"] / S if found["Ki"] else 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_the_loop_has_the_crossover_and_the_margin(kind, seed):
    rng, answered = np.random.default_rng(seed), 0
    for _ in range(25):
        gain, den = (
            rng.choice([-3.0, 0.2]),
            np.poly(-(10 ** rng.uniform(-1, 1, rng.integers(1, 4)))),
        )
        crossover, margin = 10 ** rng.uniform(-0.5, 1), rng.uniform(30, 80)
        plant = [[0.0] * (len(den) - 1) + [float(gain)], den.tolist()]
        table = sys_tune(plant, kind, crossover, margin)
        if failed(table):
            continue
        answered += 1
        controller = controller_of(table, kind)
        loop = controller * control.tf(gain, den)
        assert loop(1j * crossover) == pytest.approx(-np.exp(1j * math.radians(margin)), rel=1e-9)
        assert control.feedback(loop).poles().real.max() < 0
        as_text = control.tf(*sys_tf(table[0][1]))
        assert as_text(2j) == pytest.approx(controller(2j), rel=1e-12)
        assert sys_tf(table) == sys_tf(table[0][1])
        [robustness] = sys_get(sys_series(table, plant), [["gain margin", "Ms"]])
        assert [row[1] for row in table[-2:]] == near(robustness, rel=1e-7)
    assert answered >= 3


def test_what_fixes_each_form():
    pid = facts(sys_tune("1/(s+1)^3", "PID", 1))
    assert (pid["Ti"], pid["Tf"]) == pytest.approx((4 * pid["Td"], pid["Td"] / 10))
    assert pid["Td"] < 3  # A second root lies past the greatest lead.
    lead = facts(sys_tune("1/s^2", "lead", 2, 45))
    assert (lead["Td"] + lead["Tf"]) * lead["Tf"] == pytest.approx(1 / 4)
    assert (lead["Ki"], lead["Ti"]) == (0, "infinite")
    venable = facts(sys_tune("1/s^2", "Type-III", 5, 60, "Hz"))
    spread = math.tan(math.radians(150 / 4 + 45))
    assert (venable["zero"], venable["pole"]) == pytest.approx((5 / spread, 5 * spread))


@pytest.mark.parametrize(
    ("plant", "kind", "margin", "text"),
    [
        ("1/s", "PI", 90, "1"),
        ("1/s", "PI", 90 + 1e-10, "1"),
        ("-1/s", "PD", 90, "-1"),
        (2, "PI", 90, "0.5/s"),
        ("-1/(s+1)", "PI", 90, "-1 - 1/s"),
    ],
)
def test_the_text_has_no_term_that_is_0(plant, kind, margin, text):
    assert sys_tune(plant, kind, 1, margin)[0][1] == text


@pytest.mark.parametrize(
    ("plant", "kind", "crossover", "margin", "reach"),
    [
        ("1/s", "PI", 1, 90 + 1e-8, (0, 90)),
        ("1/(s+1)^3", "PI", 1, 60, (-45, 45)),
        ("-1/(s+1)^3", "type II", 1, 60, (-45, 45)),
        ("1/(s+1)^3", "PI", math.sqrt(3), 100, (-90, 0)),  # Only the wrong sign meets it.
        ("1/(s+1)", "PD", 1, 60, (135, 225)),
        ("1/(s-1)", "PI", 1, 60, (-45, 45)),
        ("1/s^2", "PID", 1, 60, (-90, 55.7)),
        ("exp(-s)/s", "PI", math.tau, 60, (-360, -270)),  # A whole turn later, it seems to be met.
        (sweep(lambda s: -1 / (s + 1) ** 3), "PI", 1, 60, (-45, 45)),
    ],
)
def test_a_margin_out_of_reach_gives_the_range(plant, kind, crossover, margin, reach):
    words = sentence(sys_tune(plant, kind, crossover, margin))
    found = re.search(r"out of reach.* plant (\S+)° to (\S+)°", words).groups()
    assert tuple(map(float, found)) == pytest.approx(reach, abs=0.11)


def test_an_unstable_plant_gets_the_sign_that_it_needs():
    assert facts(sys_tune("1/(s-1)", "PI", 10))["Kp"] > 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("1/((s+1)(s^2/400+0.0005s+1))", "PI", 2), "closed loop is unstable"),
        (("s/(s+1)^3", "PI", 2), "only marginally stable"),
        (("(s^2+0.2s+4)/(s(s^2+0.02s+9))", "PI", 0.3), None),
        (("exp(-0.3s)(s^2+0.2s+4)/(s(s^2+0.02s+9))", "PI", 0.3), "another crossover at 3."),
        ((udfs.sys_c2d("1/(s+1)", 0.1), "PI", 1), "continuous plant with a delay of half a sample"),
        ((udfs.sys_feedback("exp(-s)/(s+2)"), "PI", 1), "Give its SYS.BODE table"),
        ((udfs.sys_ss(-1, [[1, 2]], 1), "PI", 1), "2 inputs"),
        (("1/(s^2+1)", "PID", 1), "0 or infinite at 1 rad/s"),
        ((sweep(lambda s: 1 / s), "PI", 20, 60, "Hz"), "20 Hz lies beyond the measured table"),
        ((sweep(lambda s: 1 / s, high=1), "PD", 1, 170), "cannot be checked"),
        (("1/s", None, 1), "controller is blank"),
        (("1/s", "P", 1), '"type II" or "type III"'),
        (("1/s", "PI"), "crossover is blank"),
        (("1/s", "PI", 0), "above 0"),
        (("1/s", "PI", 1, 0), "between 0 and 180"),
    ],
)
def test_a_refusal_names_its_cause(arguments, words):
    result = sys_tune(*arguments)
    assert words in sentence(result) if words else not failed(result)


@pytest.mark.parametrize(
    ("other", "margin", "refused"), [(1.11, 58.9, True), (1.11, 59.1, False), (1.09, 40, False)]
)
def test_another_crossover_counts_if_it_is_apart_and_has_less_margin(other, margin, refused):
    rows = [[0.1, 20, -100], [1, 0, -120], [1.02, -1, -120], [1.05, 1, -120]]
    rows += [[other, 0, margin - 180], [10, -20, -150]]
    result = sys_tune([HEADINGS, *rows], "PD", 1)
    assert "another crossover" in sentence(result) if refused else result[0][1] == "1"


def test_gains_that_do_not_fit_a_cell():
    assert "range of numbers" in sentence(sys_tune("1e-300/s", "PI", 1e9), ArithmeticError)


@pytest.mark.parametrize(("margin", "fragile"), [(28, True), (30, False)])
def test_a_loop_is_fragile_where_ms_passes_2(margin, fragile):
    _, Ms, meaning = sys_tune("1/s", "PI", 1, margin)[-1]
    assert 1.9 < Ms < 2.2 and (Ms > 2) == fragile == ("fragile" in meaning)


def test_a_measured_plant_gets_the_gains_of_its_model():
    plant = "exp(-0.1s)/(s(s+1))"
    measured, modelled = (sys_tune(given, "PID", 1.5) for given in (sys_bode(plant), plant))
    assert [row[1] for row in measured[1:]] == near([row[1] for row in modelled[1:]], rel=1e-3)
    assert "assumes no unstable pole" in measured[-1][2] and "assumes" not in modelled[-1][2]
    short = sys_tune(sweep(lambda s: 1 / s), "PI", 1)
    assert facts(short)["gain margin"] == "not available"
