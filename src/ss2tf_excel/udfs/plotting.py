"""SYS.PLOT, and the one place that hands a picture to Excel."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

import pyxll

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.pictures.drawing import Picture, Table
from ss2tf_excel.cells.pictures.tables import read_tables
from ss2tf_excel.errors import SENTENCE, InputError
from ss2tf_excel.udfs.registration import DRAWS, worksheet_function

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = tuple[Picture, list[Table]]
_diverted: ContextVar[list[Drawing] | None] = ContextVar("diverted", default=None)


@contextmanager
def diverted() -> Iterator[list[Drawing]]:
    """Collect what SYS.PLOT would draw, and draw nothing. The command line uses this."""
    drawings = list[Drawing]()
    token = _diverted.set(drawings)
    try:
        yield drawings
    finally:
        _diverted.reset(token)


@worksheet_function(
    DRAWS,
    table="A result of SYS.BODE, SYS.STEP, SYS.NYQUIST, SYS.RLOCUS, SYS.ZPK or their like; or "
    "columns of measurements.",
    **dict.fromkeys(
        ("table2", "table3", "table4"),
        "A further table of that kind, measurements, or SYS.MARGIN's table.",
    ),
    **dict.fromkeys(("name", "name2", "name3", "name4"), "That table's name, for the legend."),
)
def sys_plot(
    table: object,
    name: object,
    table2: object,
    name2: object,
    table3: object,
    name3: object,
    table4: object,
    name4: object,
) -> Rectangle:
    """Draws up to four tables in one picture under this cell: a Bode plot, a time plot, a Nyquist
    plot, a root locus or a pole-zero map."""
    arguments = table, name, table2, name2, table3, name3, table4, name4
    drawings = _diverted.get()
    if drawings is not None:
        drawings.append(read_tables(arguments))
        return [[drawings[-1][0].value]]

    from ss2tf_excel.cells.pictures.figures import figure_of, reason_figure

    try:
        kind, tables = read_tables(arguments)
        _show(figure_of(kind, tables), kind.value)
    except Exception as error:
        with suppress(InputError):  # An old picture must not stay and look current.
            _show(reason_figure(f"{SENTENCE}{error}"), "No picture")
        raise
    return [[kind.value]]


def _show(figure: "Figure", description: str) -> None:
    try:
        pyxll.plot(figure, alt_text=description)  # type: ignore[no-untyped-call]
    except Exception as error:  # PyXLL raises a plain Exception.
        raise InputError(f"the picture could not be shown in Excel: {error}") from error
