"""tour.xlsx: the basic cases, several inputs and outputs, both layouts, sampling, and errors."""

from xlsxwriter import Workbook

from sheets.page import Page, Rows

_CASES: list[tuple[str, tuple[Rows, Rows, Rows, Rows]]] = [
    ("With feedthrough", ([[-1, -2], [3, -4]], [[5], [6]], [[7, 8]], [[9]])),
    (
        "Without it, the numerator starts one power lower",
        ([[0, 1], [-2, -2]], [[0], [1]], [[1, 0]], [[0]]),
    ),
    ("An integrator", ([[0]], [[1]], [[1]], [[0]])),
    ("A lag with feedthrough", ([[-1]], [[1]], [[1]], [[5]])),
    ("A real tiny gain is kept", ([[0, 1], [-2, -3]], [[0], [1e-9]], [[1e-9, 0]], [[0]])),
]


def write(book: Workbook) -> None:
    _basics(book)
    _layouts(book)
    _two_masses(book)
    _sampled(book)
    _errors(book)


def _model(page: Page, row: int, model: tuple[Rows, ...]) -> str:
    """Write a model of up to two states, and give its ranges."""
    for column, name, rows in zip("ADFI", "ABCD", model, strict=True):
        page.matrix(f"{column}{row}", name, rows)
    page.sheet.set_column_pixels("A:I", 52)
    if len(model[0]) == 1:
        return f"A{row},D{row},F{row},I{row}"
    return f"A{row}:B{row + 1},D{row}:D{row + 1},F{row}:G{row},I{row}"


def _shown(page: Page, column: str, row: int, formula: str, size: tuple[int, int]) -> None:
    page.text(f"{column}{row - 1}", formula, "code")
    page.spill(f"{column}{row}", formula, size)


def _basics(book: Workbook) -> None:
    page = Page(
        book,
        "Basics",
        "State space to transfer function",
        "Change a yellow cell. The numerator spills above the denominator, highest power first.",
    )
    page.sheet.set_column("O:O", 36)
    for i, (title, model) in enumerate(_CASES):
        row = 6 + 5 * i
        page.text(f"A{row - 2}", title, "text result")
        _shown(page, "K", row, f"=SS2TF({_model(page, row, model)})", (2, len(model[0]) + 1))
        page.spill(f"O{row}", f"=TF.TEXT(K{row}#)", look="text result")


def _layouts(book: Workbook) -> None:
    page = Page(
        book, "Layouts", "Layouts, and cancelling", "One model with a hidden mode, three ways."
    )
    ranges = _model(page, 5, ([[-1, 0], [0, -2]], [[1], [0]], [[1, 1]], [[0]]))
    for row, title, options, width in (
        (10, "Padded, the default: s + 2 starts at the left", "", 3),
        (15, "Aligned: each column is one power, as in MATLAB", ',,,"aligned"', 3),
        (20, "Minimal: the shared factor s + 2 cancels", ",,,,TRUE", 2),
    ):
        page.text(f"A{row - 2}", title, "text result")
        _shown(page, "A", row, f"=SS2TF({ranges}{options})", (2, width))


def _two_masses(book: Workbook) -> None:
    page = Page(
        book,
        "Masses",
        "Two masses between three springs",
        "A force pushes each mass, and both positions are measured. The states are x1, v1, x2, v2.",
    )
    page.parameters(4, [("Left mass", 1, "kg"), ("Right mass", 2, "kg"), ("Stiffness", 4, "N/m")])
    A: Rows = [
        [0, 1, 0, 0],
        ["=-2*stiffness/left_mass", 0, "=stiffness/left_mass", 0],
        [0, 0, 0, 1],
        ["=stiffness/right_mass", 0, "=-2*stiffness/right_mass", 0],
    ]
    page.matrix("A9", "A", A, "derived")
    page.matrix("F9", "B", [[0, 0], ["=1/left_mass", 0], [0, 0], [0, "=1/right_mass"]], "derived")
    page.matrix("I9", "C", [[1, 0, 0, 0], [0, 0, 1, 0]], "derived")
    for row, title, choice, labels in (
        (16, "Force on the left mass", "1", ["to x1", "to x2"]),
        (22, "Force on the right mass", "2", ["to x1", "to x2"]),
        (28, "Force on the right mass, to the left position only", "2,1", ["to x1"]),
    ):
        page.text(f"A{row - 2}", title, "text result")
        page.cells(f"A{row}", [[label] for label in (*labels, "denominator")], "note")
        _shown(page, "B", row, f"=SS2TF(A9:D12,F9:G12,I9:L10,0,{choice})", (len(labels) + 1, 5))
        page.spill(f"H{row}", f"=TF.TEXT(B{row}#)", (len(labels), 1), "text result")


def _sampled(book: Workbook) -> None:
    page = Page(
        book,
        "Sampled",
        "The two masses, sampled",
        "From the continuous matrices to a digital filter, all in formulas.",
    )
    page.parameters(4, [("Sample time", 0.25, "s")])
    model = "SYS.SS(Masses!A9:D12,Masses!F9:G12,Masses!I9:L10)"
    page.text("A6", "Sample the model", "text result")
    _shown(page, "A", 8, f"=SYS.C2D({model},sample_time)", (8, 7))
    page.text("A17", "Convert it, from the left force to the right position", "text result")
    _shown(page, "A", 19, '=SS2TF(A8#,,,,1,2,"aligned")', (3, 5))
    page.text("I6", "Filter an impulse", "text result")
    page.cells("I8", [["force"]], "column")
    page.cells("I9", [[1], *[[0]] * 12], "input")
    _shown(page, "J", 8, "=SYS.SIMULATE(A19#,I9:I21)", (14, 2))


def _errors(book: Workbook) -> None:
    page = Page(
        book,
        "Errors",
        "What an error looks like",
        "These two are wrong on purpose. Under the Excel error, a sentence says why.",
    )
    ranges = _model(page, 5, ([[-1, -2], ["3 kg", -4]], [[5], [6]], [[7, 8]], [[9]]))
    for row, formula in (9, f"=SS2TF({ranges})"), (13, "=SS2TF({1,2,3;4,5,6},D5:D6,F5:G5,I5)"):
        page.text(f"A{row - 1}", formula, "code")
        page.spill(f"A{row}", formula, look="plain")
    page.sheet.set_column("A:A", 10)
