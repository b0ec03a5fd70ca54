"""converter.xlsx: a buck converter, from its averaged model to the bench and the firmware."""

import numpy as np
from xlsxwriter import Workbook

from sheets import charts
from sheets.page import Page

_CIRCUIT = [
    ("Input voltage", 12, "V"),
    ("Inductance", 10e-6, "H"),
    ("Capacitance", 100e-6, "F"),
    ("Series resistance", 0.01, "Ω, of the capacitor"),
    ("Winding resistance", 0.03, "Ω"),
    ("Load", 1.1, "Ω"),
    ("Sample time", 2e-6, "s"),
]
_SHARE = "load/(load+series_resistance)"  # of the capacitor's voltage that reaches the load
_A = [
    ["=-(winding_resistance+L6)/inductance", "=-M6/inductance"],
    ["=M6/capacitance", "=-M6/(load*capacitance)"],
]
_POINTS = 91
_FIRST, _LAST = 9, 8 + _POINTS  # rows of the measurement


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Design",
        "A buck converter under digital voltage control",
        "The converter and its measurement are made up. Change a yellow cell.",
        first=19,
    )
    page.sheet.set_column("F:F", 3)
    page.sheet.set_column("G:G", 19)
    _model(page)
    _compensator(page)
    _bench(book)
    _margins(page)
    _charts(book, page)
    page.sheet.fit_to_pages(1, 1)


def _model(page: Page) -> None:
    page.text("A4", "Circuit")
    page.parameters(5, _CIRCUIT)
    page.parameters(
        12, [("Delay", "=1.5*sample_time", "s, of the hold and the calculation")], "derived"
    )
    page.text("G4", "Averaged model: the states are iL and vC, and the input is the duty", "note")
    page.matrix("G6", "A", _A, "derived")
    page.matrix("J6", "B", [["=input_voltage/inductance"], [0]], "derived")
    page.matrix("L6", "C", [["=series_resistance*M6", f"={_SHARE}"]], "derived")
    page.text("G9", "Duty to output voltage")
    page.spill("G10", "=SS2TF(G6:H7,J6:J7,L6:M6,0)", (2, 3))
    page.text("K9", "With the delay")
    page.spill("K10", '=SYS.SERIES(G10#,SYS.TF("exp(-Delay*s)",A12:B12))', (3, 3))


def _compensator(page: Page) -> None:
    page.parameters(14, [("Crossover", 20000, "Hz"), ("Margin", 50, "deg")])
    page.text("A17", "Compensator")
    page.spill("A18", '=SYS.TUNE(K10#,"type III",crossover,margin,"Hz")', (6, 1), "plain")
    page.cells("B18", [[""]] * 6, "fact")
    page.cells("B18", [[""]], "result")
    page.text("G17", "The firmware's sections")
    page.spill(
        "G18",
        '=SYS.SECTIONS(A18#,sample_time,"tustin",2*PI()*crossover,"single")',
        (1, 6),
        "column",
    )
    page.cells("G19", [[""] * 6] * 2, "coefficient")


def _measurement() -> list[list[float]]:
    """Give the stage's response, with less capacitance than the model has, and with noise."""
    hertz = np.geomspace(200, 200_000, _POINTS)
    s = 2j * np.pi * hertz
    output = 1 / (1 / 1.1 + 1 / (0.014 + 1 / (82e-6 * s)))
    response = 12 * output / (output + 0.04 + 10.5e-6 * s) * np.exp(-3.2e-6 * s)
    # The old generator gives the same numbers in every version of NumPy.
    real, imaginary = np.random.RandomState(0).standard_normal((2, _POINTS))
    response += (real + 1j * imaginary) * (0.004 * abs(response) + 0.0005)
    gain, phase = 20 * np.log10(abs(response)), np.angle(response, deg=True)
    columns = np.arange(1, _POINTS + 1), hertz, np.full(_POINTS, 0.02), gain, phase
    return np.transpose(columns).round(2).tolist()


def _bench(book: Workbook) -> None:
    page = Page(
        book,
        "Bench",
        "A made-up measurement of the power stage, as an analyser exports it",
        "The capacitor has lost a fifth of its value to DC bias.",
        first=18,
    )
    page.sheet.set_column("B:E", 17)
    page.cells("A4", [["Sweep", "logarithmic"], ["Points", _POINTS], ["Averages", 8]], "plain")
    heading = ["#", "Frequency (Hz)", "Amplitude (Vpp)", "Gain (dB)", "Phase (°)"]
    page.cells(f"A{_FIRST - 1}", [heading], "column")
    page.cells(f"A{_FIRST}", _measurement(), "input")


def _loops(sheet: str = "") -> tuple[str, str]:
    """Give the formulas of the modelled loop and the measured one."""
    controller = f"{sheet}A18#"
    return f"SYS.SERIES({controller},{sheet}K10#)", f"SYS.SERIES({controller},Bench!A4:E{_LAST})"


def _margins(page: Page) -> None:
    titles = "model", "measurement"
    for left, right, title, loop in zip("AG", "BH", titles, _loops(), strict=True):
        page.text(f"{left}25", f"Margins with the {title}")
        page.spill(f"{left}26", f'=SYS.MARGIN({loop},"Hz")', (9, 1), "plain")
        page.cells(f"{right}26", [[""]] * 9, "fact")
        page.cells(f"{right}31", [[""]], "word")  # The delay margin is some microseconds.


def _charts(book: Workbook, design: Page) -> None:
    page = Page(book, "Tables", "The numbers behind the charts", "Each table is one formula.")
    page.sheet.set_column("A:G", 17)
    modelled, measured = _loops("Design!")
    page.spill("A4", f"={measured}", (1, 3), "column")
    page.spill("E4", f'=SYS.BODE({modelled},A5:A{4 + _POINTS},"Hz")', (1, 3), "column")

    def column(letter: str) -> str:
        return f"=Tables!${letter}$5:${letter}${4 + _POINTS}"

    for cell, title, letters, unit in (
        ("A36", "magnitude", "BF", "dB"),
        ("G36", "phase", "CG", "degrees"),
    ):
        lines = dict(zip(("made-up measurement", "model"), map(column, letters), strict=True))
        charts.curves(
            design,
            cell,
            f"Loop: {title}",
            column("A"),
            lines,
            ("frequency (Hz)", unit),
            log=True,
            dots="made-up measurement",
        )
