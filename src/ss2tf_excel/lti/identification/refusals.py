"""What a log cannot determine. Each check refuses a fit, and says what to do about it."""

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.identification import statistics
from ss2tf_excel.lti.identification.allowances import with_second_lag
from ss2tf_excel.lti.identification.process import dominant_lag
from ss2tf_excel.lti.identification.search import SLOWEST, refined
from ss2tf_excel.lti.identification.trial import Term, Trial, background

_MAX_GAIN_ERROR = 0.1  # relative: K's standard error in a short test, or its change with a lag
_SETTLED = 4  # A test that lasts this many lags after the delay has levelled off.
_FEWEST_SAMPLES_PER_LAG = 1 / 3
_AMPLE_SAMPLES_PER_LAG = 3
_MAX_LAG_ERROR_WITH_FEW_SAMPLES = 0.25
_MAX_LAG_ERROR = 0.5
_ONE_LAG = 5  # With more damping, the second lag is under a hundredth of the first.
_MUCH_BETTER = 5  # times less squared error
_OVERSHOOTS = 0.6  # With less damping, a step response overshoots by a tenth or more.


def check(fit: Trial) -> None:
    """Refuse a fit that the log does not determine."""
    if len(fit.shape) == 2 and fit.shape[1] > _ONE_LAG:
        # The second lag and the delay can then stand in for each other, and have no useful errors.
        start = np.array([np.log(dominant_lag(fit.shape)), fit.delay])
        fit = refined(fit.log, fit.terms, start)
    try:
        _check_determined(fit)
    except InputError:
        if len(fit.shape) == 1 and _rings(fit):
            raise InputError(
                'output overshoots too much for a first-order model. Try "second order"'
            ) from None
        raise


def _check_determined(fit: Trial) -> None:
    _check_follows_input(fit, fit.terms)
    if len(fit.shape):
        _check_long_enough(fit)
        # A wandering output often looks like a slow step, unless it is compared with a drift.
        _check_follows_input(fit, (Term.DRIFT, *fit.terms))
        _check_lag(fit)


def _check_follows_input(fit: Trial, terms: tuple[Term, ...]) -> None:
    """Compare the fit with one in which the input does nothing, and the terms do all."""
    log = fit.log
    curves = np.column_stack(background(log, terms, fit.shape, fit.delay, log.t))
    if fit.is_better_than(log.y - curves @ np.linalg.lstsq(curves, log.y, rcond=1e-10)[0]):
        return
    raise InputError(
        "output does not follow the input by more than its noise and drift. "
        "Use a larger step from a steady start, or another model"
    )


def _rings(first_order: Trial) -> bool:
    other = with_second_lag(first_order)
    is_much_better = other.error < first_order.error / _MUCH_BETTER
    about_line = statistics.about_line(other.log.t, other.log.y)
    return (
        bool(other.shape[1] < _OVERSHOOTS) and is_much_better and other.is_better_than(about_line)
    )


def _check_long_enough(fit: Trial) -> None:
    """Refuse a test that ends before it levels off, if that leaves the gain in doubt."""
    lag, seen = dominant_lag(fit.shape), fit.log.window - fit.delay
    if seen >= _SETTLED * lag:
        return
    if lag > SLOWEST / 10 * seen or fit.gain_error > _MAX_GAIN_ERROR:
        raise InputError('the test is too short to tell K from T. Log longer, or try "integrator"')
    if len(fit.shape) == 1 and abs(with_second_lag(fit).gain / fit.gain - 1) > _MAX_GAIN_ERROR:
        raise InputError(
            "the test is too short to fix K, as a second lag would change it by over "
            f"{_MAX_GAIN_ERROR:.0%}. Log longer, until the output levels off"
        )


def _check_lag(fit: Trial) -> None:
    samples = dominant_lag(fit.shape) / fit.log.spacing_after(fit.delay)
    is_sparse = samples < _AMPLE_SAMPLES_PER_LAG
    if samples < _FEWEST_SAMPLES_PER_LAG or (
        is_sparse and fit.lag_error > _MAX_LAG_ERROR_WITH_FEW_SAMPLES
    ):
        raise InputError("the samples are too far apart to fix T. Log faster")
    if fit.lag_error > _MAX_LAG_ERROR:
        raise InputError(
            "output strays too far from the model to fix T. Use a larger step, or another model"
        )
