"""How many models with known answers each route gets right: see tests/data/README.md."""

import common  # isort: skip

import json
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import signal

from ss2tf_excel.errors import Refusal
from ss2tf_excel.lti.channels import channel_of
from ss2tf_excel.lti.conversion.ss2tf import Method
from ss2tf_excel.lti.models import Model, StateSpace
from ss2tf_excel.lti.numerics import Reals
from ss2tf_excel.udfs import ss2tf

ROOT = Path(__file__).parents[1]
Route = Callable[[Reals, Reals, Reals, Reals], object]


def by_control(A: Reals, B: Reals, C: Reals, D: Reals) -> Reals:
    import control

    system = control.ss2tf(A, B, C, D)
    rows = [*system.num_array[:, 0], system.den[0][0]]
    return np.array([np.pad(row, (len(A) + 1 - len(row), 0)) for row in rows])


def by_scipy(A: Reals, B: Reals, C: Reals, D: Reals) -> Reals:
    return np.vstack(signal.ss2tf(A, B, C, D))


def cut(rows: Reals) -> Reals:
    return np.where(abs(rows) < 1e-12, 0, rows)


ROUTES: dict[str, Route] = {
    "SS2TF": lambda *model: ss2tf(*(m.tolist() for m in model), layout="aligned"),
    "python-control": by_control,
    "python-control, cut at 1e-12": lambda *model: cut(by_control(*model)),
    "SciPy": by_scipy,
    "SciPy, cut at 1e-12": lambda *model: cut(by_scipy(*model)),
}


def right(route: Route, model: dict) -> bool:
    """Every coefficient must be within 1e-10 of itself, and an overflow must be refused."""
    A, B, C, D = (np.array(model[name], dtype=float) for name in "ABCD")
    for i in range(B.shape[1]):
        try:
            rows = np.array(route(A, B[:, [i]], C, D[:, [i]]), dtype=float)
        except (ArithmeticError, TypeError, ValueError):  # It raised, or gave an error cell.
            return "overflow" in model
        if "overflow" in model:
            return False
        if not np.allclose(rows, [*model["num"][i], model["den"]], rtol=1e-10, atol=0):
            return False
    return True


def control_stands(model: dict) -> bool:
    """Tell whether SS2TF gives python-control's own answer for every input."""
    A, B, C, D = (np.array(model[name], dtype=float) for name in "ABCD")
    for i in range(B.shape[1]):
        channel = channel_of(StateSpace(Model(A, B[:, [i]], C, D[:, [i]])))
        try:
            if channel.converted(Method.AUTO).exact_because:
                return False
        except Refusal:
            return False
    return True


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folders = ROOT.parent / "shared" / "models", ROOT / "tests" / "data"
    sets = {
        path.stem: [json.loads(line) for line in path.read_text("utf-8").splitlines()]
        for folder in folders
        for path in sorted(folder.glob("*.jsonl"))
    }
    sets["all"] = [model for models in sets.values() for model in models]
    common.heading("route", *(f"{name} ({len(models)})" for name, models in sets.items()))
    for label, route in ROUTES.items():
        common.row([label, *(sum(right(route, m) for m in models) for models in sets.values())])

    common.heading("entries", "models", "on which python-control's answer stands")
    for label, is_whole in ("whole numbers", True), ("decimals", False):
        models = [m for m in sets["all"] if common.is_whole(m) == is_whole]
        common.row([label, len(models), sum(map(control_stands, models))])
