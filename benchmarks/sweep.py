"""One row of a sweep and a root locus, on new loops, relative to python-control."""

import common  # isort: skip

import warnings
from statistics import median

import control
import numpy as np

from ss2tf_excel import udfs

LOOPS = 60
GAINS = np.append(0, np.geomspace(0.01, 100, 399))


def loop(poles: int, rng: np.random.Generator) -> list[list[float]]:
    """Make the rows of an integrator, lags, damped pairs and zeros, stable when closed."""
    while True:
        pairs = rng.integers((poles + 1) // 2)
        rates = 10 ** rng.uniform(0, 2, poles - 1 - pairs)
        upper = rates[:pairs] * np.exp(1j * np.arccos(-rng.uniform(0.2, 0.9, pairs)))
        den = np.poly([0, *upper, *upper.conj(), *-rates[pairs:]]).real
        num = np.atleast_1d(np.poly(-(10 ** rng.uniform(0, 2, rng.integers(poles - 1)))))
        num *= rng.uniform(0.2, 1) * den[-2] / num[-1]
        if np.roots(np.polyadd(den, num)).real.max() < 0:
            return [[0.0] * (len(den) - len(num)) + num.tolist(), den.tolist()]


def check(result: list[list[object]]) -> None:
    assert not any(isinstance(cell, Exception) for cell in result[0])


CASES = {
    "two margins by SYS.GET": (
        lambda rows: check(udfs.sys_get(rows, [["gain margin", "phase margin"]])),
        lambda rows: control.stability_margins(control.tf(*rows)),
    ),
    "SYS.RLOCUS at 400 given gains": (
        lambda rows: check(udfs.sys_rlocus(rows, [GAINS.tolist()])),
        lambda rows: control.root_locus_map(control.tf(*rows), GAINS),
    ),
    "SYS.RLOCUS choosing its 400": (
        lambda rows: check(udfs.sys_rlocus(rows)),
        lambda rows: control.root_locus_map(control.tf(*rows), GAINS),
    ),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rng, sizes = np.random.default_rng(0), (3, 5, 7, 10)
    common.heading("case", *(f"{n} poles" for n in sizes))
    for name, ways in CASES.items():
        ratios = []
        for n in sizes:
            loops = [loop(n, rng) for _ in range(LOOPS)]
            times = [[common.seconds(way, rows) for way in ways] for rows in loops]
            own, theirs = map(median, zip(*times, strict=True))
            ratios.append(own / theirs)
        common.row([name, *ratios])
