"""The matrices of a state-feedback design: weights, gains and a state."""

import numpy as np

from ss2tf_excel.cells.ranges.block import Block, read_block
from ss2tf_excel.cells.ranges.grid import is_omitted
from ss2tf_excel.cells.reading.model import shapes
from ss2tf_excel.cells.text import labels
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import MAX_STATES
from ss2tf_excel.lti.numerics import Reals


def read_weight(value: object, name: str, size: int, each: str) -> Reals:
    """Read a square matrix, its diagonal, or one number for that multiple of the identity."""
    shapes.refuse_comma(value, name, size)
    block = _read(value, name)
    squares = (_square(reading, name, size) for reading in shapes.readings(block))
    found = [matrix for matrix in squares if matrix is not None]
    if not found:
        raise InputError(
            f"{name} must be {size}×{size}, with a row for each {each}; or its diagonal; or one "
            f"number. But it is {block.size}"
        )
    first, *others = [m for m in found if found[1:] and np.allclose(m, m.T, atol=0)] or found
    if block.labelled[0] and 0 in block.gaps[0] and any((m != first).any() for m in others):
        raise InputError(
            f"the first row of {name} is blank, and may be a spacer or stand for zeros. "
            "Type the zeros, or select only the numbers"
        )
    return first


def read_matrix(value: object, name: str, shape: tuple[int, ...], each: str) -> Reals:
    """Read a matrix of the shape that `each` explains. A vector may lie either way."""
    return _of_shape(_read(value, name), name, shape, each)


def read_cross_weight(value: object, states: int, inputs: int) -> Reals:
    """Read N, which is 0 if left out."""
    if (
        value is None
        or not np.nan_to_num(read_block(value, "N", MAX_STATES, "states").values).any()
    ):
        return np.zeros((states, inputs))
    if states == inputs:
        return read_weight(value, "N", states, "state")
    return read_matrix(value, "N", (states, inputs), "a row per state and a column per input")


def read_noise_inputs(value: object, states: int) -> Reals | None:
    """Read G. None, if it is left out, stands for the identity."""
    if is_omitted(value):
        return None
    shapes.refuse_comma(value, "G", states)
    block = _read(value, "G")
    if block.room == (1, 1):
        return _times_identity(block, "G", states)
    columns = 1 if block.without_gap_rows().room[0] == 1 < states else block.values.shape[1]
    return _of_shape(block, "G", (states, columns), "with a row per state")


def _read(value: object, name: str) -> Block:
    return shapes.read_beside_model(value, name, MAX_STATES, "states, inputs or outputs")


def _of_shape(block: Block, name: str, shape: tuple[int, ...], each: str) -> Reals:
    matrix = shapes.fitted(block, *shape)
    if matrix is None:
        raise InputError(f"{name} must be {shape[0]}×{shape[1]}, {each}, but it is {block.size}")
    return matrix


def _square(block: Block, name: str, size: int) -> Reals | None:
    """Give the matrix that one reading of a weight stands for, or None if it does not fit."""
    if block.room == (1, 1):
        return _times_identity(block, name, size)
    is_square = block.holds_rows(size) and block.transposed().holds_rows(size)
    if block.values.size == 1:  # With room to spare, it could stand for any of the three forms.
        return block.filled(size, size) if size in (1, *block.room) else None
    if min(block.values.shape) == 1:
        column = block if block.values.shape[1] == 1 else block.transposed()
        return np.diagflat(column.filled(size, 1)) if column.holds_rows(size) else None
    return block.filled(size, size) if is_square else None


def _times_identity(block: Block, name: str, size: int) -> Reals:
    """Spread one number over a diagonal, unless the text beside it may be another entry."""
    names = (label for side in block.names for line in side for label in line)
    entries = [x for x in names if labels.is_quantity(x) or labels.is_mistyped_number(x)]
    if size > 1 and (block.symbol or entries):
        raise InputError(
            block.symbol
            or f'{name} holds "{entries[0][:40]}", which may be a label or an entry. '
            "Type a number there, or select only the numbers"
        )
    return block.values * np.eye(size)
