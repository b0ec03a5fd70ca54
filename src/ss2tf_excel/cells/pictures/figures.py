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
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from ss2tf_excel.cells.pictures.tables import Picture, Table
from ss2tf_excel.lti.numerics import Complexes

# Okabe and Ito's palette for colour blindness. Each table also has its own dashes.
_COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
_DASHES = "-", "--", "-.", ":"
_GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "zorder": 1.5}
_WINDOWS_FONTS = (
    *("Segoe UI", "Segoe UI Symbol", "Microsoft YaHei", "Microsoft JhengHei", "Yu Gothic"),
    *("MS Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Ebrima"),
)
_SIZE = 6.4, 4.6  # inches
_MAX_LEGEND = 12  # entries
_LONGEST_LABEL = 62  # characters on an axis
_MANY_POINTS = 5000  # More measurements than this are one image, even in an SVG or a PDF.
_MAX_LAG = 540  # degrees that are shown of a delay's phase
_NYQUIST_RADIUS = 3, 12  # A curve past the second radius is shown within at least the first.

_Legend = list[tuple[Line2D, str]]


def figure_of(kind: Picture, tables: list[Table]) -> Figure:
    """Draw tables of one kind, and any measurements, in one picture."""
    figure = _new_figure(layout="constrained")
    panel_count = 2 if kind is Picture.BODE else 1
    panels = list(figure.subplots(panel_count, sharex=True, squeeze=False)[:, 0])
    colours, dashes = cycle(_COLOURS), cycle(_DASHES)
    legend: _Legend = []
    for number, table in enumerate(tables, 1):
        name = table.name or (f"table {number}" if len(tables) > 1 else "")
        style = _dots(table) if table.is_measured else {"linestyle": next(dashes)}
        if table.kind in (Picture.NYQUIST, Picture.LOCUS, Picture.ROOTS):
            legend.append((_in_plane(panels[0], table, style | {"color": next(colours)}), name))
        else:
            legend += _against_first_column(panels, table, name, style, colours)

    for axes in panels:
        axes.grid(color="0.9", linewidth=0.6, which="both")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    {Picture.BODE: _bode_axes, Picture.TIME: _time_axes}.get(kind, _plane_axes)(panels, tables)
    _add_legend(figure, [entry for entry in legend if entry[1]][:_MAX_LEGEND])
    return figure


def reason_figure(reason: str) -> Figure:
    """Give a picture of why there is no picture."""
    figure = _new_figure(layout=None)
    figure.text(0.5, 0.5, textwrap.fill(reason, 60), ha="center", va="center", **_plain_text())
    return figure


def _new_figure(layout: Literal["constrained"] | None) -> Figure:
    """Give a figure with an Agg canvas, as the figures in PyXLL's own examples have."""
    figure = Figure(figsize=_SIZE, layout=layout)
    FigureCanvasAgg(figure)
    return figure


def _plain_text() -> dict[str, Any]:
    """Give the style of the user's text: never read as TeX, and in a font that has its script."""
    installed = {font.name for font in fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _WINDOWS_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "fontfamily": fonts}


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


def _in_plane(axes: Axes, table: Table, style: dict[str, Any]) -> Line2D:
    """Draw a table in the complex plane, and give the line that stands for it in the legend."""
    order = np.argsort(table.columns[0], kind="stable")
    first, points = table.columns[0, order], _points(table)[:, order]
    crosses = style | {"linestyle": "", "marker": "x", "ms": 8, "mew": 1.6}
    if table.kind is Picture.ROOTS:
        _draw(axes, points[0, first == 0], crosses | {"marker": "o", "fillstyle": "none"})
        return _draw(axes, points[0, first == 1], crosses)
    if table.kind is Picture.LOCUS:
        lines = [_draw(axes, branch, style) for branch in points]
        _draw(axes, points[:, np.argsort(abs(first))[0]], crosses)
        return lines[0]
    return _nyquist_curve(axes, points[0], style)


def _nyquist_curve(axes: Axes, curve: Complexes, style: dict[str, Any]) -> Line2D:
    """Draw a curve and its mirror image, each with an arrow halfway along its visible part."""
    # At an undamped pole the curve passes through infinity, and not through the plane.
    jumps = (curve[1:] * curve[:-1].conj()).real < -(_NYQUIST_RADIUS[0] ** 2)
    curve = np.insert(curve, np.flatnonzero(jumps) + 1, np.nan)
    line = _draw(axes, curve, style)
    _draw(axes, curve.conj(), style | {"alpha": 0.4})
    is_in_view = abs(curve[:-1]) < _radius(curve) / 2
    steps = np.where(is_in_view, np.nan_to_num(abs(np.diff(curve))), 0)
    if steps.any():
        i = np.searchsorted(np.cumsum(steps), steps.sum() / 2)
        arrow = {"arrowstyle": "-|>", "color": style["color"], "mutation_scale": 16, "lw": 0}
        for start, end in curve[[i, i + 1]], curve[[i + 1, i]].conj():
            axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=arrow)
    return line


def _draw(axes: Axes, points: Complexes, style: dict[str, Any]) -> Line2D:
    return axes.plot(points.real, points.imag, **style)[0]


def _points(table: Table) -> Complexes:
    """Give a row of complex points for each curve of a table."""
    if table.kind is None:
        return np.asarray(table.columns[0] + 1j * table.columns[1:])
    parts = table.columns[1:] if table.kind is Picture.LOCUS else table.columns[1:3]
    return np.asarray(parts[::2] + 1j * parts[1::2])


def _radius(curve: Complexes) -> float:
    """Give the radius within which a Nyquist curve is shown, so that −1 stays legible.

    A large curve is cut, but not before its nearer crossings of the negative real axis.
    """
    least, most = _NYQUIST_RADIUS
    if not (abs(curve) > most).any():
        return 2.0 * most
    crossings = -curve.real[1:][curve.imag[1:] * curve.imag[:-1] <= 0]
    return float(1.3 * crossings[crossings < most].max(initial=least / 1.3))


def _bode_axes(panels: list[Axes], tables: list[Table]) -> None:
    magnitude, phase = panels
    phase.set_xscale("log", nonpositive="mask")
    phase.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    phase.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.8, 3, 4.5, 9, 10]))
    unit = next((table.unit for table in tables if table.unit), None)
    labels = [f"Frequency ({unit})" if unit else "Frequency", "Magnitude (dB)", "Phase (deg)"]
    if all(table.is_measured for table in tables):
        own = next(table.headings for table in tables if table.kind)
        labels[: len(own)] = own
    phase.set_xlabel(labels[0], **_plain_text())
    magnitude.set_ylabel(labels[1], **_plain_text())
    phase.set_ylabel(labels[2], **_plain_text())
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
        axes.axhline(level, **_GUIDE)
        axes.margins(x=0)


def _time_axes(panels: list[Axes], tables: list[Table]) -> None:
    """Measurements on their own keep their headings, which may name other units."""
    [axes] = panels
    if all(table.is_measured for table in tables):
        across = next((table.headings[0] for table in tables if table.headings[0]), "Time")
        names = dict.fromkeys(name for table in tables for name in table.headings[1:] if name)
        up = textwrap.shorten(", ".join(names), _LONGEST_LABEL, placeholder="…")
        axes.margins(x=0.02)
    else:
        across, up = "Time (s)", "Response"
        axes.margins(x=0)
    axes.set_xlabel(across, **_plain_text())
    axes.set_ylabel(up, **_plain_text())


def _plane_axes(panels: list[Axes], tables: list[Table]) -> None:
    """Frame the points that matter at equal scales, so that angles and circles are true."""
    [axes], shown = panels, [np.zeros(1, dtype=complex)]
    for table in tables:
        points = _points(table).ravel()
        if table.kind is Picture.NYQUIST:
            axes.plot(-1, 0, "+", color="black", ms=11, mew=1.6)
            axes.annotate("−1", (-1, 0), (-16, 6), textcoords="offset points")
            points = np.append(points[abs(points) <= _radius(points)], -1)
        elif table.kind is Picture.LOCUS:  # A branch that passes through infinity is cut.
            ends = abs(_points(table)[:, [0, -1]])
            points = points[abs(points) <= 3 * np.nan_to_num(ends).max()]
        elif table.kind and (abs(abs(points) - table.columns[3]) > 1e-6 * abs(points)).any():
            # A root's natural frequency differs from its size only in a discrete system.
            circle = np.exp(2j * np.pi * np.linspace(0, 1, 181))
            points = np.append(points, circle)
            axes.plot(circle.real, circle.imag, **_GUIDE)
        shown.append(points[np.isfinite(points)])

    every, aspect = np.concatenate(shown), 1.4
    middle = (every.real.min() + every.real.max()) / 2
    height = 1.12 * max(abs(every.imag).max(), (every.real.max() - middle) / aspect) or 1
    axes.axhline(0, **_GUIDE)
    axes.axvline(0, **_GUIDE)
    axes.set(xlim=middle + aspect * height * np.array([-1, 1]), ylim=(-height, height))
    axes.set(xlabel="Real part", ylabel="Imaginary part", aspect="equal")


def _add_legend(figure: Figure, entries: _Legend) -> None:
    """Put the names above the axes, where they hide no data."""
    if not entries:
        return
    lines, names = zip(*entries, strict=True)
    columns = max(1, min(len(names), 70 // (max(map(len, names)) + 8)))
    # The names are set afterwards, as matplotlib would drop one that starts with an underscore.
    legend = figure.legend(
        lines, ["-"] * len(lines), loc="outside upper center", ncols=columns, frameon=False
    )
    for label, name in zip(legend.get_texts(), names, strict=True):
        label.set(text=name, **_plain_text())
