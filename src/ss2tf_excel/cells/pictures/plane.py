"""Pictures in the complex plane: a Nyquist plot, a root locus and a pole-zero map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ss2tf_excel.cells.pictures.style import GUIDE
from ss2tf_excel.cells.pictures.tables import Picture, Table
from ss2tf_excel.lti.numerics import Complexes

_NYQUIST_RADIUS = 3, 12  # A curve past the second radius is shown within at least the first.


def in_plane(axes: Axes, table: Table, style: dict[str, Any]) -> Line2D:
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


def plane_axes(panels: list[Axes], tables: list[Table]) -> None:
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
            axes.plot(circle.real, circle.imag, **GUIDE)
        shown.append(points[np.isfinite(points)])

    every, aspect = np.concatenate(shown), 1.4
    middle = (every.real.min() + every.real.max()) / 2
    height = 1.12 * max(abs(every.imag).max(), (every.real.max() - middle) / aspect) or 1
    axes.axhline(0, **GUIDE)
    axes.axvline(0, **GUIDE)
    axes.set(xlim=middle + aspect * height * np.array([-1, 1]), ylim=(-height, height))
    axes.set(xlabel="Real part", ylabel="Imaginary part", aspect="equal")
