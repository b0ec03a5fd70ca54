"""SS2TF's time relative to the plain way, as medians of calls that take turns.

python benchmarks/speed.py [FOLDER]    FOLDER has models as in tests/data, which is the default
"""

import common  # isort: skip

import json
import sys
import warnings
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from ss2tf_excel.lti.numerics import memory
from ss2tf_excel.udfs import ss2tf
from ss2tf_excel.udfs.cache import RESULTS

MODELS = 1000
SIZES = (1, 2, 4, 8, 12)


def ratios(family: str, n: int) -> list[float]:
    """Give the ratios for "auto", the same model again, and "exact"."""
    rng, times = np.random.default_rng(n), []
    ways = common.plain, ss2tf, ss2tf, partial(ss2tf, method="exact")
    for _ in range(MODELS):
        RESULTS.clear()  # Small models in whole numbers repeat.
        memory.forget()
        cells = common.model(family, n, rng)
        times.append([common.seconds(way, *cells) for way in ways])
    plain, *ours = map(median, zip(*times, strict=True))
    return [own / plain for own in ours]


def published_ratios(folder: Path) -> dict[str, list[float]]:
    """Give the ratio for the first input of each model of up to 12 states, by its entries."""
    found: dict[str, list[float]] = {"whole numbers": [], "decimals": []}
    for path in sorted(folder.glob("*.jsonl")):
        for model in map(json.loads, path.read_text("utf-8").splitlines()):
            A, B, C, D = (np.array(model[name], dtype=float) for name in "ABCD")
            cells, times = [m.tolist() for m in (A, B[:, :1], C, D[:, :1])], []
            for _ in range(25 if len(A) <= max(SIZES) else 0):
                RESULTS.clear()
                memory.forget()
                times.append(common.seconds(ss2tf, *cells) / common.seconds(common.plain, *cells))
            if times:
                found["whole numbers" if common.is_whole(model) else "decimals"].append(
                    median(times)
                )
    return found


def import_seconds(module: str) -> float:
    code = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
    return float(common.process("-c", code)[2])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    found = {family: [ratios(family, n) for n in SIZES] for family in common.FAMILIES}
    common.heading("case", "models", *(f"n = {n}" for n in SIZES))
    for k, case in enumerate(('new, "auto"', "the same again", 'new, "exact"')):
        for family, sizes in found.items():
            common.row([case, family, *(size[k] for size in sizes)])
    folder = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "tests" / "data")
    for entries, each in published_ratios(folder).items():
        print(
            f"\nMedian over {len(each)} models with {entries} in {folder.name}: {median(each):.2f}"
        )
    imports = median(
        import_seconds("ss2tf_excel.udfs") / import_seconds("control") for _ in range(7)
    )
    print(f"\nImporting ss2tf_excel.udfs, relative to control: {imports:.2f}")
