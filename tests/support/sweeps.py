"""Frequency responses as an analyser would give them."""

import numpy as np

HEADINGS = ["Frequency (rad/s)", "Gain (dB)", "Phase (deg)"]
THREE_ROWS = [["Hz", "dB", "deg"], [100.0, 20.0, -90.0], [1e3, 0.0, -120.0], [1e4, -30.0, -170.0]]


def sweep(response, low=0.01, high=100, points=401, noise=0, floor=0, seed=0):
    """Measure a function of s, and wrap its phase. `noise` is relative, and `floor` absolute."""
    omega = np.geomspace(low, high, points)
    first, second = np.random.default_rng(seed).standard_normal((2, points, 2)) @ [1, 1j]
    values = response(1j * omega) * (1 + noise * first) + floor * second
    rows = np.transpose([omega, 20 * np.log10(abs(values)), np.angle(values, deg=True)])
    return [HEADINGS, *rows.tolist()]


def by_decades(gains, phases):
    """Give a table with a row at 1, 10, 100 and so on."""
    return [HEADINGS, *([10.0**k, *row] for k, row in enumerate(zip(gains, phases, strict=True)))]
