"""Logs as historians export them."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from support.results import facts, sentence

from ss2tf_excel.udfs import sys_fit

SECONDS = np.arange(60.0)
TIMES, INPUT = SECONDS.tolist(), (40.0 + 5 * (SECONDS >= 5)).tolist()
OUTPUT = (20 - 10 * np.expm1(-np.maximum(SECONDS - 8.4, 0) / 4)).tolist()
NEAR_MIDNIGHT = datetime(2025, 2, 27, 23, 59, 50)


def fitted(times=TIMES, inputs=INPUT, outputs=OUTPUT, **options):
    return sys_fit(*([[cell] for cell in line] for line in (times, inputs, outputs)), **options)


def assert_right(result, unit=1):
    assert list(facts(result).values())[:3] == pytest.approx([2, 4 / unit, 3.4 / unit], rel=1e-5)


def stamped(form, start=NEAR_MIDNIGHT):
    return [(start + timedelta(seconds=second)).strftime(form) for second in TIMES]


def changed(line, **cells):
    return [cells.get(f"at{i}", cell) for i, cell in enumerate(line)]


@pytest.mark.parametrize(
    "headings",
    [
        (["time"], ["valve %"], ["°C"]),
        (["Run 3", "t", "s"], [None, "u", "%"], [None, "y", None]),
        (["time"], [None], [None]),
        (["time"], [], []),
        (["Time"], ["E1"], ["Flow (x1000 L/h)"]),
        (["Rate", "2025-02-27", None, "Time"], [1.0, None, None, "u"], ["Hz", None, None, "y"]),
        (["note"] * 100 + ["t"], [None] * 100 + ["u"], [None] * 100 + ["y"]),
    ],
)
def test_headings_and_missing_outputs_keep_the_rows_in_step(headings):
    missing = {"at0": "Bad", "at1": "", "at5": None, "at9": "I/O Timeout", "at20": RuntimeError()}
    outputs = changed(OUTPUT, **missing, at21=ZeroDivisionError(), at22="NaN", at59=None)
    columns = TIMES, INPUT, outputs
    log = [[*top, *column, None, None] for top, column in zip(headings, columns, strict=True)]
    assert_right(fitted(*log))
    assert sys_fit(*([line] for line in log)) == fitted(*log)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S.000",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y/%m/%d %H:%M:%S",
        "%d.%m.%Y %H:%M:%S,0",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%y %H:%M:%S",
        "%b %d, %Y %H:%M:%S",
        "%H:%M:%S",
        "%I:%M:%S %p",
    ],
)
def test_stamps_in_text_pass_midnight_in_either_order(form, order):
    log = [line[::order] for line in (stamped(form), INPUT, OUTPUT)]
    assert_right(fitted(*log))
    assert_right(fitted(*log, unit="min"), unit=60)


def test_a_change_of_time_zone_is_no_jump():
    summer = stamped("%Y-%m-%d %H:%M:%S+02:00", NEAR_MIDNIGHT + timedelta(hours=1))
    assert_right(fitted(stamped("%Y-%m-%d %H:%M:%S+01:00")[:12] + summer[12:]))


@pytest.mark.parametrize("days", [45356 + SECONDS / 86400, (86390 + SECONDS) % 86400 / 86400])
def test_excels_dates_and_times(days):
    assert_right(fitted(days.tolist(), unit="s"))
    assert_right(fitted(days.tolist(), unit="h"), unit=3600)
    assert [row[0] for row in fitted(days.tolist(), unit="s", show="curve")] == ["time", *TIMES]
    in_days = fitted(days.tolist())
    assert facts(in_days)["T"] == pytest.approx(4 / 86400, rel=1e-5) and "unit" in in_days[1][2]
    assert "days" not in fitted()[1][2]


@pytest.mark.parametrize("order", [1, -1])
def test_an_input_that_is_stored_on_change(order):
    inputs = changed([None] * 60, at0=40.0, at5=45.0)
    assert_right(fitted(TIMES[::order], inputs[::order], OUTPUT[::order]))
    assert_right(fitted(inputs=changed(inputs, at0=None), before=40))


@pytest.mark.parametrize("form", [bool, lambda on: str(on).upper()])
def test_a_switched_input(form):
    assert_right(fitted(inputs=[form(u > 40) for u in INPUT], outputs=[y / 5 for y in OUTPUT]))


def test_a_log_that_starts_at_the_step():
    log = TIMES[5:], INPUT[5:], OUTPUT[5:]
    assert_right(fitted(*log, before=40))
    assert len(fitted(*log, before=40, show="curve")) == 1 + 55


def test_a_row_that_is_lost_whole_and_a_last_line_of_text():
    inputs, outputs = (changed(line, at30="Bad") for line in (INPUT, OUTPUT))
    assert_right(fitted([*TIMES, "End of data"], [*inputs, None], [*outputs, None]))


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ({"inputs": INPUT[1:]}, "line up"),
        ({"times": ["t", *TIMES[1:]]}, 'times, cell 1 holds "t" beside a value'),
        ({"outputs": ["outlet", *OUTPUT[:-1]]}, 'output, cell 1 holds "outlet" beside a time'),
        ({"times": changed(TIMES, at9=None)}, "times, cell 10 is blank"),
        ({"times": changed(TIMES, at1="soon")}, 'times, cell 2 holds "soon"'),
        ({"times": changed(TIMES, at9=3.0)}, "times, cell 10 goes back, from 8 to 3"),
        ({"times": np.tile(np.linspace(0, 0.99, 30), 2).tolist()}, "cell 31 goes back"),
        ({"times": sorted((86390 + SECONDS) % 86400 / 86400)}, "to have been sorted"),
        ({"times": stamped("%d/%m/%Y %H:%M:%S", datetime(2025, 3, 4))}, "could swap"),
        ({"times": stamped("%M:%S")[10:] + ["00:50"] * 10}, "minutes and seconds"),
        ({"times": changed(stamped("%H:%M:%S"), at7=0.5)}, "cell 8 holds 0.5, which is not"),
        ({"times": stamped("2025-02-30 %H:%M:%S")}, "no date"),
        ({"unit": "s"}, "plain numbers"),
        ({"inputs": changed(INPUT, at0=None)}, "input, cell 1 is blank"),
        ({"inputs": changed(INPUT, at9="Bad")}, 'input, cell 10 holds "Bad"'),
        (
            {"inputs": changed(INPUT, at5="Bad"), "outputs": changed(OUTPUT, at5="Bad")},
            "input, cell 6 has no value, and the input moved",
        ),
        ({"outputs": changed(OUTPUT, at9="22.5 °C")}, "output, cell 10"),
        ({"outputs": ["1.0e+03 *", *OUTPUT]}, "output, cell 1"),
        (dict.fromkeys(("times", "inputs", "outputs"), [1.0] * 100_001), "1 to 100,000 samples"),
    ],
)
def test_an_error_names_the_cell_and_the_cause(log, words):
    assert words in sentence(fitted(**log))
