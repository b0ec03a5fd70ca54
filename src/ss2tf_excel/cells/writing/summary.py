"""The rows of SS2TF.INFO."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.ranges.kinds import LOOP
from ss2tf_excel.cells.writing import layout
from ss2tf_excel.errors import NumericError, TooLarge
from ss2tf_excel.lti.analysis.delayed_loop import analysis_of
from ss2tf_excel.lti.conversion.ss2tf import Conversion, Method
from ss2tf_excel.lti.delay import System
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics.rationals import double_or_nan
from ss2tf_excel.lti.rounding import representation, warnings
from ss2tf_excel.lti.spectrum import facts
from ss2tf_excel.lti.spectrum.minimal import minimal_order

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


def summary(whole: System) -> Rectangle:
    """Describe a model. A fact that cannot be had says why, and the others still show."""
    analysis = analysis_of(whole)
    system = analysis.channel
    variable, dc = ("s", 0) if system.dt is None else ("z", 1)

    @cache
    def conversion() -> Conversion:
        return system.converted(Method.AUTO)

    def relative_degree() -> float | str:
        degree = facts.relative_degree(system)
        return "none: the transfer function is 0" if degree is None else degree

    def gain() -> float | str:
        value = analysis.dc_gain()
        return f"infinite: a pole at {variable} = {dc}" if value is None else double_or_nan(value)

    def reason() -> str:
        return conversion().exact_because or "the check vouched for every coefficient"

    def trimmed() -> str:
        places = conversion().trimmed
        listed = [
            f"{('numerator', 'denominator')[i]} {variable}^{k}"
            f" (was {double_or_nan(system.rows(AS_STORED)[i][k]):.2g})"
            for i, k in places[:_MAX_LISTED]
        ]
        more = f" and {len(places) - _MAX_LISTED} more" if len(places) > _MAX_LISTED else ""
        return ", ".join(listed) + more or "nothing"

    def warning() -> str:
        found = []
        with suppress(NumericError, TooLarge):  # Without a verdict, there is none to warn of.
            if warnings.stability_depends_on_tiny_cells(system):
                found.append(_TINY_CELLS)
            if warnings.stability_depends_on_pasted_digits(system):
                found.append(_PASTED_DIGITS)
        try:
            if (shift := warnings.pole_shift(system, conversion())) > _LOOSE:
                found.append(_LOOSE_POLES.format(shift))
            elif not representation.rows_match(system, conversion().rows):
                found.append(_NOT_REPRESENTED)
        except (NumericError, TooLarge):
            if not found:
                raise
        return "; ".join(found) or "none"

    rows: dict[str, Callable[[], float | str]] = {
        "states": lambda: system.order,
        "order after cancelling": lambda: minimal_order(system),
        "relative degree": relative_degree,
        "DC gain": gain,
        "stability": lambda: analysis.stability().value,
        "arithmetic": lambda: "exact" if conversion().exact_because else "python-control",
        "reason": reason,
        "trimmed": trimmed,
        "warning": warning,
    }
    if loop := whole.loop:  # It has infinitely many poles, and is never converted.
        rows = {label: rows[label] for label in ("DC gain", "stability")} | {
            LOOP[-1]: lambda: loop.L
        }
    cells = layout.table([label, _attempt(fact)] for label, fact in rows.items())
    return layout.with_delay(cells, whole.delay)


def _attempt(fact: Callable[[], float | str]) -> float | str:
    try:
        return fact()
    except (NumericError, TooLarge) as problem:
        return f"not available: {problem}"
