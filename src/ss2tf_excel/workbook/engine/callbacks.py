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
from ss2tf_excel.workbook.book import ErrorValue
from ss2tf_excel.workbook.engine import adapter, builtins, doubts
from ss2tf_excel.workbook.engine.adapter import Raw
from ss2tf_excel.workbook.formulas import translate

_KINDS = {code: kind for kind, code in EXCEL_ERRORS.items()}
_MOST_ARGUMENTS = {name: len(signature(f).parameters) for name, f in FUNCTIONS.items()}


class Callbacks:
    def __init__(self, other_names: set[str], on_call: Callable[[int], None]) -> None:
        """`on_call` hears how many formulas have called our functions so far."""
        self._other_names, self._on_call = other_names, on_call
        # Each by formula, then by place in the formula.
        self._sentences: dict[float, dict[float, str]] = {}
        self._doubts: dict[float, dict[float, str]] = {}

    def functions(self) -> dict[str, Callable[..., Raw]]:
        return {
            translate.OURS: self.ours,
            translate.CHECK: self.check,
            translate.EACH: builtins.each,
        }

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
        self._sentences.setdefault(site, {})[place] = str(result[1][0]) if failed else ""
        self._on_call(len(self._sentences))
        return [
            [
                adapter.to_raw(ErrorValue(EXCEL_ERRORS[type(cell)]))
                if isinstance(cell, Exception)
                else cell
                for cell in row
            ]
            for row in result
        ]

    def check(self, site: float, place: float, name: str, value: Raw) -> Raw:
        """Note whether the engine can be trusted with an argument, and pass it on."""
        test, reason = doubts.CHECKS[name]
        unknown = name == "address" and str(value).lower().rpartition("!")[2] in self._other_names
        self._doubts.setdefault(site, {})[place] = reason if unknown or test(value) else ""
        return adapter.rows_of(value)[0][0] if name == "single" else value

    def sentence(self, site: int) -> str:
        """Give the reason why the first of a formula's calls failed, or ""."""
        return next(filter(None, self._sentences.get(site, {}).values()), "")

    def doubt(self, site: int) -> str:
        """Give a reason not to trust a formula's result, or ""."""
        return next(filter(None, self._doubts.get(site, {}).values()), "")


def _as_from_excel(raw: Raw) -> object:
    if isinstance(raw, list):
        return [_as_from_excel(item) for item in raw]
    if isinstance(raw, dict):
        error = adapter.from_raw(raw)
        assert isinstance(error, ErrorValue)
        return _KINDS.get(error.code, RuntimeError)()
    return float(raw) if type(raw) is int else raw
