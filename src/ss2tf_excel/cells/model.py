"""Four ranges to a model, from the chosen input to the chosen outputs."""

import math
from itertools import chain
from typing import Any

import numpy as np

from ss2tf_excel.cells import cache, options, shapes
from ss2tf_excel.cells.grid import read_number
from ss2tf_excel.cells.shapes import MOST_STATES, Matrices, Wanted
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.system import System

_NUMBERS = frozenset({float, int})


def read_model(
    A: object, B: object, C: object, D: object, input: object, output: object, *, siso: bool = False
) -> Model:
    """Read the model from one input to the chosen output, or to all unless `siso`."""
    a, b, c, d = _plain_numbers(A, B, C, D) or shapes.agreeing(
        A, B, C, D, _wanted(input, "input", one=True), _wanted(output, "output", one=siso)
    )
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


def read_system(
    A: object, B: object, C: object, D: object, input: object, output: object, dt: object
) -> System:
    """Read one channel of a model, with its sample time."""
    model = read_model(A, B, C, D, input, output, siso=True)
    return System(model, options.sample_time(dt), cache.RESULTS)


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
