"""design.xlsx: a motor's speed loop, from its parameters to a sampled controller."""

from xlsxwriter import Workbook

from sheets import charts
from sheets.motor import MOTOR, MOTOR_A
from sheets.page import Page

_GAINS = [["Kp", 2], ["Ki", 40], ["Kd", 0.06], ["Tf", 0.004]]
# The row of a fact, how it is to compare, and with what.
_SPECIFICATION = [
    (20, "=", "stable"),
    (21, ">=", 6),
    (23, ">=", 60),
    (28, "<=", 3),
    (33, "<=", 0.2),
    (34, "<=", 5),
]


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
    page.text("A19", "Margins")
    page.text("D19", "wanted", "column")
    page.spill("A20", "=SYS.MARGIN(K9#)", (9, 3), "fact")
    page.text("A30", "Step response")
    page.spill("A31", "=SYS.STEPINFO(SYS.FEEDBACK(K9#))", (7, 3), "fact")
    for row, sign, limit in _SPECIFICATION:
        page.cells(f"D{row}", [[limit]], {">=": "at least", "<=": "at most", "=": "equal"}[sign])
        # Margins mean nothing unless the loop is stable, and then there are no step facts either.
        met = f'IF($B$20="stable",B{row}{sign}D{row},FALSE)'
        if sign == "<=":
            met = f"IF(ISNUMBER(B{row}),{met},FALSE)"
        page.spill(f"E{row}", f'=IF(IFERROR({met},FALSE),"PASS","FAIL")', look="verdict")
    page.colour_verdicts("E20:E37")


def _tables(book: Workbook, design: Page) -> None:
    page = Page(book, "Tables", "The numbers behind the charts", "Each table is one formula.")
    page.sheet.set_column("B:O", 17, book.add_format({"num_format": "0.0000"}))
    closed = "SYS.FEEDBACK(Design!$K$9#)"
    page.spill("A4", f"=SYS.ZPK({closed})", (1, 5), "column")
    page.cells("F4", [["pole at", "zero at"]], "column")
    page.spill("F6", '=IF(A6:A25={"pole","zero"},C6:C25,NA())', look="plain")
    page.spill("I4", "=SYS.BODE(Design!$K$9#)", (1, 3), "column")
    page.spill("M4", f"=SYS.STEP({closed})", (1, 2), "column")

    def column(letter: str, first: int, last: int) -> str:
        return f"=Tables!${letter}${first}:${letter}${last}"

    real, poles, zeros = (column(letter, 6, 25) for letter in "BFG")
    charts.pole_zero_map(design, "L19", real, poles, zeros, origin=column("C", 5, 5))
    time, response = (column(letter, 5, 2005) for letter in "MN")  # as long as the table can get
    charts.curve(
        design, "G19", "Closed loop: step", time, response, ("time (s)", "speed / set point")
    )
    omega, magnitude, phase = (column(letter, 5, 405) for letter in "IJK")
    for cell, title, values, unit in (
        ("G34", "magnitude", magnitude, "dB"),
        ("L34", "phase", phase, "degrees"),
    ):
        charts.curve(
            design, cell, f"Loop: {title}", omega, values, ("frequency (rad/s)", unit), log=True
        )


def _sweep(book: Workbook) -> None:
    page = Page(
        book,
        "Sweep",
        "Sweep of Kp",
        "Add a value in column A and drag column B down. Needs Microsoft 365 or Excel 2024.",
    )
    page.sheet.set_column("B:E", 22)
    heading = [
        "Kp",
        "phase margin (deg)",
        "crossover (rad/s)",
        "settling time (s)",
        "overshoot (%)",
    ]
    page.cells("A4", [heading], "column")
    for row, gain in enumerate((0.5, 1, 2, 4, 8, 16), 5):
        page.cells(f"A{row}", [[gain]], "input")
        gains = f'VSTACK(HSTACK("Kp",A{row}),Design!$A$13:$B$15)'
        loop = f"SYS.SERIES(SYS.TF(Design!$G$13,{gains}),Design!$G$9#)"
        facts = "CHOOSEROWS(SYS.MARGIN(loop),4,5),CHOOSEROWS(SYS.STEPINFO(SYS.FEEDBACK(loop)),3,4)"
        page.spill(
            f"B{row}", f"=LET(loop,{loop},TOROW(CHOOSECOLS(VSTACK({facts}),2)))", (1, 4), "fact"
        )
