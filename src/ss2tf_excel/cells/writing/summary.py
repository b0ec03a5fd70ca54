"""The rows of SS2TF.INFO."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.errors import NumericError, TooLarge, WrongKind
from ss2tf_excel.lti.analysis import analysis_of
from ss2tf_excel.lti.channels.channel import Channel
from ss2tf_excel.lti.conversion.ss2tf import Conversion, Method
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics.rationals import double_or_nan
from ss2tf_excel.lti.rounding import representation, warnings
from ss2tf_excel.lti.spectrum import facts
from ss2tf_excel.lti.spectrum.minimal import minimal_order
from ss2tf_excel.lti.systems import System

_LOOSE = 1e-6  # Warn when rounding the coefficients moves a pole by more than this of itself.
_MAX_LISTED = 4
_KEEP_A_BLOCK = "Keep it as a block, with SYS.SS; for firmware, use SYS.SECTIONS"
_LOOSE_POLES = (
    "even correctly rounded coefficients move a pole by {:.1e} of its size. " + _KEEP_A_BLOCK
)
_NOT_REPRESENTED = f"coefficients do not represent this system. {_KEEP_A_BLOCK}"
_TINY_CELLS = "stability depends on cells below 1e-12. If they stand for 0, type 0"
_PASTED_DIGITS = (
    "the cells look rounded to five digits, which could have moved a pole across the stability "
    "boundary. Paste them with all their digits"
)


def summary(system: System) -> Rectangle:
    """Describe a system. A fact that cannot be had says why, and the others still show."""
    analysis = analysis_of(system)
    rational_part = analysis.rational_part

    @cache
    def conversion() -> Conversion:
        return rational_part().converted(Method.AUTO)

    def dc_gain() -> float | str:
        value = analysis.dc_gain()
        if value is None:
            return f"infinite: a pole at {'z = 1' if system.dt else 's = 0'}"
        return double_or_nan(value)

    ways: dict[str, Callable[[], float | str]] = {
        "states": lambda: rational_part().order,
        "order after cancelling": lambda: minimal_order(rational_part()),
        "relative degree": lambda: _relative_degree(rational_part()),
        "DC gain": dc_gain,
        "stability": lambda: analysis.stability().value,
        "arithmetic": lambda: "exact" if conversion().exact_because else "python-control",
        "reason": lambda: conversion().exact_because or "the check vouched for every coefficient",
        "trimmed": lambda: _trimmed(rational_part(), conversion()),
        "warning": lambda: _warnings(rational_part(), conversion),
    }
    rows: list[list[float | str]] = []
    absent = []
    for label, way in ways.items():
        try:
            rows.append([label, way()])
        except (NumericError, TooLarge) as problem:
            rows.append([label, f"not available: {problem}"])
        except WrongKind as reason:  # This kind of system has no such fact, and so no row for it.
            absent.append(reason)
    if not rows:
        raise absent[0]
    return layout.with_last_rows(layout.table(rows), system.delays)


def _relative_degree(system: Channel) -> float | str:
    degree = facts.relative_degree(system)
    return "none: the transfer function is 0" if degree is None else degree


def _trimmed(system: Channel, conversion: Conversion) -> str:
    """List the first few artifacts, each with the value that it had."""
    variable, listed = "z" if system.dt else "s", []
    for row, power in conversion.trimmed[:_MAX_LISTED]:
        part = "denominator" if row else "numerator"
        value = double_or_nan(system.rows(AS_STORED)[row][power])
        listed.append(f"{part} {variable}^{power} (was {value:.2g})")
    more = len(conversion.trimmed) - len(listed)
    return ", ".join(listed) + (f" and {more} more" if more else "") or "nothing"


def _warnings(system: Channel, conversion: Callable[[], Conversion]) -> str:
    found = []
    with suppress(NumericError, TooLarge):  # Without a verdict, there is none to warn of.
        if warnings.stability_depends_on_tiny_cells(system):
            found.append(_TINY_CELLS)
        if warnings.stability_depends_on_pasted_digits(system):
            found.append(_PASTED_DIGITS)
    try:
        shift = warnings.pole_shift(system, conversion())
        if shift > _LOOSE:
            found.append(_LOOSE_POLES.format(shift))
        elif not representation.rows_match(system, conversion().rows):
            found.append(_NOT_REPRESENTED)
    except (NumericError, TooLarge):
        if not found:
            raise
    return "; ".join(found) or "none"
