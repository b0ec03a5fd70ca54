"""A Bode plot's two panels: magnitude above phase, and the marks of the margins."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from ss2tf_excel.cells.pictures.drawing import Margins, Table
from ss2tf_excel.cells.pictures.responses import value_at
from ss2tf_excel.cells.pictures.style import GUIDE, plain_text
from ss2tf_excel.cells.text import in_digits

_MAX_LAG = 540  # degrees that are shown of a delay's phase
_BAR: dict[str, Any] = {"linewidth": 3, "solid_capstyle": "butt", "alpha": 0.8}
_LABEL: dict[str, Any] = {
    "textcoords": "offset points",
    "va": "center",
    "fontsize": 9,
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
}


def bode_axes(panels: list[Axes], tables: list[Table]) -> None:
    magnitude, phase = panels
    phase.set_xscale("log", nonpositive="mask")
    phase.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    phase.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.8, 3, 4.5, 9, 10]))
    unit = next((table.unit for table in tables if table.unit), None)
    labels = [f"Frequency ({unit})" if unit else "Frequency", "Magnitude (dB)", "Phase (deg)"]
    if all(table.is_measured for table in tables):
        own = next(table.headings for table in tables if table.kind)
        labels[: len(own)] = own
    phase.set_xlabel(labels[0], **plain_text())
    magnitude.set_ylabel(labels[1], **plain_text())
    phase.set_ylabel(labels[2], **plain_text())
    for table in tables:
        if table.is_measured:
            continue
        degrees = table.columns[2, np.isfinite(table.columns[2])]
        # A delay's phase falls ever faster, and would squeeze the first turn into a line.
        if (
            len(degrees) > 2
            and degrees[-1] < -_MAX_LAG
            and degrees[-1] - degrees[-2] == np.diff(degrees).min()
        ):
            phase.set_ylim(-_MAX_LAG, phase.dataLim.ymax + 30)
    for axes, level in (magnitude, 0), (phase, -180):
        axes.axhline(level, **GUIDE)
        axes.margins(x=0)


def mark_margins(
    panels: list[Axes], table: Table, margins: Margins, colour: str, tier: int
) -> tuple[Line2D, str]:
    """Draw a bar for each margin, at its crossover. Give the entry for the legend.

    A label stands across the guide line from its bar, and further out for each `tier`.
    """
    magnitude, phase = panels

    def bar(axes: Axes, frequency: float, level: float, size: float, label: str) -> None:
        for each in panels:
            each.axvline(frequency, color=colour, linestyle=":", linewidth=1)
        axes.plot([frequency] * 2, [level, level + size], color=colour, **_BAR)
        side = 1 if size < 0 else -1  # Up and to the right, or down and to the left
        axes.annotate(
            label,
            (frequency, level),
            xytext=(3 * side, (9 + 12 * tier) * side),
            ha="left" if side > 0 else "right",
            color=colour,
            **_LABEL,
        )

    def at(frequency: float) -> str:
        if math.isnan(frequency):
            return "at infinite frequency"
        return f"at {in_digits(frequency, 3)} {margins.unit}"

    words = [f"{margins.name}: {margins.verdict}" if margins.name else margins.verdict]
    if math.isfinite(margins.gain_margin):
        label = f"{margins.gain_margin:.3g} dB"
        words.append(f"gain margin {label} {at(margins.phase_crossover)}")
        if margins.phase_crossover > 0:  # Neither DC nor infinity lies on the axis.
            bar(magnitude, margins.phase_crossover, 0, -margins.gain_margin, label)
    if math.isfinite(margins.phase_margin):
        label = f"{margins.phase_margin:.3g}°"
        words.append(f"phase margin {label} {at(margins.gain_crossover)}")
        if margins.gain_crossover > 0:
            level = _level_of_minus_one(table, margins)
            if level != -180:
                phase.axhline(level, **GUIDE)
            bar(phase, margins.gain_crossover, level, margins.phase_margin, label)
    return Line2D([], [], color=colour, **_BAR), "; ".join(words)


def _level_of_minus_one(table: Table, margins: Margins) -> float:
    """Give the odd multiple of 180° from which the curve has its phase margin."""
    level = value_at(table, 2, margins.gain_crossover) - margins.phase_margin
    return -180 + 360 * round((level + 180) / 360) if math.isfinite(level) else -180
