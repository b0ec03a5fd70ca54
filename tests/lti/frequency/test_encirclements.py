"""The default Nyquist table, joined by straight lines, must show the loop's own verdict."""

import numpy as np
import pytest
from support.results import columns

from ss2tf_excel.udfs import sys_bode, sys_c2d, sys_get, sys_nyquist


def looks_stable(frequencies, points):
    """Apply Nyquist's criterion to a table of a stable open loop."""
    angles = np.unwrap(np.angle(1 + points))
    return round((angles[-1] - angles[0]) / (2 * np.pi)) == 0


def lightly_damped(seed):
    rng = np.random.default_rng(seed)
    w, damping = 10 ** rng.uniform(-1, 2), 10 ** rng.uniform(-4, -2)
    gain = 2 * damping * 10 ** rng.uniform(-0.3, 1.5) * rng.choice([1, 1, -1])
    lag = rng.choice(
        [f"exp(-{rng.uniform(0.1, 6) / w:.3g}s)", f"1/({rng.uniform(0.2, 3) / w:.3g}s+1)"]
    )
    return f"{gain:.3g}*{lag}/((s/{w:.3g})^2+{2 * damping:.3g}s/{w:.3g}+1)"


@pytest.mark.parametrize(
    "loop",
    [
        "0.01*exp(-s)/(s^2+0.002s+1)",
        "8.0001/(s+1)^3",
        "7.9999/(s+1)^3",
        "2.2618264exp(-s)/(s+1)",
        "2.2618263exp(-s)/(s+1)",
        "1000exp(-s)/(s+1)",
        sys_c2d("0.01/((s^2+0.002s+1)(s+1))", 0.1),
        *map(lightly_damped, range(80)),
    ],
    ids=lambda loop: str(loop)[:30],
)
def test_the_table_shows_the_verdict_and_changes_only_if_it_must(loop):
    is_stable = sys_get(loop, "closed loop") == [["stable"]]
    frequencies, real, imaginary = columns(sys_nyquist(loop))
    assert looks_stable(frequencies, real + 1j * imaginary) == is_stable

    usual, magnitude, phase = columns(sys_bode(loop))
    was_right = looks_stable(usual, 10 ** (magnitude / 20) * np.exp(1j * np.radians(phase)))
    assert len(frequencies) == len(usual) and (np.diff(frequencies) > 0).all()
    assert (frequencies == usual).all() == (was_right == is_stable)
