"""Pictures in the complex plane: a Nyquist plot, a root locus and a pole-zero map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ss2tf_excel.cells.pictures import locus
from ss2tf_excel.cells.pictures.drawing import Picture, Table
from ss2tf_excel.cells.pictures.style import GUIDE
from ss2tf_excel.lti.numerics import Complexes, Reals

_NYQUIST_RADIUS = 3, 12  # A curve past the second radius is shown within at least the first.
_ASPECT = 1.4  # the view's width over its height, unless close-ups stand beside it
_MARGIN, _LOCUS_MARGIN = 1.12, 1.5  # the view's size over that of the points that it must show
_UNIT_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 721))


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


def views(tables: list[Table]) -> list[Complexes]:
    """Give the points that the picture must show, and then those of each close-up of a locus."""
    is_discrete = any(map(_is_discrete, tables))
    loci = [_by_gain(table) for table in tables if table.kind is Picture.LOCUS]
    ends = [locus.ends(*branches) for branches in loci]
    others = [_to_be_shown(table) for table in tables if table.kind is not Picture.LOCUS]
    turning = [locus.turning_points(*branches, is_discrete=is_discrete) for branches in loci]
    points = np.concatenate([*ends, *others, *turning, [0]])
    points = points[np.isfinite(points)]
    whole = np.append(points, _UNIT_CIRCLE) if is_discrete else points
    if not loci:
        return [whole]
    dc = 1 if is_discrete else 0
    return [whole, *locus.close_ups(points, np.concatenate([*ends, *others]), dc)]


def plane_axes(panels: list[Axes], tables: list[Table]) -> None:
    """Frame each view, and draw the stability boundary in it."""
    pictures = {table.kind for table in tables}
    whole, *close_ups = panels
    if Picture.NYQUIST in pictures:
        whole.plot(-1, 0, "+", color="black", ms=11, mew=1.6)
        whole.annotate("−1", (-1, 0), (-16, 6), textcoords="offset points")
    for axes, points in zip(panels, views(tables), strict=True):
        if any(map(_is_discrete, tables)):
            _draw(axes, _UNIT_CIRCLE, GUIDE)
        axes.axhline(0, **GUIDE)
        axes.axvline(0, **GUIDE)
        margin = _LOCUS_MARGIN if Picture.LOCUS in pictures else _MARGIN
        _frame(axes, points, margin, aspect=1 if close_ups else _ASPECT)
    whole.set(xlabel="Real part", ylabel="Imaginary part")
    for axes in close_ups:
        axes.set_title("close-up", fontsize=9)
        axes.tick_params(labelsize=8)
        axes.locator_params(nbins=4)


def _by_gain(table: Table) -> tuple[Reals, Complexes]:
    """Give the gains of a locus, rising in size, and its branches in that order."""
    order = np.argsort(abs(table.columns[0]), kind="stable")
    return table.columns[0, order], _points(table)[:, order]


def _to_be_shown(table: Table) -> Complexes:
    points = _points(table).ravel()
    if table.kind is Picture.NYQUIST:
        return np.append(points[abs(points) <= _radius(points)], -1)
    return points


def _is_discrete(table: Table) -> bool:
    """A root's natural frequency differs from its size only in a discrete system."""
    if table.kind is not Picture.ROOTS:
        return False
    sizes, frequencies = abs(_points(table)[0]), table.columns[3]
    is_same = np.isclose(sizes, frequencies, rtol=1e-6, atol=1e-12 * np.nanmax(sizes, initial=0))
    return bool((np.isfinite(sizes) & ~is_same).any())


def _frame(axes: Axes, points: Complexes, margin: float, aspect: float) -> None:
    """Show some points at equal scales, so that angles and circles are true."""
    middle = (points.real.min() + points.real.max()) / 2
    height = margin * max(abs(points.imag).max(), (points.real.max() - middle) / aspect) or 1
    across = middle + aspect * height * np.array([-1, 1])
    axes.set(xlim=across, ylim=(-height, height), aspect="equal")
