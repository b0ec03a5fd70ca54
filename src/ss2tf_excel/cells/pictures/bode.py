"""A Bode plot's two panels: magnitude above phase."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from ss2tf_excel.cells.pictures.drawing import Table
from ss2tf_excel.cells.pictures.style import GUIDE, plain_text

_MAX_LAG = 540  # degrees that are shown of a delay's phase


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
