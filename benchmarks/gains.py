"""State-feedback gains for new models, relative to python-control."""

import common  # isort: skip

import warnings
from statistics import median

import control
import numpy as np

from ss2tf_excel import udfs

MODELS = 100


def case(design: str, n: int, inputs: int, rng: np.random.Generator) -> list[float]:
    """Time both ways on one dense model, each from lists of cells."""
    A, _, C, _ = common.model("gaussian", n, rng)
    B = rng.standard_normal((n, inputs)).tolist()
    block = udfs.sys_ss(A, B, C)
    if design == "SYS.LQR":
        Q, R = (np.diag(rng.uniform(0.5, 5, size)).tolist() for size in (n, inputs))
        ways = (lambda: udfs.sys_lqr(block, Q, R)), (lambda: control.lqr(A, B, Q, R))
    else:
        poles = (-rng.uniform(0.5, 4, n)).tolist()
        ways = (lambda: udfs.sys_place(block, [poles])), (lambda: control.place(A, B, poles))
    times = list(map(common.seconds, ways))
    assert len(ways[0]()[0]) == n
    return times


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rng, sizes = np.random.default_rng(0), (3, 5, 7, 10)
    common.heading("function", "inputs", *(f"{n} states" for n in sizes))
    for design in "SYS.LQR", "SYS.PLACE":
        for inputs in 1, 2:
            ratios = []
            for n in sizes:
                times = [case(design, n, inputs, rng) for _ in range(MODELS)]
                own, theirs = map(median, zip(*times, strict=True))
                ratios.append(own / theirs)
            common.row([design, inputs, *ratios])
