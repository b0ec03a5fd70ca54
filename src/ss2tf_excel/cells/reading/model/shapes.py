"""Making the shapes of ranges agree: A, B, C and D with each other, and others with the model.

A wholly blank row or column stands for zeros where the shapes then agree. Otherwise it is taken
for a spacer, and what is left must fit exactly.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from itertools import product

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.block import Block, Names, read_block
from ss2tf_excel.cells.ranges.grid import rectangle, without_blank_end
from ss2tf_excel.cells.text import labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import MAX_STATES
from ss2tf_excel.lti.numerics import Reals

Matrices = tuple[Reals, Reals, Reals, Reals]
_NAME_IN_A_BLOCK = re.compile(r"([xuy])_?([0-9]{1,3})")
_DRAGGED = "If the formula was dragged, pin its ranges with $"


class Wanted(Enum):
    """Which of the inputs, or of the outputs, a formula asks for."""

    ALL = auto()
    ONLY = auto()  # None is chosen, and there must be just one.
    FIRST = auto()
    LATER = auto()


def agreeing(
    A: object, B: object, C: object, D: object, inputs: Wanted, outputs: Wanted
) -> Matrices:
    """Read the four ranges as people fill them."""
    given = _read(A, "A")
    if given.gaps == ((), ()):
        _states(given)  # A's own fault comes before any in B or C.
    b, c = _read(B, "B"), _read(C, "C")
    a = _without_spacers(given, b, c)
    states = _states(a)
    spaced = a.values.shape != given.values.shape
    b = _fit(b, a, states, "B", "row", spaced)
    c = _fit(c.transposed(), a.transposed(), states, "C", "column", spaced).transposed()
    d = read_block(D, "D", MAX_STATES, "inputs or outputs")

    b, c, feedthrough = _channels(
        _channel_readings(b.transposed(), inputs, d, spaced),
        _channel_readings(c, outputs, d, spaced),
        d,
        spaced,
    )
    _refuse_spacer(b.transposed(), inputs, "column of B")
    _refuse_spacer(c, outputs, "row of C")
    _check_order(
        {"A's rows": a.names[0], "A's columns": a.names[1]}
        | {"B's rows": b.names[0], "C's columns": c.names[1]}
    )
    _check_order({"B's columns": b.names[1], "D's columns": d.names[1]})
    _check_order({"C's rows": c.names[0], "D's rows": d.names[0]})
    p, m = feedthrough.shape
    return a.filled(states, states), b.filled(states, m), c.filled(p, states), feedthrough


def count_states(A: object, B: object) -> int:
    """Give the number of states of a model that has no C."""
    a, b = _read(A, "A"), _read(B, "B")
    return _states(_without_spacers(a, b, b))


def state_matrix(A: object) -> tuple[Reals, list[str] | None]:
    """Read A alone. Give it with the names of its states, if its labels name them all."""
    given = _read(A, "A")
    a = _without_spacers(given, given, given)
    states = _states(a)
    _check_order({"A's rows": a.names[0], "A's columns": a.names[1]})
    beside, above = a.written_names
    at_left = [list(map(labels.without_derivative, line)) for line in beside if a.labelled[1]]
    lines = [*map(list, above), *at_left[:1]]
    complete = [line for line in lines if len(line) == len(set(line)) == states]
    # A line that stands both above and beside the numbers holds names, and not units.
    return a.filled(states, states), max(complete, key=complete.count, default=None)


def read_beside_model(value: object, name: str, most: int, unit: str) -> Block:
    """Read a range that goes with a block, such as a weight, gains or a signal.

    Refuses a blank range, and labels that are in another order than each other or the block's.
    """
    block = read_block(value, name, most, unit)
    if not block.values.size:
        raise InputError(f"{name} is blank. Select its cells")
    places = {f"{name}'s rows": block.names[0], f"{name}'s columns": block.names[1]}
    _check_order(places)
    for place, lines in places.items():
        for line in lines:
            names = map(labels.without_derivative, line)
            found = [match for match in map(_NAME_IN_A_BLOCK.fullmatch, names) if match]
            numbers = [int(match[2]) for match in found]
            if len({match[1] for match in found}) == 1 and numbers != sorted(numbers):
                raise InputError(
                    f"{place} have the block's labels in another order. "
                    "Put the numbers in the block's order, as labels do not rearrange them"
                )
    return block


def readings(block: Block) -> Iterator[Block]:
    """Give the ways to read a range's blank lines: as zeros first, then as spacers or headings."""
    yield block
    if any(block.gaps):
        yield from (block.without_gap_columns(), block.without_gap_rows(), block.without_gaps())
    if block.maybe_heading[0]:
        yield from readings(block.without_first_row())
    if block.maybe_heading[1]:
        yield from readings(block.without_first_column())


def fitted(block: Block, rows: int, columns: int) -> Reals | None:
    """Give the first reading that has this shape, or None. A vector may lie either way."""
    for reading in readings(block):
        is_vector = 1 in (rows, columns)
        for turned in [reading, reading.transposed()] if is_vector else [reading]:
            if turned.holds_rows(rows) and turned.transposed().holds_rows(columns):
                return turned.filled(rows, columns)
    return None


def refuse_comma(value: object, name: str, count: int | None) -> None:
    """Refuse text such as 10,1 where one number would fit, and so would a list of `count`."""
    grid = without_blank_end(rectangle(value, name))
    cell = grid[0][0] if len(grid) == 1 == len(grid[0]) else None
    if isinstance(cell, str) and text.is_number(cell):
        parts = cell.split(",")
        if parts[1:] and all(map(text.is_number, parts)) and count in (None, len(parts)):
            raise InputError(
                f"{name} holds {text.quote(cell)}, where the comma may mark decimals or separate "
                "a list. Use a point for decimals, or put brackets round a list"
            )


def _check_order(places: dict[str, Names]) -> None:
    """Refuse labels that give the same states, inputs or outputs in different orders."""
    seen: dict[tuple[str, ...], tuple[str, list[str]]] = {}
    for place, lines in places.items():
        for line in lines:
            names = list(map(labels.without_derivative, line))
            first, order = seen.setdefault(tuple(sorted(names)), (place, names))
            if order != names and len(set(names)) == len(names):
                raise InputError(
                    f"{first} and {place} have the same labels in different orders. "
                    "Put the numbers in one order, as labels do not rearrange them"
                )


def _without_spacers(a: Block, b: Block, c: Block) -> Block:
    """Close up A, unless it looks like a square range that has slipped off its numbers."""
    closed = a.without_gaps()
    at_edge = any(0 in gaps and not label for gaps, label in zip(a.gaps, a.labelled, strict=True))
    fits = a.room[0] == a.room[1] and a.room[0] in b.room and a.room[0] in c.room
    slipped = at_edge and fits and not a.factor
    square = closed.values.shape[0] == closed.values.shape[1]
    return closed if square and not slipped else a


def _channel_readings(channels: Block, wanted: Wanted, d: Block, spaced: bool) -> list[Block]:
    """Give C, or B transposed, with and without its gaps, the likelier reading first."""
    closed = channels.without_gap_rows()
    under_labels = wanted is Wanted.ALL and channels.labelled[0] and 0 in channels.gaps[0]
    no_feedthrough = not np.nan_to_num(d.values).any()
    if spaced or (
        len(closed.values) == 1 and (wanted is Wanted.ONLY or (under_labels and no_feedthrough))
    ):
        return [closed, channels]
    return [channels, closed]


def _refuse_spacer(channels: Block, wanted: Wanted, line: str) -> None:
    if wanted is Wanted.FIRST and 0 in channels.gaps[0] and channels.labelled[0]:
        raise InputError(
            f"the first {line} is blank, and may be a spacer or stand for zeros. "
            "Type the zeros, or select only the numbers"
        )


def _channels(
    inputs: list[Block], outputs: list[Block], d: Block, spaced: bool
) -> tuple[Block, Block, Reals]:
    """Find the first reading of the inputs and outputs that agrees with D."""
    pairs = list(product(map(Block.transposed, inputs), outputs))
    for b, c in pairs:
        exact = d.room == (len(c.values), b.values.shape[1])
        for reading in [d.without_gaps()] if spaced and not exact else [d, d.without_gaps()]:
            with suppress(InputError):
                return b, c, _feedthrough(b, c, reading)
    return *pairs[0], _feedthrough(*pairs[0], d.without_gaps() if spaced else d)  # names the fault


def _read(value: object, name: str) -> Block:
    block = read_block(value, name, MAX_STATES, "states, inputs or outputs")
    if not block.values.size:
        raise InputError(f"{name} is blank. Select its cells. {_DRAGGED}")
    # A has no blank rows or columns, so a doubtful one can only be a heading.
    if name == "A" and block.maybe_heading[0] and len(block.values) > block.values.shape[1]:
        block = block.without_first_row()
    if name == "A" and block.maybe_heading[1] and len(block.values) < block.values.shape[1]:
        block = block.without_first_column()
    return block


def _states(a: Block) -> int:
    states: int = max(a.values.shape)
    if min(a.room) < states:
        raise InputError(f"A must be a square 2D matrix, but it is {a.size}")
    blank = np.ones((states, states), dtype=bool)
    blank[: a.values.shape[0], : a.values.shape[1]] = np.isnan(a.values)
    for line, lines in ("row", blank.all(axis=1)), ("column", blank.all(axis=0)):
        if lines.any():
            raise InputError(
                f"A has a wholly blank {line}, for state {lines.argmax() + 1} of {states}. "
                f"Type a 0 in it if it is meant. {_DRAGGED}"
            )
    return states


def _fit(block: Block, a: Block, states: int, name: str, line: str, spaced: bool) -> Block:
    """Make the rows of B, or of C transposed, one per state. `spaced`: A has spacers."""
    ways = [block]
    closed = block.without_gap_rows()
    if len(closed.values) == 1 and not block.holds_rows(states):
        ways.append(closed.transposed())  # a vector, lying the other way
    for reading in ways:
        if reading.gaps[0] and reading.room[0] != states and spaced:
            reading = reading.without_gap_rows()
        fits = reading.holds_rows(states)
        rest = reading.without_first_row()
        if reading.maybe_heading[0] and rest.holds_rows(states):
            if not fits:
                return rest
            if reading.room[0] != a.room[0]:
                raise InputError(
                    f"the first {line} of {name} may be a heading or a blank that stands for 0. "
                    f"Type the zeros in {name}, or select only its numbers"
                )
        if fits:
            return reading
    for reading in ways:
        closed = reading.without_gap_rows()
        if len(closed.values) == states:
            return closed

    found = len(block.values) if len(block.values) > states else block.room[0]
    hint = (
        f". {line.capitalize()} {states + 1} of A is blank" if states < found <= a.room[0] else ""
    )
    raise InputError(
        f"{name} must have the same number of {line}s as A ({states}), but it has {found}{hint}"
    )


def _feedthrough(b: Block, c: Block, d: Block) -> Reals:
    """Give D at full size. A blank last input or output counts only where D has numbers for it."""
    outputs, inputs = len(c.values), b.values.shape[1]
    if d.values.size <= 1 and not d.values.any():
        if d.symbol and inputs > 1:
            raise InputError(d.symbol)
        return np.zeros((outputs, inputs))
    if d.maybe_heading[0] and len(d.values) > outputs:
        d = d.without_first_row()
    if d.maybe_heading[1] and d.values.shape[1] > inputs:
        d = d.without_first_column()
    rows, columns = max(outputs, len(d.values)), max(inputs, d.values.shape[1])
    if rows > min(c.room[0], d.room[0]) or columns > min(b.room[1], d.room[1]):
        raise InputError(
            f"D must have shape ({outputs}, {inputs}), one row per output and one column per "
            f"input, but it is {d.size}"
        )
    if (d.maybe_heading[0] and d.room[0] > rows) or (d.maybe_heading[1] and d.room[1] > columns):
        raise InputError(
            "the first row or column of D may be a heading or blanks that stand for 0. "
            "Type the zeros in D, or select only its numbers"
        )
    return d.filled(rows, columns)
