"""Whether one calculation of a formula stayed within what is proved."""

from collections.abc import Iterator, Sequence
from itertools import product

from ss2tf_excel.workbook.address import Area, Position
from ss2tf_excel.workbook.book import ErrorValue, Grid, Values
from ss2tf_excel.workbook.builtins import scalars
from ss2tf_excel.workbook.builtins.arguments import SKIPPED, Argument, Cells
from ss2tf_excel.workbook.engine.translation import Range, Source, Translation, Use, Watched
from ss2tf_excel.workbook.trust import conditions
from ss2tf_excel.workbook.trust.proof import Parameter, Takes
from ss2tf_excel.workbook.trust.proved import PROVED, UNPROVED

_UNSEEN = Argument.of([[1.0]])  # for an argument that the engine had no need of
_SHOWN = {"+": "arithmetic"}
_NOISE = 1e-14  # what cancellation may leave, relative to the terms
_LONGER = {"SIN": 0, "COS": 0, "TAN": 0, "NPV": 1}  # and the first argument in the result's unit
_LARGEST_KEPT = 2_000_000  # cells of ranges that are remembered


class Sheets:
    """The cells as they stand so far. The engine calculates a formula after those that it reads."""

    def __init__(self, values: dict[str, Values]) -> None:
        self._values = {name.lower(): cells for name, cells in values.items()}
        self._last = {name: _last(cells, (1, 1)) for name, cells in self._values.items()}
        self._ranges: dict[Range, Argument] = {}
        self._kept = 0

    def put(self, sheet: str, results: Values) -> None:
        sheet = sheet.lower()
        cells = self._values[sheet]
        if any(position in cells for position in results):  # calculated a second time
            self._ranges.clear()
        cells.update(results)
        self._last[sheet] = _last(results, self._last[sheet])

    def argument(self, cells: Range) -> Argument:
        if cells.area.size == 1:
            return Argument.of([[self._values[cells.sheet].get(cells.area.corner)]], reference=True)
        if cells not in self._ranges:
            self._ranges[cells] = Argument(
                lambda: self._rows(cells), cells.area.shape, reference=True
            )
        return self._ranges[cells]

    def _rows(self, cells: Range) -> Cells:
        values, (top, left, bottom, right) = self._values[cells.sheet], cells.area
        last_row, last_column = self._last[cells.sheet]
        # One blank row and column stand for all that lie beyond.
        rows = range(top, min(bottom, max(last_row + 1, top)) + 1)
        columns = range(left, min(right, max(last_column + 1, left)) + 1)
        self._kept += len(rows) * len(columns)
        if self._kept > _LARGEST_KEPT:
            self._ranges, self._kept = {}, 0
        return [[values.get(position) for position in product([row], columns)] for row in rows]


def _last(cells: Values, least: Position) -> Position:
    rows, columns = zip(least, *cells, strict=True)
    return max(rows), max(columns)


def _largest(arguments: list[Argument]) -> float:
    return max((abs(x) for argument in arguments for x in argument.numbers), default=0)


def _parameters(use: Use) -> tuple[Parameter, ...]:
    proof = PROVED.get(use.name)
    return (proof and proof.parameters_for(len(use.sources))) or ()


class Evidence:
    """The values that the parts of one formula took."""

    def __init__(self, translation: Translation, sheets: Sheets) -> None:
        self.translation, self._sheets = translation, sheets
        self.seen: dict[int, Cells] = {}  # by slot

    def argument(self, source: Source) -> Argument | None:
        """None: it was not calculated, as in the branch that IF did not take."""
        if isinstance(source, Watched):
            rows = self.seen.get(source.slot)
            return (
                Argument.of(rows, reference=source.reference and len(rows) * len(rows[0]) > 1)
                if rows
                else None
            )
        return self._sheets.argument(source) if isinstance(source, Range) else source

    def _calculated(self) -> Iterator[tuple[Use, list[Argument]]]:
        for use in self.translation.uses:
            if use.branch is None or use.branch.slot in self.seen:
                yield use, [self.argument(source) or _UNSEEN for source in use.sources]

    def spread_over_array(self) -> str:
        """Name a function that was given an array where Excel may take just one cell."""
        for use, arguments in self._calculated() if self.translation.has_arrays else ():
            pairs = zip(_parameters(use), arguments, strict=False)
            if use.single and any(p.takes is Takes.ONE and a.size > 1 for p, a in pairs):
                return _SHOWN.get(use.name, use.name)
        return ""

    def unproved(self) -> str:
        """Say what is not proved to agree with Excel, or give ""."""
        if self.translation.unproved:
            return self.translation.unproved
        if name := self.spread_over_array():
            return f"{name} on an array, outside an array formula, {UNPROVED}"
        for use, arguments in self._calculated():
            if not PROVED[use.name].holds(arguments):
                return f"{_SHOWN.get(use.name, use.name)} with such arguments {UNPROVED}"
        return ""

    def cancelled(self, result: Grid) -> str:
        """Say so if a sum is too small beside its terms to be more than rounding, or give ""."""
        sums = [
            ((self.argument(use.result) or SKIPPED).value, _largest(arguments))
            for use, arguments in self._calculated()
            if use.result and PROVED[use.name].cancels
        ]
        if last := self.translation.last_term:
            sums.append((result[0][0], _largest([self.argument(last) or SKIPPED])))
        noise = any(type(x) is float and 0 < abs(x) < _NOISE * size for x, size in sums)
        return f"what is left when terms cancel {UNPROVED}" if noise else ""

    def is_only_rounding(self, saved: Grid, fresh: Grid) -> bool:
        """Tell whether the formula is one function that Excel works out with more digits, and
        differs by the last digits of an argument in the same unit. All else counts as change."""
        use, old, new = next(reversed(self.translation.uses), None), saved[0][0], fresh[0][0]
        if not (use and use.name in _LONGER and type(old) is float and type(new) is float):
            return False
        own, *given = (self.argument(s or SKIPPED) or SKIPPED for s in (use.result, *use.sources))
        return own.value == new and abs(old - new) < _NOISE * _largest(given[_LONGER[use.name] :])

    def met_error(self, result: Grid) -> bool:
        """Tell whether the formula or a part of it gave an error, which IFERROR may hide."""
        parts: list[Sequence[Sequence[object]]] = [result, *self.seen.values()]
        return any(isinstance(cell, ErrorValue) for rows in parts for row in rows for cell in row)

    def reads(self) -> list[Range] | None:
        """Give the cells that it read, or None if that cannot be told."""
        if self.translation.reads_anything:
            return None
        reads = list(self.translation.reads)
        for use, arguments in self._calculated() if self.translation.computes_references else ():
            if use.name in ("INDIRECT", "OFFSET"):
                if not PROVED[use.name].holds(arguments):
                    return None
                reads.append(self._reached(use, arguments))
        for sheet in {read.sheet for read in reads} if self.translation.joins_ranges else ():
            reads.append(Range(sheet, Area.around([r.area for r in reads if r.sheet == sheet])))
        return reads

    def _reached(self, use: Use, arguments: list[Argument]) -> Range:
        """Give the cells that a proved use of INDIRECT or OFFSET leads to."""
        found = conditions.address(arguments[0]) if use.name == "INDIRECT" else None
        if found:  # The first cell of a spill shares all its changes and doubts.
            return Range(found.sheet.lower() or self.translation.sheet, found.area)
        start, (base, *moves) = use.sources[0], arguments
        assert isinstance(start, Range)
        down, across, *size = (int(scalars.number(move.value)) for move in moves)
        corner = start.area.top + down, start.area.left + across
        return Range(start.sheet, Area.at(corner, *size, *base.shape[len(size) :]))
