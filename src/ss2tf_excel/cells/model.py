"""Four ranges to a model whose shapes agree."""

import math
from itertools import chain
from typing import Any

import numpy as np

from ss2tf_excel.cells import options
from ss2tf_excel.cells.ranges import Block, read_block
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.model import Model, Reals

MOST_STATES = 500
Matrices = tuple[Reals, Reals, Reals, Reals]
_NUMBERS = frozenset({float, int})
_DRAGGED = "If the formula was dragged, pin its ranges with $"


def read_model(
    A: object, B: object, C: object, D: object, input: object, output: object, *, siso: bool = False
) -> Model:
    """Read the model from one input to the chosen output, or to all unless `siso`."""
    a, b, c, d = _plain_numbers(A, B, C, D) or _as_people_fill_them(A, B, C, D)
    outputs, inputs = d.shape
    if outputs == inputs == 1 and input is output is None:
        return Model(a, b, c, d)

    column = options.count(input, "input", inputs)
    if column is None and inputs > 1:
        raise InputError(
            f"B has {inputs} columns, so the model has {inputs} inputs. "
            f"Choose one with the input argument, from 1 to {inputs}"
        )
    row = options.count(output, "output", outputs)
    if row is None and outputs > 1 and siso:
        raise InputError(
            f"C has {outputs} rows, so the model has {outputs} outputs. "
            f"Choose one with the output argument, from 1 to {outputs}"
        )
    if column:
        b, d = b[:, column - 1 : column], d[:, column - 1 : column]
    if row:
        c, d = c[row - 1 : row], d[row - 1 : row]
    return Model(a, b, c, d)


def _plain_numbers(A: Any, B: Any, C: Any, D: Any) -> Matrices | None:
    """Take the short way for rectangles of finite numbers whose shapes agree."""
    A, B, C = [m if type(m) is list else [[m]] for m in (A, B, C)]
    try:
        n, m, p = len(A), len(B[0]), len(C)
        if not n * m * p or max(n, m, p) > MOST_STATES:
            return None
        if type(D) is not list:
            D = [[0.0] * m] * p if D is None or (type(D) in _NUMBERS and not D) else [[D]]
        rows = [*A, *C, *B, *D]
        if len(B) != n or list(map(len, rows)) != [n] * (n + p) + [m] * (n + p):
            return None
        cells = list(chain.from_iterable(rows))
        if not (_NUMBERS.issuperset(map(type, cells)) and math.isfinite(sum(cells))):
            return None
        flat = np.array(cells, dtype=float)
    except (TypeError, LookupError, OverflowError):
        return None  # The long way names the cause.
    left, right = flat[: n * (n + p)].reshape(-1, n), flat[n * (n + p) :].reshape(-1, m)
    return left[:n], right[:n], left[n:], right[n:]


def _as_people_fill_them(A: object, B: object, C: object, D: object) -> Matrices:
    a = _read(A, "A")
    states = _states(a)
    b = _fit(_read(B, "B"), a, states, "B", "row")
    c = _fit(_read(C, "C").transposed(), a.transposed(), states, "C", "column").transposed()
    d = _feedthrough(read_block(D, "D", MOST_STATES, "inputs or outputs"), b, c)
    return a.filled(states, states), b.filled(states, d.shape[1]), c.filled(len(d), states), d


def _read(value: object, name: str) -> Block:
    block = read_block(value, name, MOST_STATES, "states, inputs or outputs")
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


def _fit(block: Block, a: Block, states: int, name: str, line: str) -> Block:
    """Make the rows of B, or of C transposed, one per state."""
    readings = [block]
    if len(block.values) == 1 and not block.holds_rows(states):
        readings.append(block.transposed())  # a vector, lying the other way
    for reading in readings:
        fits = reading.holds_rows(states)
        if reading.maybe_heading[0] and (rest := reading.without_first_row()).holds_rows(states):
            if not fits:
                return rest
            if reading.room[0] != a.room[0]:
                raise InputError(
                    f"the first {line} of {name} may be a heading or a blank that stands for 0. "
                    f"Type the zeros in {name}, or select only its numbers"
                )
        if fits:
            return reading

    found = len(block.values) if len(block.values) > states else block.room[0]
    hint = (
        f". {line.capitalize()} {states + 1} of A is blank" if states < found <= a.room[0] else ""
    )
    raise InputError(
        f"{name} must have the same number of {line}s as A ({states}), but it has {found}{hint}"
    )


def _feedthrough(d: Block, b: Block, c: Block) -> Reals:
    """Give D at full size. A blank last input or output counts only where D has numbers for it."""
    outputs, inputs = len(c.values), b.values.shape[1]
    if d.values.size <= 1 and not d.values.any():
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
