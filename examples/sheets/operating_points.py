"""operating-points.xlsx: a sheet for each flight condition, and the worst case across them."""

from xlsxwriter import Workbook

from sheets import charts
from sheets.page import Page

# Each sheet's title, true airspeed in m/s, and air density in kg/m³
_CONDITIONS = {
    "FC 1": ("Approach at sea level", 65, 1.225),
    "FC 2": ("Climb at 3 km", 130, 0.909),
    "FC 3": ("Cruise at 9 km", 210, 0.466),
    "FC 4": ("Holding at 12 km", 170, 0.311),
}
_ALL = "'FC 1:FC 4'!"
_STATES = ["beta", "p", "r", "phi"]
_FACTS = {  # the summary's heading for each fact, and its cell on a condition's sheet
    "damping alone": "B34",
    "with the damper": "B35",
    "gain margin (dB)": "B36",
    "delay margin (s)": "B37",
}


def write(book: Workbook) -> None:
    _summary(book)
    _aircraft(book)
    for name, condition in _CONDITIONS.items():
        _condition(book, name, *condition)


def _summary(book: Workbook) -> None:
    page = Page(
        book,
        "Summary",
        "A yaw damper in four flight conditions",
        "The aircraft is made up. Row 5 is dragged down, and reads the sheet that column A names.",
    )
    page.sheet.set_column("B:F", 18)
    page.sheet.set_column("G:G", 3)
    page.cells("A4", [["sheet", "Dutch roll (rad/s)", *_FACTS]], "column")
    for row, name in enumerate(_CONDITIONS, 5):
        page.cells(f"A{row}", [[name]], "input")
        sheet = f"""INDIRECT("'"&$A{row}&"'!"""
        page.spill(f"B{row}", f'=MAX(CHOOSECOLS({sheet}A24#"),2))', look="fact")
        for column, cell in zip("CDEF", _FACTS.values(), strict=True):
            page.spill(f"{column}{row}", f'={sheet}{cell}")', look="fact")
    page.text("A10", "worst case")
    damping = [f"=MIN({_ALL}{cell})" for cell in ("B34", "B35")]
    margins = [
        f'=IF(MIN({_ALL}{cell},1E+99)<1E+99,MIN({_ALL}{cell}),"infinite")'
        for cell in ("B36", "B37")
    ]
    page.cells("C10", [damping + margins], "fact")
    page.text(
        "A11",
        "MIN skips the word infinite, and gives 0 if every margin is infinite, so E10 and F10 "
        "test for that. The #N/A of an unstable loop comes through.",
        "note",
    )
    page.text("A13", "Every pole of the aircraft alone")
    page.cells("B14", [["real", "imaginary"]], "column")
    page.spill("B15", f"=VSTACK({_ALL}A25:B28)", (16, 2), "fact")
    poles = {}
    for name, top in zip(_CONDITIONS, range(15, 31, 4), strict=True):
        page.cells(f"A{top}", [[name]], "plain")
        poles[name] = tuple(f"=Summary!${c}${top}:${c}${top + 3}" for c in "BC")
    charts.pole_map(page, "D14", poles)
    page.sheet.fit_to_pages(1, 1)


def _aircraft(book: Workbook) -> None:
    page = Page(
        book,
        "Aircraft",
        "A made-up light jet, and its yaw damper",
        "The derivatives are per radian, in stability axes. The product of inertia is taken as 0.",
        first=16,
    )
    page.parameters(
        4,
        [
            ("mass", 6000, "kg"),
            ("wing area", 22, "m²"),
            ("span", 11, "m"),
            ("roll inertia", 14000, "kg m²"),
            ("yaw inertia", 40000, "kg m²"),
            ("Cy_beta", -0.7, "side force from sideslip"),
            ("Cl_beta", -0.12, "roll from sideslip"),
            ("Cn_beta", 0.12, "yaw from sideslip"),
            ("Cl_p", -0.45, "roll from roll rate"),
            ("Cn_p", -0.02, "yaw from roll rate"),
            ("Cl_r", 0.14, "roll from yaw rate"),
            ("Cn_r", -0.2, "yaw from yaw rate"),
            ("Cy_rudder", 0.14, "side force from the rudder"),
            ("Cl_rudder", 0.015, "roll from the rudder"),
            ("Cn_rudder", -0.075, "yaw from the rudder"),
        ],
    )
    page.text("A20", "Damper: a gain, a washout and the rudder's servo")
    page.cells("A21", [["gain"], ["washout"], ["servo"]], "plain")
    page.cells("B21", [[0.8], [3], [0.05]], "input")
    page.cells("C21", [[" rad per rad/s"], [" s"], [" s"]], "note")
    damper = '=SYS.TF("-gain*washout*s/((washout*s+1)(servo*s+1))",A21:B23)'
    page.spill("B25", damper, (2, 3), "fact")


def _condition(book: Workbook, name: str, title: str, speed: float, density: float) -> None:
    page = Page(book, name, title, "Every FC sheet has the same formulas.", first=20)
    page.sheet.set_column("C:C", 17)
    page.cells("A4", [["true airspeed"], ["air density"], ["pressure × area"]], "plain")
    page.cells("B4", [[speed], [density]], "input")
    page.cells("B6", [["=B5*B4^2/2*wing_area"]], "derived")
    page.cells("C4", [[" m/s"], [" kg/m³"], [" N"]], "note")

    side, roll, yaw = "B6/mass/B4", "B6*span/roll_inertia", "B6*span/yaw_inertia"
    rate = "span/2/B4"
    A = [
        [f"=cy_beta*{side}", 0, -1, "=9.81/B4"],
        [f"=cl_beta*{roll}", f"=cl_p*{roll}*{rate}", f"=cl_r*{roll}*{rate}", 0],
        [f"=cn_beta*{yaw}", f"=cn_p*{yaw}*{rate}", f"=cn_r*{yaw}*{rate}", 0],
        [0, 1, 0, 0],
    ]
    B = [[f"=cy_rudder*{side}"], [f"=cl_rudder*{roll}"], [f"=cn_rudder*{yaw}"], [0]]
    for corner, letter in ("A8", "A"), ("G8", "B"), ("A15", "C"):
        page.text(corner, letter)
    for corner in "B9", "B16":
        page.cells(corner, [_STATES], "unit")
    for corner in "A10", "G10":
        page.cells(corner, [[state] for state in _STATES], "unit")
    page.cells("H9", [["rudder"]], "unit")
    page.cells("A17", [["yaw rate"]], "unit")
    page.cells("B10", A, "derived")
    page.cells("H10", B, "derived")
    page.cells("B17", [[0, 0, 1, 0]], "derived")

    page.text("A19", "Rudder to yaw rate")
    page.spill("B20", "=SS2TF(A9:E13,G9:H13,A16:E17)", (2, 5), "fact")
    page.text("A23", "Modes, and each state's share in them")
    page.spill("A24", "=SYS.MODES(A9:E13)", (5, 8), "fact")
    page.text("A30", "With the damper")
    loop = "SYS.SERIES(Aircraft!B25#,B20#)"
    page.cells("A31", [["closed loop"]], "plain")
    page.spill("B31", f"=SYS.GET({loop},A31)", look="word")
    page.text("A33", "For the summary")
    labels = ["least damping alone", "with the damper", "gain margin", "delay margin"]
    page.cells("A34", [[label] for label in labels], "plain")
    page.spill("B34", '=SYS.GET(B20#,"least damping")', look="fact")
    page.spill("B35", f'=SYS.GET(SYS.FEEDBACK({loop}),"least damping")', look="fact")
    page.spill("B36", f"=SYS.GET({loop},A36:A37)", (2, 1), "fact")
    page.cells("C36", [[" dB"], [" s"]], "note")
    page.sheet.fit_to_pages(1, 1)
