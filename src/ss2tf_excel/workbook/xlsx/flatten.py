"""Leaving only results where a workbook has formulas."""

from lxml import etree

from ss2tf_excel.workbook.book import NOT_AVAILABLE
from ss2tf_excel.workbook.xlsx import cellxml
from ss2tf_excel.workbook.xlsx.package import Element, tag
from ss2tf_excel.workbook.xlsx.reader import File


def drop_formulas(file: File) -> None:
    package = file.package
    for part in file.sheet_parts.values():
        for cell in package.xml(part).iterfind("{*}sheetData/{*}row/{*}c"):
            if _flatten(cell):
                package.touch(part)
        for table in package.related(part, "table"):
            formulas = "{*}calculatedColumnFormula", "{*}totalsRowFormula"
            for formula in list(package.xml(table).iter(*formulas)):
                column = formula.getparent()
                assert column is not None
                if formula.tag.endswith("totalsRowFormula"):
                    column.attrib.pop("totalsRowFunction", "")
                column.remove(formula)
                package.touch(table)
    # Excel asks to repair a file whose list of formulas names cells that have none.
    for part in package.related(file.main, "calcChain"):
        package.remove(file.main, part)


def _flatten(cell: Element) -> bool:
    formulas = cell.findall("{*}f")
    for formula in formulas:
        cell.remove(formula)
    cell.attrib.pop("cm", "")
    if (
        formulas
        and cell.get("t") != "str"
        and not (cell.findtext("{*}v") or cell.find("{*}is") is not None)
    ):
        cellxml.write_value(cell, NOT_AVAILABLE)  # It could not be calculated, and is no 0.
    if cell.get("t") != "str":  # the type for a formula's text
        return bool(formulas)
    text = cell.findtext("{*}v") or ""
    cellxml.write_value(cell, None)
    cell.set("t", "inlineStr")
    inline = etree.Element(tag(cell, "is"))
    etree.SubElement(inline, tag(cell, "t"), {cellxml.SPACE: "preserve"}).text = text
    cell.insert(0, inline)
    return True
