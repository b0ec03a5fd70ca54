"""dc-motor.xlsx: a motor from its parameters, in numbers and in symbols, and a sweep."""

from xlsxwriter import Workbook

from sheets.page import Page

MOTOR = [
    ("Inertia", 0.01, "kg m²"),
    ("Friction", 0.1, "N m s"),
    ("Motor constant", 0.5, "N m/A"),
    ("Resistance", 1, "Ω"),
    ("Inductance", 0.05, "H"),
]
MOTOR_A = [
    ["=-friction/inertia", "=motor_constant/inertia"],
    ["=-motor_constant/inductance", "=-resistance/inductance"],
]


def write(book: Workbook) -> None:
    page = Page(
        book, "Motor", "DC motor: voltage to speed", "The states are speed and current.", first=16
    )
    page.parameters(4, MOTOR)
    page.matrix("E5", "A", MOTOR_A, "derived")
    page.matrix("H5", "B", [[0], ["=1/inductance"]], "derived")
    page.matrix("J5", "C", [[1, 0]], "derived")
    page.text("A10", "Transfer function")
    page.cells("A11", [["numerator"], ["denominator"]], "note")
    page.spill("B11", "=SS2TF(E5:F6,H5:H6,J5:K5,0)", (2, 3))
    page.spill("F11", "=TF.TEXT(B11#)", look="text result")

    page.matrix("E15", "A", [["-b/J", "K/J"], ["-K/L", "-R/L"]])
    page.matrix("H15", "B", [[0], ["1/L"]])
    page.text("A14", "The same in symbols")
    page.cells("A15", [[name] for name in "JbKRL"], "plain")
    page.cells("B15", [[f"=B{row}"] for row in range(4, 9)], "derived")
    page.spill("E18", "=SS2TF.SYMBOLIC(E15:F16,H15:H16,J5:K5)", look="text result")
    page.text("E19", "With the values put in:", "note")
    page.spill("G19", "=TF.TEXT(SYS.TF(E18,A15:B19))", look="text result")

    page.text("A21", "Sweep of the inertia")
    page.text(
        "A22",
        "Add a value in column A and drag column B down. The $ signs hold the rest of the model in "
        "place. Needs Microsoft 365 or Excel 2024.",
        "note",
    )
    powers = [f"{part} {power}" for part in ("num", "den") for power in ("s²", "s", "1")]
    page.cells("A23", [["Inertia", *powers]], "column")
    for row, inertia in enumerate((0.002, 0.005, 0.01, 0.02, 0.05, 0.1), 24):
        page.cells(f"A{row}", [[inertia]], "input")
        A = f"VSTACK(HSTACK(-friction,motor_constant)/A{row},$E$6:$F$6)"
        page.spill(f"B{row}", f'=TOROW(SS2TF({A},$H$5:$H$6,$J$5:$K$5,0,,,"aligned"))', (1, 6))
