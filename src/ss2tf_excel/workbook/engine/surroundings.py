"""What a formula can see: its own book, and cells brought in from linked ones."""

from collections.abc import Iterator
from typing import Protocol

from ss2tf_excel.errors import Unsupported
from ss2tf_excel.workbook.address import Area, Position, WrittenAddress, qualified
from ss2tf_excel.workbook.book import Book, Sheet, Values
from ss2tf_excel.workbook.engine.adapter import sheet_name
from ss2tf_excel.workbook.formulas import syntax
from ss2tf_excel.workbook.formulas.syntax import Reference


class Links(Protocol):
    def open(self, key: str) -> tuple[Book, bool]:
        """Give a linked workbook, calculated, and whether it is the file or only saved values.

        The key is the 1 of `[1]`, or a script's `folder/name.xlsx`.
        """

    def note_use(self, key: str, sheet: str, area: Area) -> None:
        """Note that a formula reads these cells."""

    def saved(self, key: str, sheet: str) -> Values:
        """Give the values of a linked sheet that were saved with the link."""


class Surroundings:
    def __init__(self, book: Book, links: Links) -> None:
        self.book, self.links = book, links
        # By the sheets' names in the engine, borrowed ones too.
        self.constants = {sheet.name: sheet.constants() for sheet in book.sheets.values()}
        self.extents: dict[tuple[str, Position], Area] = {}  # of the spills whose size is known
        self.anchors: set[tuple[str, Position]] = set()  # the cells that a `#` refers to
        # INDIRECT finds the names of plain ranges, and no others.
        self.range_names = list(self._range_names())
        self._borrowed: dict[tuple[str, str], str] = {}
        # By their names in the engine: the borrowed sheets, and the values saved with their links.
        self.linked: dict[str, tuple[Sheet, Values]] = {}
        self._last_cells: dict[str, Position] = {}

    def borrowed(self, key: str, sheet: str, area: Area) -> str | None:
        """Bring cells of a linked workbook in, and give their sheet's name in the engine."""
        book, live = self.links.open(key)
        source = book.sheets.get(sheet.lower())
        if source is None:
            if live:
                return None
            raise Unsupported(f"no values are saved for the linked sheet {sheet}")
        self.links.note_use(key, source.name, area)
        if (key, source.name) not in self._borrowed:
            name = f"ss2tf link {len(self._borrowed)}"
            while name in self.book.sheets:
                name += "_"
            self._borrowed[key, source.name], self.constants[name] = name, source.values
            self.linked[name] = source, self.links.saved(key, source.name)
        return self._borrowed[key, source.name]

    def engine_name(self, sheet: str) -> str:
        """Spell a sheet's name as the engine does, whatever its letter case in a formula."""
        own = self.book.sheets.get(sheet.lower())
        return sheet_name(own.name if own else sheet)

    def extent(self, link: str | None, sheet: str, anchor: Position) -> Area | None:
        """Give the cells that `anchor#` stands for, or None if the engine is to find them."""
        if link is None:
            return self.extents.get((sheet.lower(), anchor))
        book, live = self.links.open(link)
        if not live:
            raise Unsupported("it reads a spill in a linked file, whose size is not saved")
        formula = book.sheets.get(sheet.lower(), Sheet(sheet)).formulas.get(anchor)
        return formula.area if formula else Area.at(anchor)

    def followed(self, address: WrittenAddress, own_sheet: str) -> str | None:
        """Write an address as the engine's INDIRECT takes it, with `#` as the spill's cells.

        None stands for #REF!. A spill whose size is not known yet is its first cell.
        """
        sheet = self.book.sheets.get((address.sheet or own_sheet).lower())
        area = address.area
        if not sheet or (address.spill and area.corner not in sheet.formulas):
            return None
        if address.spill:
            self.anchors.add((sheet.name.lower(), area.corner))
            area = self.extent(None, sheet.name, area.corner) or area
        return qualified(self.engine_name(sheet.name), area.as_lines())

    def last_cell(self, sheet: str) -> Position:
        """Give the last row and column in use."""
        if sheet not in self._last_cells:
            own = self.book.sheets.get(sheet.lower())
            cells = [*own.values, *own.formulas] if own else [*self.constants.get(sheet, ())]
            self._last_cells[sheet] = (
                max((row for row, _ in cells), default=1),
                max((column for _, column in cells), default=1),
            )
        return self._last_cells[sheet]

    def _range_names(self) -> Iterator[tuple[str | None, str, str]]:
        """Give the sheet, name and definition of each name of a plain range."""
        for (scope, name), definition in self.book.names.items():
            try:
                [node] = syntax.parse(definition)
            except (Unsupported, ValueError):
                continue
            plain = isinstance(node, Reference) and Area.parse(node.target) and not node.spill
            if plain and "[" not in definition and (scope is None or scope in self.book.sheets):
                yield scope and self.book.sheets[scope].name, name, definition
