"""A sheet in the examples' look, with formulas stored as Excel stores them."""

from collections.abc import Sequence

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from ss2tf_excel.workbook.formulas.spelling import as_excel_stores

BLUE, ORANGE = "#1F4E79", "#C55A11"
_BOX = {"border": 1, "border_color": "#BFBFBF"}
_INPUT = _BOX | {"bg_color": "#FFF9E5", "font_color": "#0000FF"}
_LOOKS = {
    "title": {"bold": True, "font_size": 16, "font_color": BLUE},
    "heading": {"bold": True, "font_color": BLUE},
    "column": {"bold": True, "font_color": BLUE, "align": "right"},
    "note": {"font_color": "#595959"},
    "unit": {"font_color": "#595959", "align": "right"},
    "code": {"font_color": "#595959", "font_name": "Consolas", "font_size": 9},
    "plain": {},
    "input": _INPUT,
    "at least": _INPUT | {"num_format": '"≥ "General'},
    "at most": _INPUT | {"num_format": '"≤ "General'},
    "equal": _INPUT | {"align": "right"},
    "verdict": _BOX | {"align": "center"},
    "derived": _BOX,
    "result": {"bg_color": "#E8F1FA"},
    "coefficient": {"bg_color": "#E8F1FA", "num_format": "0.000000", "align": "right"},
    "fact": {"bg_color": "#E8F1FA", "num_format": "0.000_ ;-0.000_ ;0_ ;@_ ", "align": "right"},
    "word": {"bg_color": "#E8F1FA", "align": "right"},
    "text result": {"bold": True},
}

Rows = Sequence[Sequence[float | str]]


class Page:
    def __init__(self, book: Workbook, name: str, title: str, note: str, first: int = 12) -> None:
        """`first` is the width of column A."""
        self.book, self.sheet = book, book.add_worksheet(name)
        self.looks = {key: book.add_format(look) for key, look in _LOOKS.items()}
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_column("A:A", first)
        self.sheet.set_column("B:Z", 12)
        self.text("A1", title, "title")
        self.text("A2", note, "note")

    def text(self, cell: str, text: str, look: str = "heading") -> None:
        self.sheet.write_string(cell, text, self.looks[look])

    def cells(self, corner: str, rows: Rows, look: str) -> None:
        """Write numbers, labels and formulas of one cell each."""
        top, left = xl_cell_to_rowcol(corner)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                self.sheet.write(top + i, left + j, value, self.looks[look])

    def matrix(self, corner: str, name: str, rows: Rows, look: str = "input") -> None:
        """Write a matrix, with its name in the cell above."""
        top, left = xl_cell_to_rowcol(corner)
        self.text(xl_rowcol_to_cell(top - 1, left), name)
        self.cells(corner, rows, look)

    def parameters(
        self, top: int, rows: Sequence[tuple[str, float | str, str]], look: str = "input"
    ) -> None:
        """List values in columns A to C, each with a defined name made from its label."""
        for row, (label, value, unit) in enumerate(rows, top):
            self.text(f"A{row}", label, "plain")
            self.cells(f"B{row}", [[value]], look)
            self.text(f"C{row}", f" {unit}", "note")
            self.book.define_name(label.lower().replace(" ", "_"), f"={self.sheet.name}!$B${row}")

    def spill(
        self, cell: str, formula: str, size: tuple[int, int] = (1, 1), look: str = "result"
    ) -> None:
        """Write a dynamic array formula, and shade the cells that it is expected to fill."""
        self.cells(cell, [[""] * size[1]] * size[0], look)
        stored = as_excel_stores(formula.removeprefix("="))
        self.sheet.write_dynamic_array_formula(cell, stored, self.looks[look], "not run")

    def colour_verdicts(self, cells: str) -> None:
        for word, colour in ("PASS", "#C6EFCE"), ("FAIL", "#FFC7CE"):
            look = self.book.add_format({"bg_color": colour})
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": look}
            self.sheet.conditional_format(cells, rule)
