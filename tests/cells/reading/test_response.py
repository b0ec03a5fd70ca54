"""A measured response is read as analysers export it."""

import math

import pytest
from support.results import columns, failed, sentence
from support.sweeps import THREE_ROWS, by_decades

from ss2tf_excel.udfs import sys_bode

HEADINGS, *ROWS = THREE_ROWS


def read(table):
    width = max(map(len, table))
    return sys_bode([[*row, *[None] * (width - len(row))] for row in table], None, "Hz")


@pytest.mark.parametrize(
    "table",
    [
        [["Frequency(Hz)", "CH1 Amplitude(dB)", "CH1 Phase(Deg)"], *ROWS[::-1]],
        [["freq_hz", "mag_db", "Phase"], *ROWS],
        [["Frequency", "Gain", "Phase"], ["kHz", "dB", "°"], *([f / 1e3, *x] for f, *x in ROWS)],
        [["f (MHz)", "TR1: Gain (dB)", "TR2: Gain (Degree)"], *([f / 1e6, *x] for f, *x in ROWS)],
        [
            ["ω (rad/s)", "dB", "phase (rad)"],
            *([f * math.tau, gain, math.radians(phase)] for f, gain, phase in ROWS),
        ],
        [
            ["#", "Frequency (Hz)", "Output level (dBm)", "Ch1 (dB)", "Ch2 (dB)", "Phase (°)", "x"],
            *([1, f, -10, 3, gain, phase, "ok"] for f, gain, phase in ROWS),
        ],
        [
            *(["Time", "10:22"], ["Points", 3], ["Sweep", "10 kHz to 1 MHz"]),
            *(["Amplitude range", "-80dB to 0dB"], ["Phase unit", "Degree"], ["Averages", 8]),
            *([], ["From 1 kHz"], HEADINGS, *ROWS, [], ["End of data"], ["Margin", 60]),
        ],
        [[*HEADINGS, "load", 2.2], *ROWS],
        [HEADINGS, [0, 99, 0], *ROWS, [1e3, 7, 7]],
        [HEADINGS, ["NaN"] * 3, [50, "-inf", 0], ROWS[0], [], [200, RuntimeError(), 0], *ROWS[1:]],
        [HEADINGS, ROWS[0], [200, 9.91e37, 9.91e37], [300, "#DIV/0!", 0], *ROWS[1:]],
        [HEADINGS, *([str(x) for x in row] for row in ROWS)],
    ],
)
def test_the_same_sweep_in_other_layouts(table):
    assert columns(read(table)) == pytest.approx(columns(THREE_ROWS), rel=1e-14)


@pytest.mark.parametrize(
    ("phases", "expected"),
    [
        ([-120, -170, 150], [-120, -170, -210]),
        ([10, 350, 300], [10, -10, -60]),
        ([-100, -180.4, 180.4], [-100, -180.4, -179.6]),
        ([-10, -100, -372], [-10, -100, -372]),
    ],
)
def test_only_a_phase_within_one_turn_is_unwrapped(phases, expected):
    assert columns(read(by_decades([0, 0, 0], phases)))[2] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ([["Frequency", "dB", "deg"], *ROWS], "Add Hz, kHz, MHz or rad/s"),
        ([[*HEADINGS, "Phase 2"], *([*row, 0] for row in ROWS)], "several phase columns"),
        ([row[:2] for row in THREE_ROWS], "no phase column"),
        ([row[1:] for row in THREE_ROWS], "no frequency column"),
        ([["Frequency (Hz)", "Magnitude", "Phase"], *ROWS], "gain in dB"),
        ([["log10(f/Hz)", "dB", "deg"], *ROWS], '"log10(f" in the heading'),
        ([["f (k Hz)", "dB", "deg"], *ROWS], '"k Hz" in the heading'),
        ([["Hz", "Attenuation (dB)", "deg"], *ROWS], "may change the scale or the sign"),
        ([["Hz", "dB", "Phase lag (deg)"], *ROWS], '"lag" in the heading'),
        (THREE_ROWS[:2], "two or more frequencies"),
        ([*THREE_ROWS, *THREE_ROWS], "headings again in row 5"),
        ([*THREE_ROWS, ["20 kHz", -40, -175]], 'row 5, column 1 holds "20 kHz"'),
        ([*THREE_ROWS, [2e4, "-40 dB", -175]], 'row 5, column 2 holds "-40 dB"'),
        ([*THREE_ROWS, [-5, 0, 0]], "above 0, but one is -5"),
    ],
)
def test_an_error_names_the_cause(table, words):
    assert words in sentence(read(table))


@pytest.mark.parametrize(
    ("fall", "phase", "refused"),
    [(21, -6.9, True), (19, -6.9, False), (21, -7.1, False)],
)
def test_radians_do_not_pass_for_degrees(fall, phase, refused):
    table = [["Hz", "dB", "Phase"], [1, 0, -1], [10, -fall, phase]]
    assert "radians" in sentence(read(table)) if refused else not failed(read(table))
    assert not failed(read([HEADINGS, *table[1:]]))


def test_the_limit_on_rows():
    table = [HEADINGS, *([float(k), 0.0, 0.0] for k in range(1, 100_002))]
    assert "limit of 100,000 rows" in sentence(sys_bode(table, 10.0))
    assert sys_bode(table[:-1], 10.0)[1] == [10, 0, 0]
