"""process.xlsx: from a logged step test to a tuned loop with true dead time."""

from datetime import datetime, timedelta

import numpy as np
from xlsxwriter import Workbook

from sheets import charts
from sheets.page import Page

_SAMPLES = 161
_LAST = 4 + _SAMPLES  # the last row of the log
_LOG = ",".join(f"Log!{letter}4:{letter}{_LAST}" for letter in "ABC")
_LOOP = "SYS.SERIES($G$13#,$G$5#)"
_FACTS = {
    "Loop": (
        _LOOP,
        {
            "closed loop": "",
            "gain margin": "dB",
            "phase margin": "deg",
            "delay margin": "s",
            "peak sensitivity": "dB",
        },
    ),
    "Setpoint": (
        f"SYS.FEEDBACK({_LOOP})",
        {"rise time": "s", "settling time": "s", "overshoot": "%"},
    ),
    "Load": ("SYS.FEEDBACK($G$5#,$G$13#)", {"peak": "°C per %", "transient time": "s"}),
}


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Tuning",
        "A heat exchanger with dead time, under PI control",
        "The log is made up. Change the yellow cell: smaller is faster, and larger is more robust.",
        first=19,
    )
    page.sheet.set_column("D:E", 15)
    page.sheet.set_column("F:F", 3)
    page.text("A4", "Fit to the log")
    page.spill("A5", f"=SYS.FIT({_LOG})", (5, 1), "plain")
    page.cells("B5", [[""]] * 5, "fact")
    page.text("A11", "Tuning (Skogestad's SIMC rule)")
    page.text("A12", "smoothness", "plain")
    page.cells("B12", [[1]], "input")
    page.text("C12", " closed-loop time constant / dead time", "note")
    page.cells("A13", [["Kc"], ["Ti"]], "plain")
    page.cells("B13", [["=B6/(B5*(B12+1)*B7)"], ["=MIN(B6,4*(B12+1)*B7)"]], "fact")
    page.cells("C13", [[" % per °C"], [" s"]], "note")

    page.text("G4", "Plant")
    page.spill("G5", '=SYS.TF("K*exp(-L*s)/(T*s+1)",A5#)', (3, 2))
    page.text("G12", "Controller")
    page.spill("G13", '=SYS.TF("Kc*(1+1/(Ti*s))",A13:B14)', (2, 2))
    top = 17
    for title, (system, units) in _FACTS.items():
        page.text(f"A{top - 1}", title)
        page.cells(f"A{top}", [[name] for name in units], "plain")
        page.cells(f"C{top}", [[f" {unit}"] for unit in units.values()], "note")
        page.spill(
            f"B{top}", f"=SYS.GET({system},A{top}:A{top + len(units) - 1})", (len(units), 1), "fact"
        )
        top += len(units) + 2
    _log(book, page)
    _responses(book, page)
    page.sheet.fit_to_pages(1, 1)


def _log(book: Workbook, tuning: Page) -> None:
    page = Page(
        book,
        "Log",
        "A made-up step test, as a historian exports it",
        "1.8 exp(-22s) / ((70s + 1)(9s + 1)), with noise, a drift, a status word and a dropout. "
        "The valve is stored only when it moves.",
        first=20,
    )
    time = 6.0 * np.arange(_SAMPLES)
    valve = 40.0 + 10 * (time >= 150) - 6 * (time >= 600)
    since = np.maximum(time[:, None] - time[1:] - 22, 0)
    step = 1 - (70 * np.exp(-since / 70) - 9 * np.exp(-since / 9)) / 61
    # The old generator gives the same numbers in every version of NumPy.
    noise = 0.15 * np.random.RandomState(0).standard_normal(_SAMPLES)
    outlet = (55 + 1.8 * step @ np.diff(valve) + 0.006 * time + noise).round(2).tolist()
    outlet[70], outlet[88] = "I/O Timeout", 51.3
    start = datetime(2025, 2, 27, 23, 52)
    stamps = [f"{start + timedelta(seconds=second):%Y-%m-%d %H:%M:%S}" for second in time]
    moves = np.diff(valve, prepend=0) != 0
    stored = [level if moved else "" for level, moved in zip(valve.tolist(), moves, strict=True)]
    page.cells("A4", [["Timestamp", "TC101.OP", "TC101.PV"]], "column")
    page.cells("A5", list(zip(stamps, stored, outlet, strict=True)), "input")
    page.spill("E4", f'=SYS.FIT({_LOG},,,,"curve")', (_SAMPLES + 1, 3), "fact")
    time, logged, fitted = (f"=Log!${letter}$5:${letter}${_LAST}" for letter in "EFG")
    lines = {"made-up log": logged, "fit": fitted}
    charts.curves(
        tuning,
        "K2",
        "The test and its fit",
        time,
        lines,
        ("time (s)", "outlet (°C)"),
        dots="made-up log",
        lowest=50,
    )


def _responses(book: Workbook, tuning: Page) -> None:
    page = Page(book, "Tables", "The numbers behind the charts", "Each table is one formula.")
    for first, second, cell, name, unit in (
        ("A", "B", "E17", "Setpoint", "°C per °C"),
        ("D", "E", "K17", "Load", "°C per %"),
    ):
        system = _FACTS[name][0].replace("$G", "Tuning!$G")
        page.spill(f"{first}4", f"=SYS.STEP({system})", (1, 2), "column")
        time, response = (f"=Tables!${letter}$5:${letter}$2005" for letter in (first, second))
        charts.curves(tuning, cell, f"{name} step", time, {name: response}, ("time (s)", unit))
