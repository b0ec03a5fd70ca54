"""Putting results into the sheets' XML. Only cells whose value or extent changed are touched."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import groupby

from lxml import etree

from ss2tf_excel.errors import Unsupported
from ss2tf_excel.workbook.address import Area, Position, a1
from ss2tf_excel.workbook.book import Kind, Sheet, Value, same
from ss2tf_excel.workbook.formulas import spelling
from ss2tf_excel.workbook.site import Site
from ss2tf_excel.workbook.xlsx import cellxml, metadata
from ss2tf_excel.workbook.xlsx.package import Element, tag
from ss2tf_excel.workbook.xlsx.reader import File


def write_results(file: File, sites: list[Site]) -> None:
    mark = cache(partial(metadata.dynamic_mark, file.package, file.main))
    for name, own in groupby(sites, key=lambda site: site.sheet.name.lower()):
        part = file.sheet_parts[name]
        if _write_sheet(file.package.xml(part), file.book.sheets[name], list(own), mark):
            file.package.touch(part)
    for defined in file.package.xml(file.main).iterfind("{*}definedNames/{*}definedName"):
        if text := _spelling((defined.text or "").removeprefix("=")):
            defined.text = text
            file.package.touch(file.main)


def _write_sheet(root: Element, sheet: Sheet, sites: list[Site], mark: Callable[[], str]) -> bool:
    fresh = [site for site in sites if site.rows is not None]
    values: dict[Position, Value | None] = {
        cell: None
        for site in fresh
        for cell in site.formula.area.cells()
        if cell not in sheet.formulas
    }
    for site in fresh:
        values.update(site.values())
    changed = {c: v for c, v in values.items() if not same(sheet.values.get(c), v)}
    spellings = {site: _spelling(site.formula.text) for site in sites}
    spelled = {site: text for site, text in spellings.items() if text}
    reshaped = [site for site in fresh if _becomes_dynamic(site, site in spelled)]
    if not changed and not reshaped and not spelled:
        return False

    grid = _Grid(root)
    for position, value in changed.items():
        cell = grid.cell(position)
        cellxml.write_value(cell, value)
        if position not in sheet.formulas:  # the empty <f> of a volatile array's other cells
            for stale in cell.findall("{*}f"):
                cell.remove(stale)
    _unshare(grid, sheet, reshaped)
    for site, text in spelled.items():
        f = grid.formula(site.anchor)
        if f.text:  # A dragged formula is stored once.
            f.text = cellxml.escape(text)
    for site in reshaped:
        cell, f = grid.cell(site.anchor), grid.formula(site.anchor)
        f.set("t", "array")
        f.set("ref", str(site.area))
        if site.formula.kind is not Kind.DYNAMIC or site.formula.maybe_spill:
            cell.set("cm", mark())
    grid.put_in_order()
    return True


def _spelling(formula: str) -> str | None:
    """Give a formula as Excel stores it, if a script wrote it otherwise."""
    with suppress(Unsupported):
        text = spelling.as_excel_stores(formula)
        if text != formula:
            return text
    return None


def _becomes_dynamic(site: Site, respelled: bool) -> bool:
    """Tell whether a formula must be stored, or stored anew, as one that spills."""
    if site.formula.kind is Kind.FIXED:
        return False
    if site.area != site.formula.area or site.formula.maybe_spill:
        return True
    # Once it is saved as Excel's, nothing else shows that a script meant it to work on arrays.
    in_table = any(table.area.overlaps(site.area) for table in site.sheet.tables)
    for_arrays = (site.spreads or (respelled and site.has_arrays)) and not in_table
    return site.formula.kind is not Kind.DYNAMIC and (site.blocked or for_arrays)


def _unshare(grid: "_Grid", sheet: Sheet, reshaped: list[Site]) -> None:
    """Give each cell of a dragged formula its own text if one is to spill: arrays cannot share."""
    groups = {grid.formula(site.anchor).get("si") for site in reshaped} - {None}
    for position, formula in sheet.formulas.items() if groups else ():
        f = grid.formula(position)
        if f.get("si") in groups:
            f.text = cellxml.escape(formula.text)
            for attribute in "t", "si", "ref":
                f.attrib.pop(attribute, "")


class _Grid:
    """The rows and cells of a sheet's XML, made as they are needed."""

    def __init__(self, root: Element) -> None:
        self._root, self._data = root, next(root.iterchildren("{*}sheetData"))
        self._rows = dict(cellxml.rows_of(self._data))
        self._cells = {n: dict(cellxml.cells_of(row, n)) for n, row in self._rows.items()}
        self._grown: set[int] = set()
        self._column_styles = [
            (int(c.get("min", 0)), int(c.get("max", 0)), c.get("style"))
            for c in root.iterfind("{*}cols/{*}col[@style]")
        ]

    def formula(self, position: Position) -> Element:
        return next(self.cell(position).iterchildren("{*}f"))

    def cell(self, position: Position) -> Element:
        number, column = position
        if number not in self._rows:
            self._rows[number] = etree.SubElement(self._data, tag(self._data, "row"), r=str(number))
        row, cells = self._rows[number], self._cells.setdefault(number, {})
        if position not in cells:
            cells[position] = etree.SubElement(row, tag(row, "c"), r=a1(position))
            self._grown.add(number)
            # A cell that is not stored shows its row's or column's style. Keep that look.
            styles = [
                style for first, last, style in self._column_styles if first <= column <= last
            ]
            if (
                style := row.get("s")
                if row.get("customFormat") in ("1", "true")
                else next(iter(styles), None)
            ):
                cells[position].set("s", style)
        return cells[position]

    def put_in_order(self) -> None:
        if not self._grown:
            return
        for number in self._grown:
            row = self._rows[number]
            row.attrib.pop("spans", "")
            for position, cell in sorted(self._cells[number].items()):
                cell.set("r", a1(position))
                row.append(cell)
            row.extend(row.findall("{*}extLst"))
        for number, row in sorted(self._rows.items()):
            row.set("r", str(number))
            self._data.append(row)
        rows, columns = zip(
            *(cell for cells in self._cells.values() for cell in cells), strict=True
        )
        for dimension in self._root.iterchildren("{*}dimension"):
            dimension.set("ref", str(Area(min(rows), min(columns), max(rows), max(columns))))
