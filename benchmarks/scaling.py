"""Time and memory of one conversion of a dense model, each size and route in its own process."""

import common  # isort: skip

import sys
import time
import warnings
from functools import partial
from statistics import median

import numpy as np
from scipy import signal

from ss2tf_excel.udfs import ss2tf

SIZES = (2, 5, 10, 20, 50, 100, 200)
ROUTES = {
    "SciPy": signal.ss2tf,
    "python-control": common.plain,
    '"auto"': ss2tf,
    '"exact"': partial(ss2tf, method="exact"),
}


def milliseconds(route: str, n: int) -> float:
    rng, times = np.random.default_rng(n), []
    common.plain(*common.model("damped", 1, rng))  # for the imports
    for _ in range(max(3, 400 // n)):
        cells = common.model("damped", n, rng)
        start = time.perf_counter()
        result = ROUTES[route](*cells)
        times.append(time.perf_counter() - start)
        if isinstance(result[0][0], Exception):
            sys.exit(result[1][0])
    return 1000 * median(times)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if len(sys.argv) > 1:
        print(milliseconds(sys.argv[1], int(sys.argv[2])))
    else:
        common.heading("states", *ROUTES)
        for n in SIZES:
            runs = (common.process(__file__, route, n) for route in ROUTES)
            common.row([n, *(f"{float(ms):,.2f} ms, {memory:.0f} MB" for _, memory, ms in runs)])
