"""Drawing tables with matplotlib, on a bare Figure that pyplot knows nothing of.

PyXLL may copy a figure and render it later, so all that a figure holds can be pickled.
"""

import textwrap
from collections.abc import Iterator
from itertools import cycle
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ss2tf_excel.cells import FITTED_CURVE
from ss2tf_excel.cells.pictures.bode import bode_axes, mark_margins
from ss2tf_excel.cells.pictures.drawing import Picture, Table
from ss2tf_excel.cells.pictures.plane import in_plane, plane_axes, views
from ss2tf_excel.cells.pictures.style import plain_text

# Okabe and Ito's palette for colour blindness. Each table also has its own dashes.
_COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
_DASHES = "-", "--", "-.", ":"
_SIZE = 6.4, 4.6  # inches
_MAX_LEGEND = 12  # entries
_LONGEST_LABEL = 62  # characters on an axis
_MANY_POINTS = 5000  # More measurements than this are one image, even in an SVG or a PDF.

_IN_PLANE = Picture.NYQUIST, Picture.LOCUS, Picture.ROOTS

_Legend = list[tuple[Line2D, str]]


def figure_of(kind: Picture, tables: list[Table]) -> Figure:
    """Draw tables of one kind, and any measurements, in one picture."""
    figure = _new_figure(layout="constrained")
    panels = _panels(figure, kind, tables)
    colours, dashes = cycle(_COLOURS), cycle(_DASHES)
    legend: _Legend = []
    marks: _Legend = []
    # Roots beside a locus are its marks, and not a second curve.
    curves = [t for t in tables if not (kind is Picture.LOCUS and t.kind is Picture.ROOTS)]
    for number, table in enumerate(tables, 1):
        is_one_of_several = len(curves) > 1 and any(table is curve for curve in curves)
        name = table.name or (f"table {number}" if is_one_of_several else "")
        style = _dots(table) if table.is_measured else {"linestyle": next(dashes)}
        if table.kind in _IN_PLANE:
            style["color"] = next(colours)
            lines = [in_plane(axes, table, style) for axes in panels]
            legend.append((lines[0], name))
        else:
            drawn_on = panels if kind is Picture.BODE else panels[:1]
            legend += _against_first_column(drawn_on, table, name, style, colours)
        for margins in table.margins:
            colour = str(legend[-1][0].get_color())
            marks.append(mark_margins(panels, table, margins, colour, tier=len(marks)))

    for axes in panels:
        axes.grid(color="0.9", linewidth=0.6, which="both")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    {Picture.BODE: bode_axes, Picture.TIME: _time_axes}.get(kind, plane_axes)(panels, tables)
    _add_legend(figure, [entry for entry in legend if entry[1]][:_MAX_LEGEND])
    _add_legend(figure, marks, loc="outside lower center", fontsize=9)
    return figure


def _panels(figure: Figure, kind: Picture, tables: list[Table]) -> list[Axes]:
    """Give magnitude above phase, or the whole picture with any close-ups at its right."""
    if kind is Picture.BODE:
        return list(figure.subplots(2, sharex=True))
    close_ups = len(views(tables)) - 1 if kind in _IN_PLANE else 0
    if not close_ups:
        return [figure.subplots()]
    places = figure.add_gridspec(close_ups, 2, width_ratios=(2, 1) if close_ups > 1 else (1, 1))
    return [
        figure.add_subplot(p) for p in (places[:, 0], *(places[i, 1] for i in range(close_ups)))
    ]


def reason_figure(reason: str) -> Figure:
    """Give a picture of why there is no picture."""
    figure = _new_figure(layout=None)
    figure.text(0.5, 0.5, textwrap.fill(reason, 60), ha="center", va="center", **plain_text())
    return figure


def _new_figure(layout: Literal["constrained"] | None) -> Figure:
    """Give a figure with an Agg canvas, as the figures in PyXLL's own examples have."""
    figure = Figure(figsize=_SIZE, layout=layout)
    FigureCanvasAgg(figure)
    return figure


def _dots(table: Table) -> dict[str, Any]:
    """Give the style of measurements: dots under the lines, smaller when there are many."""
    count = table.columns.shape[1]
    size = float(np.clip(60 / count**0.5, 1, 7))
    return {
        "linestyle": "",
        "marker": ".",
        "ms": size,
        "zorder": 1.8,
        "rasterized": count > _MANY_POINTS,
    }


def _against_first_column(
    panels: list[Axes], table: Table, name: str, style: dict[str, Any], colours: Iterator[str]
) -> _Legend:
    """Draw each column against the first. In a Bode plot, each column has a panel of its own."""
    x, *columns = table.columns[:, np.argsort(table.columns[0], kind="stable")]
    style = {"marker": "o" if len(x) == 1 else ""} | style
    if len(panels) > 1:
        style["color"] = next(colours)
        lines = [axes.plot(x, y, **style)[0] for axes, y in zip(panels, columns, strict=False)]
        return [(lines[0], name)]
    labels = [
        f"{name} {heading or f'column {j}'}".strip() if len(columns) > 1 else name
        for j, heading in enumerate(table.headings[1:], 2)
    ]
    lines = [panels[0].plot(x, y, color=next(colours), **style)[0] for y in columns]
    return list(zip(lines, labels, strict=True))


def _time_axes(panels: list[Axes], tables: list[Table]) -> None:
    """Measurements on their own keep their headings, which may name other units."""
    [axes] = panels
    if all(table.is_measured for table in tables):
        across = next((table.headings[0] for table in tables if table.headings[0]), "Time")
        names = dict.fromkeys(name for table in tables for name in table.headings[1:] if name)
        up = textwrap.shorten(", ".join(names), _LONGEST_LABEL, placeholder="…")
        axes.margins(x=0.02)
    else:
        is_fit = any(FITTED_CURVE[-1] in table.headings for table in tables)  # in the log's units
        across, up = ("Time", "Output") if is_fit else ("Time (s)", "Response")
        axes.margins(x=0)
    axes.set_xlabel(across, **plain_text())
    axes.set_ylabel(up, **plain_text())


def _add_legend(figure: Figure, entries: _Legend, **look: Any) -> None:
    """Put the names outside the axes, where they hide no data."""
    if not entries:
        return
    lines, names = zip(*entries, strict=True)
    columns = max(1, min(len(names), 70 // (max(map(len, names)) + 8)))
    # The names are set afterwards, as matplotlib would drop one that starts with an underscore.
    look.setdefault("loc", "outside upper center")
    legend = figure.legend(lines, ["-"] * len(lines), ncols=columns, frameon=False, **look)
    for label, name in zip(legend.get_texts(), names, strict=True):
        label.set(text=name, **plain_text())
