"""Lookups and INDEX.

formualizer's lookups mishandle blanks, and take numbers within 1e-12 for equal.
"""

import fnmatch
import re
from collections.abc import Callable, Sequence

from ss2tf_excel.workbook.book import NOT_AVAILABLE, REF, VALUE, ErrorValue
from ss2tf_excel.workbook.builtins.arguments import SKIPPED, Argument, Cell, Cells
from ss2tf_excel.workbook.builtins.scalars import number, rank

_LITERAL = {mark: f"[{mark}]" for mark in "*?["}


class Failed(Exception):
    """The result is an Excel error."""

    def __init__(self, error: ErrorValue) -> None:
        self.error = error


def _whole(argument: Argument) -> int:
    if isinstance(argument.value, ErrorValue):
        raise Failed(argument.value)
    try:
        return int(number(argument.value))
    except ValueError:
        raise Failed(VALUE) from None


def _line(vector: Argument, otherwise: ErrorValue) -> list[Cell]:
    if min(vector.shape) > 1:
        raise Failed(otherwise)
    return vector.cells


def _exact(key: Cell, line: Sequence[Cell], *, wildcards: bool = True) -> int:
    if isinstance(key, str):
        # fnmatch's pattern does not backtrack from one * to an earlier one.
        pieces = re.findall(r"~[*?~]|." if wildcards else ".", key.lower(), re.DOTALL)
        glob = "".join(p if wildcards and p in "*?" else _LITERAL.get(p[-1], p[-1]) for p in pieces)
        pattern = re.compile(fnmatch.translate(glob))
        found = (
            i for i, c in enumerate(line) if isinstance(c, str) and pattern.fullmatch(c.lower())
        )
    else:
        found = (i for i, c in enumerate(line) if c == key and type(c) is type(key))
    place = next(found, None)
    if key is None or place is None:
        raise Failed(NOT_AVAILABLE)
    return place


def _sorted(key: Cell, line: Sequence[Cell], *, rising: bool = True) -> int:
    """Find the last cell that does not pass the key, among those of the key's own type."""
    wanted, found = rank(key), None
    for i, cell in enumerate(line):
        if type(cell) is type(key) and cell is not None:
            if rank(cell) > wanted if rising else rank(cell) < wanted:
                break
            found = i
    if found is None:
        raise Failed(NOT_AVAILABLE)
    return found


def _match(key: Cell, vector: Argument, mode: Argument | None = None) -> Cells:
    line, direction = _line(vector, NOT_AVAILABLE), _whole(mode) if mode else 1
    return [[1.0 + (_sorted(key, line, rising=direction > 0) if direction else _exact(key, line))]]


def _in_table(across: bool) -> Callable[..., Cells]:
    def look(key: Cell, table: Argument, index: Argument, rising: Argument | None = None) -> Cells:
        line, offset = table.rows[0] if across else table.first_column, _whole(index) - 1
        place = _sorted(key, line) if not rising or _whole(rising) else _exact(key, line)
        if not 0 <= offset < table.shape[not across]:
            raise Failed(VALUE if offset < 0 else REF)
        return [[table.at(offset, place) if across else table.at(place, offset)]]

    return look


def _lookup(key: Cell, table: Argument, results: Argument | None = None) -> Cells:
    height, width = table.shape
    place = _sorted(key, table.rows[0] if width > height else table.first_column)
    if results is None:
        return [[table.at(height - 1, place) if width > height else table.at(place, width - 1)]]
    if place >= results.size or min(results.shape) > 1:
        raise Failed(NOT_AVAILABLE)
    return [[results.at(place, 0) if results.shape[1] == 1 else results.at(0, place)]]


def _xlookup(
    key: Cell,
    vector: Argument,
    results: Argument,
    otherwise: Argument = SKIPPED,
    mode: Argument = SKIPPED,
    direction: Argument = SKIPPED,
) -> Cells:
    line, side, down = _line(vector, VALUE), _whole(mode), vector.shape[1] == 1
    if results.shape[not down] != vector.size or side not in (-1, 0, 1, 2):
        raise Failed(VALUE)
    places = list(range(len(line)))[:: -1 if _whole(direction) == -1 else 1]
    try:
        place = places[_exact(key, [line[i] for i in places], wildcards=side == 2)]
    except Failed:
        alike = [i for i in places if type(line[i]) is type(key) and side in (-1, 1)]
        beyond = [i for i in alike if (rank(line[i]) > rank(key)) == (side == 1)]
        if not beyond:
            return [[NOT_AVAILABLE]] if otherwise.skipped else otherwise.rows
        place = (min if side == 1 else max)(beyond, key=lambda i: rank(line[i]))
    if down:
        return [[results.at(place, j) for j in range(results.shape[1])]]
    return [[results.at(i, place)] for i in range(results.shape[0])]


def _by_key(look: Callable[..., Cells]) -> Callable[..., Cells]:
    """Look each of an array of keys up."""

    def one(key: Cell, rest: Sequence[Argument]) -> Cells:
        try:
            return [[key]] if isinstance(key, ErrorValue) else look(key, *rest)
        except Failed as failure:
            return [[failure.error]]

    def call(keys: Argument, *rest: Argument) -> Cells:
        if keys.size == 1:
            return one(keys.value, rest)
        return [[one(key, rest)[0][0] for key in row] for row in keys.rows]

    return call


def index(array: Argument, row: Argument, column: Argument | None = None) -> Cells:
    """INDEX of an array that is no range. One number picks a whole row, if there are several."""
    try:
        i, j = _whole(row), _whole(column) if column else 0
    except Failed as failure:
        return [[failure.error]]
    if column is None and array.shape[0] == 1:
        i, j = 0, i
    if array.size == 1 and isinstance(array.value, ErrorValue):
        return array.rows
    if not (0 <= i <= array.shape[0] and 0 <= j <= array.shape[1]):
        return [[VALUE if min(i, j) < 0 else REF]]
    return [[cells[j - 1]] if j else cells for cells in ([array.rows[i - 1]] if i else array.rows)]


FUNCTIONS: dict[str, Callable[..., Cells]] = {
    "MATCH": _by_key(_match),
    "VLOOKUP": _by_key(_in_table(across=False)),
    "HLOOKUP": _by_key(_in_table(across=True)),
    "LOOKUP": _by_key(_lookup),
    "XLOOKUP": _by_key(_xlookup),
}
