"""The ranges of a state-feedback design: poles, weights, gains and a state."""

import re

import numpy as np

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.block import Block, read_block
from ss2tf_excel.cells.ranges.grid import rectangle, without_blank_end
from ss2tf_excel.cells.text import pasted
from ss2tf_excel.errors import InputError, counted
from ss2tf_excel.lti.models import MOST_STATES
from ss2tf_excel.lti.numerics import Complexes, Reals

_CONJUGATE = 1e-13  # Poles that differ by less, as Excel's 15 digits of text may, are a pair.
_LONGEST = 1000  # characters of a complex number
_FIGURE = r"[0-9.,]+(?:[eE][+-]?[0-9]+)?"
_COMPLEX = re.compile(rf"(?:([+-]?{_FIGURE}) *(?=[+-]))?([+-]?) *({_FIGURE})?\*?[ij]")


def read_poles(value: object, count: int) -> Complexes:
    """Read numbers or complex text in a line, or real and imaginary parts in two columns."""
    grid = without_blank_end(rectangle(value, "poles"))
    cell = grid[0][0] if len(grid) == 1 == len(grid[0]) else None
    if isinstance(cell, str) and not text.is_number(cell):
        with text.blaming("poles"):
            grid = pasted.split(cell if "[" in cell else f"[{cell}]", symbols=True) or grid
    parts = [list(map(_parts, row)) for row in grid] or [[(None, None)]]
    block = _read([[real for real, _ in row] for row in parts], "poles")
    real, imaginary = block.values, np.zeros_like(block.values)
    if any(_as_complex(cell) for row in grid for cell in row):
        imaginary = _read([[part for _, part in row] for row in parts], "poles").values

    if real.shape == (count, 2) and not np.nan_to_num(imaginary).any():
        real, imaginary = real[:, 0], np.nan_to_num(real[:, 1])
    elif min(real.shape) > 1 or real.size != count:
        found = real.size if min(real.shape) < 2 else f"{real.shape[0]}×{real.shape[1]}"
        raise InputError(
            block.symbol
            or f"the system has {counted(count, 'state')}, so poles needs {count} in a line, "
            f"or as many rows of real and imaginary parts, but it has {found}"
        )
    if np.isnan(real).any():
        raise InputError("poles has a blank among its cells. Type a 0 there if it is meant")
    return _in_pairs((real + 1j * imaginary).ravel())


def _as_complex(cell: object) -> re.Match[str] | None:
    short = isinstance(cell, str) and len(cell) < _LONGEST
    return _COMPLEX.fullmatch(text.clean(str(cell))) if short else None


def _parts(cell: object) -> tuple[object, object]:
    """Split a cell into two that are read alike, with the real part and the imaginary."""
    if match := _as_complex(cell):
        return match[1] or 0.0, match[2] + (match[3] or "1")
    is_number = text.is_number(cell) if isinstance(cell, str) else isinstance(cell, int | float)
    return cell, 0.0 if is_number else cell


def _in_pairs(poles: Complexes) -> Complexes:
    poles = np.where(abs(poles.imag) <= _CONJUGATE * abs(poles), poles.real, poles)
    left, found = poles[poles.imag != 0].tolist(), poles[poles.imag == 0].tolist()
    while left:
        pole = left.pop(0)
        partner = min(left, key=lambda other: abs(other - pole.conjugate()), default=pole)
        if not abs(partner - pole.conjugate()) <= _CONJUGATE * abs(pole):
            raise InputError(
                f"the pole {pole.real:.6g}{pole.imag:+.6g}i has no conjugate. "
                "Complex poles come in pairs"
            )
        left.remove(partner)
        found += [pole, pole.conjugate()]
    return np.array(found, dtype=complex)


def read_weight(value: object, name: str, size: int, each: str) -> Reals:
    """Read a square matrix, its diagonal, or one number for that multiple of the identity."""
    block = _read(value, name)
    if (matrix := _square(block, size)) is None:
        raise InputError(
            f"{name} must be {size}×{size}, with a row for each {each}; or its diagonal; or one "
            f"number. But it is {block.size}"
        )
    return matrix


def read_matrix(value: object, name: str, shape: tuple[int, ...], each: str) -> Reals:
    """Read a matrix of the shape that `each` explains. A vector may lie either way."""
    block = _read(value, name)
    for reading in block, *([block.transposed()] if 1 in shape else []):
        if _fits(reading, *shape):
            return reading.filled(*shape)
    raise InputError(f"{name} must be {shape[0]}×{shape[1]}, {each}, but it is {block.size}")


def read_cross_weight(value: object, states: int, inputs: int) -> Reals:
    """Read N, which is 0 if left out."""
    if (
        value is None
        or not np.nan_to_num(read_block(value, "N", MOST_STATES, "states").values).any()
    ):
        return np.zeros((states, inputs))
    if states == inputs:
        return read_weight(value, "N", states, "state")
    return read_matrix(value, "N", (states, inputs), "a row per state and a column per input")


def read_noise_inputs(value: object, states: int) -> Reals | None:
    """Read G. None, if it is left out, stands for the identity."""
    block = read_block(value, "G", MOST_STATES, "states")
    if not block.values.size:
        return None
    if block.room == (1, 1):
        return block.values * np.eye(states)
    columns = 1 if block.room[0] == 1 < states else block.values.shape[1]
    return read_matrix(value, "G", (states, columns), "with a row per state")


def _read(value: object, name: str) -> Block:
    block = read_block(value, name, MOST_STATES, "states, inputs or outputs")
    if not block.values.size:
        raise InputError(f"{name} is blank. Select its cells")
    return block


def _square(block: Block, size: int) -> Reals | None:
    if block.room == (1, 1):
        return block.values * np.eye(size)
    lines = [line for line in (block, block.transposed()) if _fits(line, size, 1)]
    # A whole square range in which only the corner is filled is a matrix, not a diagonal.
    if lines and (block.values.size > 1 or not _fits(block, size, size)):
        return np.diagflat(lines[0].filled(size, 1))
    return block.filled(size, size) if _fits(block, size, size) else None


def _fits(block: Block, *shape: int) -> bool:
    """Blanks at the end are zeros where the range has just the size, and are otherwise spare."""
    sizes = zip(shape, block.values.shape, block.room, strict=True)
    return all(size in (filled, room) for size, filled, room in sizes)
