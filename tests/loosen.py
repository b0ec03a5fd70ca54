"""Loosen each tolerance in lti/ by a factor of 1e4, in a copy of the source, and see a test fail.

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
FACTOR = 10**4
# A sign says which way is looser: a larger value, a smaller one, or fewer bits.
LOOSER = {"*": f"* {FACTOR}", "/": f"/ {FACTOR}", "-": f"- {FACTOR.bit_length() - 1}"}
TOLERANCES = {
    "numerics/__init__": "/UNDERFLOW",
    "numerics/rationals": "*_ROUNDING -_ACCURATE_BITS",
    "numerics/roots": "*_CONVERGED *_REAL *PROVEN_ERROR *_REMAINING_ERROR -_VALUE_BITS",
    "numerics/clusters": "*_SAME_ROOT *_DISTINCT_ROOTS *SAFETY_FACTOR",
    "numerics/positive_roots": "*_LAST_STEP",
    "numerics/polynomial": "-_VALUE_BITS",
    "models/__init__": "*LARGEST_WHOLE *SAME_TIME",
    "conversion/ss2tf": "*TINY",
    "models/perturbation": "/LAST_DIGIT /COARSE",
    "conversion/floating": "*_ACCEPTED /_SOLVER_ERROR *_LARGEST_ENTRY",
    "conversion/artifacts": "/_ARTIFACT_CHANGE /_SUSPECT_CHANGE *_SAFE_COARSE_CHANGE /_SAFE_BOUNDS",
    "conversion/conditioning": "*_MAX_CHANGE /_CLOSE_ROOTS",
    "conversion/expression": "*_NEGLIGIBLE -_ACCURATE_BITS",
    "conversion/symbols": "*_SHORT",
    "channels/resolvent": "*_ACCEPTED",
    "channels/large": "*_AGREED",
    "spectrum/location": "*_MAX_MOVE *_MAX_MOVE_AT_DC /ONE_COPY_FACTOR *ROOT_PRECISION",
    "spectrum/participation": "*_AGREED",
    "spectrum/minimal": "*_DIVISION_ERROR",
    "rounding/warnings": "*_OWN_SCALE",
    "rounding/sensitivity": "*MAX_RELATIVE_CHANGE *NEGLIGIBLE_CHANGE",
    "rounding/representation": "*MAX_RESPONSE_ERROR *_MAX_CANCELLATION",
    "frequency/bode": "/_SHARP_DAMPING /_ON_ROOT *_UNITY",
    "frequency/margins": "*TIE",
    "frequency/nyquist": "*_SAME_FREQUENCY",
    "time/multiprecision": "*ACCEPTED *_ROUGH_AGREEMENT *_SLOW_START *_LONG_RUN",
    "time/transient": "*_MAX_CANCELLATION *NOISE_FLOOR",
    "time/step_extrema": "*_STEP",
    "time/grid": "*_FINE_STEP /_MODE_LIFETIME *_OVERSAMPLING_ERROR *_MAX_PEAK_ERROR "
    "*_MAX_TAIL_ERROR *_MAX_SHAPE_ERROR /_POINTS_ON_RISE *_REFINED_SHAPE_ERROR",
    "transform/sections": "*_DOUBLE_ERROR *_SINGLE_ERROR",
    "transform/digits": "*_MAX_POLYNOMIAL_CHANGE",
    "transform/output_form": "*_MAX_CANCELLATION *_MAX_NUMERATOR_CANCELLATION *_MAX_HIDDEN_CHANGE",
    "delay/sampling": "*_WHOLE",
    "delay/nyquist": "*_ON_AXIS *_BESIDE",
    "delay/peaks": "*_MAX_TURN *_FLAT",
    "delay/mesh": "*_MAX_TURN /_MODE_LIFETIME",
    "delay/steps": "*_MAX_DIFFERENCE *_GROSS_DIFFERENCE *_SMOOTH",
    "frequency/encirclements": "*_MAX_TURN *_MAX_CHORD",
    "delay/response": "*_NOISE /_LEAST_FINAL *_AT_JUMP *_SUDDEN",
    "identification/statistics": "/_SIGNIFICANT",
    "identification/allowances": "/_MOVED /_LESS_CORRELATED",
    "identification/refusals": "*_MAX_GAIN_ERROR",
    "identification/spikes": "/_LEAST_SIZE /_LEAST_DEVIATIONS",
    "measured/table": "*SAME_FREQUENCY",
    "measured/crossings": "*_JUMP *_MOST_ZIGZAG *_MOST_MISMATCH *_FALLING /_SHORTEST_START "
    "*_MOST_ZIGZAG_AT_0_DB *_RISE *_NO_MARGIN *_UNSEEN_PEAK",
    "design/tuning": "*_SAME_PHASE *_SAME_CROSSOVER *_SAME_MARGIN",
    "design/locus/branches": "*_SAME_GAIN *_MEET",
    "design/locus/poles": "/_FACTOR_ERROR",
    "design/placement": "*MAX_PLACEMENT_ERROR *_CLOSE",
    "design/closing": "*_MAX_CHANGE *_MAX_MOVE *_DISTINCT",
    "design/riccati": "*_CONVERGED *_NEGLIGIBLE",
    "design/optimal": "*_ROUNDING /_CLEAR_DECAY /_RESOLVED_DECAY",
}


def is_pinned(module, way, name):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "src", folder, dirs_exist_ok=True)
        path = Path(folder, "ss2tf_excel", "lti", f"{module}.py")
        pattern, looser = rf"(?m)^{name} = ([^#\n]*)", rf"{name} = (\1) {LOOSER[way]}"
        text, count = re.subn(pattern, looser, path.read_text("utf-8"))
        assert count == 1, f"{module} has no {name}"
        path.write_text(text, "utf-8")
        own = ROOT / "tests" / "lti" / module.split("/")[0]
        files = sorted(own.glob("*.py"), key=lambda p: "guards" not in p.name)
        files += ROOT.glob("tests/lti/*/test_guards.py")
        files += ROOT.glob("tests/lti/transform/*.py")
        command = sys.executable, "-m", "pytest", "-qx", *dict.fromkeys(files)
        environment = os.environ | {"PYTHONPATH": folder}
        return subprocess.run(command, env=environment, capture_output=True).returncode == 1


if __name__ == "__main__":
    if subprocess.run([sys.executable, "-m", "pytest", "-qx", ROOT / "tests" / "lti"]).returncode:
        sys.exit("The tests must pass as they are, or every tolerance would seem to be pinned.")
    loose = [
        f"{module}.{entry[1:]}"
        for module, entries in TOLERANCES.items()
        for entry in entries.split()
        if any(word in f"{module}.{entry[1:]}" for word in sys.argv[1:] or [""])
        and not is_pinned(module, entry[0], entry[1:])
    ]
    print("No test pins:", *loose or ["none"])
    sys.exit(bool(loose))
