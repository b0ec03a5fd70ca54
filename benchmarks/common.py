"""What the benchmarks share. Import this first: it limits BLAS to one thread."""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", OMP_NUM_THREADS="1")

import subprocess
import sys
import time
from collections.abc import Callable, Iterable

import numpy as np

Matrices = list[list[list[float]]]
FAMILIES = ("damped", "whole", "gaussian", "chain")


def model(family: str, n: int, rng: np.random.Generator) -> Matrices:
    """Make a model with one input and one output, as lists of cells."""
    A, B, C, D = (rng.standard_normal(shape) for shape in ((n, n), (n, 1), (1, n), (1, 1)))
    if family == "damped":  # dense and stable, with poles near −2
        A = A / n**0.5 - 2 * np.eye(n)
    elif family == "whole":
        A, B, C, D = (np.round(3 * m) for m in (A, B, C, D))
    elif family == "chain":  # lags in series, with zeros in the numerator that must be proved
        A = np.eye(n, k=-1) - np.diag(rng.uniform(0.5, 5, n))
        B, C, D = np.eye(n, 1), np.eye(1, n, n - 1), np.zeros((1, 1))
    elif family in ("springs", "structure"):  # masses in a row: force on the first, and the last
        count = n // 2
        stretch = np.eye(count) - np.eye(count, k=-1)
        if family == "springs":
            mass = rng.uniform(0.5, 2, (count, 1))
            spans = (1, 10), (0.05, 0.5)
            K, R = (stretch.T * rng.uniform(*span, count) @ stretch for span in spans)
        else:  # Damping in proportion to stiffness puts all the zeros in one cluster.
            mass = rng.uniform(1, 5, (count, 1))
            K = stretch.T * rng.uniform(50, 500, count) @ stretch
            R = 0.01 * K
        A = np.block([[np.zeros_like(K), np.eye(count)], [-K / mass, -R / mass]])
        B, C, D = np.eye(n, 1, -count) / mass[0], np.eye(1, n, count - 1), np.zeros((1, 1))
    return [m.tolist() for m in (A, B, C, D)]


def is_whole(model: dict) -> bool:
    """Tell whether a test model has only whole numbers."""
    return all((np.round(model[name]) == model[name]).all() for name in "ABCD")


def seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def plain(*cells: list[list[float]]) -> list[list[float | str]]:
    """The plain way: lists to arrays, `control.ss2tf`, a cut at 1e-12, and padding."""
    import control

    system = control.ss2tf(*(np.array(m, dtype=float) for m in cells))
    rows = [np.where(abs(p) < 1e-12, 0, p).tolist() for p in (system.num[0][0], system.den[0][0])]
    return [row + [""] * (len(rows[1]) - len(row)) for row in rows]


def process(*arguments: object) -> tuple[float, float, str]:
    """Run Python. Give its seconds, its peak memory in MB and its output. Not for Windows."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return time.perf_counter() - start, usage.ru_maxrss / megabyte, output


def heading(*cells: object) -> None:
    print()
    row(cells)
    print("|---" * len(cells) + "|")


def row(cells: Iterable[object]) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)
