"""Four ranges to a model."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np

from ss2tf_excel.cells.ranges.block import read_block
from ss2tf_excel.cells.ranges.grid import (
    as_grid,
    is_omitted,
    read_number,
    rectangle,
    without_blank_end,
)
from ss2tf_excel.cells.ranges.kinds import Kind, recognise
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.model import shapes
from ss2tf_excel.cells.reading.model.shapes import Matrices, Wanted
from ss2tf_excel.cells.reading.system import systems
from ss2tf_excel.cells.reading.system.choice import select
from ss2tf_excel.cells.reading.system.layouts import block_labels
from ss2tf_excel.cells.text import NotANumber, labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import MAX_STATES, Model, StateSpace
from ss2tf_excel.lti.models.realization import as_state_space
from ss2tf_excel.lti.systems import PlainSystem, Rational

Ranges = tuple[object, object, object, object]  # A, B, C and D
_NUMBERS = frozenset({float, int})

# These kinds of range are never a state matrix.
_WHOLE_SYSTEMS = Kind.BLOCK, Kind.DELAYED_LOOP, Kind.FREQUENCY_RESPONSE


def read_ranges(
    ranges: Ranges,
    input: object,
    output: object,
    dt: object = None,
    *,
    one_input: bool = True,
    one_output: bool = False,
    instead: str | None,
) -> PlainSystem:
    """Read the chosen part of a model. A alone may be a block.

    Any other range alone could be rows or [A B; C D]. It is refused, with `instead` named as the
    function to use. Without `instead`, as in SYS.SS, it is read as a system, and a
    C that is left out is the identity.
    """
    A, B, C, D = ranges
    system: PlainSystem
    matrices = _plain_numbers(A, B, C, D)
    gains = None if matrices or instead else _gains_alone(ranges)
    if matrices:
        system = Rational(StateSpace(Model(*matrices), options.sample_time(dt)))
    elif gains:
        system = Rational(StateSpace(gains, options.sample_time(dt)))
    elif is_omitted(B) and is_omitted(C) and not is_omitted(A):
        system = _lone_range(ranges, options.sample_time(dt), instead)
    else:
        wanted = _wanted(input, "input", one=one_input), _wanted(output, "output", one=one_output)
        with _pointing_to_symbols(ranges):
            if not instead and is_omitted(C, one_cell=True):
                C = np.eye(shapes.count_states(A, B)).tolist()
            model = Model(*shapes.agreeing(A, B, C, D, *wanted))
        system = Rational(StateSpace(model, options.sample_time(dt)))
    if input is output is None and system.form.shape == (1, 1):
        return system
    return select(
        system, input, output, one_input=one_input, one_output=one_output, ranges=B is not None
    )


def read_matrices(ranges: Ranges, input: object, output: object) -> Model:
    """Read the model from one input, where all four ranges must be matrices."""
    wanted = _wanted(input, "input", one=True), _wanted(output, "output", one=False)
    form = StateSpace(Model(*shapes.agreeing(*ranges, *wanted)))
    return as_state_space(select(Rational(form), input, output, ranges=True).form).model


def read_state_matrix(A: object, dt: object) -> tuple[StateSpace, list[str]]:
    """Read a square range or a block, for its states alone. Give their names too."""
    grid, sample_time = without_blank_end(rectangle(A, "A")), options.sample_time(dt)
    if recognise(grid).kind in _WHOLE_SYSTEMS:
        form = as_state_space(systems.read_system(A, "A", dt=sample_time).plain("A").form)
        if form.is_gain:
            raise InputError("A is a block with no states, so it has no modes")
        return form, block_labels(form.model.states, "u", 0)
    if len(grid) == 1 == len(grid[0]) and systems.is_text_of_system(grid[0][0]):
        raise InputError(
            "A is a transfer function, which has no states. For its poles, use SYS.ZPK"
        )
    matrix, names = shapes.state_matrix(A)
    names = names or block_labels(len(matrix), "u", 0)
    return StateSpace(Model.unforced(matrix), sample_time), names


@contextmanager
def _pointing_to_symbols(ranges: Ranges) -> Iterator[None]:
    """Add to an error that may come from entries such as -k/m."""
    try:
        yield
    except InputError as error:
        rows = (as_grid(row)[0] for value in ranges for row in as_grid(value)[:MAX_STATES])
        texts = [cell for row in rows for cell in row if isinstance(cell, str)]
        cause = error.__cause__
        refused = [cause.text] if isinstance(cause, NotANumber) else []
        if any(map(labels.is_quantity, refused)):
            raise
        if any(map(labels.is_label, refused)) or any(map(labels.is_formula, texts + refused)):
            raise InputError(
                f"{error}. For entries in symbols, use SS2TF.SYMBOLIC", error.kind
            ) from None
        raise


def _gains_alone(ranges: Ranges) -> Model | None:
    """Read D as a matrix of gains, if it is all that is given."""
    *others, D = ranges
    if not all(is_omitted(value, one_cell=True) for value in others):
        return None
    gains = read_block(D, "D", MAX_STATES, "inputs or outputs").values
    return Model.of_gains(np.nan_to_num(gains)) if gains.size else None


def _lone_range(ranges: Ranges, dt: float | None, instead: str | None) -> PlainSystem:
    A, *_, D = ranges
    grid = rectangle(A, "A")
    if instead and recognise(without_blank_end(grid)).kind not in _WHOLE_SYSTEMS:
        if isinstance(grid[0][0], Exception):
            read_number(grid[0][0], "A")
        raise InputError(
            f"B is blank. For a whole system in one argument, such as SS2TF's result, "
            f"use {instead}. If the formula was dragged, pin its ranges with $"
        )
    if not is_omitted(D):
        raise InputError("B and C are blank, so A is a whole system. Leave D out too")
    return systems.read_system(A, "A", dt=dt).plain("A")


def _wanted(choice: object, name: str, *, one: bool) -> Wanted:
    cell = options.single(choice, name)
    if cell is None:
        return Wanted.ONLY if one else Wanted.ALL
    return Wanted.FIRST if read_number(cell, name) == 1 else Wanted.LATER


def _plain_numbers(A: Any, B: Any, C: Any, D: Any) -> Matrices | None:
    """Take the short way for rectangles of finite numbers whose shapes agree."""
    A, B, C = [m if type(m) is list else [[m]] for m in (A, B, C)]
    try:
        n, m, p = len(A), len(B[0]), len(C)
        if not n * m * p or max(n, m, p) > MAX_STATES:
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
