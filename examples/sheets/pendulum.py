"""pendulum.xlsx: a cart and pendulum, from its parameters to a sampled compensator."""

from xlsxwriter import Workbook

from sheets import charts
from sheets.page import Page

_PARAMETERS = [
    ("Cart mass", 0.5, "kg"),
    ("Rod mass", 0.2, "kg"),
    ("Friction", 0.1, "N s/m"),
    ("Arm", 0.3, "m, to the rod's centre"),
    ("Inertia", 0.006, "kg m², about it"),
    ("Gravity", 9.81, "m/s²"),
]
_STATES = ["position", "speed", "angle", "angular rate"]
# Linearised about upright, with a force on the cart. The angle leans away from a push.
_A = [
    [0, 1, 0, 0],
    [0, "=-swing*friction/determinant", "=moment^2*gravity/determinant", 0],
    [0, 0, 0, 1],
    [0, "=-moment*friction/determinant", "=moment*gravity*total_mass/determinant", 0],
]
_B = [[0], ["=swing/determinant"], [0], ["=moment/determinant"]]
_DERIVED = [
    ("Total mass", "=cart_mass+rod_mass", "kg"),
    ("Moment", "=rod_mass*arm", "kg m"),
    ("Swing", "=inertia+rod_mass*arm^2", "kg m², about the pivot"),
    ("Determinant", "=total_mass*swing-moment^2", "kg² m²"),
]
_PLANT, _K, _L = "Pendulum!$F$4#", "Pendulum!$G$19#", "Pendulum!$L$19#"


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Pendulum",
        "Cart and pendulum under state feedback",
        "Change a yellow cell, and the gains, the compensator and the charts follow.",
        first=15,
    )
    page.sheet.set_column("B:D", 10)
    page.sheet.set_column("E:E", 3)
    page.sheet.set_column("F:Q", 10)
    _plant(book, page)
    _gains(page)
    _recovery(book, page)
    _compensator(book)
    page.sheet.fit_to_pages(1, 1)


def _plant(book: Workbook, page: Page) -> None:
    page.text("A4", "Plant")
    page.parameters(5, _PARAMETERS)
    model = Page(book, "Model", "The equations", "The states are " + ", ".join(_STATES) + ".")
    model.sheet.set_column("B:F", 15)
    model.parameters(4, _DERIVED, "derived")
    model.matrix("A10", "A", _A, "derived")
    model.matrix("F10", "B", _B, "derived")
    model.matrix("H10", "C", [[1, 0, 0, 0], [0, 0, 1, 0]], "derived")
    page.spill("F4", "=SYS.SS(Model!A10:D13,Model!F10:F13,Model!H10:K11)", (7, 6), "fact")

    page.text("F12", "SS2TF: from force to position and to angle, over their denominator")
    page.spill("F13", '=SS2TF(F4#,,,,,,"aligned")', (3, 5), "fact")
    page.cells("M4", [["controllable"], ["observable"], ["stability"]], "plain")
    page.spill("O4", "=SYS.GET(F4#,M4:M6)", (3, 1), "word")


def _gains(page: Page) -> None:
    page.text("A12", "LQR weights")
    page.cells("A13", [[name] for name in (*_STATES, "force")], "plain")
    page.cells("B13", [[100], [0], [100], [0], [1]], "input")
    page.text("A19", "Observer poles")
    page.cells("B19", [["real", "imaginary"]], "column")
    page.cells("B20", [[-40, 10], [-40, -10], [-45, 0], [-50, 0]], "input")
    page.text("A25", "Trial")
    page.parameters(26, [("Tilt", 0.1, "rad, at the start"), ("Sample time", 0.002, "s")])

    page.text("F17", "Feedback, u = −Kx")
    page.cells("G18", [[*_STATES[:3], "rate"]], "unit")
    page.text("F19", "K", "plain")
    page.spill("G19", "=SYS.LQR(F4#,B13:B16,B17)", (1, 4), "fact")
    page.text("L17", "Observer gains L")
    page.cells("L18", [["position", "angle"]], "unit")
    page.spill("L19", "=SYS.OBSERVER(F4#,B20:C23)", (4, 2), "fact")

    page.cells("F21", [["closed loop, sampled"], ["least damping"]], "plain")
    loop = "SYS.FEEDBACK(SYS.C2D(F4#,sample_time),Compensator!A15#)"
    page.spill("I21", f'=SYS.GET({loop},{{"stability";"least damping"}})', (2, 1), "fact")


def _recovery(book: Workbook, main: Page) -> None:
    page = Page(book, "Tables", "The recovery from a tilt", "Each table is one formula.")
    page.sheet.set_column("A:G", 12, book.add_format({"num_format": "0.0000"}))
    page.text("A3", "With every state measured")
    start, times = "VSTACK(0,0,tilt,0)", "SEQUENCE(301,1,0)/100"
    page.spill(
        "A4", f"=SYS.INITIAL(SYS.STATEFEEDBACK({_PLANT},{_K}),{start},{times})", (1, 3), "column"
    )
    page.text("E3", "With an observer that starts at 0")
    loop = f"SYS.FEEDBACK({_PLANT},Compensator!A5#)"
    page.spill("E4", f"=SYS.INITIAL({loop},VSTACK({start},{{0;0;0;0}}),{times})", (1, 3), "column")

    def column(letter: str) -> str:
        return f"=Tables!${letter}$5:${letter}$305"

    for cell, title, unit, letters in (
        ("F24", "Cart", "position (m)", "BF"),
        ("L24", "Pendulum", "angle (rad)", "CG"),
    ):
        lines = dict(
            zip(("all states measured", "with the observer"), map(column, letters), strict=True)
        )
        charts.curves(main, cell, title, column("A"), lines, ("time (s)", unit))


def _compensator(book: Workbook) -> None:
    page = Page(
        book,
        "Compensator",
        "The compensator to build",
        "It reads position (u1) and angle (u2), and the force is minus its output.",
    )
    page.sheet.set_column("I:N", 16)
    page.text("A4", "Continuous")
    page.spill("A5", f"=SYS.REGULATOR({_PLANT},{_K},{_L})", (6, 7), "fact")
    page.text("A14", "Sampled")
    page.spill("A15", '=SYS.C2D(A5#,sample_time,"tustin")', (7, 7), "coefficient")
    for k, name, top, lower in (1, "position", 5, 15), (2, "angle", 9, 20):
        page.text(f"I{top - 1}", f"SS2TF: from {name}")
        page.spill(f"I{top}", f'=SS2TF(A5#,,,,{k},,"aligned")', (2, 5))
        page.text(f"I{lower - 1}", f"Sections: from {name}")
        page.spill(f"I{lower}", f"=SYS.SECTIONS(SYS.SS(A15#,,,,,{k}))", (3, 6), "coefficient")
