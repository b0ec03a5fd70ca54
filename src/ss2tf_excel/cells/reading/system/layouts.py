"""The layouts of a system in cells: a block, a delayed loop, and a last row of dt or a delay."""

import re
from collections.abc import Sequence

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import Grid, is_blank, is_empty, read_number, without_blank_end
from ss2tf_excel.cells.ranges.kinds import DELAY, DT, LOOP, Kind, word
from ss2tf_excel.cells.text import labels
from ss2tf_excel.errors import InputError, counted
from ss2tf_excel.lti.models import MAX_STATES, Model

_SHORT_UNIT = r"[mµμun]s(?:ecs?)?|(?:milli|micro|nano)-?sec(?:ond)?s?"
_UNIT = rf"\s*[(\[].*[)\]]|[ _,/]+(?:in )?(?:{_SHORT_UNIT}|s|sec|seconds|min|minutes|h|hours)"
_SAMPLE_TIME = r"dt|t_?s|sampl(?:e|ing)[-_ ]?(?:time|period)"
_DELAY = r"(?:(?:input|output|io|time|transport|loop)[-_ ]?)?delay|dead[-_ ]?time"
_LAST_ROW = re.compile(rf"(?:(?P<{DT}>{_SAMPLE_TIME})|(?P<{DELAY}>{_DELAY}))(?:{_UNIT})?\s*[=:]?")
_FOR_A_LOG = "To get a model from a logged test, use SYS.FIT"
_INSTEAD = {  # what to write in place of a range that is no system
    Kind.STATE_MATRIX: "Make a system of it with SYS.SS(A,B,C,D), or list its modes with SYS.MODES",
    Kind.AGAINST_FREQUENCY: "A measured response needs its gain in dB, which is 20*LOG10(ratio), "
    'and its phase, under headings such as "dB" and "deg"',
    Kind.LOG: _FOR_A_LOG,
    Kind.TIME_RESPONSE: f"Give the system that it describes. {_FOR_A_LOG}",
    Kind.TABLE_IN_ROWS: f"Turn it into columns with TRANSPOSE. {_FOR_A_LOG}",
    Kind.BARE_MEASUREMENTS: 'A frequency response needs the headings "Hz", "dB" and "deg", and a '
    "log needs SYS.FIT. If these are rows, label them num and den",
}


def refuse_table(kind: Kind, name: str) -> None:
    """Refuse a range that is no system, as its numbers would pass for coefficients."""
    if kind not in (Kind.BLOCK, Kind.DELAYED_LOOP, Kind.OTHER):
        instead = _INSTEAD.get(kind, "Give the system that it describes")
        raise InputError(f"{name} is {kind.value}, not a system. {instead}")


def split_last_rows(grid: Grid, name: str) -> tuple[Grid, object, object]:
    """Give the cells above any last rows, then the sample time and the delay, or None for each."""
    kinds = [_last_row_kind(row, is_last=row is grid[-1]) for row in grid]
    values = {}
    for kind in DELAY, DT:
        rows = [i for i, found in enumerate(kinds) if found == kind]
        if rows and len(grid) > 1:
            grid, values[kind] = _split_last_row(grid, rows, name, kind)
    return grid, values.get(DT), values.get(DELAY)


def _last_row_kind(row: Sequence[object], *, is_last: bool) -> str | None:
    """Give DT or DELAY for a row whose label says that it holds one."""
    label = word(next((cell for cell in row if not is_blank(cell)), ""))
    match = _LAST_ROW.fullmatch(label)
    if not match:
        return None
    numbers = sum(not is_blank(cell) and not labels.is_label(cell) for cell in row)
    # With several coefficients, Ts is the name of an output, such as a temperature.
    is_meant = numbers < 2 or label == DT or (label == DELAY and is_last)
    return match.lastgroup if is_meant else None


def _split_last_row(grid: Grid, rows: list[int], name: str, kind: str) -> tuple[Grid, object]:
    """Give the cells above the one row of a kind, and its value. `rows` are those of that kind."""
    what = "sample time" if kind == DT else "delay"
    label, *rest = (cell for cell in grid[rows[0]] if not is_blank(cell))
    shown = str(label).strip()[: text.LONGEST_QUOTE]
    if rows != [len(grid) - 1] or not rest or not all(isinstance(cell, str) for cell in rest[1:]):
        raise InputError(f"in {name}, the row {shown} must come last, and hold one {what}")
    words = " ".join(map(word, [label, *rest[1:]]))
    if unit := re.search(rf"(?<![^\W\d_])(?:{_SHORT_UNIT})(?![^\W\d_])", words):
        raise InputError(
            f"in {name}, the row {shown} is in {unit[0]}, but no unit is converted. Give the "
            f"{what} in the model's own unit of time, usually seconds, and leave {unit[0]} out"
        )
    body = without_blank_end(grid[:-1])
    if not body:
        raise InputError(f"{name} holds a {what}, but no system")
    return body, rest[0]


def loop_rows(grid: Grid, name: str) -> list[list[float]]:
    """Give the numbers of a delayed loop: three rows of coefficients, and two with a delay."""
    rows = [
        [read_number(c, f"{name}, row {i}") for c in without_blank_end([row[1:]])[0]]
        if not is_empty(row[1:])
        else []
        for i, row in enumerate(grid[1:], 2)
    ]
    if (
        [word(row[0]) for row in grid] != [*LOOP]
        or [*map(len, rows)] != [len(rows[0])] * 3 + [1, 1]
        or not (any(rows[1]) and rows[4][0] > 0)
    ):
        raise InputError(
            f"{name} is not a whole delayed loop. Select it with # after its first cell"
        )
    return rows


def read_state_space(grid: Grid, name: str) -> Model:
    n, inputs = _count_labels(grid[0][1:], "u", name, "top row")
    rows, outputs = _count_labels([row[0] for row in grid[1:]], "y", name, "first column")
    if rows != n:
        raise InputError(f"the block in {name} names {counted(n, 'state')} across, but {rows} down")
    if max(n, inputs, outputs) > MAX_STATES:
        raise InputError(f"{name} passes the limit of {MAX_STATES} states, inputs or outputs")
    cells = np.zeros((n + outputs, n + inputs))
    for i, row in enumerate(grid[1:]):
        for j, cell in enumerate(row[1:]):
            if type(cell) is float and abs(cell) < 1e308:
                cells[i, j] = cell
            elif not is_blank(cell):
                cells[i, j] = read_number(cell, f"{name}, row {i + 2}, column {j + 2}")
    return Model(cells[:n, :n], cells[:n, n:], cells[n:, :n], cells[n:, n:])


def _count_labels(line: Sequence[object], letter: str, name: str, place: str) -> tuple[int, int]:
    words = list(map(word, line))
    states = sum(word.startswith("x") for word in words)
    if states == len(words) or words != block_labels(states, letter, len(words) - states):
        raise InputError(
            f"the {place} of the block in {name} must read x1, x2, ... and then {letter}1, "
            f"{letter}2, ... Select the whole block, with # after its first cell"
        )
    return states, len(words) - states


def block_labels(states: int, letter: str, count: int) -> list[str]:
    return [f"x{k + 1}" for k in range(states)] + [f"{letter}{k + 1}" for k in range(count)]
