"""Which terms a fit allows for: a drift, an unsteady start, or a first input that is off.

A real process is never exactly the model, and an extra term can soak up that misfit and ruin a good
fit. So a term is taken only on strong evidence.
"""

from itertools import combinations

import numpy as np

from ss2tf_excel.lti.identification import process, statistics
from ss2tf_excel.lti.identification.log import Log
from ss2tf_excel.lti.identification.process import Process
from ss2tf_excel.lti.identification.search import refined, search
from ss2tf_excel.lti.identification.trial import Term, Terms, Trial

_MOVED = 0.1  # A term must move a parameter by this share of itself.
_LESS_CORRELATED = 3  # times as many independent residuals
_FEWEST_SPARE_SAMPLES = 8  # beyond the parameters of the plain fit
_SECOND_LAGS = 0.1, 0.5  # where the search for a second lag starts, as shares of the first


def best_fit(log: Log, model: Process) -> Trial:
    """Give the plain fit, or one with the fewest terms that the evidence calls for."""
    plain, possible = search(log, model), _possible_terms(log, model)
    if len(log.t) < plain.parameter_count + _FEWEST_SPARE_SAMPLES:
        return plain
    fullest = search(log, model, possible, near=[plain.point])
    if not fullest.is_better_than(plain.residuals):
        return plain
    chosen = plain
    for size in range(1, len(possible) + 1):
        trials = [
            _from_either(log, terms, plain, fullest) for terms in combinations(possible, size)
        ]
        best = min(trials, key=lambda trial: trial.error)
        if best.is_better_than(chosen.residuals) and _is_called_for(best, chosen):
            chosen = best
        if not fullest.is_better_than(chosen.residuals):
            break
    return chosen


def with_second_lag(first_order: Trial) -> Trial:
    """Refit a first-order process as a second-order one, with the same terms."""
    [lag], trials = first_order.shape, []
    for share in _SECOND_LAGS:
        T, zeta = lag * np.sqrt(share), (1 + share) / (2 * np.sqrt(share))
        start = np.array([np.log(T), np.log(zeta), first_order.delay - share * lag / 2])
        trials.append(refined(first_order.log, first_order.terms, start))
    return min(trials, key=lambda trial: trial.error)


def _possible_terms(log: Log, model: Process) -> Terms:
    terms = [Term.DRIFT]
    if model is not Process.INTEGRATOR:  # An integrator's unsteady start is a drift.
        terms.append(Term.UNSTEADY_START)
    if log.later_move is not None:  # Otherwise the first input is all that gives the step's size.
        terms.append(Term.FIRST_INPUT)
    return tuple(terms)


def _from_either(log: Log, terms: Terms, *others: Trial) -> Trial:
    trials = (refined(log, terms, other.point) for other in others)
    return min(trials, key=lambda trial: trial.error)


def _is_called_for(trial: Trial, simpler: Trial) -> bool:
    """Tell whether significant terms matter, and stand for more than the model's own misfit."""
    if not _moves_a_parameter(trial, simpler) or _start_denies_the_drift(trial):
        return False
    if not (_whitens(trial, simpler) or _mends_the_start(trial, simpler)):
        return False
    is_first_order = len(trial.shape) == 1
    return not is_first_order or trial.is_better_than(with_second_lag(simpler).residuals)


def _moves_a_parameter(trial: Trial, other: Trial) -> bool:
    """A delay that is tiny beside the lag, or beside a sample, is judged against those."""
    lag = process.dominant_lag(trial.shape) if len(trial.shape) else 0
    sizes = [abs(trial.gain), *trial.shape, max(trial.delay, lag / 10, 5 * trial.log.spacing)]
    moves = [trial.gain - other.gain, *(trial.shape - other.shape), trial.delay - other.delay]
    return any(abs(move) > _MOVED * size for move, size in zip(moves, sizes, strict=True))


def _start_denies_the_drift(trial: Trial) -> bool:
    """Tell whether the output was level before the step, where this drift would have shown.

    The slow tail of a response looks like a drift, but begins only with the step.
    """
    log = trial.log
    early = log.t < (log.later_move or 0)
    t, y = log.t[early], log.y[early]
    return not statistics.has_trend(t, y) and statistics.has_trend(t, y - trial.drift * t)


def _whitens(trial: Trial, other: Trial) -> bool:
    after, before = (statistics.independent_count(fit.residuals) for fit in (trial, other))
    return after >= _LESS_CORRELATED * before


def _mends_the_start(trial: Trial, other: Trial) -> bool:
    """Tell whether the terms take away a trend from before the step, which no misfit explains."""
    log = trial.log
    early = log.t < (log.later_move or 0)
    if not statistics.has_trend(log.t[early], other.residuals[early]):
        return False
    after, before = (np.std(fit.residuals[early]) for fit in (trial, other))
    return bool(after < before) and not statistics.has_trend(log.t[early], trial.residuals[early])
