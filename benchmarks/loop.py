"""A whole loop after one gain changes, relative to python-control doing the same."""

import common  # isort: skip

import warnings
from statistics import median

import control
import numpy as np

from ss2tf_excel import udfs

CHANGES = 100
KI, KD, TF = 0.3, 0.1, 0.05


def ours(plant: common.Matrices, gain: float) -> None:
    gains = [["Kp", gain], ["Ki", KI], ["Kd", KD], ["Tf", TF]]
    controller = udfs.sys_tf("Kp + Ki/s + Kd*s/(Tf*s+1)", gains)
    loop = udfs.sys_series(controller, udfs.ss2tf(*plant))
    closed = udfs.sys_feedback(loop)
    for result in (
        udfs.sys_margin(loop),
        udfs.sys_stepinfo(closed),
        udfs.sys_c2d(controller, 0.001, "tustin"),
        udfs.sys_bode(loop),
        udfs.sys_step(closed),
    ):
        assert len(result) > 2


def plain(plant: common.Matrices, gain: float) -> None:
    controller = control.tf([gain * TF + KD, gain + KI * TF, KI], [TF, 1, 0])
    loop = controller * control.ss2tf(*plant)
    closed = control.feedback(loop)
    control.stability_margins(loop)
    control.step_info(closed)
    control.sample_system(controller, 0.001, "tustin")
    control.frequency_response(loop, np.logspace(-2, 2, 401))
    control.step_response(closed, np.linspace(0, 20, 401))


def lags(n: int) -> common.Matrices:
    """Make lags in series, with a DC gain of 1."""
    rates = np.geomspace(1.1, 23, n)
    A = rates[:, None] * (np.eye(n, k=-1) - np.eye(n))
    return [m.tolist() for m in (A, rates[0] * np.eye(n, 1), np.eye(1, n, n - 1), np.zeros((1, 1)))]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    common.heading("plant's states", "relative to python-control", "ms")
    for n in 2, 6:
        gains = np.linspace(0.5, 1.5, CHANGES).tolist()
        pairs = [[common.seconds(way, lags(n), gain) for way in (plain, ours)] for gain in gains]
        theirs, own = map(median, zip(*pairs, strict=True))
        common.row([n, own / theirs, f"{own * 1e3:.1f}"])
