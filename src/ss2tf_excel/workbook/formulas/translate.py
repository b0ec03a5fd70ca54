"""From a formula as a file stores it to one that the engine calculates as Excel would."""

import re
from dataclasses import dataclass, field, replace

from ss2tf_excel.cells.series import MOST_POINTS
from ss2tf_excel.cells.shapes import MOST_STATES
from ss2tf_excel.errors import Unsupported
from ss2tf_excel.udfs import FUNCTIONS
from ss2tf_excel.workbook.address import COLUMNS, ROWS, Area, qualified
from ss2tf_excel.workbook.book import Formula, Kind, Sheet
from ss2tf_excel.workbook.engine import adapter, builtins, doubts
from ss2tf_excel.workbook.formulas import syntax, tables
from ss2tf_excel.workbook.formulas.surroundings import Surroundings
from ss2tf_excel.workbook.formulas.syntax import Call, Node, Reference

# The functions that a calculation adds to the engine. SITE numbers the formula that calls them.
OURS = "SS2TF_CALL"  # (site, place in the formula, name, arguments...)
EACH = "SS2TF_EACH"  # (name, arguments...)
CHECK = "SS2TF_CHECK"  # (site, place in the formula, the name of a check, value)

_LINK = re.compile(r"(.*)\[(.*)\](.*)", re.DOTALL)
_MOST_NAMES = 2000  # Names defined by other names can multiply.
_LARGEST_ARGUMENT = 5_000_000  # cells


@dataclass
class Translation:
    text: str = ""
    ours: bool = False  # It calls one of our functions, perhaps through a name.
    may_be_array: bool = False
    spills: bool = False
    reads: list[tuple[str, Area]] = field(default_factory=list)  # in this book, by sheet
    computes_references: bool = False  # so it may read other cells too


@dataclass(frozen=True)
class _Scope:
    """Where a piece of a formula stands."""

    sheet: str | None
    link: str | None = None  # inside the definition of a linked workbook's name
    variables: frozenset[str] = frozenset()  # of LET and LAMBDA
    names: tuple[str, ...] = ()  # whose definitions we are inside
    single: bool = False  # Excel takes one cell of a range or an array here.
    in_ours: bool = False


def calls_ours(formula: str) -> bool:
    """Tell whether a formula names one of our functions, even one that does not parse."""
    return bool(_OUR_CALL.search(re.sub(r'"[^"]*"', "", formula)))


_OUR_CALL = re.compile(
    rf"(?<![\w.])(?:_xll\.)?(?:{'|'.join(map(re.escape, FUNCTIONS))})\(", re.IGNORECASE
)


def translate(formula: Formula, sheet: Sheet, site: int, around: Surroundings) -> Translation:
    """Raise Unsupported for a formula that the engine would get wrong or cannot read."""
    if formula.kind is Kind.DATA_TABLE:
        raise Unsupported("it is a data table")
    return _Translator(formula, site, around).run(sheet)


Piece = tuple[str, bool]  # text, and whether it may be an array


class _Translator:
    def __init__(self, formula: Formula, site: int, around: Surroundings) -> None:
        self.formula, self.site, self.around = formula, site, around
        self.result = Translation(spills=formula.kind is not Kind.SINGLE)
        self.places = self.names = 0

    def run(self, sheet: Sheet) -> Translation:
        ordinary = self.formula.kind in (Kind.SINGLE, Kind.SCRIPTED)
        nodes = syntax.parse(self.formula.text)
        self.result.text, self.result.may_be_array = self.nodes(
            nodes, _Scope(sheet.name, single=ordinary)
        )
        return self.result

    def place(self) -> str:
        self.places += 1
        return f"{self.site},{self.places}"

    def nodes(self, nodes: list[Node], scope: _Scope) -> Piece:
        if ":" in nodes:  # A1:INDEX(...) is a range, whatever its ends are
            self.result.computes_references = True
            text, _ = self._joined(nodes, replace(scope, single=False, in_ours=False))
            return text, True
        return self._joined(nodes, scope)

    def _joined(self, nodes: list[Node], scope: _Scope) -> Piece:
        pieces = []
        for node in nodes:
            if isinstance(node, Call):
                pieces.append(self.call(node, scope))
            elif isinstance(node, Reference):
                pieces.append(self.reference(node, scope))
            else:
                pieces.append((node, node.startswith("{")))
        return "".join(text for text, _ in pieces), any(array for _, array in pieces)

    def call(self, call: Call, scope: _Scope) -> Piece:
        name = call.bare_name
        if not name:
            text, array = self.nodes([n for a in call.arguments for n in (",", *a)][1:], scope)
            return f"({text})", array
        if name == "ANCHORARRAY" and isinstance(anchor := _only(call.arguments[0]), Reference):
            return self.reference(replace(anchor, spill=True), scope)

        if (measure := _measure(call)) is not None:
            return str(measure), False

        inner = replace(scope, single=False, in_ours=name in FUNCTIONS)
        if name in ("LET", "LAMBDA"):
            declared = map(_only, call.arguments[: -1 : 2 if name == "LET" else 1])
            inner = replace(inner, variables=scope.variables | {str(v).upper() for v in declared})
        given = [] if call.arguments == [[]] else call.arguments
        pieces = [self.nodes(argument, inner) for argument in given]
        texts, array = [text for text, _ in pieces], any(array for _, array in pieces)

        if name in FUNCTIONS:
            return self._ours(call, texts, scope)
        if name == "SINGLE":
            return f"@({','.join(texts)})", False
        local = call.name.upper() in scope.variables  # a LAMBDA that LET has named
        if not local:
            self._check_known(call)
        self.result.computes_references |= name in ("INDIRECT", "OFFSET")
        if name in ("SUMIF", "AVERAGEIF") and len(texts) == 3:
            first, last = (Area.parse(text.rpartition("!")[2].strip()) for text in texts[::2])
            if first and last and first.shape != last.shape:
                raise Unsupported(f"the ranges of its {name} differ in size")
        if not local and name not in builtins.OWN:
            for i, (_, doubtful) in enumerate(pieces):
                for check in doubts.checks(name, i, doubtful) if texts[i].strip() else ():
                    texts[i] = f'{CHECK}({self.place()},"{check}",{texts[i]})'
        if name in builtins.ELEMENTWISE:
            if not array:
                return f"{name}({','.join(texts)})", False
            return f'{EACH}("{name}",{",".join(texts)})', True
        scalar = name in builtins.AGGREGATES or (name in ("IF", "IFERROR") and not array)
        return f"{call.name if local else name}({','.join(texts)})", not scalar

    def _ours(self, call: Call, arguments: list[str], scope: _Scope) -> Piece:
        self.result.ours = True
        # Excel always writes _xll. before these names, so a bare one comes from a script.
        self.result.spills |= not call.name.lower().startswith("_xll.")
        # The engine would pass a skipped argument as 0.
        filled = "".join(f",{text}" if text.strip() else ',""' for text in arguments)
        text = f'{OURS}({self.place()},"{call.bare_name}"{filled})'
        return (f"@{text}", False) if scope.single and not self.result.spills else (text, True)

    def _check_known(self, call: Call) -> None:
        name = call.bare_name
        hidden = name in doubts.SKIP_HIDDEN_ROWS and any(
            sheet.has_hidden_rows for sheet in self.around.book.sheets.values()
        )
        if hidden:
            raise Unsupported(f"{name} depends on hidden rows, which the engine does not see")
        foreign = call.name.lower().startswith(("_xll.", "_xludf.")) or "!" in name
        if name not in builtins.OWN and (
            foreign or name in doubts.BLIND or name.startswith("IM") or not adapter.knows(name)
        ):
            raise Unsupported(f"the engine does not have the function {name}")

    def reference(self, reference: Reference, scope: _Scope) -> Piece:
        link, sheet = _split_prefix(reference.prefix, scope)
        if ":" in (sheet or ""):
            raise Unsupported("the engine does not have references across several sheets")
        if area := Area.parse(reference.target):
            return self._cells(reference, area, link, sheet or "", scope)
        if not reference.prefix and reference.target.upper() in scope.variables:
            return reference.target, True

        book = self.around.book if link is None else self.around.links.open(link)[0]
        if (definition := book.definition(reference.target, sheet)) is not None:
            return self._name(reference, definition, replace(scope, link=link, sheet=sheet))
        name, corner = reference.target.split("[")[0], self.formula.area.corner
        for owner in book.sheets.values():
            for table in owner.tables:
                here = owner.name == sheet and table.area.overlaps(Area.at(corner))
                if table.name.lower() == name.lower() or (here and not name):
                    area = tables.area_of(table, reference.target[len(name) :], corner[0])
                    plain = Reference(qualified(owner.name, ""), str(area))
                    return self._cells(plain, area, link, owner.name, scope)
        raise Unsupported(f"the engine cannot find {reference}")

    def _name(self, reference: Reference, definition: str, scope: _Scope) -> Piece:
        """Write a name's definition out: the engine's own names cannot call our functions."""
        self.names += 1
        if (
            (key := str(reference).lower()) in scope.names
            or self.names > _MOST_NAMES
            or len(scope.names) > 20
        ):
            raise Unsupported(f"the name {reference} is defined by itself, or by too many others")
        row, column = self.formula.area.corner  # Relative names are stored as seen from A1.
        nodes = syntax.dragged(syntax.parse(definition), row - 1, column - 1)
        scope = replace(scope, names=(*scope.names, key), variables=frozenset())
        if isinstance(only := _only(nodes), Reference):
            return self.reference(replace(only, spill=only.spill or reference.spill), scope)
        text, array = self.nodes(nodes, scope)
        return f"({text})", array

    def _cells(
        self, reference: Reference, area: Area, link: str | None, sheet: str, scope: _Scope
    ) -> Piece:
        target = reference.target
        if link is None:
            self.result.reads.append((sheet.lower(), area))
        if reference.spill and (extent := self.around.extent(link, sheet, area.corner)):
            area, target = extent, str(extent)
        elif reference.spill:
            anchor = reference.prefix + target
            # The engine sees no spill in a result of one cell.
            return f"IF(ISREF({anchor}#),{anchor}#,{anchor})", True

        name = sheet if link is None else self.around.borrowed(link, sheet, area)
        if name is None:
            return "#REF!", False
        whole = area.bottom == ROWS or area.right == COLUMNS or area.size > _LARGEST_ARGUMENT
        if scope.in_ours and whole:
            target = str(self._bounded(area, name))
        text = target if link is None and not reference.prefix else qualified(name, target)
        if area.size > 1 and scope.single and not reference.spill:
            return f"@{text}", False
        return text, area.size > 1

    def _bounded(self, area: Area, sheet: str) -> Area:
        """Cut whole columns short. The engine's own cut drops blanks that stand for zeros."""
        rows, columns = self.around.last_cell(sheet)
        bottom = min(area.bottom, max(rows, area.top) + MOST_POINTS + 2)
        right = min(area.right, max(columns, area.left) + MOST_STATES + 2)
        bounded = Area(area.top, area.left, bottom, right)
        if bounded.size > 2 * _LARGEST_ARGUMENT:
            raise Unsupported(f"its range {area} is too large")
        return bounded


def _only(nodes: list[Node]) -> Node | None:
    """Give the one node of an argument, spaces aside."""
    solid = [node for node in nodes if not (isinstance(node, str) and node.isspace())]
    return solid[0] if len(solid) == 1 else None


def _measure(call: Call) -> int | None:
    """Work out ROWS($A$1:A5) and the like. In A5, the engine would take that for a circle."""
    if call.bare_name not in ("ROW", "ROWS", "COLUMN", "COLUMNS") or len(call.arguments) > 1:
        return None
    only = _only(call.arguments[0])
    if not isinstance(only, Reference) or only.spill or not (area := Area.parse(only.target)):
        return None
    axis = call.bare_name.startswith("COLUMN")
    if call.bare_name.endswith("S"):
        return area.shape[axis]
    return area.corner[axis] if area.shape[axis] == 1 else None


def _split_prefix(prefix: str, scope: _Scope) -> tuple[str | None, str | None]:
    """Give the linked workbook, if any, and the sheet that a reference's prefix names."""
    if not prefix:
        return scope.link, scope.sheet
    text = prefix[:-1]
    if text.startswith("'"):
        text = text[1:-1].replace("''", "'")
    if not (match := _LINK.fullmatch(text)):
        return scope.link, text
    if match[2] == "0":  # this workbook
        return scope.link, match[3] or None
    if scope.link is not None:
        raise Unsupported("it uses a linked name that leads on to a third workbook")
    return match[1] + match[2], match[3] or None
