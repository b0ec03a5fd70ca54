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

DIV_0, NUM, VALUE, REF, NOT_AVAILABLE, SPILL, CALC = map(
    ErrorValue, ("#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#N/A", "#SPILL!", "#CALC!")
)


def as_stored(value: Value | None) -> Value | None:
    """Excel's files hold #VALUE! for the newer errors. It finds them again when it calculates."""
    return VALUE if isinstance(value, ErrorValue) and value in (SPILL, CALC) else value


def same(old: Value | None, new: Value | None) -> bool:
    """Compare two values as a file stores them, without taking TRUE for 1."""
    return type(old) is type(new) and as_stored(old) == as_stored(new)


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
    placeholder: bool = False  # A script made its saved value up.
    maybe_spill: bool = False  # A script saved it as a fixed array, as openpyxl does with spills.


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
    doubtful: set[Position] = field(default_factory=set)  # once it is calculated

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
    odd_setting: str = ""  # one under which no formula is proved to agree with Excel

    def definition(self, name: str, sheet: str | None) -> str | None:
        """Look a name up as a formula on that sheet would."""
        local = self.names.get((sheet and sheet.lower(), name.lower()))
        return local or self.names.get((None, name.lower()))
