"""One formula of a book, and what became of it."""

from dataclasses import dataclass, replace
from functools import cached_property

from ss2tf_excel.errors import SENTENCE
from ss2tf_excel.workbook.address import Area, Position, a1, qualified
from ss2tf_excel.workbook.book import (
    NOT_AVAILABLE,
    SPILL,
    Book,
    ErrorValue,
    Formula,
    Grid,
    Sheet,
    Values,
    same,
)


@dataclass(eq=False)
class Site:
    sheet: Sheet
    formula: Formula
    ours: bool  # It calls one of our functions.
    rows: Grid | None = None  # None if it was kept
    kept_because: str = ""  # why the engine cannot calculate it
    doubt: str = ""  # why the result may not be Excel's
    has_arrays: bool = False  # Some part of it may be an array.
    spreads: bool = False  # A script wrote it to work on arrays, as an ordinary formula cannot.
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
    def failure(self) -> str:
        """What went wrong, if it calls one of our functions."""
        # SYS.GET's #N/A, for a fact that does not exist, is an answer.
        absent = self.sentence and not self.sentence.startswith(SENTENCE)
        error = None if absent and self.rows and self.rows[0][0] == NOT_AVAILABLE else self.error
        return (self.ours and ((self.kept_because and self.why_doubted) or error)) or ""

    @property
    def why_doubted(self) -> str:
        if not self.kept_because:
            return self.doubt
        kept = "keeps its saved value" if self.anchor in self.sheet.values else "has no value"
        return f"{kept}: {self.kept_because}"

    @cached_property
    def saved(self) -> Grid | None:
        """The values that an earlier calculation left, if it left them all."""
        top, left, bottom, right = self.formula.area
        values = self.sheet.values
        if self.formula.placeholder or not all(c in values for c in self.formula.area.cells()):
            return None
        return [[values[i, j] for j in range(left, right + 1)] for i in range(top, bottom + 1)]

    @property
    def changes(self) -> bool:
        """Its cells are to hold other values than the file has."""
        old = self.sheet.values
        return self.rows is not None and (
            self.area != self.formula.area
            or not all(same(old.get(cell), new) for cell, new in self.values().items())
        )

    def values(self) -> Values:
        """Give its results, or else its saved values, with #N/A for none rather than a false 0."""
        if self.rows is not None:
            return dict(zip(self.area.cells(), (v for row in self.rows for v in row), strict=True))
        saved = self.sheet.values
        return {cell: saved.get(cell, NOT_AVAILABLE) for cell in self.area.cells()}


def calculated(book: Book, sites: list[Site]) -> Book:
    """Give the book as it stands after a calculation."""
    sheets = {key: Sheet(s.name, s.constants(), tables=s.tables) for key, s in book.sheets.items()}
    for site in sites:
        sheet = sheets[site.sheet.name.lower()]
        sheet.values.update(site.values())
        sheet.formulas[site.anchor] = replace(site.formula, area=site.area)
        if site.why_doubted:
            sheet.doubtful.update(site.area.cells(), site.formula.area.cells())
    return replace(book, sheets=sheets)
