"""SS2TF's three methods."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import NumericError
from ss2tf_excel.lti.conversion import artifacts, exact, floating
from ss2tf_excel.lti.conversion.artifacts import RowsOf, Term
from ss2tf_excel.lti.conversion.conditioning import Conditioning
from ss2tf_excel.lti.models import TINY, Model, Rows
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics.polynomial import rounded_rows
from ss2tf_excel.lti.numerics.rationals import TOO_LARGE


class Method(Enum):
    AUTO = "auto"
    EXACT = "exact"
    CONTROL = "control"


class Conversion(NamedTuple):
    """The numerators and the denominator at full order, and how they were found."""

    rows: Rows
    exact_because: str | None = None  # None: python-control's answer was accepted.
    trimmed: tuple[Term, ...] = ()


def convert(model: Model, rows_of: RowsOf, method: Method, *, discrete: bool) -> Conversion:
    """Give C (sI − A)⁻¹ B + D of a model with one input. `rows_of` supplies the exact rows.

    Refuses a coefficient that Excel cannot hold, and a model past the limits on size.
    """
    if method is Method.CONTROL:
        return Conversion(cut(floating.unchecked_rows(model)))
    if model.states >= floating.LARGE and floating.surely_overflows(model):
        raise NumericError(TOO_LARGE)
    if method is Method.EXACT:
        return Conversion(rounded_rows(exact.transfer(model)), "it was asked for")
    return _checked(model, rows_of, discrete)


def cut(rows: Rows) -> Rows:
    """Set every coefficient below 1e-12 to 0, as the method "control" does."""
    return [[0.0 if abs(x) < TINY else float(x) for x in row] for row in rows]


def _checked(model: Model, rows_of: RowsOf, discrete: bool) -> Conversion:
    """Give python-control's answer if it passes the check, and otherwise the exact answer."""
    bounds = None
    if not floating.is_checkable(model):
        reason = "the model is too large, or its entries are, to check an answer in doubles"
    else:
        bounds = floating.error_bounds(model)
        if checked := floating.checked_rows(model, bounds):
            rows, errors = checked
            if model.whole or not (test := Conditioning(rows, discrete=discrete)).errors_matter(
                errors
            ):
                return Conversion(rows)
            # The bounds are generous, so the true errors decide.
            exact_rows = rounded_rows(rows_of(AS_STORED))
            if not test.errors_matter(abs(np.subtract(rows, exact_rows)).tolist()):
                return Conversion(rows)
            return Conversion(exact_rows, "this system needs more than ten digits of a coefficient")
        reason = "the check could not vouch for every coefficient in doubles"

    stored = rows_of(AS_STORED)
    kept = artifacts.trim_artifacts(model, rows_of, artifacts.suspects(model, stored, bounds))
    gone = () if kept is stored else artifacts.terms_of(stored) - artifacts.terms_of(kept)
    return Conversion(rounded_rows(kept), reason, tuple(sorted(gone, key=lambda t: (t[0], -t[1]))))
