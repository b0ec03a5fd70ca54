"""dc-motor.xlsx and design.xlsx: a motor from its parameters, swept and under PI control."""

from xlsxwriter import Workbook

from sheets.page import BLUE, ORANGE, Page

_MOTOR = [
    ("Inertia", 0.01, "kg m²"),
    ("Friction", 0.1, "N m s"),
    ("Motor constant", 0.5, "N m/A"),
    ("Resistance", 1, "Ω"),
    ("Inductance", 0.05, "H"),
]
_A = [
    ["=-friction/inertia", "=motor_constant/inertia"],
    ["=-motor_constant/inductance", "=-resistance/inductance"],
]


def write_motor(book: Workbook) -> None:
    page = Page(
        book, "Motor", "DC motor: voltage to speed", "The states are speed and current.", first=16
    )
    page.parameters(4, _MOTOR)
    page.matrix("E5", "A", _A, "derived")
    page.matrix("H5", "B", [[0], ["=1/inductance"]], "derived")
    page.matrix("J5", "C", [[1, 0]], "derived")
    page.text("A10", "Transfer function")
    page.cells("A11", [["numerator"], ["denominator"]], "note")
    page.spill("B11", "=SS2TF(E5:F6,H5:H6,J5:K5,0)", (2, 3))
    page.spill("F11", "=TF.TEXT(B11#)", look="text result")

    page.text("A14", "Sweep of the inertia")
    page.text(
        "A15",
        "Add a value in column A and drag column B down. The $ signs hold the rest of the model in "
        "place. Needs Microsoft 365 or Excel 2024.",
        "note",
    )
    powers = [f"{part} {power}" for part in ("num", "den") for power in ("s²", "s", "1")]
    page.cells("A16", [["Inertia", *powers]], "column")
    for row, inertia in enumerate((0.002, 0.005, 0.01, 0.02, 0.05, 0.1), 17):
        page.cells(f"A{row}", [[inertia]], "input")
        A = f"VSTACK(HSTACK(-friction,motor_constant)/A{row},$E$6:$F$6)"
        page.spill(f"B{row}", f'=TOROW(SS2TF({A},$H$5:$H$6,$J$5:$K$5,0,,,"aligned"))', (1, 6))


def write_design(book: Workbook) -> None:
    page = Page(
        book,
        "Design",
        "DC motor under PI speed control",
        "Change a yellow cell, and the formula and the charts follow.",
        first=17,
    )
    gains = [("Proportional gain", 1.5, "V s/rad"), ("Integral gain", 20, "V/rad")]
    page.parameters(4, _MOTOR + gains)
    A = [
        [*_A[0], 0],
        ["=-(motor_constant+proportional_gain)/inductance", _A[1][1], "=integral_gain/inductance"],
        [-1, 0, 0],
    ]
    page.matrix("E5", "A (speed, current, integral of the error)", A, "derived")
    page.matrix("I5", "B", [[0], ["=proportional_gain/inductance"], [1]], "derived")
    page.matrix("K5", "C", [[1, 0, 0]], "derived")
    page.text("E9", "From set point to speed")
    page.spill("E10", "=TF.TEXT(SS2TF(E5:G7,I5:I7,K5:M5,0))", look="text result")

    tables = Page(book, "Tables", "The numbers behind the charts", "Each table is one formula.")
    tables.sheet.set_column("A:A", 22)
    tables.sheet.set_column("B:L", 17, book.add_format({"num_format": "0.0000"}))
    model = "Design!$E$5:$G$7,Design!$I$5:$I$7,Design!$K$5:$M$5,0"
    tables.spill("A4", f"=SS2ZPK({model})", (6, 5))
    for row, kind in (12, "zero"), (17, "pole"):
        tables.text(f"A{row}", f"{kind}s to plot")
        tables.spill(f"B{row}", f'=FILTER(B5:C9,A5:A9="{kind}",NA())', (3, 2))
    tables.spill("A22", f"=SS2TF.INFO({model})", (9, 2), "plain")
    tables.spill("G4", f"=SS.BODE({model})", (1, 3), "column")
    tables.spill("K4", f"=SS.STEP({model})", (1, 2), "column")

    _pole_zero_map(page)
    _curve(page, "G12", "Step response", "K", "L", "time (s)", "speed / set point")
    _curve(page, "A27", "Bode magnitude", "G", "H", "frequency (rad/s)", "dB", log=True)
    _curve(page, "G27", "Bode phase", "G", "I", "frequency (rad/s)", "degrees", log=True)
    page.sheet.fit_to_pages(1, 1)


def _axis(name: str) -> dict[str, object]:
    return {
        "name": name,
        "name_font": {"bold": False},
        "label_position": "low",
        "num_format": "General",
        "line": {"color": "#8C8C8C"},
        "major_gridlines": {"visible": True, "line": {"color": "#E4E4E4"}},
    }


def _pole_zero_map(page: Page) -> None:
    chart = page.book.add_chart({"type": "scatter"})
    for name, row, marker, colour in ("poles", 17, "x", BLUE), ("zeros", 12, "circle", ORANGE):
        look = {"type": marker, "size": 9, "border": {"color": colour}, "fill": {"none": True}}
        chart.add_series(
            {
                "name": name,
                "categories": f"=Tables!$B${row}:$B${row + 2}",
                "values": f"=Tables!$C${row}:$C${row + 2}",
                "marker": look,
            }
        )
    # An unmarked point at the origin keeps the imaginary axis in view.
    origin = "=Tables!$C$5:$C$5"  # the gain's imaginary part
    chart.add_series({"categories": origin, "values": origin, "marker": {"type": "none"}})
    chart.set_legend({"delete_series": [2]})
    chart.set_title({"name": "Poles and zeros", "name_font": {"size": 12}})
    chart.set_x_axis(_axis("real"))
    chart.set_y_axis(_axis("imaginary"))
    chart.set_size({"width": 560})
    page.sheet.insert_chart("A12", chart)


def _curve(
    page: Page, cell: str, title: str, x: str, y: str, x_name: str, y_name: str, log: bool = False
) -> None:
    chart = page.book.add_chart({"type": "scatter", "subtype": "straight"})
    chart.add_series(
        {
            "categories": f"=Tables!${x}$5:${x}$405",
            "values": f"=Tables!${y}$5:${y}$405",
            "line": {"color": BLUE, "width": 1.75},
        }
    )
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"none": True})
    chart.set_x_axis(_axis(x_name) | ({"log_base": 10} if log else {}) | {"crossing": "min"})
    chart.set_y_axis(_axis(y_name) | {"crossing": "min"})
    chart.set_size({"width": 560 if cell.startswith("A") else 620})
    page.sheet.insert_chart(cell, chart)
