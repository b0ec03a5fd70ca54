"""Judging a fit by its residuals, which on a real plant are never independent.

Outputs are in units of their range.
"""

import numpy as np

from ss2tf_excel.lti.numerics import Reals

_SIGNIFICANT = 25  # times the variance of one independent residual: five standard deviations
_EXACT = 1e-7  # Residuals with a smaller rms are rounding, and count as white noise of this size.
_FEWEST_INDEPENDENT = 2


def independent_count(residuals: Reals) -> float:
    """Count the independent residuals that these are worth: n(1 − ρ)/(1 + ρ).

    ρ is the correlation of each residual with the next.
    """
    count, squares = len(residuals), float(residuals @ residuals)
    if squares <= count * _EXACT**2:
        return count
    rho = max(float(residuals[1:] @ residuals[:-1]) / squares, 0)
    return max(count * (1 - rho) / (1 + rho), _FEWEST_INDEPENDENT)


def noise_variance(residuals: Reals, parameters: int) -> float:
    """Give the variance of white noise that would leave a fit as uncertain as these residuals."""
    count = len(residuals)
    variance = float(residuals @ residuals) / max(count - parameters, 1)
    return max(variance, _EXACT**2) * count / independent_count(residuals)


def is_significantly_better(residuals: Reals, parameters: int, other_residuals: Reals) -> bool:
    """Tell whether a fit explains more than another one does, by more than its noise could."""
    explained = other_residuals @ other_residuals - residuals @ residuals
    return bool(explained > _SIGNIFICANT * noise_variance(residuals, parameters))


def covariance(slopes: Reals, residuals: Reals) -> Reals:
    """Give the covariance of the parameters. Each has a column of slopes of the fitted curve."""
    sizes = np.maximum(np.linalg.norm(slopes, axis=0), _EXACT)
    _, strengths, directions = np.linalg.svd(slopes / sizes, full_matrices=False)
    spread = directions.T / np.maximum(strengths, _EXACT) / sizes[:, None]
    return np.asarray(noise_variance(residuals, len(sizes)) * spread @ spread.T)


def about_mean(y: Reals) -> Reals:
    """Give the residuals about a constant."""
    return np.asarray(y - y.mean())


def about_line(t: Reals, y: Reals) -> Reals:
    """Give the residuals about the best straight line."""
    t, y = about_mean(t), about_mean(y)
    return np.asarray(y - t * (t @ y) / (t @ t or 1))


def has_trend(t: Reals, y: Reals) -> bool:
    """Tell whether a straight line describes some values significantly better than a constant."""
    return len(t) > 4 and is_significantly_better(about_line(t, y), 2, about_mean(y))
