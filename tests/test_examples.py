"""The example workbooks, recalculated and checked against their physics."""

import shutil
import subprocess
import sys

import control
import numpy as np
import openpyxl
import pytest
from scipy import linalg, signal
from scipy.optimize import curve_fit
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
    assert not report.doubts or path.stem == "self-check"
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
    A = [[0, 1, 0, 0], [-8, 0, 4, 0], [0, 0, 0, 1], [2, 0, -4, 0]]
    model = map(np.array, (A, [[0], [1], [0], [0]], [[0, 0, 1, 0]], [[0]]))
    _, [impulse] = signal.dimpulse(signal.cont2discrete(tuple(model), 0.25), n=13)
    np.testing.assert_allclose(values(book, "K9:K21", "Sampled"), impulse, atol=1e-11)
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
    assert values(book, "E18") == "K / (J*L*s^2 + (b*L + J*R)*s + (b*R + K^2))"
    assert values(book, "G19") == values(book, "F11")
    for inertia, *row in values(book, "A24:G29"):
        gain, den = motor(inertia)
        assert row == pytest.approx([0, 0, gain, *den])
    formulas = reader.read(book).book.sheets["motor"].formulas
    assert len({formulas[row, 2].text.replace(f"A{row}", "") for row in range(24, 30)}) == 1


@pytest.mark.parametrize("mass", [2, 8])
def test_the_controller_follows_the_plant(folder, mass):
    edit(folder / "plant.xlsx", '<v>2</v></c><c r="C4"', f'<v>{mass}</v></c><c r="C4"')
    book = fresh(folder / "controller.xlsx")
    assert values(book, "B8") == f"{1 / mass} / (s^2 + {4 / mass:g}s + {50 / mass:g})"
    closed = np.array([[0, 24, 150, 400], [mass, 28, 200, 400]]) / mass
    assert values(book, "B13:E14") == closed.tolist() and values(book, "B17") == "stable"


def test_the_controller_follows_a_plant_that_gains_a_state(folder):
    plant = openpyxl.load_workbook(folder / "plant.xlsx")
    plant["Plant"]["B9"] = '=SYS.SERIES(SS2TF(E5:F6,H5:H6,J5:K5,0),"1/(s+1)")'
    for cell in "C9", "D9", "B10", "C10", "D10":
        plant["Plant"][cell] = None
    plant.save(folder / "plant.xlsx")
    assert values(fresh(folder / "controller.xlsx"), "B8") == "0.5 / (s^3 + 3s^2 + 27s + 25)"


def test_the_controller_alone_has_saved_values_of_the_plant(folder):
    (folder / "plant.xlsx").unlink()
    report = recalculate(folder / "controller.xlsx")
    assert values(report.output, "B14:E14") == [[1, 14, 100, 200]] and len(report.warnings) == 1


@pytest.mark.parametrize(("inertia", "passes"), [(0.01, True), (0.03, False)])
def test_the_design_follows_the_motor(folder, inertia, passes):
    edit(folder / "design.xlsx", '<v>0.01</v></c><c r="C5"', f'<v>{inertia}</v></c><c r="C5"')
    book = fresh(folder / "design.xlsx")
    s = control.tf("s")

    def loop_with(gain):
        return (gain + 40 / s + 0.06 * s / (0.004 * s + 1)) * control.tf(*motor(inertia))

    loop = loop_with(2)
    closed = control.feedback(loop)
    assert values(book, "B22") == pytest.approx(control.margin(loop)[1])
    assert ({cell for [cell] in values(book, "E20:E33")} == {None, "PASS"}) == passes
    sampled = control.sample_system(2 + 40 / s + 0.06 * s / (0.004 * s + 1), 0.001, "tustin")
    np.testing.assert_allclose(values(book, "K14:M15"), [sampled.num[0][0], sampled.den[0][0]])

    poles = [x + 1j * y for kind, x, y in values(book, "A6:C12", "Tables") if kind == "pole"]
    np.testing.assert_allclose(np.sort_complex(poles), np.sort_complex(closed.poles()))
    omega, magnitude, _ = np.transpose(values(book, "I5:K405", "Tables"))
    np.testing.assert_allclose(magnitude, 20 * np.log10(abs(loop(1j * omega))), atol=1e-7)
    time, step = values(book, "M200:N200", "Tables")[0]
    assert step == pytest.approx(control.step_response(closed, np.linspace(0, time, 9)).outputs[-1])
    gain, *parts = values(book, "P200:X200", "Tables")[0]
    poles = np.sort_complex(np.array(parts).view(complex))
    np.testing.assert_allclose(poles, np.sort_complex(control.feedback(gain * loop).poles()))

    *stable, unstable = values(book, "A7:G12", "Sweep")
    assert unstable == [32, "unstable", *["#N/A"] * 4, "FAIL"]
    for gain, verdict, _, margin, *_ in stable[:3]:
        assert verdict == "stable"
        assert margin == pytest.approx(control.margin(gain / s * control.tf(*motor(inertia)))[1])


def test_the_designs_charts_hold_its_saved_values():
    book = EXAMPLES / "design.xlsx"
    charts = [data for name, data in parts(book).items() if name.startswith("xl/charts/chart")]
    assert [b"logBase" in chart for chart in charts] == [False, False, True, True]
    for chart, cell in zip(charts, ("Q200", "N200", "J200", "K200"), strict=True):
        assert repr(values(book, cell, "Tables")).encode() in chart and b"not run" not in chart


@pytest.mark.parametrize("cart", [0.5, 2])
def test_the_pendulum(folder, cart):
    edit(folder / "pendulum.xlsx", '<v>0.5</v></c><c r="C5"', f'<v>{cart}</v></c><c r="C5"')
    book = fresh(folder / "pendulum.xlsx")
    # Newton's laws for the cart and for the rod about its pivot, solved for the accelerations
    masses = [[cart + 0.2, -0.06], [-0.06, 0.024]]
    rates = np.linalg.solve(masses, [[0, -0.1, 0, 0, 1], [0, 0, 0.06 * 9.81, 0, 0]])
    A, B = np.split(np.array([[0, 1, 0, 0, 0], rates[0], [0, 0, 0, 1, 0], rates[1]]), [4], axis=1)
    C = np.eye(4)[::2]
    np.testing.assert_allclose(
        values(book, "F13:J15"), np.vstack(signal.ss2tf(A, B, C, [[0], [0]])), atol=1e-12
    )

    K, L = control.lqr(A, B, np.diag([100, 0, 100, 0]), 1)[0], np.array(values(book, "L19:M22"))
    np.testing.assert_allclose(values(book, "G19:J19"), K)
    np.testing.assert_allclose(np.poly(A - L @ C), np.poly([-40 + 10j, -40 - 10j, -45, -50]))
    assert values(book, "I21") == "stable"
    observed = np.block([[A, -B @ K], [L @ C, A - B @ K - L @ C]])
    [[time, *measured, _, _, position, angle]] = values(book, "A55:G55", "Tables")
    assert measured == pytest.approx(linalg.expm((A - B @ K) * time)[::2, 2] * 0.1)
    assert [position, angle] == pytest.approx(linalg.expm(observed * time)[:4:2, 2] * 0.1)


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


def test_the_process_is_fitted_and_its_knob_trades_speed_for_margin(folder):
    book = fresh(folder / "process.xlsx")
    [K], [T], [L], _, [rms] = values(book, "B5:B9")
    assert pytest.approx(1.8, rel=0.02) == K and rms < 0.2
    time, logged = np.transpose(
        [row for row in values(book, "E5:F165", "Log") if row[1] not in ("#N/A", 51.3)]
    )

    def response(time, K, T, L, y0, drift):
        steps = 1 - np.exp(-np.maximum(time[:, None] - [150, 600] - L, 0) / T)
        return y0 + drift * time + K * steps @ [10, -6]

    dips = [curve_fit(response, time, logged, [1.8, 70, L, 55, 0])[0] for L in (21, 27, 33, 39)]
    best = min(dips, key=lambda found: np.linalg.norm(response(time, *found) - logged))
    assert pytest.approx(best[:3], rel=1e-4) == [K, T, L]
    assert f"drift of {best[-1]:.2g}" in values(book, "C9") and "1 spike" in values(book, "C9")
    misses = sorted(abs(y - fit) for y, fit in values(book, "F5:G165", "Log") if y != "#N/A")
    assert np.sqrt(np.mean(np.square(misses[:-1]))) == pytest.approx(rms, rel=1e-6)
    # The controller cancels the lag, which leaves exp(−Ls) / ((smoothness + 1) L s).
    assert values(book, "B19") == pytest.approx(90 - np.degrees(1 / 2))
    edit(book, '<v>1</v></c><c r="C12"', '<v>3</v></c><c r="C12"')
    assert values(fresh(book), "B19") == pytest.approx(90 - np.degrees(1 / 4))


def test_the_converter_meets_its_goal_on_the_model_and_nearly_on_the_bench(folder):
    book = fresh(folder / "converter.xlsx")
    s = 2j * np.pi * 20_000
    output = 1 / (1 / 1.1 + 1 / (0.01 + 1 / (100e-6 * s)))
    stage = 12 * output / (output + 0.03 + 10e-6 * s) * np.exp(-3e-6 * s)
    sections = np.array(values(book, "G19:L20"))
    _, [firmware] = signal.sosfreqz(sections, [20_000], fs=500_000)
    assert firmware * stage == pytest.approx(-np.exp(1j * np.radians(50)), rel=1e-4)
    assert values(book, "B29:B30") == [[pytest.approx(50)], [pytest.approx(20_000)]]
    [verdict], _, _, [margin], [crossover] = values(book, "H26:H30")
    assert verdict == "stable" and 45 < margin < 50 and 22_000 < crossover < 24_000


def yaw_damper(speed, density, gain):
    """Give the made-up jet's state matrix, and its damper's loop."""
    force = density * speed**2 / 2 * 22
    side, roll, yaw = force / 6000 / speed, force * 11 / 14000, force * 11 / 40000
    rates = np.array([1, 5.5 / speed, 5.5 / speed, 0])
    A = [
        [-0.7 * side, 0, -1, 9.81 / speed],
        roll * rates * [-0.12, -0.45, 0.14, 0],
        yaw * rates * [0.12, -0.02, -0.2, 0],
        [0, 1, 0, 0],
    ]
    plant = control.ss(A, [0.14 * side, 0.015 * roll, -0.075 * yaw, 0], [0, 0, 1, 0], 0)
    return np.array(A), plant * control.tf([-3 * gain, 0], np.polymul([3, 1], [0.05, 1]))


@pytest.mark.parametrize("gain", [0.8, 0.3])
def test_the_summary_follows_each_operating_point(folder, gain):
    edit(
        folder / "operating-points.xlsx", '<v>0.8</v></c><c r="C21"', f'<v>{gain}</v></c><c r="C21"'
    )
    book = fresh(folder / "operating-points.xlsx")
    conditions = (65, 1.225), (130, 0.909), (210, 0.466), (170, 0.311)
    rows = values(book, "B5:F8")
    for (frequency, alone, damped, _, margin), condition in zip(rows, conditions, strict=True):
        A, loop = yaw_damper(*condition, gain)
        poles, closed = np.linalg.eigvals(A), control.feedback(loop).poles()
        assert frequency == pytest.approx(poles.imag.max())
        assert [alone, damped] == pytest.approx([min(-p.real / abs(p)) for p in (poles, closed)])
        _, angles, _, _, crossovers, _ = control.stability_margins(loop, returnall=True)
        assert margin == pytest.approx(min(np.radians(angles % 360) / crossovers))
    assert values(book, "D10") == min(row[2] for row in rows)
    assert values(book, "F10") == min(row[4] for row in rows)
    sheets = reader.read(book).book.sheets
    assert all(sheets[f"fc {k}"].formulas == sheets["fc 1"].formulas for k in (2, 3, 4))


def test_the_worst_margin_of_an_unstable_damper_is_no_number(folder):
    edit(folder / "operating-points.xlsx", '<v>0.8</v></c><c r="C21"', '<v>-2</v></c><c r="C21"')
    assert values(fresh(folder / "operating-points.xlsx"), "E10:F10") == [["#N/A", "#N/A"]]
