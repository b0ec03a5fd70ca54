"""An exact delay, relative to python-control with Padé of order 6; and SYS.FIT by length of log."""

import common  # isort: skip

import warnings
from statistics import median

import control
import numpy as np

from ss2tf_excel import udfs
from ss2tf_excel.udfs.cache import RESULTS

DELAY = 5.0
LOOPS = {  # numerator and denominator, without the delay
    "PI on one lag": ([10, 1], [100, 10, 0]),
    "ideal PID on one lag": ([40, 16, 1.6], [100, 10, 0]),
    "PID with a filter 100 times faster than the delay": ([40, 16, 1.6], [5, 100.5, 10, 0]),
    "PI on a lag 1,000 times slower than the delay": ([500, 10], [5000, 1, 0]),
}


def ours(num: list[float], den: list[float]) -> None:
    pad = [""] * (len(den) - 2)
    loop = [[0.0] * (len(den) - len(num)) + num, den, ["delay", DELAY, *pad]]
    assert len(udfs.sys_margin(loop)) > 2 < len(udfs.sys_stepinfo(udfs.sys_feedback(loop)))


def plain(num: list[float], den: list[float]) -> None:
    loop = control.tf(num, den) * control.tf(*control.pade(DELAY, 6))
    control.stability_margins(loop)
    control.step_info(control.feedback(loop))


def fit_seconds(samples: int, model: str, defects: bool = False, rows: int = 0) -> float:
    """Time a noisy step, perhaps with a drift and a spike, and with blanks up to `rows` rows."""
    times = np.linspace(0, 100, samples)
    noise = 0.05 * np.random.default_rng(0).standard_normal(samples)
    since = np.maximum(times - 15, 0)
    outputs = noise + (since / 40 if model == "integrator" else -2 * np.expm1(-since / 10))
    if defects:
        outputs += times / 100
        outputs[samples // 2] = -50
    log = times, 1.0 * (times > 10), outputs
    cells = [column[:, None].tolist() + [[None]] * (rows - samples) for column in log]
    RESULTS.clear()
    seconds = common.seconds(udfs.sys_fit, *cells, model)
    assert (len(udfs.sys_fit(*cells, model)) > 2) == (samples <= 100_000)
    return seconds


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    common.heading("margins and step facts", "relative to python-control", "ms")
    for name, (num, den) in LOOPS.items():
        loops = [([gain * c for c in num], den) for gain in np.linspace(0.8, 1.2, 30).tolist()]
        pairs = [[common.seconds(way, *loop) for way in (plain, ours)] for loop in loops]
        theirs, own = map(median, zip(*pairs, strict=True))
        common.row([name, own / theirs, f"{own * 1e3:.1f}"])
    sizes = 1000, 10_000, 100_000
    common.heading("SYS.FIT, seconds", *(f"{n:,} samples" for n in sizes))
    fit_seconds(100, "first order")
    for model in "first order", "second order", "integrator":
        common.row([model, *(fit_seconds(n, model) for n in sizes)])
        with_defects = (fit_seconds(n, model, defects=True) for n in sizes)
        common.row([f"{model}, with a drift and a spike", *with_defects])
    common.heading("SYS.FIT of whole columns", "seconds")
    for samples in 1000, 2**20:
        common.row([f"{samples:,} samples", fit_seconds(samples, "first order", rows=2**20)])
