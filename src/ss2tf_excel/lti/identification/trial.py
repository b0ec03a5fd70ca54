"""One model of a log, with its shape and delay given, and all else found by linear regression."""

import math
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ss2tf_excel.lti.identification import process, statistics
from ss2tf_excel.lti.identification.log import Log
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.lti.numerics.limits import check_deadline

STEP = 1e-5  # of a finite difference
_NO_RESPONSE = 1e-100  # A smaller curve counts as 0, as its weight could overflow.


class Term(Enum):
    """A part of the output that the logged input did not cause."""

    DRIFT = auto()  # a straight line
    UNSTEADY_START = auto()  # an earlier move that is still dying away
    FIRST_INPUT = auto()  # the response to a first input that was off


Terms = tuple[Term, ...]


class Trial:
    """`point` holds ln T and ln zeta, as far as the process has them, and then the delay L."""

    def __init__(self, log: Log, terms: Terms, point: Reals) -> None:
        check_deadline()
        self.log, self.terms, self.point = log, terms, point
        columns = _columns(log, terms, point, log.t)
        sizes = abs(columns).max(axis=0)
        sizes[sizes < _NO_RESPONSE] = 1
        # The gain comes first, then the level of the output, and then the terms in their order.
        self.coefficients: Reals = np.linalg.lstsq(columns / sizes, log.y, rcond=1e-10)[0] / sizes
        self.residuals: Reals = log.y - columns @ self.coefficients
        self.error = float(self.residuals @ self.residuals)

    @property
    def gain(self) -> float:
        """K, in the log's scaled units."""
        return float(self.coefficients[0])

    @property
    def shape(self) -> Reals:
        """T and zeta, as far as the process has them."""
        return np.exp(self.point[:-1])

    @property
    def delay(self) -> float:
        """L."""
        return float(self.point[-1])

    @property
    def drift(self) -> float:
        """The slope of the drift, which is the first term if it is one."""
        return float(self.coefficients[2]) if Term.DRIFT in self.terms else 0.0

    @property
    def parameter_count(self) -> int:
        """The count of all that was fitted."""
        return len(self.point) + len(self.coefficients)

    def curve(self, t: Reals) -> Reals:
        """Give the fitted output, with every term included."""
        return np.asarray(_columns(self.log, self.terms, self.point, t) @ self.coefficients)

    def is_better_than(self, other_residuals: Reals) -> bool:
        """Tell whether this fit is significantly better than one with other residuals."""
        return statistics.is_significantly_better(
            self.residuals, self.parameter_count, other_residuals
        )

    @cached_property
    def covariance(self) -> Reals:
        """The covariance of the point's entries and the gain, in that order."""
        log, count = self.log, len(self.point)

        def curve_at(point: Reals) -> Reals:
            return np.asarray(_columns(log, self.terms, point, log.t) @ self.coefficients)

        steps = np.diag([STEP] * (count - 1) + [min(STEP, log.spacing / 100)])
        slopes = [
            (curve_at(self.point + h) - curve_at(self.point - h)) / (2 * h.sum()) for h in steps
        ]
        every = np.column_stack([*slopes, _columns(log, self.terms, self.point, log.t)])
        return statistics.covariance(every, self.residuals)[: count + 1, : count + 1]

    @property
    def gain_error(self) -> float:
        """The standard error of the gain, relative to the gain."""
        return math.sqrt(self.covariance[-1, -1]) / abs(self.gain) if self.gain else math.inf

    @property
    def lag_error(self) -> float:
        """The standard error of the dominant lag, relative to that lag."""
        count = 1 if process.dominant_lag(self.shape) == self.shape[0] else 2
        return math.sqrt(abs(self.covariance[:count, :count].sum()))


def _columns(log: Log, terms: Terms, point: Reals, t: Reals) -> Reals:
    """Give the curves whose weighted sum is the fitted output."""
    shape, delay = np.exp(point[:-1]), point[-1]
    response = process.response(shape, log.input, t - delay)
    return np.column_stack([response, *background(log, terms, shape, delay, t)])


def background(log: Log, terms: Terms, shape: Reals, delay: float, t: Reals) -> list[Reals]:
    """Give the curves that the output may follow with no move of the input."""
    curves = [np.ones(len(t))]
    if Term.DRIFT in terms:
        curves.append(t)
    if Term.UNSTEADY_START in terms:
        curves += process.free_responses(shape, t)
    if Term.FIRST_INPUT in terms:
        curves.append(process.response(shape, process.unit_step(log.first_input_ends), t - delay))
    return curves
