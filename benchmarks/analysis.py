"""SS2ZPK, SS.BODE and SS.STEP on one new model, relative to python-control doing the same."""

import common  # isort: skip

import warnings
from statistics import median

import control
import numpy as np

from ss2tf_excel.udfs import ss2zpk, ss_bode, ss_step

MODELS = {4: 200, 10: 100, 30: 40, 100: 7}  # by states
FAMILIES = "damped", "springs", "structure"


def ours(*cells: list[list[float]]) -> None:
    for function in ss2zpk, ss_bode, ss_step:
        assert len(function(*cells)) > 2


def plain(*cells: list[list[float]]) -> None:
    system = control.ss(*cells)
    system.poles()
    system.zeros()
    control.frequency_response(system, np.logspace(-2, 2, 401))
    control.step_response(system, np.linspace(0, 20, 401))


def times(family: str, n: int) -> list[float]:
    rng = np.random.default_rng(n)
    models = (common.model(family, n, rng) for _ in range(MODELS[n]))
    pairs = [[common.seconds(way, *cells) for way in (plain, ours)] for cells in models]
    return [median(column) for column in zip(*pairs, strict=True)]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    common.heading("states", *(f"{family}{unit}" for family in FAMILIES for unit in ("", ", ms")))
    for n in MODELS:
        pairs = [times(family, n) for family in FAMILIES]
        common.row([n, *(x for theirs, own in pairs for x in (own / theirs, f"{own * 1e3:.1f}"))])
