"""What a reference or a name stands for."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from ss2tf_excel.cells.reading.signals.points import MAX_POINTS
from ss2tf_excel.errors import Unsupported
from ss2tf_excel.lti.models import MAX_STATES
from ss2tf_excel.workbook.address import COLUMNS, ROWS, Area, Position, qualified
from ss2tf_excel.workbook.engine.surroundings import Surroundings
from ss2tf_excel.workbook.engine.translation import Range, Translation
from ss2tf_excel.workbook.formulas import syntax, tables
from ss2tf_excel.workbook.formulas.syntax import Node, Reference

_LINK = re.compile(r"(.*)\[(.*)\](.*)", re.DOTALL)
_MAX_NAMES = 2000  # Names defined by other names can multiply.
LARGEST_OPERAND = 100_000  # cells. Larger ranges are left to the engine's own operators.
_LARGEST_ARGUMENT = 5_000_000  # cells


class Mode(Enum):
    """What becomes of a range where one value is expected."""

    ARRAY = auto()  # It is calculated with, cell by cell.
    INTERSECT = auto()  # Excel takes the cell in the formula's own row or column.
    EITHER = auto()  # A script's author expects the first, and Excel would do the second.


@dataclass(frozen=True)
class Scope:
    """Where a piece of a formula stands."""

    sheet: str | None
    mode: Mode
    link: str | None = None  # inside the definition of a linked workbook's name
    variables: frozenset[str] = frozenset()  # of LET and LAMBDA
    names: tuple[str, ...] = ()  # whose definitions we are inside
    whole: bool = False  # A range that stands alone here is taken whole, in any mode.
    address: bool = False  # What stands here must stay a reference.
    bounded: bool = False  # Whole columns are to be cut short.


class Resolved(NamedTuple):
    text: str
    cells: Range | None  # None for #REF!, or a spill whose size is not known yet


class Definition(NamedTuple):
    """What a name stands for, if that is no plain reference."""

    nodes: list[Node]
    scope: Scope


class Resolver:
    """Follows the references of one formula, and notes what they read."""

    def __init__(self, anchor: Position, around: Surroundings, noted: Translation) -> None:
        self.anchor, self.around, self.noted = anchor, around, noted
        self._names = 0

    def resolve(self, reference: Reference, scope: Scope) -> Resolved | Definition:
        link, sheet = _split_prefix(reference.prefix, scope)
        if ":" in (sheet or ""):
            raise Unsupported("it has a reference across sheets where the engine takes none")
        if area := Area.parse(reference.target):
            return self._cells(reference, area, link, sheet or "", scope)

        book = self.around.book if link is None else self.around.links.open(link)[0]
        definition = book.definition(reference.target, sheet)
        if definition is not None:
            return self._name(reference, definition, replace(scope, link=link, sheet=sheet))
        name = reference.target.split("[")[0]
        for owner in book.sheets.values():
            for table in owner.tables:
                here = owner.name == sheet and table.area.overlaps(Area.at(self.anchor))
                if table.name.lower() == name.lower() or (here and not name):
                    area = tables.area_of(table, reference.target[len(name) :], self.anchor[0])
                    plain = Reference(qualified(owner.name, ""), str(area))
                    return self._cells(plain, area, link, owner.name, scope)
        raise Unsupported(f"the engine cannot find {reference}")

    def across_sheets(self, reference: Reference, scope: Scope) -> list[Reference]:
        """Give a reference such as 'FC 1:FC 6'!A9 once for each sheet, in the workbook's order.

        Any other reference is given back as it is.
        """
        link, span = _split_prefix(reference.prefix, scope)
        if not Area.parse(reference.target):
            return self._across_by_name(reference, scope) if link is None else [reference]
        if ":" not in (span or "") or link is not None or reference.spill:
            return [reference]
        order, ends = list(self.around.book.sheets), (span or "").lower().split(":")
        if len(ends) > 2 or not set(ends) <= set(order):
            raise Unsupported(f"the engine cannot find the sheets {span}")
        first, last = sorted(map(order.index, ends))
        sheets = list(self.around.book.sheets.values())[first : last + 1]
        return [Reference(qualified(sheet.name, ""), reference.target) for sheet in sheets]

    def _across_by_name(self, name: Reference, scope: Scope) -> list[Reference]:
        """Follow a name that stands for one reference across sheets."""
        is_variable = name.target.upper() in scope.variables
        definition = self.around.book.definition(name.target, _split_prefix(name.prefix, scope)[1])
        if definition is None or is_variable or name.spill:
            return [name]
        row, column = self.anchor
        only = syntax.only(syntax.dragged(syntax.parse(definition), row - 1, column - 1))
        if not (isinstance(only, Reference) and ":" in only.prefix and Area.parse(only.target)):
            return [name]
        return self.across_sheets(only, scope)

    def _name(self, reference: Reference, definition: str, scope: Scope) -> Resolved | Definition:
        """Write a name's definition out: the engine's own names cannot call our functions."""
        self._names += 1
        key = str(reference).lower()
        if key in scope.names or self._names > _MAX_NAMES or len(scope.names) > 20:
            raise Unsupported(f"the name {reference} is defined by itself, or by too many others")
        row, column = self.anchor  # Relative names are stored as seen from A1.
        nodes = syntax.dragged(syntax.parse(definition), row - 1, column - 1)
        scope = replace(scope, names=(*scope.names, key), variables=frozenset())
        only = syntax.only(nodes)
        if isinstance(only, Reference):
            return self.resolve(replace(only, spill=only.spill or reference.spill), scope)
        return Definition(nodes, scope)

    def _cells(
        self, reference: Reference, area: Area, link: str | None, sheet: str, scope: Scope
    ) -> Resolved:
        if reference.spill:
            self.noted.reads_spills = True
            if link is None:
                self.noted.reads.append(Range(sheet.lower(), area))
                own = self.around.book.sheets.get(sheet.lower())
                if not own or area.corner not in own.formulas:
                    return Resolved("#REF!", None)
                self.around.anchors.add((sheet.lower(), area.corner))
            extent = self.around.extent(link, sheet, area.corner)
            if not extent:
                anchor = reference.prefix + reference.target
                # The engine sees no spill in a result of one cell.
                return Resolved(f"IF(ISREF({anchor}#),{anchor}#,{anchor})", None)
            area = extent
        elif scope.mode is Mode.INTERSECT and not scope.whole:
            crossing = area.crossing(self.anchor)
            if not crossing:
                return Resolved("#VALUE!", None)
            area = crossing

        name = sheet if link is None else self.around.borrowed(link, sheet, area)
        if name is None:
            return Resolved("#REF!", None)
        if link is None and name.lower() not in self.around.book.sheets:
            raise Unsupported(f"the engine cannot find the sheet {name}")
        self.noted.reads.append(Range(name.lower(), area))
        whole = area.bottom == ROWS or area.right == COLUMNS or area.size > _LARGEST_ARGUMENT
        if scope.bounded and whole:
            area = self._bounded(area, name)
        # The engine cuts `1:3` short at the last cell in use, though an array has all its blanks.
        whole_array = scope.mode is not Mode.INTERSECT and area.size <= LARGEST_OPERAND
        text = str(area) if whole_array else area.as_lines()
        if link is not None or reference.prefix:
            text = qualified(self.around.engine_name(name), text)
        return Resolved(text, Range(name.lower(), area))

    def _bounded(self, area: Area, sheet: str) -> Area:
        """Cut whole columns short. The engine's own cut drops blanks that stand for zeros."""
        rows, columns = self.around.last_cell(sheet)
        bottom = min(area.bottom, max(rows, area.top) + MAX_POINTS + 2)
        right = min(area.right, max(columns, area.left) + MAX_STATES + 2)
        bounded = Area(area.top, area.left, bottom, right)
        if bounded.size > 2 * _LARGEST_ARGUMENT:
            raise Unsupported(f"its range {area} is too large")
        return bounded


def _split_prefix(prefix: str, scope: Scope) -> tuple[str | None, str | None]:
    """Give the linked workbook, if any, and the sheet that a reference's prefix names."""
    if not prefix:
        return scope.link, scope.sheet
    text = prefix[:-1]
    if text.startswith("'"):
        text = text[1:-1].replace("''", "'")
    match = _LINK.fullmatch(text)
    if not match:
        return scope.link, text
    if match[2] == "0":  # this workbook
        return scope.link, match[3] or None
    if scope.link is not None:
        raise Unsupported("it uses a linked name that leads on to a third workbook")
    return match[1] + match[2], match[3] or None
