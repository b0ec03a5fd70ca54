"""The example workbooks, recalculated and checked against their physics."""

import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from scipy import signal
from support.books import edit, parts, values
from support.models import ROOT

from ss2tf_excel.udfs import FUNCTIONS
from ss2tf_excel.workbook.commands import recalculate
from ss2tf_excel.workbook.xlsx import reader

EXAMPLES = ROOT / "examples"
NAMES = sorted(path.name for path in EXAMPLES.glob("*.xlsx") if ".recalc" not in path.name)


@pytest.fixture
def folder(tmp_path):
    for name in NAMES:
        shutil.copy(EXAMPLES / name, tmp_path)
    return tmp_path


def fresh(path, failing=0):
    report = recalculate(path)
    assert len(report.failures) == failing and not report.warnings
    return report.output


def test_the_files_are_what_the_script_builds(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "build.py", tmp_path], check=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == NAMES
    for name in NAMES:
        built, kept = (reader.read(place / name).book for place in (tmp_path, EXAMPLES))
        for sheet, other in zip(built.sheets.values(), kept.sheets.values(), strict=True):
            assert sheet.formulas == other.formulas
            assert sheet.values == {
                cell: pytest.approx(value, rel=1e-8) if type(value) is float else value
                for cell, value in other.values.items()
            }


def test_the_tour(folder):
    book = fresh(folder / "tour.xlsx", failing=2)
    assert [values(book, f"O{row}") for row in range(6, 27, 5)] == [
        "(9s^2 + 128s + 314) / (s^2 + 5s + 10)",
        "1 / (s^2 + 2s + 2)",
        "1 / s",
        "(5s + 6) / (s + 1)",
        "1e-18 / (s^2 + 3s + 2)",
    ]
    assert [values(book, f"A{row}:C{row + 1}", "Layouts") for row in (10, 15, 20)] == [
        [[1, 2, None], [1, 3, 2]],
        [[0, 1, 2], [1, 3, 2]],
        [[1, None, None], [1, 1, None]],
    ]
    # The inverse of [m1 s² + 2k, −k; −k, m2 s² + 2k], with m1 = 1, m2 = 2 and k = 4
    den, across = [1, 0, 12, 0, 24], [0, 0, 0, 2, None]
    assert values(book, "B16:F18", "Masses") == [[0, 1, 0, 4, None], across, den]
    assert values(book, "B22:F24", "Masses") == [across, [0, 0.5, 0, 4, None], den]
    assert values(book, "B28:F29", "Masses") == [across, den]
    assert values(book, "A9", "Errors") == "#VALUE!" and "3 kg" in values(book, "A10", "Errors")


def motor(inertia):
    """Give K over (J s + b)(L s + R) + K², made monic."""
    den = np.polyadd(np.polymul([inertia, 0.1], [0.05, 1]), [0.5**2])
    return 0.5 / den[0], den / den[0]


def test_the_motor_and_its_sweep(folder):
    book = fresh(folder / "dc-motor.xlsx")
    gain, den = motor(0.01)
    assert values(book, "C11") == pytest.approx(gain)
    assert values(book, "B12:D12")[0] == pytest.approx(den)
    for inertia, *row in values(book, "A17:G22"):
        gain, den = motor(inertia)
        assert row == pytest.approx([0, 0, gain, *den])
    formulas = reader.read(book).book.sheets["motor"].formulas
    assert len({formulas[row, 2].text.replace(f"A{row}", "") for row in range(17, 23)}) == 1


@pytest.mark.parametrize("mass", [2, 8])
def test_the_controller_follows_the_plant(folder, mass):
    edit(folder / "plant.xlsx", '<v>2</v></c><c r="C4"', f'<v>{mass}</v></c><c r="C4"')
    book = fresh(folder / "controller.xlsx")
    assert values(book, "B7") == f"{1 / mass} / (s^2 + {4 / mass:g}s + {50 / mass:g})"
    assert values(book, "B13:D14") == [[0, 150 / mass, None], [1, 28 / mass, 200 / mass]]


def test_the_controller_alone_has_saved_values_of_the_plant(folder):
    (folder / "plant.xlsx").unlink()
    report = recalculate(folder / "controller.xlsx")
    assert values(report.output, "F13") == "75 / (s^2 + 14s + 100)" and len(report.warnings) == 1


@pytest.mark.parametrize("inertia", [0.01, 0.04])
def test_the_design_follows_the_motor(folder, inertia):
    edit(folder / "design.xlsx", '<v>0.01</v></c><c r="C4"', f'<v>{inertia}</v></c><c r="C4"')
    book = fresh(folder / "design.xlsx")
    gain, plant = motor(inertia)
    num = gain * np.array([1.5, 20])
    den = np.polyadd([*plant, 0], num)
    assert values(book, "E10").startswith(f"({num[0]:g}s + {num[1]:g}) / (s^3 + {den[1]:g}s^2")

    poles = np.array(values(book, "B17:C19", "Tables")) @ [1, 1j]
    np.testing.assert_allclose(np.poly(poles), den)
    assert values(book, "B12:C12", "Tables") == [[pytest.approx(-20 / 1.5), 0]]
    omega, *curves = np.transpose(values(book, "G5:I405", "Tables"))
    np.testing.assert_allclose(curves, signal.bode((num, den), omega)[1:], atol=1e-7)
    times, step = np.transpose(values(book, "K5:L405", "Tables"))
    np.testing.assert_allclose(step, signal.step((num, den), T=times)[1], atol=1e-9)
    charts = [data for name, data in parts(book).items() if name.startswith("xl/charts/chart")]
    assert [b"logBase" in chart for chart in charts] == [False, False, True, True]


def verdicts(path):
    column = openpyxl.load_workbook(path, data_only=True)["Check"]["B"]
    return {cell.value for cell in column} - {None}


def test_the_self_check_passes_only_once_it_has_run(folder):
    assert verdicts(folder / "self-check.xlsx") == {"not run"}
    assert verdicts(fresh(folder / "self-check.xlsx")) == {"PASS"}


def test_the_self_check_fails_throughout_without_the_add_in(folder, monkeypatch):
    for name in FUNCTIONS:
        monkeypatch.setitem(FUNCTIONS, name, lambda *arguments: [[NameError()]])
    assert verdicts(recalculate(folder / "self-check.xlsx").output) == {"FAIL"}
