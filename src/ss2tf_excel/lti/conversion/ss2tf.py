"""SS2TF's conversion: ask python-control, check its answer, and trim artifacts below 1e-12.

Where the check cannot vouch for every coefficient, exact arithmetic gives the answer instead.
`udfs/conversion.py` validates the ranges before this, and pads the rows after it.
"""

from enum import Enum
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import NumericError, TooLarge
from ss2tf_excel.lti.conversion import artifacts, exact, floating
from ss2tf_excel.lti.conversion.artifacts import RowsOf, Term
from ss2tf_excel.lti.conversion.conditioning import Conditioning
from ss2tf_excel.lti.models import Model, Rows, StateSpace
from ss2tf_excel.lti.models.perturbation import AS_STORED
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import rounded_rows
from ss2tf_excel.lti.numerics.rationals import TOO_LARGE

TINY = 1e-12  # A coefficient below this may be an artifact. `artifacts` tells those from real ones.
_MAX_UNCHECKED = 4 * 10**9  # (outputs + 1) × states³, for the method "control"


class Method(Enum):
    """The values of SS2TF's argument `method`."""

    AUTO = "auto"
    EXACT = "exact"
    CONTROL = "control"


class Conversion(NamedTuple):
    """The numerators and the denominator at full order, and how they were found."""

    rows: Rows
    exact_because: str | None = None  # None: python-control's answer was accepted.
    trimmed: tuple[Term, ...] = ()


def convert(system: StateSpace, exact_rows: RowsOf, method: Method) -> Conversion:
    """Give C (sI − A)⁻¹ B + D of a model with one input.

    `exact_rows` is called only if exact arithmetic is needed. Refuses a coefficient that Excel
    cannot hold, and a model past the limits on size.
    """
    model = system.model
    if system.is_gain:
        return Conversion(rounded_rows(exact_rows(AS_STORED)), "it is a transfer function already")
    if method is Method.CONTROL:
        return Conversion(cut(_unchecked_rows(model)))
    if model.states >= floating.LARGE and floating.surely_overflows(model):
        raise NumericError(TOO_LARGE)
    if method is Method.EXACT:
        return Conversion(rounded_rows(exact.transfer(model)), "it was asked for")

    if not floating.is_checkable(model):
        reason = "the model is too large, or its entries are, to check an answer in doubles"
        return _exact_fallback(model, exact_rows, None, reason)
    check = floating.Check(model, TINY)
    answer = ask_control(model) if check.is_worth_asking() else None
    accepted = check.accepted(answer) if answer else None
    if accepted is None:
        reason = "the check could not vouch for every coefficient in doubles"
        return _exact_fallback(model, exact_rows, check.bounds, reason)
    if check.is_whole or _ten_digits_are_enough(system, accepted, exact_rows):
        return Conversion(accepted.rows)
    reason = "this system needs more than ten digits of a coefficient"
    return Conversion(rounded_rows(exact_rows(AS_STORED)), reason)


def ask_control(model: Model) -> Rows | None:
    """Call `control.ss2tf`. None where it drops states, as it does with Slycot or a 0 numerator."""
    import control

    width = model.states + 1
    try:
        system = control.ss2tf(*model)
    except (ArithmeticError, ValueError):  # includes NumPy's and Slycot's failures to converge
        return None
    denominators = system.den_array[:, 0]
    if any(len(den) != width for den in denominators):
        return None
    numerators = [[0.0] * (width - len(num)) + num.tolist() for num in system.num_array[:, 0]]
    return [*numerators, denominators[0].tolist()]


def cut(rows: Rows) -> Rows:
    """Set every coefficient below 1e-12 to 0, as the method "control" does."""
    return [[0.0 if abs(x) < TINY else float(x) for x in row] for row in rows]


def trim(model: Model, exact_rows: RowsOf, bounds: Rows | None = None) -> list[Poly]:
    """Give the exact rows with their artifacts set to 0. A real coefficient stays, however tiny."""
    suspects = artifacts.suspects(model, exact_rows(AS_STORED), bounds)
    return artifacts.trim_artifacts(model, exact_rows, TINY, suspects)


def _exact_fallback(
    model: Model, exact_rows: RowsOf, bounds: Rows | None, reason: str
) -> Conversion:
    """Convert in exact arithmetic, trim the artifacts, and round once."""
    stored, kept = exact_rows(AS_STORED), trim(model, exact_rows, bounds)
    trimmed = set() if kept is stored else artifacts.terms_of(stored) - artifacts.terms_of(kept)
    in_order = sorted(trimmed, key=lambda term: (term[0], -term[1]))
    return Conversion(rounded_rows(kept), reason, tuple(in_order))


def _ten_digits_are_enough(
    system: StateSpace, accepted: floating.Accepted, exact_rows: RowsOf
) -> bool:
    """Tell whether the small errors in an accepted answer leave later analyses alone."""
    conditioning = Conditioning(accepted.rows, accepted.poles, discrete=system.dt is not None)
    if not conditioning.errors_matter(accepted.errors):
        return True
    # The bounds are generous, so the true errors decide.
    errors = abs(np.subtract(accepted.rows, rounded_rows(exact_rows(AS_STORED))))
    return not conditioning.errors_matter(errors.tolist())


def _unchecked_rows(model: Model) -> Rows:
    """Give python-control's numbers at full order, right or wrong. Refuses an overflow."""
    from scipy.signal import ss2tf

    if (model.outputs + 1) * model.states**3 > _MAX_UNCHECKED:
        raise TooLarge("the model has too many states for so many outputs. Choose one output")
    rows = ask_control(model) if floating.in_range(model) else None
    if rows is None:
        try:  # python-control's own route without Slycot, before it drops any states
            rows = np.vstack(ss2tf(*model)).real.tolist()
        except np.linalg.LinAlgError:
            raise NumericError(TOO_LARGE) from None
    if not np.isfinite(rows).all():
        raise NumericError(TOO_LARGE)
    return rows
