"""A system as one argument: a number, text, rows, a block, or a table that is a system."""

import re
from collections.abc import Sequence

import flint

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import (
    Grid,
    is_blank,
    is_omitted,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.ranges.kinds import Kind, recognise
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.system import layouts
from ss2tf_excel.cells.reading.system.choice import select
from ss2tf_excel.cells.reading.system.parameters import read_parameters
from ss2tf_excel.cells.reading.system.response import read_response
from ss2tf_excel.cells.reading.system.rows import STACKED, read_rows
from ss2tf_excel.cells.text import constructors, expression, pasted
from ss2tf_excel.cells.text.delays import split_delay
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.conversion.expression import (
    VARIABLES,
    Node,
    Operation,
    Parameters,
    TextError,
    transfer_function,
)
from ss2tf_excel.lti.models import Form, StateSpace, TransferFunction, same_time
from ss2tf_excel.lti.numerics.polynomial import from_coefficients
from ss2tf_excel.lti.numerics.rationals import as_typed, rounded
from ss2tf_excel.lti.systems import PlainSystem, System, loop_with_delay, with_delay


def read_system(
    value: object, name: str, parameters: object = None, dt: float | None = None
) -> System:
    """Read any form of a system, with its delay. `dt` marks it as discrete, but never samples."""
    grid = without_blank_end(rectangle(value, name))
    if not grid:
        raise InputError(f"{name} is blank. Give a number, text in s, or the cells of a system")
    found = recognise(grid)
    kind = found.kind
    if kind is Kind.FREQUENCY_RESPONSE:
        return read_response(grid, found, name)
    if kind is Kind.CONTROLLER:
        return read_system(grid[0][1], name, parameters, dt)
    layouts.refuse_table(kind, name)
    if kind is Kind.DELAYED_LOOP:
        N, D, E, [delay], [L] = layouts.loop_rows(grid, name)
        return loop_with_delay(
            from_coefficients(N),
            from_coefficients(D),
            from_coefficients(E),
            L,
            _checked_delay(delay, dt, name),
        )
    body, stated, waits = layouts.split_last_rows(grid, name)
    if stated is None and kind is Kind.BLOCK:  # Unlike bare rows, it is known to be continuous.
        stated = 0.0
    dt = _agreed_time(stated, dt, name)
    form, delay = _read_body(value if body is grid else body, body, kind, name, parameters, dt)
    delay += as_typed(options.number(waits, f"the delay of {name}") or 0.0)
    return with_delay(form, _checked_delay(rounded(delay), form.dt, name))


def read_form(value: object, name: str) -> Form:
    """Read a system for a function that cannot take a delay."""
    return read_system(value, name).rational_form(name)


def _read_body(
    value: object, grid: Grid, kind: Kind, name: str, parameters: object, dt: float | None
) -> tuple[Form, flint.fmpq]:
    """Read a system without its last rows. Give its form, and the delay that its text has."""
    cell = grid[0][0] if len(grid) == 1 == len(grid[0]) else None
    known, no_delay = _parameters(parameters, cell), flint.fmpq()
    if kind is Kind.BLOCK:
        return StateSpace(layouts.read_state_space(grid, name), dt), no_delay
    if isinstance(cell, str) and is_text_of_system(cell):
        with expression.located(name):
            return _from_text(cell, known, dt, name)
    if cell is not None and (not isinstance(cell, str) or text.is_number(cell)):
        return TransferFunction(
            [from_coefficients([read_number(cell, name)])], from_coefficients([1]), dt
        ), no_delay
    *numerators, denominator = map(from_coefficients, read_rows(value, name))
    return TransferFunction(numerators, denominator, dt), no_delay


def _checked_delay(delay: float, dt: float | None, name: str) -> float:
    if delay < 0:
        raise InputError(f"the delay of {name} is {options.show(delay)}, but no delay is below 0")
    if delay and dt:
        raise InputError(
            f"{name} has a delay and a sample time. Sample it with SYS.C2D, or write z^-n"
        )
    return delay


def _agreed_time(stated: object, dt: float | None, name: str) -> float | None:
    """Refuse a `dt` unlike the sample time that a system states. A stated 0 means continuous."""
    own = options.sample_time(stated)
    if dt and not own and stated is not None:
        raise InputError(f"{name} is continuous, and dt never samples. Use SYS.C2D")
    if own and dt and not same_time(own, dt):
        raise InputError(
            f"{name} has the sample time {options.show(own)}, but dt is {options.show(dt)}"
        )
    return own or dt


def _parameters(value: object, cell: object) -> Parameters:
    if value is None:
        return {}
    cells = [c for row in rectangle(value, "parameters")[:2] for c in row if not is_blank(c)]
    if cells and all(type(c) in (int, float) for c in cells):
        raise InputError(
            "parameters holds numbers but no names. For a numerator and a denominator, stack them "
            f"in the first argument, {STACKED}"
        )
    return read_parameters(value, expression.names(cell) if isinstance(cell, str) else ())


def _from_text(
    cell: str, known: Parameters, dt: float | None, name: str
) -> tuple[Form, flint.fmpq]:
    if constructors.is_call(cell):
        form, delay = constructors.read(cell, known, name)
        return form._replace(dt=_agreed_time(form.dt, dt, name)), delay
    tree = expression.parse(cell)
    _check_variable([n for n in tree.walk() if n.kind is Operation.NAME or n.text == "pade"], dt)
    tree, delay = split_delay(tree, known)
    return transfer_function(tree, known, dt), delay


def read_channel(
    value: object, input: object, output: object, name: str = "system", hint: str = ""
) -> System:
    """Read one input and one output of a system, to be analysed."""
    return select(read_system(value, name), input, output, one_output=True, hint=hint)


def read_one_input(value: object, name: str, *, one_output: bool = False) -> PlainSystem:
    """Read a system for a function that has no arguments to choose an input or an output."""
    system = read_system(value, name).plain(name)
    check_one_channel(system, name, one_output=one_output)
    return system


def check_one_channel(system: System, name: str, *, one_output: bool) -> None:
    """Refuse several inputs, and perhaps several outputs, where no argument can choose one."""
    outputs, inputs = system.shape
    if inputs > 1 or (one_output and outputs > 1):
        several = f"{inputs} inputs" if inputs > 1 else f"{outputs} outputs"
        raise InputError(f"{name} has {several}. Choose one with SYS.SS or SYS.TF")


def read_parts(**given: object) -> dict[str, System]:
    """Read the parts of a connection. All but the first two may be left out."""
    return {
        name: read_system(value, name)
        for i, (name, value) in enumerate(given.items())
        if i < 2 or not is_omitted(value, one_cell=True)
    }


def read_states(value: object) -> StateSpace:
    """Read a system whose states matter."""
    grid = without_blank_end(rectangle(value, "system"))
    # Bare numbers are not read at all: they are probably A, given first as in MATLAB.
    is_bare = grid and all(type(cell) in (int, float) for row in grid for cell in row)
    form = None if is_bare else read_form(value, "system")
    if not isinstance(form, StateSpace):
        raise InputError(
            "system must be a block, as only that says what the states are. "
            "Make one with SYS.SS(A,B,C,D)"
        )
    if form.is_gain:
        raise InputError("system has no states. Give SYS.SS its A, B and C")
    return form


def is_text_of_system(cell: object) -> bool:
    """Tell text in s, or in one of MATLAB's forms, from a number or a pasted matrix."""
    return isinstance(cell, str) and (constructors.is_call(cell) or _is_expression(cell))


def _is_expression(cell: str) -> bool:
    """Tell text in s from a matrix pasted as text."""
    if text.is_number(cell) or re.search(r"(?<!\^)\{|\t|array\(|matrix\(", cell):
        return False
    try:
        entries = pasted.split(cell)
    except ValueError:  # A matrix with a fault has numbers alone, in brackets that enclose it all.
        return "[" not in cell or bool(re.search(r"\]\s*[-+*/^(]|\[.*(?<![^\W\d])[sz]\b", cell))
    return entries is None or (len(entries) < 2 and "[" not in cell)


def _check_variable(names: Sequence[Node], dt: float | None) -> None:
    wanted = VARIABLES[dt is not None]
    for node in names:
        if dt and node.text in ("s", "pade"):
            raise TextError(node.place, "this is in s, and dt never samples. Use SYS.C2D")
        if node.text in VARIABLES and node.text != wanted:
            raise TextError(node.place, "text in z needs a sample time. Give it to SYS.TF as dt")
