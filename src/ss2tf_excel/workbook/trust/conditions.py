"""Tests of a function's arguments, for the list of what is proved."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from ss2tf_excel.workbook.address import WrittenAddress
from ss2tf_excel.workbook.builtins import imaginary, scalars
from ss2tf_excel.workbook.builtins.arguments import Argument, Cell, side_by_side
from ss2tf_excel.workbook.builtins.supplied import names


def for_numbers(test: Callable[..., object]) -> Callable[..., bool]:
    """Put each set of numbers to a test. With a word or an error among them, there is no result."""

    def passes(cells: tuple[Cell, ...]) -> bool:
        numbers = [float(cell or 0) for cell in cells if isinstance(cell, float | bool | None)]
        return len(numbers) < len(cells) or bool(test(*numbers))

    return lambda *arguments: all(passes(c) for row in side_by_side(arguments) for c in row)


def is_whole(argument: Argument, least: float, most: float = math.inf) -> bool:
    value = argument.value
    return argument.size == 1 and type(value) is float and value % 1 == 0 and least <= value <= most


def off_the_step(x: float, step: float = 1.0) -> bool:
    """Tell whether rounding down is safe from Excel's allowance for near misses."""
    ratio = x / step if step else math.inf
    if not abs(ratio) < 1e12:
        return False
    return not math.fmod(x, step) or abs(ratio - round(ratio)) > 1e-12 * abs(ratio)


def power(x: float, y: float) -> bool:
    """Excel takes odd roots of negative numbers, and has its own errors for 0."""
    if x < 0 and y % 1:
        return abs(y) > 0.5 or abs((1 / y) % 2 - 1) > 1e-6
    return abs(y * math.log(abs(x))) < 700 if x else y > 0


def paired(y: Argument, x: Argument) -> bool:
    """Only the pairs of two numbers count."""
    pairs = [p for p in zip(y.cells, x.cells, strict=False) if type(p[0]) is type(p[1]) is float]
    sides = [Argument.of([list(side)]) for side in zip(*pairs, strict=True)]
    return same_shape(y, x) and bool(sides) and all(map(spread_out, sides))


def address(text: Argument) -> WrittenAddress | None:
    """Read a plain address, perhaps with the name of a sheet, or with `#`."""
    return WrittenAddress.parse(scalars.as_text(text.value)) if text.size == 1 else None


def straight_line(y: Argument, x: Argument) -> bool:
    return min(y.shape) == 1 and same_shape(y, x) and spread_out(x)


def written_as(pattern: str) -> Callable[..., bool]:
    return lambda text: text.size == 1 and bool(re.fullmatch(pattern, scalars.as_text(text.value)))


def fits(base: int, most: int) -> Callable[..., bool]:
    """Check a number that is to be written in a base, and perhaps the places for it."""
    return lambda x, *places: (
        is_whole(x, 0, most) and all(is_whole(k, 1, 10) and x.value < base**k.value for k in places)
    )


def at_least(least: int) -> Callable[..., bool]:
    return lambda *arguments: sum(len(argument.numbers) for argument in arguments) >= least


def spread_out(*arguments: Argument) -> bool:
    """Tell whether the numbers differ by enough for any formula for their variance to agree."""
    numbers = [x for argument in arguments for x in argument.numbers]
    return len(numbers) > 1 and max(numbers) - min(numbers) > 1e-3 * max(map(abs, numbers))


def same_shape(*arguments: Argument) -> bool:
    return len({argument.shape for argument in arguments}) == 1


def criteria(*arguments: Argument) -> bool:
    """Check pairs of a range and a criterion: a number, a comparison with one, or a plain word."""
    for cells, criterion in zip(arguments[::2], arguments[1::2], strict=True):
        text = scalars.as_text(criterion.value)
        if criterion.size > 1 or not cells.reference:
            return False
        if parsed := re.fullmatch(r"(?:[<>]=?|=)?(-?[0-9]+(?:\.[0-9]+)?)", text):
            level = criterion.value if type(criterion.value) is float else float(parsed[1])
            near = (x != level and abs(x - level) <= 1e-11 * (1 + abs(x)) for x in cells.numbers)
            if any(near) or ("blank" in cells.kinds and (level <= 0 or text[0] == "<")):
                return False
        elif criterion.kinds != {"word"} or not re.fullmatch(
            r"[A-Za-z](?:[A-Za-z _]*[A-Za-z])?", text
        ):
            return False
    return same_shape(*arguments[::2])


def sum_if(cells: Argument, criterion: Argument, terms: Argument | None = None) -> bool:
    return criteria(cells, criterion) and same_shape(cells, terms or cells)


def comparable(*sides: Argument) -> bool:
    """Excel orders text by the rules of a language, and may take "ß" for "ss"."""
    return any("word" not in s.kinds and "digits" not in s.kinds for s in sides) or is_ascii(*sides)


def is_ascii(*arguments: Argument) -> bool:
    return all(c.isascii() for a in arguments for c in a.cells if isinstance(c, str))


def orderable(*sides: Argument) -> bool:
    texts = [[c for c in side.cells if isinstance(c, str) and c] for side in sides]
    return not all(texts) or all(c.isascii() and c.isalnum() for cells in texts for c in cells)


def joinable(*arguments: Argument) -> bool:
    """Any other number follows the decimal mark of the machine that saved it."""
    return all(x % 1 == 0 and abs(x) < 1e15 for argument in arguments for x in argument.numbers)


def findable(keys: Argument, line: Sequence[Cell], direction: float) -> bool:
    """A search in sorted cells is proved only if they are sorted, and are numbers."""
    if not keys.kinds <= names("number word digits error") or not is_ascii(keys):
        return False
    numbers = [cell for cell in line if type(cell) is float]
    return not direction or (
        keys.kinds <= {"number", "error"}
        and all(a <= b if direction > 0 else a > b for a, b in pairwise(numbers))
    )


def order(mode: Argument | None) -> float | None:
    if mode is None:
        return 1
    plain = mode.size == 1 and isinstance(mode.value, float | bool | None)
    return float(mode.value or 0) if plain and mode.value in (-1, 0, 1, None) else None


def match(keys: Argument, vector: Argument, mode: Argument | None = None) -> bool:
    direction = order(mode)
    return (
        direction is not None
        and (vector.size > 1 or vector.reference)
        and findable(keys, vector.cells, direction)
    )


def in_table(across: bool) -> Callable[..., bool]:
    def test(
        keys: Argument, table: Argument, column: Argument, mode: Argument | None = None
    ) -> bool:
        direction, line = order(mode), table.rows[0] if across else table.first_column
        return (
            direction is not None
            and table.size > 1
            and is_whole(column, 1, table.shape[not across])
            and findable(keys, line, abs(direction))
        )

    return test


def lookup(keys: Argument, table: Argument, results: Argument | None = None) -> bool:
    height, width = table.shape
    matching = results is None or (min(results.shape) == 1 and results.size >= max(height, width))
    line = table.rows[0] if width > height else table.first_column
    return table.size > 1 and matching and findable(keys, line, 1)


def xlookup(keys: Argument, vector: Argument, results: Argument, *options: Argument) -> bool:
    mode, direction = (*options[1:], None, None)[:2]
    exact = mode is None or order(mode) == 0
    return (
        vector.size > 1
        and findable(keys, [], 0)
        and (exact or (order(mode) is not None and keys.kinds | vector.kinds == {"number"}))
        and (direction is None or direction.skipped or direction.value in (1, -1))
    )


def index(array: Argument, row: Argument, column: Argument | None = None) -> bool:
    if any(a.size == 1 and a.kinds == {"error"} for a in (row, column or row)):
        return True
    if column is None:  # Of a range that is no line, Excel wants both numbers.
        return is_whole(row, 1, max(array.shape)) and (min(array.shape) == 1 or not array.reference)
    return all(
        a.skipped or is_whole(a, 0, length)
        for a, length in zip((row, column), array.shape, strict=True)
    )


def offset(base: Argument, rows: Argument, columns: Argument, *size: Argument) -> bool:
    return (
        base.reference
        and all(a.skipped or is_whole(a, -1e6, 1e6) for a in (rows, columns))
        and all(is_whole(a, 1, 1e6) for a in size)
    )


def counts(array: Argument, *counts: Argument) -> bool:
    return all(count.skipped or is_whole(count, -math.inf) for count in counts)


def chosen(axis: int) -> Callable[..., bool]:
    return lambda array, *places: all(is_whole(place, 1, array.shape[axis]) for place in places)


def well_conditioned(matrix: Argument) -> bool:
    square = matrix.shape[0] == matrix.shape[1]
    return square and bool(np.linalg.cond(np.array(matrix.rows)) < 1e6)


def are_complex(*arguments: Argument) -> bool:
    """Excel refuses i beside j, and has its own ideas of what else is a complex number."""
    texts = [cell for a in arguments for cell in a.cells if isinstance(cell, str)]
    try:
        sizes = [abs(imaginary.read(text)) for text in texts]
    except ValueError:
        return False
    return (
        all(texts)
        and len({t[-1] for t in texts} & {"i", "j"}) < 2
        and max(sizes, default=0) < 1e100
    )


def payments(rate: float, periods: float, _: float, __: float = 0, due: float = 0) -> bool:
    return 1e-5 < rate < 10 and 0 < periods * math.log1p(rate) < 100 and due in (0, 1)
