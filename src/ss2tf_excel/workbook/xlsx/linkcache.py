"""The copy of a linked workbook's values that a file keeps for when the link is broken."""

from itertools import groupby

from lxml import etree

from ss2tf_excel.workbook.address import Area, a1
from ss2tf_excel.workbook.book import Book, Sheet, Values, same
from ss2tf_excel.workbook.xlsx import cellxml
from ss2tf_excel.workbook.xlsx.package import Element, Package, relation_id, tag


class LinkCache:
    def __init__(self, package: Package, part: str, element: Element) -> None:
        self._package, self._part, self._element = package, part, element
        relation = package.relations(part).get(relation_id(element))
        self.target = relation.target if relation else ""
        self._sheets = [e.get("val", "") for e in element.iterfind("{*}sheetNames/{*}sheetName")]

    @classmethod
    def of(cls, package: Package, part: str) -> "LinkCache | None":
        """Read a link's part. None for a DDE or OLE link, which leads to no workbook."""
        element = package.xml(part).find("{*}externalBook")
        return None if element is None else cls(package, part, element)

    def _data(self) -> dict[str, Element]:
        found = self._element.iterfind("{*}sheetDataSet/{*}sheetData")
        return {self._sheets[int(data.get("sheetId", ""))]: data for data in found}

    def book(self) -> Book:
        """Give the saved values. A sheet with none is left out, lest it pass for blanks."""
        saved = {name: _values(data) for name, data in self._data().items()}
        book = Book({name.lower(): Sheet(name, values) for name, values in saved.items() if values})
        for name in self._element.iterfind("{*}definedNames/{*}definedName"):
            i = name.get("sheetId")
            scope = self._sheets[int(i)].lower() if i else None
            if definition := name.get("refersTo", "").removeprefix("="):
                book.names[scope, name.get("name", "").lower()] = definition
        return book

    def refresh(self, book: Book, used: dict[str, set[Area]]) -> None:
        """Save the cells that were read, so that a later fallback agrees with the results."""
        self._refresh_names(book)
        for name in used:
            if name.lower() not in map(str.lower, self._sheets):
                etree.SubElement(self._section("sheetNames"), self._tag("sheetName"), val=name)
                self._sheets.append(name)
        existing = self._data()
        for number, name in enumerate(self._sheets):
            sheet = book.sheets.get(name.lower())
            if not sheet:
                continue
            old = _values(existing[name]) if name in existing else {}
            cells = set(old)
            for area in used.get(sheet.name, ()):
                few = area.size < len(sheet.values)
                cells.update(
                    area.cells() if few else (c for c in sheet.values if area.overlaps(Area.at(c)))
                )
            new = {cell: sheet.values[cell] for cell in sorted(cells) if cell in sheet.values}
            if not all(same(old.get(cell), new.get(cell)) for cell in cells):
                if name not in existing:
                    existing[name] = etree.SubElement(
                        self._section("sheetDataSet"), self._tag("sheetData"), sheetId=str(number)
                    )
                self._fill(existing[name], new)

    def _refresh_names(self, book: Book) -> None:
        for name in self._element.iterfind("{*}definedNames/{*}definedName"):
            i = name.get("sheetId")
            scope = self._sheets[int(i)] if i else None
            now = book.definition(name.get("name", ""), scope)
            if now and now.replace("'", "") != name.get("refersTo", "").replace("'", "")[1:]:
                name.set("refersTo", f"={now}")
                self._package.touch(self._part)

    def _tag(self, name: str) -> str:
        return tag(self._element, name)

    def _section(self, name: str) -> Element:
        section = self._element.find("{*}" + name)
        if section is None:
            section = etree.SubElement(self._element, self._tag(name))
        return section

    def _fill(self, data: Element, values: Values) -> None:
        del data[:]
        data.attrib.pop("refreshError", "")
        for number, cells in groupby(values, key=lambda cell: cell[0]):
            row = etree.SubElement(data, self._tag("row"), r=str(number))
            for cell in cells:
                cellxml.write_value(
                    etree.SubElement(row, self._tag("cell"), r=a1(cell)), values[cell]
                )
        self._package.touch(self._part)


def _values(data: Element) -> Values:
    values = {}
    for number, row in cellxml.rows_of(data):
        for position, cell in cellxml.cells_of(row, number):
            value = cellxml.read_value(cell)
            if value is not None:
                values[position] = value
    return values
