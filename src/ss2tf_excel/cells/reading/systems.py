"""A system as one argument: a number, text, transfer-function rows, or a state-space block."""

import re
from collections.abc import Sequence

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.grid import (
    Grid,
    as_grid,
    is_blank,
    is_empty,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.reading.parameters import read_parameters
from ss2tf_excel.cells.reading.rows import read_rows
from ss2tf_excel.cells.text import expression, pasted
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import (
    VARIABLES,
    Node,
    Operation,
    TextError,
    transfer_function,
)
from ss2tf_excel.lti.models import MOST_STATES, Form, Model, StateSpace, TransferFunction, same_time
from ss2tf_excel.lti.models.realization import check_proper
from ss2tf_excel.lti.numerics import budget
from ss2tf_excel.lti.numerics.polynomial import poly_of
from ss2tf_excel.lti.systems import system_of
from ss2tf_excel.lti.systems.system import System

CORNER, DT = "ss", "dt"
_TEXT_SECONDS = 1.0  # A call may hold six texts.


def read_form(value: object, name: str, parameters: object = None, dt: float | None = None) -> Form:
    """Read any form of a system. `dt` marks it as discrete, and never samples it."""
    grid = without_blank_end(rectangle(value, name))
    if not grid:
        raise InputError(f"{name} is blank. Give a number, text in s, or the cells of a system")
    known = read_parameters(parameters)
    grid, own = _without_dt(grid, name)
    if own and dt and not same_time(own, dt):
        raise InputError(
            f"{name} has the sample time {options.show(own)}, but dt is {options.show(dt)}"
        )

    if is_block(grid):
        if dt and not own:
            raise InputError(f"{name} is continuous, and dt never samples. Use SYS.C2D")
        return StateSpace(_block(grid, name), own)
    if len(grid) == 1 == len(grid[0]):
        [[cell]] = grid
        if isinstance(cell, str) and _is_expression(cell):
            with expression.located(name), budget.reserving(at_most=_TEXT_SECONDS):
                tree = expression.parse(cell)
                _check_variable(
                    [n for n in tree.walk() if n.kind is Operation.NAME or n.text == "pade"],
                    own or dt,
                )
                return transfer_function(tree, known, own or dt)
        if not isinstance(cell, str) or text.is_number(cell):
            return TransferFunction([poly_of([read_number(cell, name)])], poly_of([1]), own or dt)
    *numerators, denominator = map(poly_of, read_rows(value if own is None else grid, name))
    return TransferFunction(numerators, denominator, own or dt)


def read_system(
    value: object, input: object, output: object, *, name: str = "system", proper: bool = False
) -> System:
    """Read one channel of a system, to be analysed."""
    form = channel(read_form(value, name), input, output, one_output=True)
    if proper:
        check_proper(form, "the system")
    return system_of(form)


def read_one_input(value: object, name: str) -> Form:
    form = read_form(value, name)
    if (inputs := form.shape[1]) > 1:
        raise InputError(f"{name} has {inputs} inputs. Choose one with SYS.SS or SYS.TF")
    return form


def read_one_channel(value: object, name: str) -> Form:
    form = read_one_input(value, name)
    if (outputs := form.shape[0]) > 1:
        raise InputError(f"{name} has {outputs} outputs. Choose one with SYS.SS or SYS.TF")
    return form


def read_parts(**given: object) -> list[Form]:
    """Read the parts of a connection. All but the first two may be left out."""
    parts = []
    for i, (name, value) in enumerate(given.items()):
        if i > 1 and is_omitted(value, one_cell=True):
            continue
        if (form := read_form(value, name)).shape != (1, 1):
            raise InputError(
                "{} has {} outputs and {} inputs, but a connection takes one of each. "
                "Choose them with SYS.SS or SYS.TF".format(name, *form.shape)
            )
        parts.append(form)
    return parts


def channel(
    form: Form, input: object, output: object, *, one_input: bool = True, one_output: bool = False
) -> Form:
    """Keep the chosen input and output, or all where none is chosen and none need be."""
    outputs, inputs = form.shape
    columns = options.choice(input, "input", inputs, needed=one_input)
    return form.part(options.choice(output, "output", outputs, needed=one_output), columns)


def is_omitted(value: object, *, one_cell: bool = False) -> bool:
    """With `one_cell`, a larger range of blanks does not count: it has probably slipped."""
    grid = as_grid(value)
    return all(is_empty(as_grid(row)[0]) for row in grid) and not (
        one_cell and len(grid) * len(grid[0]) > 1
    )


def is_block(grid: Grid) -> bool:
    return bool(grid and grid[0]) and _word(grid[0][0]) == CORNER and len(grid) > 1 < len(grid[0])


def _word(cell: object) -> str:
    return text.clean(cell).lower() if isinstance(cell, str) else ""


def _without_dt(grid: Grid, name: str) -> tuple[Grid, float | None]:
    rows = [
        i
        for i, row in enumerate(grid)
        if _word(next((c for c in row if not is_blank(c)), "")) == DT
    ]
    if not rows or len(grid) == 1:
        return grid, None
    _, *rest = (cell for cell in grid[-1] if not is_blank(cell))
    if rows != [len(grid) - 1] or not rest or not all(isinstance(cell, str) for cell in rest[1:]):
        raise InputError(f"in {name}, the row dt must come last, and hold one sample time")
    if not (body := without_blank_end(grid[:-1])):
        raise InputError(f"{name} holds a sample time, but no system")
    return body, options.sample_time(rest[0])


def _is_expression(cell: str) -> bool:
    """Tell text in s from a matrix pasted as text."""
    if text.is_number(cell) or re.search(r"[\[{\t]|array\(|matrix\(", cell):
        return False
    try:
        return len(pasted.split(cell) or ()) < 2
    except ValueError:
        return True


def _check_variable(names: Sequence[Node], dt: float | None) -> None:
    wanted = VARIABLES[dt is not None]
    for node in names:
        if dt and node.text in ("s", "pade"):
            raise TextError(node.place, "this is in s, and dt never samples. Use SYS.C2D")
        if node.text in VARIABLES and node.text != wanted:
            raise TextError(node.place, "text in z needs a sample time. Give it to SYS.TF as dt")


def _block(grid: Grid, name: str) -> Model:
    n, inputs = _count_labels(grid[0][1:], "u", name, "top row")
    rows, outputs = _count_labels([row[0] for row in grid[1:]], "y", name, "first column")
    if rows != n:
        raise InputError(f"the block in {name} names {n} states across, but {rows} down")
    if max(n, inputs, outputs) > MOST_STATES:
        raise InputError(f"{name} passes the limit of {MOST_STATES} states, inputs or outputs")
    cells = np.zeros((n + outputs, n + inputs))
    for i, row in enumerate(grid[1:]):
        for j, cell in enumerate(row[1:]):
            if type(cell) is float and abs(cell) < 1e308:
                cells[i, j] = cell
            elif not is_blank(cell):
                cells[i, j] = read_number(cell, f"{name}, row {i + 2}, column {j + 2}")
    return Model(cells[:n, :n], cells[:n, n:], cells[n:, :n], cells[n:, n:])


def _count_labels(line: Sequence[object], letter: str, name: str, place: str) -> tuple[int, int]:
    words = list(map(_word, line))
    states = sum(word.startswith("x") for word in words)
    if states == len(words) or words != block_labels(states, letter, len(words) - states):
        raise InputError(
            f"the {place} of the block in {name} must read x1, x2, ... and then {letter}1, "
            f"{letter}2, ... Select the whole block, with # after its first cell"
        )
    return states, len(words) - states


def block_labels(states: int, letter: str, count: int) -> list[str]:
    return [f"x{k + 1}" for k in range(states)] + [f"{letter}{k + 1}" for k in range(count)]
