"""Realistic plants by their roots, and their sampled forms as engineers get them."""

import numpy as np

from support.models import from_roots


def random_roots(rng, count, decades=1.5, least_damping=0.02):
    """Give stable real roots and pairs, with speeds spread about 1 rad/s."""
    roots = []
    while len(roots) < count:
        speed = 10 ** rng.uniform(-decades, decades)
        if count - len(roots) > 1 and rng.random() < 0.5:
            damping = np.exp(rng.uniform(np.log(least_damping), 0))
            pair = speed * complex(-damping, np.sqrt(1 - damping**2))
            roots += [pair, pair.conjugate()]
        else:
            roots.append(-speed)
    return np.array(roots, dtype=complex)


def random_plant(rng, most=5, **spread):
    """Give the zeros, poles and gain of a stable plant with a DC gain of 1."""
    poles = random_roots(rng, rng.integers(1, most + 1), **spread)
    zeros = random_roots(rng, rng.integers(0, len(poles)), **spread) * rng.choice([1, 1, -1])
    return zeros, poles, (np.prod(-poles) / np.prod(-zeros)).real


def sampled(zeros, poles, dt, gain=1.0):
    """Map the roots to z, and realize them in companion form."""
    return from_roots(np.exp(np.multiply(zeros, dt)), np.exp(np.multiply(poles, dt)), gain)


def residues(zeros, poles, gain):
    """Give r in Σ r / (s − pole), for distinct poles."""
    return np.array(
        [gain * np.prod(p - zeros) / np.prod(p - np.delete(poles, i)) for i, p in enumerate(poles)]
    )


def true_step(zeros, poles, gain, times):
    return (np.expm1(np.outer(times, poles)) @ (residues(zeros, poles, gain) / poles)).real


def dense_times(poles):
    """Give times that follow every mode closely for as long as it lasts."""
    return np.unique(np.concatenate([np.arange(0, -16 / p.real, 0.02 / abs(p)) for p in poles]))


def rows_of(zeros, poles, gain):
    """Give aligned transfer-function rows."""
    num, den = gain * np.atleast_1d(np.poly(zeros)).real, np.atleast_1d(np.poly(poles)).real
    return [[0.0] * (len(den) - len(num)) + num.tolist(), den.tolist()]
