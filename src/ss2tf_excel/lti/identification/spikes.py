"""Spikes and dropouts: the few samples that lie far from their neighbours, and from the fit."""

import numpy as np

from ss2tf_excel.lti.numerics import Flags, Reals

_LEAST_SIZE = 0.1  # of the output's range. A smaller spike hardly moves a fit.
_LEAST_DEVIATIONS = 6  # of the noise
_MOST_SHARE = 0.1  # of the samples. More than this are no spikes, but the signal itself.
_LONGEST_RUN = 0.02  # of the samples, and at least two
_MOST_IN_A_RUN = 100
_FEWEST_SAMPLES = 10
_DEVIATIONS_PER_MEDIAN = 1.48  # of normal noise: its standard deviation over its median size


def suspects(outputs: Reals) -> Flags:
    """Mark the outputs that lie far from the running median, before there is a fit to judge by."""
    return _stand_out(outputs, outputs)


def unexplained(outputs: Reals, fitted: Reals) -> Flags:
    """Mark the outputs whose residuals lie far from those of their neighbours."""
    return _stand_out(outputs - fitted, outputs)


def confirmed(outputs: Reals, fitted: Reals) -> Flags:
    """Mark the unexplained outputs that also lie well beyond the model's own misfit."""
    residuals = outputs - fitted
    marked = unexplained(outputs, fitted)
    misfit = np.sqrt(np.mean(residuals[~marked] ** 2))
    return np.asarray(marked & (abs(residuals) > _LEAST_DEVIATIONS * misfit))


def _stand_out(values: Reals, outputs: Reals) -> Flags:
    count = len(values)
    if count < _FEWEST_SAMPLES:
        return np.zeros(count, dtype=bool)
    noise = _DEVIATIONS_PER_MEDIAN * np.median(abs(np.diff(values))) / np.sqrt(2)
    longest = int(np.clip(_LONGEST_RUN * count, 2, _MOST_IN_A_RUN))
    for run in longest, 2:  # The peaks of a quick signal would pass for long runs.
        distances = abs(values - _running_median(values, run))
        spread = _DEVIATIONS_PER_MEDIAN * np.median(distances)
        least = _LEAST_SIZE * np.ptp(_running_median(outputs, run))
        marked = distances > max(least, _LEAST_DEVIATIONS * max(noise, spread))
        if least and marked.mean() <= _MOST_SHARE:
            return np.asarray(marked)
    return np.zeros(count, dtype=bool)


def _running_median(values: Reals, run: int) -> Reals:
    """Give a median that passes over `run` bad samples in a row."""
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(values, 2 * run + 1, mode="mirror"))
