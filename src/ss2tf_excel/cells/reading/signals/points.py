"""Ranges that hold a list of times, frequencies or values of a signal."""

import numpy as np

from ss2tf_excel.cells.ranges.block import Block, read_block
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.model import shapes
from ss2tf_excel.errors import InputError, counted
from ss2tf_excel.lti.numerics import Reals

MAX_POINTS, MAX_SAMPLES = 10_000, 100_000  # of a table; of a signal


def read_points(value: object, name: str, most: int = MAX_POINTS) -> Reals | None:
    """Read one row or column. None asks for a choice to be made.

    A blank among the points is 0, as in any range, so that the table lines up with them.
    """
    shapes.refuse_comma(value, name, None)
    return _line(read_block(value, name, most, "points"), name)


def _line(block: Block, name: str) -> Reals | None:
    if not block.values.size:
        return None
    if min(block.values.shape) > 1:  # Spacers can lie along the points, but not among them.
        closed = block.without_gap_columns(), block.without_gap_rows()
        lines = [b for b in closed if min(b.values.shape) == 1]
        block = block.without_gaps() if len(lines) == 2 else next(iter(lines), block)
    if min(block.values.shape) > 1:
        raise InputError(f"{name} must be one row or one column, but it is {block.size}")
    return np.nan_to_num(block.values).ravel()


def read_frequencies(value: object) -> Reals | None:
    points = read_points(value, "frequencies")
    if points is not None and (points < 0).any():
        raise InputError(f"frequencies must be 0 or more, but one is {options.show(points.min())}")
    return points


def read_times(value: object, dt: float | None, most: int = MAX_POINTS) -> Reals | None:
    times = read_points(value, "times", most)
    if times is not None and dt is not None:
        samples = times / dt
        between = ~(abs(samples - np.round(samples)) <= 1e-6 + 1e-12 * abs(samples))
        if between.any():
            raise InputError(
                f"times must be whole multiples of dt ({options.show(dt)}), "
                f"but one is {options.show(times[between][0])}"
            )
    return times


def read_rising_times(value: object, dt: float | None) -> Reals | None:
    """Read the times of a signal. Those of a discrete system are sample after sample."""
    times = read_times(value, dt, MAX_SAMPLES)
    if times is None:
        return None
    sound = np.diff(np.round(times / dt)) == 1 if dt else np.diff(times) > 0
    if not sound.all():
        before, after = map(options.show, times[sound.argmin() :][:2].tolist())
        how = f"go up by dt ({options.show(dt)})" if dt else "rise"
        raise InputError(f"times must {how}, but {after} follows {before}")
    return times


def read_signal(value: object, count: int | None, inputs: int) -> Reals:
    """Read a column for each input, and a row for each of `count` times.

    Blanks at the end are 0 as far as the times go. The signal of one input may lie in a row.
    """
    if inputs == 1:
        shapes.refuse_comma(value, "signal", count)
    block = shapes.read_beside_model(value, "signal", MAX_SAMPLES, "points")
    lengths = []
    for reading in shapes.readings(block):
        if inputs == 1 and len(reading.values) == 1:
            reading = max(reading, reading.transposed(), key=lambda b: (len(b.values), b.room[0]))
        if inputs in (reading.values.shape[1], reading.room[1]):
            if not count or reading.holds_rows(count):
                return reading.filled(count or len(reading.values), inputs)
            lengths.append(len(reading.values))
    if lengths:
        raise InputError(f"signal has {counted(lengths[0], 'value')}, but times has {count:,}")
    if inputs == 1:
        raise InputError(f"signal must be one row or one column, but it is {block.size}")
    raise InputError(
        f"the system has {inputs} inputs, but signal has {counted(block.values.shape[1], 'column')}"
        ". Give a column for each, or choose one with the input argument"
    )
