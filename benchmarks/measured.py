"""Margins of a measured response, relative to python-control; and SYS.TUNE, to SYS.MARGIN."""

import common  # isort: skip

import warnings
from statistics import median

import control
import numpy as np

from ss2tf_excel import udfs

DESIGNS = {  # the plant with its gain left open, the controller and the crossover
    "PI on one lag": ("{}/(s+1)", "PI", 2.0),
    "PID on three lags": ("{}/(s+1)^3", "PID", 1.0),
    "type III on a delayed converter": ("{}exp(-0.02s)(s/20+1)/(s^2+0.3s+1)", "type III", 5.0),
}


def sweep(points: int, gain: float) -> list[list[float]]:
    omega = np.geomspace(0.01, 100, points)
    noise = np.random.default_rng(0).standard_normal((points, 2)) @ [1e-3, 1e-3j]
    loop = gain / (1j * omega + 1) ** 3 * (1 + noise)
    return np.transpose([omega, 20 * np.log10(abs(loop)), np.angle(loop, deg=True)]).tolist()


def ours(rows: list[list[float]]) -> None:
    assert udfs.sys_margin([["rad/s", "dB", "deg"], *rows])[0][1] == "stable"


def plain(rows: list[list[float]]) -> None:
    omega, gain, phase = np.transpose(rows)
    control.stability_margins((10 ** (gain / 20), phase, omega))


def tune_and_margin(plant: object, other: object, kind: str, crossover: float) -> list[float]:
    """Time the two on loops that differ a little, so that neither finds the other's work done."""
    tuning = common.seconds(udfs.sys_tune, plant, kind, crossover)
    controller = udfs.sys_tune(plant, kind, crossover)
    assert len(controller) > 2
    return [tuning, common.seconds(udfs.sys_margin, udfs.sys_series(controller, other))]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    gains = np.linspace(3, 4, 30).tolist()
    common.heading("SYS.MARGIN of a measurement", "relative to python-control", "ms")
    tables = [sweep(1000, gain) for gain in gains]
    pairs = [[common.seconds(way, rows) for way in (plain, ours)] for rows in tables]
    theirs, own = map(median, zip(*pairs, strict=True))
    common.row(["1,000 points", own / theirs, own * 1e3])
    common.row(["100,000 points", "", common.seconds(ours, sweep(100_000, 4)) * 1e3])

    common.heading("SYS.TUNE", "relative to SYS.MARGIN of the loop", "ms")
    jobs = {
        name: [(text.format(g), text.format(g * 1.001), *goal) for g in gains]
        for name, (text, *goal) in DESIGNS.items()
    }
    measured = [[["rad/s", "dB", "deg"], *rows] for rows in tables]
    jobs["PID on 1,000 measured points"] = [(table, table, "PID", 1.0) for table in measured]
    for name, calls in jobs.items():
        tuning, margin = map(median, zip(*(tune_and_margin(*call) for call in calls), strict=True))
        common.row([name, tuning / margin, tuning * 1e3])
