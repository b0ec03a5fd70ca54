"""Models with known answers: see tests/data/README.md."""

import json
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


def load(folder):
    lines = (
        line
        for path in sorted(folder.glob("*.jsonl"))
        for line in path.read_text("utf-8").splitlines()
    )
    return {model["id"]: model for model in map(json.loads, lines)}


MODELS = load(ROOT.parent / "shared" / "models") | load(ROOT / "tests" / "data")
DISCRETE = ("dtdsx", "5hz", "16hz", "discrete", "zoh", "quarter-turn", "scipy-15118")

TWO_STATE = [[-1.0, -2.0], [3.0, -4.0]], [[5.0], [6.0]], [[7.0, 8.0]], [[9.0]]


def matrices(model):
    return [model[name] for name in "ABCD"]


def named(name):
    """Give a model's matrices, or skip the test where the outside models are absent."""
    if name not in MODELS:
        pytest.skip(f"{name} is not here")
    return matrices(MODELS[name])


def sample_time(model):
    return 1.0 if any(word in model["id"] for word in DISCRETE) else None


def channels(model):
    """Give every (input, output) of a small model, and the first and last of a large one."""
    outputs, inputs = np.shape(model["D"])
    every = [(i + 1, o + 1) for i in range(inputs) for o in range(outputs)]
    return every if len(model["A"]) <= 4 else sorted({every[0], every[-1]})


def siso(model, input, output):
    A, B, C, D = (np.array(m, dtype=float) for m in matrices(model))
    return A, B[:, input - 1], C[output - 1], D[output - 1, input - 1]


def each_model(where=lambda model: True):
    chosen = {name: model for name, model in MODELS.items() if where(model)}
    return pytest.mark.parametrize("model", chosen.values(), ids=chosen)


def has_coefficients(model):
    return not model.get("overflow")


def from_roots(zeros, poles, gain=1.0):
    """Realize gain Π(s − zero) / Π(s − pole), with fewer zeros than poles, in controller form."""
    n, num = len(poles), gain * np.atleast_1d(np.poly(zeros))
    A = np.eye(n, k=-1)
    A[0] = -np.poly(poles)[1:]
    return A.tolist(), np.eye(n, 1).tolist(), [[0.0] * (n - len(num)) + num.tolist()], 0.0


def rotated(A, B, C, D, seed=0):
    """Give the same system in other coordinates, with rounding in every cell."""
    Q = np.linalg.qr(np.random.default_rng(seed).standard_normal((len(A), len(A))))[0]
    return (Q.T @ A @ Q).tolist(), (Q.T @ B).tolist(), (C @ Q).tolist(), D
