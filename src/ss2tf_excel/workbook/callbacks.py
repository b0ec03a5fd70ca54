"""What the engine calls back into during one calculation, and what those calls noted.

The engine may calculate a formula early, before a spill that it reads, and then again. So each
note is filed under the formula's number, and a later call replaces it.
"""

from collections.abc import Callable
from inspect import signature

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.call import failure
from ss2tf_excel.errors import EXCEL_ERRORS
from ss2tf_excel.udfs import FUNCTIONS
from ss2tf_excel.workbook import engine
from ss2tf_excel.workbook.book import ErrorValue
from ss2tf_excel.workbook.engine import Raw

_KINDS = {code: kind for kind, code in EXCEL_ERRORS.items()}
_MOST_ARGUMENTS = {name: len(signature(f).parameters) for name, f in FUNCTIONS.items()}


class Callbacks:
    def __init__(self, on_call: Callable[[int], None]) -> None:
        self._on_call = on_call
        # Each by formula, then by place in the formula.
        self.sentences: dict[int, dict[int, str]] = {}
        self.arrays: dict[int, dict[int, bool]] = {}

    def ours(self, site: float, place: float, name: str, *arguments: Raw) -> Raw:
        """Call a worksheet function with what PyXLL would hand it."""
        if len(arguments) > _MOST_ARGUMENTS[name]:
            result: Rectangle = failure(
                ValueError,
                f"{name} takes at most {_MOST_ARGUMENTS[name]} arguments, but has {len(arguments)}",
            )
        else:
            result = FUNCTIONS[name](*map(_as_from_excel, arguments))
        failed = isinstance(result[0][0], Exception) and len(result) == 2 and len(result[1]) == 1
        self.sentences.setdefault(int(site), {})[int(place)] = str(result[1][0]) if failed else ""
        self._on_call(int(site))
        return [
            [
                engine.to_raw(ErrorValue(EXCEL_ERRORS[type(cell)]))
                if isinstance(cell, Exception)
                else cell
                for cell in row
            ]
            for row in result
        ]

    def one(self, site: float, place: float, value: Raw) -> Raw:
        """Note whether an argument that must be a single value is one."""
        rows = engine.rows_of(value)
        self.arrays.setdefault(int(site), {})[int(place)] = len(rows) > 1 or len(rows[0]) > 1
        return rows[0][0]

    def sentence(self, site: int) -> str:
        """Give the reason why the first of a formula's calls failed, or ""."""
        return next(filter(None, self.sentences.get(site, {}).values()), "")


def _as_from_excel(raw: Raw) -> object:
    if isinstance(raw, list):
        return [_as_from_excel(item) for item in raw]
    if isinstance(raw, dict):
        error = engine.from_raw(raw)
        assert isinstance(error, ErrorValue)
        # PyXLL's classes for #SPILL! and #CALC! derive from the one for #N/A.
        return _KINDS.get(error.code, RuntimeError)()
    return float(raw) if type(raw) is int else raw
