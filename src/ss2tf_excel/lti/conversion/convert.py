"""SS2TF's three methods."""

from contextlib import suppress
from typing import NamedTuple

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import artifacts, exact, floating
from ss2tf_excel.lti.conversion.artifacts import Place
from ss2tf_excel.lti.models.forms import Form, TransferFunction
from ss2tf_excel.lti.models.model import TINY, Model, Rows
from ss2tf_excel.lti.numerics.budget import Budget
from ss2tf_excel.lti.numerics.polynomial import TOO_LARGE
from ss2tf_excel.lti.numerics.rationals import poly_of
from ss2tf_excel.lti.systems.rational import system_of
from ss2tf_excel.lti.systems.system import System

METHODS = ("auto", "exact", "control")

_FLOATING_SECONDS = 0.3  # With a dearer pass than this, "auto" goes straight to exact arithmetic.


class Conversion(NamedTuple):
    """What "auto" found, and how."""

    rows: Rows
    exact_because: str | None = None  # None: python-control's answer was accepted.
    trimmed: tuple[Place, ...] = ()


def convert(system: System, method: str) -> Rows:
    """Give the numerators and the denominator at full order."""
    if system.model is None:
        return auto(system).rows
    model, budget = system.state_space(), system.budget
    if method == "control":
        return cut(floating.unchecked(model, budget))
    if method == "exact":
        _foresee_overflow(model)
        return [row.rounded() for row in exact.transfer(model, budget)]
    return auto(system).rows


def as_transfer_function(form: Form, budget: Budget) -> TransferFunction:
    """Convert a form with one input, as SS2TF does."""
    if isinstance(form, TransferFunction):
        return form
    *numerators, denominator = map(poly_of, auto(system_of(form, budget=budget)).rows)
    return TransferFunction(numerators, denominator, form.dt)


def cut(rows: Rows) -> Rows:
    """Set everything below 1e-12 to 0, as the method "control" does."""
    return [[0.0 if abs(x) < TINY else float(x) for x in row] for row in rows]


def auto(system: System) -> Conversion:
    """Take python-control's answer where the check vouches for it, and the exact one otherwise."""
    if system.model is None:
        return Conversion(
            [row.rounded() for row in system.rows()], "it is a transfer function already"
        )
    model, budget = system.state_space(), system.budget
    _foresee_overflow(model)
    bounds = None
    if floating.seconds(model) > _FLOATING_SECONDS or not floating.in_range(model):
        reason = "the model is too large, or its entries are, to check an answer in doubles"
    else:
        budget.spend(3 * floating.seconds(model), "Reduce the model")
        bounds = floating.error_bounds(model)
        if rows := floating.check(model, bounds):
            return Conversion(rows)
        reason = "the check could not vouch for every coefficient in doubles"

    stored, rounded, doubted = system.rows(), None, None
    with suppress(NumericError):  # What does not fit a double may yet be an artifact.
        rounded = [row.rounded() for row in stored]
    if rounded and bounds:
        doubted = _suspects(model, rounded, bounds, budget)
    kept = artifacts.trim(system, system.rows, doubted)
    if rounded and kept is stored:
        return Conversion(rounded, reason)
    trimmed = tuple(
        (i, k)
        for i, (before, after) in enumerate(zip(stored, kept, strict=True))
        for k, (x, y) in enumerate(zip(before.ints, after.ints, strict=True))
        if x != y
    )
    return Conversion([row.rounded() for row in kept], reason, trimmed)


def _foresee_overflow(model: Model) -> None:
    if model.states >= floating.LARGE and floating.surely_overflows(model):
        raise NumericError(TOO_LARGE)


def _suspects(model: Model, rows: Rows, bounds: Rows, budget: Budget) -> set[Place]:
    """Narrow down the coefficients that the last digit of the cells may decide."""
    # A twin moves a coefficient by at most 5 of its error bounds, which is a tenth of 50.
    places = {
        (i, k)
        for i, (row, bound) in enumerate(zip(rows, bounds, strict=True))
        for k, x in enumerate(row)
        if x and not abs(x) > 50 * bound[k]
    }
    return artifacts.unsteady(model, rows, places, budget)
