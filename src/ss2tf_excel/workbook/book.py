"""What a workbook holds, apart from how a file stores it."""

from dataclasses import dataclass, field
from enum import Enum, auto

from ss2tf_excel.workbook.address import Area, Position


@dataclass(frozen=True)
class ErrorValue:
    """An Excel error in a cell, such as #NUM!."""

    code: str


Value = float | str | bool | ErrorValue
Values = dict[Position, Value]
Grid = list[list[Value]]


class Kind(Enum):
    """What a formula does with a result of several cells."""

    SINGLE = auto()  # As Excel stores an ordinary formula: it fills one cell.
    SCRIPTED = auto()  # Stored the same way, but by a script, whose author expects it to spill.
    DYNAMIC = auto()
    FIXED = auto()  # Ctrl+Shift+Enter
    DATA_TABLE = auto()


@dataclass(frozen=True)
class Formula:
    text: str  # without the "="
    kind: Kind
    area: Area  # The cells that it fills.


@dataclass(frozen=True)
class Table:
    name: str
    area: Area
    columns: list[str]
    has_header: bool
    has_totals: bool


@dataclass
class Sheet:
    name: str
    values: Values = field(default_factory=dict)  # constants, and the saved results of formulas
    formulas: dict[Position, Formula] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    has_hidden_rows: bool = False

    def constants(self) -> Values:
        """Give the values that no formula filled in."""
        filled = {cell for formula in self.formulas.values() for cell in formula.area.cells()}
        return {cell: value for cell, value in self.values.items() if cell not in filled}


@dataclass
class Book:
    """Sheets and names are keyed in lower case, as Excel ignores case in both."""

    sheets: dict[str, Sheet]
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)  # by sheet, then name
    dates_from_1904: bool = False

    def definition(self, name: str, sheet: str | None) -> str | None:
        """Look a name up as a formula on that sheet would."""
        local = self.names.get((sheet and sheet.lower(), name.lower()))
        return local or self.names.get((None, name.lower()))
