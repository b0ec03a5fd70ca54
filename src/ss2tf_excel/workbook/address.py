"""Cell addresses. Rows and columns count from 1."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

ROWS, COLUMNS = 1_048_576, 16_384
Position = tuple[int, int]  # row, column

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")
_WRITTEN = re.compile(
    r"(?:(?P<bare>\w+)!|'(?P<quoted>(?:[^':\[\]]|'')+)'!)?(?P<cells>[$A-Za-z0-9:]+)(?P<spill>#)?"
)


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("@")
    return number


@cache
def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


def a1(position: Position) -> str:
    return f"{column_letters(position[1])}{position[0]}"


def qualified(sheet: str, reference: str) -> str:
    """Put a sheet's name before a reference, in quotes where it needs them."""
    if not sheet.isidentifier() or Area.parse(sheet) or re.fullmatch(r"[RrCc0-9]+", sheet):
        sheet = "'" + sheet.replace("'", "''") + "'"
    return f"{sheet}!{reference}"


class Area(NamedTuple):
    """A rectangle of cells, ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, corner: Position, height: int = 1, width: int = 1) -> "Area":
        return cls(*corner, corner[0] + height - 1, corner[1] + width - 1)

    @staticmethod
    @lru_cache(2**12)
    def parse(text: str) -> "Area | None":
        """Read `A1`, `$A$1:B2`, `A:C` or `1:3`. None for anything else, such as a name."""
        corners = [_CORNER.fullmatch(part) for part in text.split(":")]
        first, last = corners[0], corners[-1]
        if not first or not last or len(corners) > 2:
            return None
        kind = bool(first[2]), bool(first[4])
        if kind != (bool(last[2]), bool(last[4])) or sum(kind) + len(corners) < 3:
            return None
        left, right = sorted((column_number(first[2] or "A"), column_number(last[2] or "XFD")))
        top, bottom = sorted((int(first[4] or 1), int(last[4] or ROWS)))
        area = Area(top, left, bottom, right)
        return area if area.on_sheet else None

    def __str__(self) -> str:
        return a1(self.corner) + (f":{a1((self.bottom, self.right))}" if self.size > 1 else "")

    @property
    def corner(self) -> Position:
        return self.top, self.left

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def on_sheet(self) -> bool:
        return self.top > 0 and self.bottom <= ROWS and self.right <= COLUMNS

    def cells(self) -> Iterator[Position]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    @classmethod
    def around(cls, areas: list["Area"]) -> "Area":
        tops, lefts, bottoms, rights = zip(*areas, strict=True)
        return cls(min(tops), min(lefts), max(bottoms), max(rights))

    def as_lines(self) -> str:
        """Write it as `A:C` or `1:3` if it is whole columns or rows."""
        if self.shape[0] == ROWS:
            return f"{column_letters(self.left)}:{column_letters(self.right)}"
        return f"{self.top}:{self.bottom}" if self.shape[1] == COLUMNS else str(self)

    def crossing(self, position: Position) -> "Area | None":
        """Give the cell that `@` picks for a formula at a position, if there is one."""
        row = self.top if self.top == self.bottom else position[0]
        cell = Area.at((row, self.left if self.left == self.right else position[1]))
        return cell if self.overlaps(cell) else None

    def overlaps(self, other: "Area") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right


class WrittenAddress(NamedTuple):
    """An address in text, as INDIRECT takes it."""

    sheet: str  # may be empty
    area: Area
    spill: bool  # It ends in "#".

    @classmethod
    def parse(cls, text: str) -> "WrittenAddress | None":
        found = _WRITTEN.fullmatch(text)
        area = Area.parse(found["cells"]) if found else None
        if not (found and area) or (found["spill"] and area.size > 1):
            return None
        sheet = found["bare"] or (found["quoted"] or "").replace("''", "'")
        return cls(sheet, area, bool(found["spill"]))


def shifted(reference: str, rows: int, columns: int) -> str:
    """Move a reference as dragging does: parts with `$` stay, and the sheet's edges wrap round.

    >>> shifted("$A1:B$2", 2, 1)
    '$A3:C$2'
    """

    def move(corner: re.Match[str]) -> str:
        pin_column, letters, pin_row, digits = corner.groups("")
        if letters and not pin_column:
            letters = column_letters((column_number(letters) + columns - 1) % COLUMNS + 1)
        if digits and not pin_row:
            digits = str((int(digits) + rows - 1) % ROWS + 1)
        return pin_column + letters + pin_row + digits

    return _CORNER.sub(move, reference)
