"""What is found about a system, laid out."""

import math
from collections.abc import Mapping

import numpy as np

from ss2tf_excel.cells import (
    IN_FREQUENCY,
    IN_PLANE,
    IN_TIME,
    MODES,
    MODES_IN_HERTZ,
    ROOTS,
    Rectangle,
    frequency_heading,
)
from ss2tf_excel.cells.reading import options
from ss2tf_excel.cells.reading.signals import points
from ss2tf_excel.cells.reading.system.layouts import block_labels
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.cells.writing.layout import Gap
from ss2tf_excel.errors import InputError, NumericError
from ss2tf_excel.lti.analysis import analysis_of
from ss2tf_excel.lti.analysis.interface import Analysis
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.channels.channel import Channel, RootKind
from ss2tf_excel.lti.design.locus import root_locus
from ss2tf_excel.lti.frequency.margins import MARGINS
from ss2tf_excel.lti.models import Model, StateSpace
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.rationals import double_or_nan
from ss2tf_excel.lti.rounding.sensitivity import Fact, Facts
from ss2tf_excel.lti.spectrum import facts
from ss2tf_excel.lti.systems import System
from ss2tf_excel.lti.time.propagation import sample_times
from ss2tf_excel.lti.time.response import from_state
from ss2tf_excel.lti.time.step_rules import STEP_FACTS, USUAL_BAND


def zpk(system: System, gap: Gap) -> Rectangle:
    """Lay out the gain, then the zeros, then the poles, then any delay."""
    channel = analysis_of(system).rational_part()
    rows: list[list[float | str]] = [["gain", double_or_nan(channel.gain()), 0.0, "", ""]]
    for label, kind in ("zero", RootKind.ZEROS), ("pole", RootKind.POLES):
        rows += [[label, *row] for row in facts.modes(channel, kind)]
    return layout.with_last_rows(layout.table(rows, ROOTS, gap), system.delays)


def modes(form: StateSpace, states: list[str], unit: object) -> Rectangle:
    label, radians = read_unit(unit)
    rows = facts.modes_with_participation(
        channel_of(form._replace(model=Model.unforced(form.model.A)))
    )
    rows[:, MODES.index("natural frequency")] /= radians
    header = [*(MODES_IN_HERTZ if label == "Hz" else MODES), *states]
    return layout.columns(header, list(rows.T), layout.SKIPPED)


def frequency_response(system: System, frequencies: object, unit: object, gap: Gap) -> Rectangle:
    given, (label, radians) = points.read_frequencies(frequencies), read_unit(unit)
    header = frequency_heading(label), *IN_FREQUENCY
    return layout.columns(header, analysis_of(system).bode(given, radians), gap)


def nyquist(system: System, frequencies: object, unit: object) -> Rectangle:
    given, (label, radians) = points.read_frequencies(frequencies), read_unit(unit)
    chosen, values = analysis_of(system).nyquist(given, radians)
    header = frequency_heading(label), *IN_PLANE
    return layout.columns(header, [chosen, values.real, values.imag], layout.SKIPPED)


def time_response(system: System, times: object, gap: Gap, *, step: bool) -> Rectangle:
    chosen, outputs = analysis_of(system).response(points.read_times(times, system.dt), step=step)
    return _in_time(chosen, np.atleast_2d(outputs), gap)


def _in_time(times: Reals, outputs: Reals, gap: Gap = layout.SKIPPED) -> Rectangle:
    """Lay out the times, and a column for each output."""
    names = block_labels(0, "y", len(outputs)) if len(outputs) > 1 else IN_TIME[1:]
    return layout.columns([IN_TIME[0], *names], [times, *outputs], gap)


def initial_response(form: StateSpace, start: Reals, times: object) -> Rectangle:
    given = points.read_times(times, form.dt)
    if given is not None and given.min() < 0:
        raise InputError(f"times must be 0 or more, but one is {options.show(given.min())}")
    return _in_time(*from_state(form, start, given))


def simulation(system: System, signal: object, times: object) -> Rectangle:
    dt, (_, inputs) = system.dt, system.shape
    clock = points.read_rising_times(times, dt)
    values = points.read_signal(signal, None if clock is None else len(clock), inputs)
    if clock is None:
        if dt is None:
            raise InputError("a continuous system needs times, one for each value of the signal")
        clock = sample_times(np.arange(len(values), dtype=float), dt)
    return _in_time(clock, analysis_of(system).simulate(values, clock))


def loop_margins(loop: System, unit: object) -> Rectangle:
    analysis, unit_and_size = analysis_of(loop), read_unit(unit)
    found = _facts(analysis, analysis.margins(MARGINS), MARGINS, *unit_and_size)
    verdict = analysis.closed_loop_stability().value
    return [["closed loop", verdict, analysis.verdict_assumes], *found]


def locus(loop: Channel, gains: object) -> Rectangle:
    chosen, poles = root_locus(loop, points.read_points(gains, "gains"))
    parts = (
        np.where(np.isfinite(poles), poles, complex(math.nan, math.nan)).copy(order="C").view(float)
    )
    names = (f"{part} {k + 1}" for k in range(poles.shape[1]) for part in ("real", "imaginary"))
    return layout.columns(["gain", *names], [chosen, *parts.T], layout.SKIPPED)


def step_table(system: System, band: object) -> Rectangle:
    analysis = analysis_of(system)
    return _facts(analysis, analysis.step_facts(read_band(band), STEP_FACTS), STEP_FACTS)


def read_band(band: object) -> float:
    width = options.number(band, "band")
    if width is not None and not 1e-9 <= width < 1:
        raise InputError(
            f"band must be from 1e-9 to below 1, such as 0.02, but it is {options.show(width)}"
        )
    return width or USUAL_BAND


def _facts(
    analysis: Analysis,
    found: Facts,
    table: Mapping[str, Fact],
    frequency: str = "",
    radians: float = 1,
) -> Rectangle:
    """Lay out a label, a value and a unit in each row. A fact that is withheld says why."""
    if all(math.isnan(value) for value in found.values() if value is not None):
        raise NumericError(analysis.why_withheld("every one of these facts"))

    def cells(value: float | None, unit: str) -> list[float | str]:
        size = 1.0
        if unit == "rad/s":
            unit, size = frequency, radians
        if value is None:
            return ["none", unit]
        if math.isnan(value):
            return ["not available", analysis.why_withheld("it")]
        return ["infinite" if value == math.inf else value / size, unit]

    return layout.table(
        [name.replace("_", " "), *cells(found[name], fact.unit)] for name, fact in table.items()
    )


def read_unit(unit: object) -> tuple[str, float]:
    """Give the unit of frequency, and its size in rad/s."""
    label = options.word(unit, "unit", ("rad/s", "Hz")) or "rad/s"
    return label, math.tau if label == "Hz" else 1.0
