"""From a package's parts to a `Book`."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from ss2tf_excel.errors import Unsupported, WorkbookError
from ss2tf_excel.workbook.address import Area, Position, a1
from ss2tf_excel.workbook.book import Book, Formula, Kind, Sheet, Table
from ss2tf_excel.workbook.formulas import syntax
from ss2tf_excel.workbook.xlsx import cellxml
from ss2tf_excel.workbook.xlsx.package import Element, Package, relation_id

MAX_CELLS = 2_000_000
_CELL_TAG = re.compile(rb"<(?:\w+:)?c[\s>/]")
_YES = ("1", "true")


@dataclass(frozen=True)
class File:
    """A workbook on disk, and where its contents lie."""

    package: Package
    book: Book
    main: str  # the workbook's part
    sheet_parts: dict[str, str]  # by the keys of book.sheets
    link_parts: list[str]  # A formula's [1] is the first.


def read(path: Path) -> File:
    package = Package(path)
    main = next(iter(package.related("", "officeDocument")), "")
    if main.endswith(".bin"):
        raise WorkbookError(f"{path} is in the binary .xlsb format. Save it as .xlsx")
    if not main or not package.xml(main).tag.endswith("}workbook"):
        raise WorkbookError(f"{path} is not an .xlsx workbook")
    try:
        return _Reader(package, main).read()
    except (ValueError, LookupError) as error:
        raise package.damaged(f"a cell or a reference makes no sense ({error})") from None


class _Reader:
    def __init__(self, package: Package, main: str) -> None:
        self.package, self.main, self.root = package, main, package.xml(main)
        self.cells = 0
        self.strings: list[str] = []
        self.from_1904 = self._flag("workbookPr", "date1904")
        # Libraries that write formulas without calculating them ask Excel to do so on opening.
        self.scripted = self._flag("calcPr", "fullCalcOnLoad")
        # Excel lists the formulas that it has calculated, by sheet number. Scripts do not.
        self.calculated: set[tuple[str, str]] = set()
        for part in filter(package.has, package.related(main, "calcChain")):
            number = ""
            for entry in package.xml(part).iterfind("{*}c"):
                number = entry.get("i", number)
                self.calculated.add((number, entry.get("r", "")))
        self.numbers = {
            cellxml.unescape(tab.get("name", "")): tab.get("sheetId", "")
            for tab in self.root.iterfind("{*}sheets/{*}sheet")
        }

    def _flag(self, element: str, attribute: str) -> bool:
        return any(e.get(attribute) in _YES for e in self.root.iterfind("{*}" + element))

    def _count(self, cells: int) -> None:
        self.cells += cells
        if self.cells > MAX_CELLS:
            raise WorkbookError(f"{self.package.path} is past the limit of {MAX_CELLS:,} cells")

    def read(self) -> File:
        relations = self.package.relations(self.main)
        tabs = [
            (cellxml.unescape(tab.get("name", "")), relations.get(relation_id(tab)))
            for tab in self.root.iterfind("{*}sheets/{*}sheet")
        ]
        parts = {name: r.target for name, r in tabs if r and r.kind == "worksheet"}
        for part in parts.values():
            self._count(
                sum(1 for _ in islice(_CELL_TAG.finditer(self.package.data(part)), MAX_CELLS + 1))
            )
        for part in self.package.related(self.main, "sharedStrings"):
            self.strings = list(map(cellxml.rich_text, self.package.xml(part).iterfind("{*}si")))

        book = Book({name.lower(): self._sheet(name, part) for name, part in parts.items()})
        book.dates_from_1904 = self.from_1904
        self._mark_placeholders(book)
        if any(e.get("fullPrecision") in ("0", "false") for e in self.root.iterfind("{*}calcPr")):
            book.odd_setting = "the engine does not have the book's setting, precision as displayed"
        for name in self.root.iterfind("{*}definedNames/{*}definedName"):
            i = name.get("localSheetId")
            scope = tabs[int(i)][0].lower() if i else None
            book.names[scope, name.get("name", "").lower()] = (name.text or "").removeprefix("=")
        links = self.root.iterfind("{*}externalReferences/{*}externalReference")
        return File(
            self.package,
            book,
            self.main,
            {name.lower(): part for name, part in parts.items()},
            [relations[relation_id(link)].target for link in links],
        )

    def _mark_placeholders(self, book: Book) -> None:
        """A script saves 0 or "" for want of a result, or one text for all its formulas."""
        formulas = [(sheet, cell) for sheet in book.sheets.values() for cell in sheet.formulas]
        saved = {sheet.values.get(cell) for sheet, cell in formulas} - {None}
        made_up: set[object] = {0.0, ""} if self.scripted or saved <= {0.0, ""} else set()
        if self.scripted and len(formulas) > 1 and len(saved) == 1:
            made_up |= {text for text in saved if isinstance(text, str)}
        for sheet, cell in formulas:
            value, listed = (
                sheet.values.get(cell),
                (self.numbers[sheet.name], a1(cell)) in self.calculated,
            )
            if value in made_up and value is not False and not listed:
                sheet.formulas[cell] = replace(sheet.formulas[cell], placeholder=True)

    def _sheet(self, name: str, part: str) -> Sheet:
        root, sheet = self.package.xml(part), Sheet(name)
        stored: dict[Position, Element] = {}
        for data in root.iterfind("{*}sheetData"):
            for number, row in cellxml.rows_of(data):
                for position, cell in cellxml.cells_of(row, number):
                    if not len(cell):
                        continue
                    value = cellxml.read_value(cell, self.strings, self.from_1904)
                    if value is not None:
                        sheet.values[position] = value
                    # The other cells of a volatile array hold an empty <f>.
                    f = cell.find("{*}f")
                    if f is not None and (f.text or f.get("t") in ("shared", "dataTable")):
                        stored[position] = f
        self._formulas(sheet, stored)
        sheet.merged = list(map(cellxml.area_of, root.iterfind("{*}mergeCells/{*}mergeCell")))
        sheet.tables = [_table(self.package.xml(p)) for p in self.package.related(part, "table")]
        return sheet

    def _formulas(self, sheet: Sheet, stored: dict[Position, Element]) -> None:
        # Excel stores a dragged formula once, and the other cells point to it.
        firsts = {f.get("si"): p for p, f in stored.items() if f.get("t") == "shared" and f.text}
        for position, f in stored.items():
            text, area = _text(f), Area.at(position)
            if f.get("t") == "shared" and not text:
                first = firsts.get(f.get("si"))
                if not first:
                    raise ValueError(f"{a1(position)} shares a formula that is not there")
                text = _text(stored[first])
                with suppress(Unsupported):  # It will be reported when it is calculated.
                    moves = position[0] - first[0], position[1] - first[1]
                    text = syntax.render(syntax.dragged(syntax.parse(text), *moves))

            listed = (self.numbers[sheet.name], a1(position)) in self.calculated
            if f.get("t") in ("array", "dataTable"):
                area = Area.at(position, *(cellxml.area_of(f) if f.get("ref") else area).shape)
                self._count(area.size - 1)
                cell = f.getparent()
                dynamic = cell is not None and cell.get("cm", "0") != "0"
                kind = Kind.DYNAMIC if dynamic else Kind.FIXED
                kind = Kind.DATA_TABLE if f.get("t") == "dataTable" else kind
            else:
                unsaved = position not in sheet.values
                from_excel = listed and not (unsaved and "_xll." in text)
                kind = (
                    Kind.SCRIPTED if (self.scripted or unsaved) and not from_excel else Kind.SINGLE
                )
            sheet.formulas[position] = Formula(
                text, kind, area, maybe_spill=kind is Kind.FIXED and not listed
            )


def _text(f: Element) -> str:
    return cellxml.unescape(f.text or "").strip().removeprefix("=")


def _table(root: Element) -> Table:
    return Table(
        root.get("displayName") or root.get("name", ""),
        cellxml.area_of(root),
        [
            cellxml.unescape(c.get("name", ""))
            for c in root.iterfind("{*}tableColumns/{*}tableColumn")
        ],
        root.get("headerRowCount", "1") != "0",
        root.get("totalsRowCount", "0") != "0",
    )
