"""What is found about a system, laid out."""

import math

import numpy as np

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading import options, points
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.cells.writing.layout import Gap
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.frequency.bode import bode
from ss2tf_excel.lti.frequency.margins import margins
from ss2tf_excel.lti.numerics.rationals import double_or_nan
from ss2tf_excel.lti.spectrum import facts
from ss2tf_excel.lti.systems.system import Kind, System
from ss2tf_excel.lti.time.response import response, sample_times
from ss2tf_excel.lti.time.simulate import simulate
from ss2tf_excel.lti.time.stepinfo import step_info

_IN_TIME = "time", "response"


def zpk(system: System, gap: Gap) -> Rectangle:
    """Lay out the gain, then the zeros, then the poles."""
    rows: list[list[float | str]] = [["gain", double_or_nan(system.gain()), 0.0, "", ""]]
    for label, kind in ("zero", Kind.ZEROS), ("pole", Kind.POLES):
        rows += [[label, *row] for row in facts.modes(system, kind)]
    return layout.table(rows, ["kind", "real", "imaginary", "natural frequency", "damping"], gap)


def frequency_response(system: System, frequencies: object, unit: object, gap: Gap) -> Rectangle:
    given, (label, radians) = points.read_frequencies(frequencies), _read_unit(unit)
    header = f"frequency ({label})", "magnitude (dB)", "phase (deg)"
    return layout.columns(header, bode(system, given, radians), gap)


def time_response(system: System, times: object, gap: Gap, *, step: bool) -> Rectangle:
    found = response(system, points.read_times(times, system.dt), step=step)
    return layout.columns(_IN_TIME, found, gap)


def simulation(system: System, signal: object, times: object) -> Rectangle:
    clock = points.read_rising_times(times, system.dt)
    values = points.read_signal(signal, None if clock is None else len(clock))
    if clock is None:
        if system.dt is None:
            raise InputError("a continuous system needs times, one for each value of the signal")
        clock = sample_times(np.arange(len(values), dtype=float), system.dt)
    return layout.columns(_IN_TIME, (clock, simulate(system, values, clock)), layout.SKIPPED)


def loop_margins(loop: System, unit: object) -> Rectangle:
    (label, radians), found = _read_unit(unit), margins(loop)
    return _facts(
        ("closed loop", found.closed_loop.value, ""),
        ("gain margin", found.gain_margin, "dB"),
        ("phase crossover", found.phase_crossover and found.phase_crossover / radians, label),
        ("phase margin", found.phase_margin, "deg"),
        ("gain crossover", found.gain_crossover and found.gain_crossover / radians, label),
        ("delay margin", found.delay_margin, "s"),
        ("lowest stable gain", found.lowest_gain, ""),
        ("highest stable gain", found.highest_gain, ""),
        ("peak sensitivity", found.peak_sensitivity, "dB"),
    )


def step_facts(system: System, band: object) -> Rectangle:
    width = options.number(band, "band")
    if width is not None and not 1e-9 <= width < 1:
        raise InputError(
            f"band must be from 1e-9 to below 1, such as 0.02, but it is {options.show(width)}"
        )
    found = step_info(system, width or 0.02)
    return _facts(
        ("final value", found.final_value, ""),
        ("rise time", found.rise_time, "s"),
        ("settling time", found.settling_time, "s"),
        ("overshoot", found.overshoot, "%"),
        ("undershoot", found.undershoot, "%"),
        ("peak", found.peak, ""),
        ("peak time", found.peak_time, "s"),
    )


def _facts(*rows: tuple[str, float | str | None, str]) -> Rectangle:
    """Excel compares the text "infinite" as above any number."""
    return layout.table(
        [label, "none" if value is None else "infinite" if value == math.inf else value, unit]
        for label, value, unit in rows
    )


def _read_unit(unit: object) -> tuple[str, float]:
    """Give the unit of frequency, and its size in rad/s."""
    label = options.word(unit, "unit", ("rad/s", "Hz")) or "rad/s"
    return label, math.tau if label == "Hz" else 1.0
