"""The rows of SS2TF.INFO."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ss2tf_excel.cells import Rectangle, layout
from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.analysis import modes
from ss2tf_excel.lti.analysis.frequency import dc_gain
from ss2tf_excel.lti.analysis.spectrum import Spectrum, spectrum
from ss2tf_excel.lti.conversion import convert
from ss2tf_excel.lti.conversion.minimal import common_factor
from ss2tf_excel.lti.model import Model
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.clusters import Roots, distances, shared
from ss2tf_excel.lti.numerics.polynomial import Polynomial, double_or_nan
from ss2tf_excel.lti.numerics.roots import roots

_LOOSE = 1e-6  # Warn when rounding the coefficients moves a pole by more than this of itself.
_MOST_LISTED = 4


def summary(model: Model, dt: float | None) -> Rectangle:
    """Describe a model. A fact that cannot be had says why, and the others still show."""
    budget = Budget()
    transfer = convert.transfer_of(model, budget)
    variable, dc = ("s", 0) if dt is None else ("z", 1)

    @cache
    def conversion() -> convert.Conversion:
        return convert.auto(model, transfer, budget)

    @cache
    def factored() -> Spectrum:
        return spectrum(model, transfer, budget, twins=True)

    def order() -> float:
        if not factored().gain:
            return 0
        cancelled = (
            0 if model.whole else len(shared(_sure(factored().poles), [_sure(factored().zeros)])[0])
        )
        return model.states - max(cancelled, common_factor(transfer(0), budget).degree())

    def relative_degree() -> float | str:
        if not factored().gain:
            return "none: the transfer function is 0"
        return model.states - len(factored().zeros.values)

    def gain() -> float | str:
        value = dc_gain(model, transfer, dt, budget)
        return f"infinite: a pole at {variable} = {dc}" if value is None else double_or_nan(value)

    def reason() -> str:
        return conversion().exact_because or "the check vouched for every coefficient"

    def trimmed() -> str:
        places = conversion().trimmed
        listed = [
            f"{('numerator', 'denominator')[i]} {variable}^{model.states - k}"
            f" (was {double_or_nan(transfer(0)[i].coefficient(k)):.2g})"
            for i, k in places[:_MOST_LISTED]
        ]
        more = f" and {len(places) - _MOST_LISTED} more" if len(places) > _MOST_LISTED else ""
        return ", ".join(listed) + more or "nothing"

    def warning() -> str:
        conversion()
        poles = _sure(factored().poles).values
        stored = transfer(0)[-1].without({k for i, k in conversion().trimmed if i == 1})
        moved = distances(poles, roots(Polynomial.of(stored.rounded()), budget))
        # What matters of a discrete pole is its distance from 1.
        sizes = abs(poles - dc)
        worst = float(np.max(moved[sizes > 0] / sizes[sizes > 0], initial=0))
        if worst <= _LOOSE:
            return "none"
        return (
            f"even correctly rounded coefficients move a pole by {worst:.1e} of its size. "
            "Use SS2ZPK and SS.BODE, which work from the matrices"
        )

    facts: dict[str, Callable[[], float | str]] = {
        "arithmetic": lambda: "exact" if conversion().exact_because else "python-control",
        "reason": reason,
        "trimmed": trimmed,
        "relative degree": relative_degree,
        "stability": lambda: modes.stability(model, _sure(factored().poles), dt),
        "DC gain": gain,
        "order after cancelling": order,
        "warning": warning,
    }
    # SS2TF's own facts come first, so that they have the budget that SS2TF would.
    found = {"states": model.states} | {label: _attempt(fact) for label, fact in facts.items()}
    return layout.table([label, found[label]] for label in LABELS)


LABELS = (
    "states",
    "order after cancelling",
    "relative degree",
    "DC gain",
    "stability",
    "arithmetic",
    "reason",
    "trimmed",
    "warning",
)


def _sure(found: Roots) -> Roots:
    if found.doubtful:
        raise NumericError("some poles or zeros could not be vouched for")
    return found


def _attempt(fact: Callable[[], float | str]) -> float | str:
    try:
        return fact()
    except NumericError as problem:
        return f"not available: {problem}"
