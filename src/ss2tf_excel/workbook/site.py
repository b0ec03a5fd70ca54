"""One formula of a book, and what became of it."""

from dataclasses import dataclass, replace

from ss2tf_excel.workbook.address import Area, Position, a1, qualified
from ss2tf_excel.workbook.book import Book, ErrorValue, Formula, Grid, Sheet, Values

SPILL = ErrorValue("#SPILL!")


@dataclass(eq=False)
class Site:
    sheet: Sheet
    formula: Formula
    ours: bool  # It calls one of our functions.
    rows: Grid | None = None  # None if it was kept
    kept_because: str = ""
    sentence: str = ""  # why its result is an error, where we know
    wanted: Area | None = None  # the cells that a result of several needs, free or not

    @property
    def anchor(self) -> Position:
        return self.formula.area.corner

    @property
    def address(self) -> str:
        return qualified(self.sheet.name, a1(self.anchor))

    @property
    def area(self) -> Area:
        """The cells that it fills now."""
        if self.rows is None:
            return self.formula.area
        return Area.at(self.anchor, len(self.rows), len(self.rows[0]))

    @property
    def blocked(self) -> bool:
        return self.wanted is not None and self.rows == [[SPILL]]

    @property
    def error(self) -> str | None:
        """The Excel error in its first cell, if any, with the reason."""
        first = self.rows[0][0] if self.rows else None
        if self.blocked:
            return f"{SPILL.code} Error: the result needs {self.wanted}, but not all of it is free"
        return f"{first.code} {self.sentence}".strip() if isinstance(first, ErrorValue) else None

    @property
    def problem(self) -> str | None:
        """A line for the report, if it was kept or one of our functions failed."""
        if self.kept_because:
            kept = "keeps its saved value" if self.anchor in self.sheet.values else "has no value"
            return f"{self.address} {kept}: {self.kept_because}"
        return f"{self.address} {self.error}" if self.ours and self.error else None

    def values(self) -> Values:
        """Give its results, or else its saved values, with #N/A for none rather than a false 0."""
        if self.rows is not None:
            return dict(zip(self.area.cells(), (v for row in self.rows for v in row), strict=True))
        saved = self.sheet.values
        return {cell: saved.get(cell, ErrorValue("#N/A")) for cell in self.area.cells()}


def calculated(book: Book, sites: list[Site]) -> Book:
    """Give the book as it stands after a calculation."""
    sheets = {key: Sheet(s.name, s.constants(), tables=s.tables) for key, s in book.sheets.items()}
    for site in sites:
        sheet = sheets[site.sheet.name.lower()]
        sheet.values.update(site.values())
        sheet.formulas[site.anchor] = replace(site.formula, area=site.area)
    return replace(book, sheets=sheets)
