"""One cell's value in SpreadsheetML, in both directions."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from functools import cache

from lxml import etree

from ss2tf_excel.workbook.address import ROWS, Area, Position
from ss2tf_excel.workbook.book import ErrorValue, Value, as_stored
from ss2tf_excel.workbook.xlsx.package import Element, tag

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def escape(text: str) -> str:
    """Spell what XML cannot hold as Excel does, `_x000D_`."""
    return _NEEDS_ESCAPE.sub(lambda m: f"_x{ord(m[0]):04X}_", text)


def unescape(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda m: chr(int(m[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def rich_text(item: Element) -> str:
    """Join the runs of a string, leaving out phonetic hints."""
    pieces = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return unescape("".join(piece.text or "" for piece in pieces))


def rows_of(data: Element) -> Iterator[tuple[int, Element]]:
    """Give each row with its number, which a file may leave to be counted."""
    number = 0
    for row in data.iterchildren("{*}row"):
        number = int(row.get("r") or number + 1)
        if not 1 <= number <= ROWS:
            raise ValueError(f"there is no row {number}")
        yield number, row


def cells_of(row: Element, number: int) -> Iterator[tuple[Position, Element]]:
    column = 0
    for cell in row.iterchildren("{*}c", "{*}cell"):
        r = cell.get("r")
        column = _column(r.rstrip("0123456789")) if r else column + 1
        yield (number, column), cell


@cache
def _column(letters: str) -> int:
    area = Area.parse(f"{letters}1")
    if not area or area.size > 1:
        raise ValueError(f"{letters!r:.30} is not a column")
    return area.left


def area_of(element: Element) -> Area:
    area = Area.parse(element.get("ref", ""))
    if not area:
        raise ValueError(f"{element.get('ref')!r:.30} is not an address")
    return area


def read_value(cell: Element, strings: Sequence[str] = (), from_1904: bool = False) -> Value | None:
    kind = cell.get("t", "n")
    inline = cell.find("{*}is") if kind == "inlineStr" else None
    if inline is not None:
        return rich_text(inline)
    text = cell.findtext("{*}v")
    if text is not None and kind in ("str", "inlineStr"):
        return unescape(text)
    if not text or not text.strip():
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text.strip() in ("1", "true")
    if kind == "e":
        return ErrorValue(text.strip())
    if kind == "d":
        return _serial(text.strip().removesuffix("Z"), from_1904)
    number = float(text)
    return number if math.isfinite(number) else ErrorValue("#NUM!")


def _serial(text: str, from_1904: bool) -> float:
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    if "-" in text:
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
    else:
        moment = datetime.combine(epoch, time.fromisoformat(text))
    return (moment - epoch) / timedelta(days=1)


def encode(value: Value) -> tuple[str, str]:
    """Give a value's type letter and text. Numbers keep every digit."""
    if isinstance(value, ErrorValue):
        return "e", value.code
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, str):
        return "str", escape(value)
    return "n", repr(value).removesuffix(".0")


def write_value(cell: Element, value: Value | None) -> None:
    """Replace a cell's value, keeping its formula and style."""
    for old in list(cell.iterchildren("{*}v", "{*}is")):
        cell.remove(old)
    for attribute in "t", "vm":  # vm points to the details of the old value
        cell.attrib.pop(attribute, "")
    if value is None:
        return
    kind, text = encode(as_stored(value) or value)
    if kind != "n":
        cell.set("t", kind)
    holder = etree.SubElement(cell, tag(cell, "v"))
    holder.text = text
    if text != text.strip():
        holder.set(SPACE, "preserve")
    extensions = cell.find("{*}extLst")
    if extensions is not None:
        cell.append(extensions)
