"""Connections with a measured part, which are worked out frequency by frequency."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.analysis import analysis_of
from ss2tf_excel.lti.frequency.bode import as_complex
from ss2tf_excel.lti.measured.table import SAME_FREQUENCY, is_covered
from ss2tf_excel.lti.numerics import Complexes, Reals
from ss2tf_excel.lti.systems import Measured, Parts, System


class _Grid(NamedTuple):
    frequencies: Reals
    unit: float


def has_measured(parts: Parts) -> bool:
    """Tell whether a connection must be worked out here."""
    return any(isinstance(part, Measured) for part in parts.values())


def series(parts: Parts) -> Measured:
    """Give the product. The phases are added, so that a delay keeps its whole turns."""
    grid = _shared_grid(parts)
    _, gain, phase = np.sum([analysis_of(part).bode(*grid) for part in parts.values()], axis=0)
    return _table(grid, gain, phase)


def parallel(parts: Parts) -> Measured:
    """Give the sum."""
    grid = _shared_grid(parts)
    total = np.sum([_values(part, grid) for part in parts.values()], axis=0)
    return _table(grid, *_gain_and_phase(total))


def feedback(parts: Parts, sign: int) -> Measured:
    """Give G / (1 − sign G H) of the two parts G and H."""
    grid, (G, H) = _shared_grid(parts), parts.values()
    _, gain, phase = analysis_of(G).bode(*grid)
    loss, lag = _gain_and_phase(1 - sign * as_complex(gain, phase) * _values(H, grid))
    closed = _table(grid, gain - loss, phase - lag)
    return replace(closed, phase=closed.phase - 360 * round(closed.phase[0] / 360))


def _shared_grid(parts: Parts) -> _Grid:
    """Give the first measured part's frequencies, as far as every part covers them."""
    first = next(part for part in parts.values() if isinstance(part, Measured))
    frequencies = first.frequencies
    for name, part in parts.items():
        if part.shape != (1, 1):
            raise InputError(
                f"a measured response has one input and output, but {name} has more. "
                "Choose one with SYS.SS or SYS.TF"
            )
        if isinstance(part, Measured):
            frequencies = frequencies[is_covered(part, frequencies, first.unit)]
        elif part.dt:
            nyquist = math.pi / part.dt / first.unit
            frequencies = frequencies[frequencies <= nyquist * (1 + SAME_FREQUENCY)]
        if len(frequencies) < 2:
            why = "Nyquist frequency is too low" if part.dt else "table covers other frequencies"
            raise InputError(
                f"{name} has fewer than two frequencies in common with the measured response, "
                f"as its {why}. Check the units"
            )
    return _Grid(frequencies, first.unit)


def _values(part: System, grid: _Grid) -> Complexes:
    return analysis_of(part).nyquist(*grid)[1]


def _gain_and_phase(values: Complexes) -> tuple[Reals, Reals]:
    phase, known = np.angle(values, deg=True), np.isfinite(values)
    phase[known] = np.unwrap(phase[known], period=360)
    return 20 * np.log10(abs(values)), phase


def _table(grid: _Grid, gain: Reals, phase: Reals) -> Measured:
    """Keep the rows that have a value. As a model's does, the phase starts at 180° or below."""
    known = np.isfinite(gain) & np.isfinite(phase)
    if known.sum() < 2:
        raise InputError(
            "the result is 0 or infinite at the measured frequencies, so it has no gain in dB"
        )
    turns = max(math.ceil((phase[known][0] - 180) / 360), 0)
    return Measured(grid.frequencies[known], grid.unit, gain[known], phase[known] - 360 * turns)
