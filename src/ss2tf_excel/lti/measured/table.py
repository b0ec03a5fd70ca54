"""The values of a measured response. Between rows, dB and phase are straight in log frequency."""

import math

import numpy as np

from ss2tf_excel.lti.numerics import Flags, Reals
from ss2tf_excel.lti.systems import Measured

SAME_FREQUENCY = 1e-12  # A change of unit moves the end of a table by less than this.
_ONE_TURN = 361  # degrees. A phase that was wrapped and then rounded may span a little over 360.
_ZIGZAG_ROWS = 15  # A resonance reverses the bend at too few of these to pass for noise.
_DEGREES_PER_SLOPE = 90 / 20  # Bode's relation: 90° for each 20 dB a decade


def unwrapped(phase: Reals) -> Reals:
    """Take the jumps out of a phase that stays within one turn. Any other is unwrapped already.

    >>> unwrapped(np.array([-120.0, -170.0, 150.0])).tolist()
    [-120.0, -170.0, -210.0]
    """
    if not len(phase) or np.ptp(phase) > _ONE_TURN:
        return phase
    turns = np.cumsum(np.round(np.diff(phase, prepend=phase[0]) / 360))
    return np.asarray(phase - 360 * turns)


def is_covered(table: Measured, frequencies: Reals, unit: float) -> Flags:
    """Mark the frequencies that lie within the table."""
    own = frequencies * (unit / table.unit)
    lowest, highest = table.frequencies[[0, -1]]
    return np.asarray(
        (own >= lowest * (1 - SAME_FREQUENCY)) & (own <= highest * (1 + SAME_FREQUENCY))
    )


def interpolated(table: Measured, frequencies: Reals, unit: float) -> tuple[Reals, Reals]:
    """Give dB and degrees at some frequencies, and NaN beyond the table."""
    covered = is_covered(table, frequencies, unit)
    wanted, known = np.log(frequencies * (unit / table.unit)), np.log(table.frequencies)
    gain, phase = (np.interp(wanted, known, column) for column in (table.gain, table.phase))
    return np.where(covered, gain, math.nan), np.where(covered, phase, math.nan)


def starting_phases(table: Measured, highest: float = math.inf) -> tuple[float, float]:
    """Give the mean phase over the first decade, and the phase that the mean slope there implies.

    The stretch ends sooner if the table does, or at the frequency `highest`.
    """
    from scipy.integrate import trapezoid

    end = min(10 * table.frequencies[0], table.frequencies[-1], highest)
    frequencies = np.append(table.frequencies[table.frequencies < end], end)
    gain, phase = interpolated(table, frequencies, table.unit)
    decades = np.log10(frequencies / frequencies[0])
    slope = (gain[-1] - gain[0]) / decades[-1]
    return float(trapezoid(phase, decades) / decades[-1]), float(_DEGREES_PER_SLOPE * slope)


def zigzag(gain: Reals) -> Reals:
    """Measure the noise around each row, in dB, by how far the gain bends one way and then back.

    A smooth curve bends the same way for many rows, so it gives 0 even if the rows are far apart.
    """
    from scipy.ndimage import median_filter

    if len(gain) < _ZIGZAG_ROWS:
        return np.zeros(len(gain))
    bends = np.diff(gain, 2)
    reversals = np.where(bends[:-1] * bends[1:] < 0, np.minimum(abs(bends[:-1]), abs(bends[1:])), 0)
    typical = median_filter(reversals, _ZIGZAG_ROWS, mode="mirror")
    return np.asarray(np.pad(typical, (1, 2), mode="edge"))


def unit_name(unit: float) -> str:
    """Name a unit of frequency, whose size in rad/s is 1 or 2π."""
    return "rad/s" if unit == 1 else "Hz"


def named_frequency(frequency: float, unit: float) -> str:
    """Write a frequency for an error.

    >>> named_frequency(12345.6, math.tau)
    '12350 Hz'
    """
    return f"{float(f'{frequency:.4g}'):.10g} {unit_name(unit)}"
