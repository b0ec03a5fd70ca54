"""The adapter to formualizer: values in, formulas in, values out."""

import io
import math
import signal
import threading
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import formualizer as fz

from ss2tf_excel.errors import Unsupported, WorkbookError
from ss2tf_excel.lti.numerics import SMALLEST
from ss2tf_excel.workbook.address import Position, a1
from ss2tf_excel.workbook.book import CALC, ErrorValue, Value, Values
from ss2tf_excel.workbook.builtins.arguments import Argument, Cell, Cells, side_by_side
from ss2tf_excel.workbook.formulas.tokens import unparsable
from ss2tf_excel.workbook.xlsx import cellxml

LARGEST_SPILL = 10_000  # cells; the engine gives #SPILL! beyond this

Raw = Any  # A value as the engine has it: None, a scalar, an error's dict, or rows of these.

_CODES = {
    "Div": "#DIV/0!",
    "Num": "#NUM!",
    "Name": "#NAME?",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Null": "#NULL!",
    "Na": "#N/A",
    "Spill": "#SPILL!",
    "Calc": "#CALC!",
}
_KINDS = {code: kind for kind, code in _CODES.items()}
# The engine's own errors, which Excel does not have.
CIRCULAR, NOT_IMPLEMENTED = ErrorValue("#CIRC!"), ErrorValue("#N/IMPL!")
CIRCLE = "it is part of a circular reference, or depends on one"

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"


def from_raw(raw: Raw) -> Value:
    """Convert one cell of a result. A blank result is 0, as in Excel."""
    if type(raw) is float and SMALLEST <= abs(raw) < math.inf:
        return raw
    if isinstance(raw, dict):
        if raw["kind"] in _CODES:
            return ErrorValue(_CODES[raw["kind"]])
        return CIRCULAR if raw["kind"] == "Circ" else NOT_IMPLEMENTED
    if isinstance(raw, str | bool):
        return raw
    if not isinstance(raw, int | float | None):
        return NOT_IMPLEMENTED
    if not math.isfinite(raw or 0):
        return ErrorValue("#NUM!")
    return float(raw) if raw and abs(raw) >= SMALLEST else 0.0


def to_raw(value: Value) -> Raw:
    if not isinstance(value, ErrorValue):
        return value
    own = {CIRCULAR: "Circ", NOT_IMPLEMENTED: "NImpl"}
    return {"type": "Error", "kind": _KINDS.get(value.code) or own.get(value, "Value")}


def cells_of(raw: Raw) -> Cells:
    """Convert a value or an array, keeping blanks. An empty array is #CALC!, as in Excel."""
    rows = raw if isinstance(raw, list) else [[raw]]
    if not rows or not rows[0]:
        return [[CALC]]
    return [[None if cell is None else from_raw(cell) for cell in row] for row in rows]


def raw_of(cells: Sequence[Sequence[Cell]]) -> Raw:
    rows = [[None if cell is None else to_raw(cell) for cell in row] for row in cells]
    return rows if len(rows) * len(rows[0]) > 1 else rows[0][0]


def sheet_name(name: str) -> str:
    """The engine starts with a Sheet1, and confuses it with one in other letter case."""
    return "Sheet1" if name.lower() == "sheet1" else name


def _scratch() -> fz.Workbook:
    workbook = fz.Workbook(mode=fz.WorkbookMode.Ephemeral)
    workbook.add_sheet("S")
    workbook.set_temporal_egress("serial")
    return workbook


@cache
def knows(function: str) -> bool:
    """Tell whether the engine has a built-in function."""
    workbook = _scratch()
    try:
        workbook.set_formula("S", 1, 1, f"={function}()")
        return from_raw(workbook.evaluate_cell("S", 1, 1)) != ErrorValue("#NAME?")
    except Exception:  # It got as far as objecting to the arguments.
        return True


def apply(function: str, *arguments: Argument) -> Cells:
    """Spread a built-in function of single values over arrays."""
    rows = [list(row) for row in side_by_side(arguments)]
    calls = [cells for row in rows for cells in row]
    workbook, width = _scratch(), len(calls[0])
    workbook.set_values_batch(
        "S", 1, 1, [[to_raw(c) if c is not None else c for c in call] for call in calls]
    )
    for row in range(1, len(calls) + 1):
        cells = ",".join(a1((row, column)) for column in range(1, width + 1))
        workbook.set_formula("S", row, width + 1, f"={function}({cells})")
    workbook.evaluate_all()
    results = (from_raw(workbook.get_value("S", k + 1, width + 1)) for k in range(len(calls)))
    return [[next(results) for _ in row] for row in rows]


class Stopped(WorkbookError):
    """The engine gave up part of the way through."""


class Engine:
    """One calculation of some sheets. It is not reused: the engine tracks edits to spills badly."""

    def __init__(
        self,
        sheets: dict[str, Values],
        names: Iterable[tuple[str | None, str, str]],
        from_1904: bool,
    ) -> None:
        self._interrupted = False
        settings = fz.EvaluationConfig()
        settings.enable_parallel = False
        settings.date_system = "1904" if from_1904 else "1900"
        config = fz.WorkbookConfig(mode=fz.WorkbookMode.Ephemeral, eval_config=settings)
        sheets = {sheet_name(name): values for name, values in sheets.items()}
        names = [(sheet and sheet_name(sheet), name, cells) for sheet, name, cells in names]
        try:
            self._workbook = fz.Workbook.from_bytes(
                _values_file(sheets, names, from_1904), config=config
            )
        except OSError as error:
            raise WorkbookError(f"the engine could not load it ({error})") from None
        self._workbook.set_temporal_egress("serial")
        for name, values in sheets.items():
            for position, value in values.items():
                if isinstance(value, ErrorValue):  # The loader refuses the newer errors.
                    self._workbook.set_value(name, *position, to_raw(value))

    def register(self, name: str, function: Callable[..., Raw]) -> None:
        def unless_interrupted(*arguments: Raw) -> Raw:
            return None if self._interrupted else function(*arguments)

        self._workbook.register_function(
            name, unless_interrupted, max_args=256, allow_override_builtin=True
        )

    def set_formula(self, sheet: str, position: Position, formula: str) -> None:
        try:
            self._workbook.set_formula(sheet_name(sheet), *position, "=" + formula)
        except RuntimeError as error:
            if "#CIRC" in str(error):
                raise Unsupported(CIRCLE) from None
            if "parser" in str(error):
                raise unparsable(error) from None
            raise Unsupported(f"the engine refuses it ({error})") from None

    def calculate(self) -> None:
        """Calculate every formula.

        Ctrl+C ends the callback that is running, but the engine turns that into #VALUE! and goes
        on. So it is noted, later callbacks do nothing, and it is raised again at the end.
        """

        def interrupt(*_: object) -> None:
            self._interrupted = True
            self._workbook.cancel()
            raise KeyboardInterrupt

        in_main = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGINT, interrupt) if in_main else None
        try:
            self._workbook.evaluate_all()
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A panic in the engine is no Exception.
            if "dynamic dependency" in str(error):
                raise Unsupported("the engine cannot order this many OFFSET or INDIRECT") from None
            raise Stopped(f"the engine could not calculate it ({error})") from None
        finally:
            if previous is not None:
                signal.signal(signal.SIGINT, previous)
            if self._interrupted:
                raise KeyboardInterrupt

    def fails_at(self, sheet: str, position: Position) -> bool:
        """Calculate one cell, to find the formula that stopped the engine."""
        try:
            self._workbook.evaluate_cell(sheet_name(sheet), *position)
        except KeyboardInterrupt:
            raise
        except BaseException:
            return True
        return False

    def value(self, sheet: str, position: Position) -> Value:
        return from_raw(self._workbook.get_value(sheet_name(sheet), *position))


def _values_file(
    sheets: dict[str, Values], names: Iterable[tuple[str | None, str, str]], from_1904: bool
) -> bytes:
    """Pack values and names as a bare .xlsx. Setting values one by one takes quadratic time."""
    places = {name: i for i, name in enumerate(sheets)}
    tabs = "".join(
        f'<sheet name={quoteattr(name)} sheetId="{i + 1}" r:id="s{i}"/>'
        for name, i in places.items()
    )
    defined = "".join(
        f"<definedName name={quoteattr(name)}"
        + (f' localSheetId="{places[sheet]}"' if sheet else "")
        + f">{escape(reference)}</definedName>"
        for sheet, name, reference in names
    )

    def relations(*targets: tuple[str, str, str]) -> str:
        listed = "".join(
            f'<Relationship Id="{key}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
            for key, kind, target in targets
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{listed}</Relationships>'

    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types"/>',
        "_rels/.rels": relations(("w", "officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": relations(
            *((f"s{i}", "worksheet", f"worksheets/sheet{i}.xml") for i in places.values())
        ),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_OFFICE}">'
        f'<workbookPr date1904="{int(from_1904)}"/><sheets>{tabs}</sheets>'
        f"<definedNames>{defined}</definedNames></workbook>",
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for part, text in parts.items():
            archive.writestr(part, text)
        for name, values in sheets.items():
            archive.writestr(f"xl/worksheets/sheet{places[name]}.xml", _sheet_xml(values))
    return packed.getvalue()


def _sheet_xml(values: Values) -> str:
    def cell(position: Position) -> str:
        value = values[position]
        if type(value) is float:
            return f'<c r="{a1(position)}"><v>{value!r}</v></c>'
        kind, text = cellxml.encode(value)
        if kind == "str":
            inline = f'<is><t xml:space="preserve">{escape(text)}</t></is>'
            return f'<c r="{a1(position)}" t="inlineStr">{inline}</c>'
        return "" if kind == "e" else f'<c r="{a1(position)}" t="{kind}"><v>{text}</v></c>'

    rows = "".join(
        f'<row r="{row}">{"".join(map(cell, positions))}</row>'
        for row, positions in groupby(sorted(values), key=lambda position: position[0])
    )
    return f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData></worksheet>'
