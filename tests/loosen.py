"""Loosen each tolerance in lti/ in turn, in a copy of the source, and see that a test fails.

python tests/loosen.py [WORD ...]    only the tolerances whose name or file holds a word
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
LOOSER = {
    "numerics/__init__": {"UNDERFLOW": 0},
    "numerics/rationals": {"_ROUNDING": 1e-15},
    "numerics/roots": {
        "_CONVERGED": 1e-3,
        "_REAL": 1e-9,
        "PROVEN_ERROR": 1e-7,
        "_LEFT_OVER": 1e-9,
        "_VALUE_BITS": 10,
    },
    "numerics/clusters": {"_SAME": 1e-11, "_APART": 1e-6, "MARGIN": 20},
    "numerics/positive": {"_LAST_STEP": 1e-9},
    "numerics/polynomial": {"_VALUE_BITS": -1000},
    "numerics/exponential": {"_TERMS": 6},
    "models/__init__": {"LARGEST_WHOLE": 10**16, "_SAME_TIME": 1e-13, "TINY": 1e-11},
    "models/perturbation": {"LAST_DIGIT": 5e-16, "COARSE": 1e-17},
    "conversion/floating": {"_ACCEPTED": 1e-10, "_SOLVER_ERROR": -2, "_LARGEST_ENTRY": 1e110},
    "conversion/artifacts": {"_DECIDED": 0.003, "_CANCELLED": 1e-6, "_STEADY": 1e6},
    "conversion/convert": {"_SAFE": 0.001},
    "conversion/expression": {"_DIGITS": 30, "_NOTHING": 1e-15, "_ACCURATE_BITS": 50},
    "conversion/symbols": {"_SHORT": 10**14},
    "systems/resolvent": {"_ACCEPTED": 1e-5},
    "systems/large": {"_AGREED": 1e-3},
    "spectrum/location": {"_SHORT": 0.02, "_SHORT_AT_DC": 1, "ONE_COPY": 1, "PRECISION": 1e-13},
    "spectrum/minimal": {"_DIVISION_ERROR": 1e-13},
    "spectrum/stability": {"_PASTED_DIGITS, _PASTED_DECIMALS": (4, 3), "_OWN_SCALE": 1e-2},
    "spectrum/last_digit": {"FIRM": 3e-3, "CLEAR": 1e-6},
    "spectrum/holding": {"HELD": 1e-4, "_PLAIN": 10**8},
    "frequency/bode": {
        "_SHARP": 0.03,
        "_ON_ROOT": 1e-7,
        "_BITS, _VALUE_BITS": ((256, 1024, 4096), 5),
        "_UNITY": 1e-5,
    },
    "frequency/margins": {"TIE": 1e-9},
    "frequency/nyquist": {"_SAME_FREQUENCY": 1e-9},
    "time/precise": {"ACCEPTED": 1e-9, "_KNOWN": 0.3, "_SLOW_START": 1e7},
    "time/propagation": {"_STIFF": 1e300},
    "time/transient": {"_CANCELLING": 1e12, "_ADDS_UP": 1e300},
    "time/stretches": {"FAINT": 1e-11, "_STEP": 8, "_LAST_STEP": 0.1},
    "time/grid": {
        "_FINE": 1,
        "_LIFE": 1,
        "_ROUGH": 1,
        "_PEAK_LOST": 0.01,
        "_TAIL_LOST": 0.05,
        "_SHAPE_LOST": 0.05,
        "_ON_RISE": 1,
        "_SHAPE_KEPT": 0.02,
    },
    "design/sample": {"_ACCURATE_BITS": 10},
    "design/locus/branches": {"_SAME_GAIN": 1e-10, "_MEET": 1e3},
    "design/locus/gains": {"_NEAR_ZERO, _FAR_OUT": (0.5, 1)},
    "design/locus/poles": {"_BLUR": 0},
    "design/placement": {"PLACED": 1e-5, "_CLOSE": 1e-6, "_ACCURATE_BITS": -100},
    "design/riccati": {"_STILL": 0.5, "_NOTHING": 1e-30},
    "design/optimal": {"_ROUNDING": 1e-11, "_PLAIN": 1e-9, "_RESOLVED": -1e9},
    "design/digits": {"_KEPT": 5e-2},
    "design/keep": {"_CROWDED": 10**5},
}


def is_held(module, name, value):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "src", folder, dirs_exist_ok=True)
        path = Path(folder, "ss2tf_excel", "lti", f"{module}.py")
        text, count = re.subn(rf"(?m)^{name} = .*", f"{name} = {value}", path.read_text("utf-8"))
        assert count == 1, f"{module} has no {name}"
        path.write_text(text, "utf-8")
        own = ROOT / "tests" / "lti" / module.split("/")[0]
        files = sorted(own.glob("*.py"), key=lambda p: "guards" not in p.name)
        files += ROOT.glob("tests/lti/*/test_guards.py")
        command = sys.executable, "-m", "pytest", "-qx", *dict.fromkeys(files)
        environment = os.environ | {"PYTHONPATH": folder}
        return subprocess.run(command, env=environment, capture_output=True).returncode == 1


if __name__ == "__main__":
    if subprocess.run([sys.executable, "-m", "pytest", "-qx", ROOT / "tests" / "lti"]).returncode:
        sys.exit("The tests must pass as they are, or every tolerance would seem to be held.")
    loose = [
        f"{module}.{name}"
        for module, values in LOOSER.items()
        for name, value in values.items()
        if any(word in f"{module}.{name}" for word in sys.argv[1:] or [""])
        and not is_held(module, name, value)
    ]
    print("No test holds:", *loose or ["none"])
    sys.exit(bool(loose))
