"""design.xlsx: a motor's speed loop, from its parameters to a sampled controller."""

from xlsxwriter import Workbook

from sheets import charts
from sheets.motor import MOTOR, MOTOR_A
from sheets.page import Page

_GAINS = [["Kp", 2], ["Ki", 40], ["Kd", 0.06], ["Tf", 0.004]]
# Each fact, its unit, how it is to compare, and with what.
_OF_THE_LOOP = [
    ("closed loop", "", "=", "stable"),
    ("gain margin", "dB", ">=", 6),
    ("phase margin", "deg", ">=", 60),
    ("gain crossover", "rad/s", "", ""),
    ("delay margin", "s", "", ""),
    ("peak sensitivity", "dB", "<=", 3),
]
_OF_THE_CLOSED_LOOP = [
    ("final value", "", "", ""),
    ("rise time", "s", "", ""),
    ("settling time", "s", "<=", 0.2),
    ("overshoot", "%", "<=", 5),
    ("bandwidth", "rad/s", ">=", 50),
    ("least damping", "", ">=", 0.5),
]
_LOOKS = {">=": "at least", "<=": "at most", "=": "equal"}


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Design",
        "DC motor under PID speed control",
        "Change a yellow cell, and the verdicts, the charts and the sampled controller follow.",
        first=19,
    )
    page.sheet.set_column("C:E", 9)
    page.sheet.set_column("F:F", 3)
    _loop(page)
    _verdicts(page)
    _tables(book, page)
    _sweep(book)
    page.sheet.fit_to_pages(1, 1)


def _loop(page: Page) -> None:
    page.text("A4", "Motor")
    page.parameters(5, MOTOR)
    page.text("A11", "Controller")
    page.cells("A12", [[name] for name, _ in _GAINS], "plain")
    page.cells("B12", [[value] for _, value in _GAINS], "input")
    page.parameters(16, [("Sample time", 0.001, "s")])

    page.matrix("G5", "A", MOTOR_A, "derived")
    page.matrix("J5", "B", [[0], ["=1/inductance"]], "derived")
    page.matrix("L5", "C", [[1, 0]], "derived")
    page.text("G8", "Plant")
    page.spill("G9", "=SS2TF(G5:H6,J5:J6,L5:M5,0)", (2, 3))
    page.text("G12", "Controller")
    page.sheet.merge_range("G13:I13", "Kp + Ki/s + Kd*s/(Tf*s+1)", page.looks["input"])
    page.spill("G14", "=SYS.TF(G13,A12:B15)", (2, 3))
    page.text("K8", "Loop")
    page.spill("K9", "=SYS.SERIES(G14#,G9#)", (2, 5))
    page.text("K13", "Sampled controller")
    page.spill("K14", '=SYS.C2D(G14#,sample_time,"tustin")', (3, 3), "coefficient")


def _verdicts(page: Page) -> None:
    page.text("D19", "wanted", "column")
    for top, title, system, facts in (
        (20, "Loop", "K9#", _OF_THE_LOOP),
        (28, "Closed loop", "SYS.FEEDBACK(K9#)", _OF_THE_CLOSED_LOOP),
    ):
        page.text(f"A{top - 1}", title)
        names = f"A{top}:A{top + len(facts) - 1}"
        page.spill(f"B{top}", f"=SYS.GET({system},{names})", (len(facts), 1), "fact")
        for row, (name, unit, sign, limit) in enumerate(facts, top):
            page.text(f"A{row}", name, "plain")
            page.text(f"C{row}", f" {unit}", "note")
            if sign:
                page.cells(f"D{row}", [[limit]], _LOOKS[sign])
                page.spill(f"E{row}", _verdict(f"B{row}{sign}D{row}"), look="verdict")
    page.colour_verdicts("E20:E33")


def _verdict(condition: str) -> str:
    """A fact that would mislead is #N/A, and so fails."""
    return f'=IF(IFERROR({condition},FALSE),"PASS","FAIL")'


def _tables(book: Workbook, design: Page) -> None:
    page = Page(book, "Tables", "The numbers behind the charts", "Each table is one formula.")
    page.sheet.set_column("B:AF", 17, book.add_format({"num_format": "0.0000"}))
    closed = "SYS.FEEDBACK(Design!$K$9#)"
    page.spill("A4", f"=SYS.ZPK({closed})", (1, 5), "column")
    page.cells("F4", [["pole at", "zero at"]], "column")
    page.spill("F6", '=IF(A6:A25={"pole","zero"},C6:C25,NA())', look="plain")
    page.spill("I4", "=SYS.BODE(Design!$K$9#)", (1, 3), "column")
    page.spill("M4", f"=SYS.STEP({closed})", (1, 2), "column")
    page.spill("P4", "=SYS.RLOCUS(Design!$K$9#,SEQUENCE(401,1,0)/200)", (1, 9), "column")

    def column(letter: str, first: int, last: int) -> str:
        return f"=Tables!${letter}${first}:${letter}${last}"

    real, poles, zeros = (column(letter, 6, 25) for letter in "BFG")
    branches = [(column(x, 5, 405), column(y, 5, 405)) for x, y in ("QR", "ST", "UV", "WX")]
    charts.root_locus(design, "L19", branches, real, poles, zeros)
    time, response = (column(letter, 5, 2005) for letter in "MN")  # as long as the table can get
    charts.curves(
        design,
        "G19",
        "Closed loop: step",
        time,
        {"speed": response},
        ("time (s)", "speed / set point"),
    )
    omega, magnitude, phase = (column(letter, 5, 405) for letter in "IJK")
    for cell, title, values, unit in (
        ("G34", "magnitude", magnitude, "dB"),
        ("L34", "phase", phase, "degrees"),
    ):
        charts.curves(
            design,
            cell,
            f"Loop: {title}",
            omega,
            {title: values},
            ("frequency (rad/s)", unit),
            log=True,
        )


def _sweep(book: Workbook) -> None:
    page = Page(
        book,
        "Sweep",
        "Sweep of the integral gain, with no other action",
        "Add a value in column A, and drag B, E and G down. An unstable loop has no numbers.",
    )
    page.sheet.set_column("B:F", 16)
    heading = ["Ki", "closed loop", "gain margin", "phase margin", "settling time", "overshoot"]
    page.cells("A4", [[*heading, "verdict"]], "column")
    page.cells("C5", [["dB", "deg", "s", "%"]], "unit")
    page.text("B6", "wanted", "column")
    page.cells("C6", [[6, 60]], "at least")
    page.cells("E6", [[0.6, 5]], "at most")
    for row, gain in enumerate((2, 4, 6, 8, 16, 32), 7):
        page.cells(f"A{row}", [[gain]], "input")
        loop = f'SYS.SERIES(A{row},"1/s",Design!$G$9#)'
        page.spill(f"B{row}", f"=SYS.GET({loop},$B$4:$D$4)", (1, 3), "fact")
        page.spill(f"E{row}", f"=SYS.GET(SYS.FEEDBACK({loop}),$E$4:$F$4)", (1, 2), "fact")
        met = f"AND(C{row}>=$C$6,D{row}>=$D$6,E{row}<=$E$6,F{row}<=$F$6)"
        page.spill(f"G{row}", _verdict(met), look="verdict")
    page.colour_verdicts("G7:G99")
