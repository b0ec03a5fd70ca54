"""The optional arguments. Omitted, blank and "" all mean the default."""

from enum import Enum
from typing import TypeVar

from ss2tf_excel.cells import text
from ss2tf_excel.cells.ranges.grid import cell_error, is_blank, read_number, rectangle
from ss2tf_excel.errors import InputError

E = TypeVar("E", bound=Enum)

_SHORTEST_DT = 1e-300  # Below this the Nyquist frequency nears the largest double.


def single(value: object, name: str) -> object:
    """Give the one cell of an option, or None for the default."""
    if value is None or type(value) is float:
        return value
    grid = rectangle(value, name)
    if len(grid) != 1 or len(grid[0]) != 1:
        raise InputError(f"{name} must be a single value, but it is a range. Select one cell")
    cell = grid[0][0]
    if isinstance(cell, Exception):
        raise cell_error(cell, name)
    return None if is_blank(cell) else cell


def show(cell: object) -> str:
    """Show an option's value in an error."""
    if isinstance(cell, str):
        return text.quote(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    return f"{cell:.15g}" if isinstance(cell, float) else "another kind of value"


def word(value: object, name: str, choices: tuple[str, ...]) -> str | None:
    """Read one of some words, in any letter case, and perhaps with a hyphen for a space."""
    if value is None or (type(value) is str and value in choices):
        return value
    cell = single(value, name)
    if cell is None:
        return None
    for choice in choices:
        if isinstance(cell, str) and text.clean(cell).lower().replace("-", " ") == choice.lower():
            return choice
    *others, last = (f'"{choice}"' for choice in choices)
    raise InputError(f"{name} must be {', '.join(others)} or {last}, but it is {show(cell)}")


def member(value: object, name: str, default: E) -> E:
    """Read the word for one member of an enum."""
    kind = type(default)
    given = value is not None and word(value, name, tuple(m.value for m in kind))
    return kind(given) if given else default


def flag(value: object, name: str) -> bool:
    """Read TRUE or FALSE, also as 1 or 0 or as text. The default is FALSE."""
    cell = single(value, name)
    if isinstance(cell, str):
        cell = {"true": True, "1": True, "false": False, "0": False}.get(
            text.clean(cell).lower(), cell
        )
    if cell is None or (isinstance(cell, int | float) and cell in (0, 1)):
        return bool(cell)
    raise InputError(f"{name} must be TRUE or FALSE, but it is {show(cell)}")


def number(value: object, name: str) -> float | None:
    cell = single(value, name)
    return None if cell is None else read_number(cell, name)


def sign(value: object) -> int:
    """Read the sign of feedback. The default is negative."""
    given = number(value, "sign")
    if given not in (None, -1, 1):
        raise InputError(f"sign must be -1 or 1, but it is {show(given)}")
    return int(given or -1)


def choice(
    value: object, name: str, among: int, *, needed: bool, shown_by: str, hint: str = ""
) -> slice:
    """Read which input or output is meant. `shown_by` starts the error where none is chosen."""
    if chosen := count(value, name, among):
        return slice(chosen - 1, chosen)
    if needed and among > 1:
        request = (
            f"{shown_by} {among} {name}s. Choose one with the {name} argument, from 1 to {among}"
        )
        raise InputError(f"{request}. {hint}" if hint else request)
    return slice(None)


def count(value: object, name: str, most: int) -> int | None:
    """Read a whole number from 1 to `most`."""
    given = number(value, name)
    if given is None:
        return None
    if not (given.is_integer() and 1 <= given <= most):
        allowed = "1" if most == 1 else f"a whole number from 1 to {most}"
        raise InputError(f"{name} must be {allowed}, but it is {show(given)}")
    return int(given)


def sample_time(value: object) -> float | None:
    """Read dt. None, for a blank or 0, is continuous time."""
    dt = number(value, "dt")
    if dt is None:
        return None
    if 0 < dt < _SHORTEST_DT:
        raise InputError(
            f"dt is {show(dt)}, too small to calculate with: the least is {_SHORTEST_DT}. "
            "Change the unit of time"
        )
    if dt < 0:
        raise InputError(
            f"dt must be a positive sample time, but it is {show(dt)}. "
            "Leave it out for continuous time"
        )
    return dt or None
