"""Stiff plants that are sampled slowly have roots far below any that a cell can show."""

import flint
import numpy as np
import pytest
from support.results import columns, facts, sentence

from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.roots import roots
from ss2tf_excel.udfs import (
    sys_c2d,
    sys_feedback,
    sys_info,
    sys_margin,
    sys_rlocus,
    sys_sections,
    sys_series,
    sys_ss,
    sys_step,
    sys_stepinfo,
)

STIFF = [
    ("1/((10s+1)(0.0026s+1)(0.2s+1))/((s/15)^2+s/15+1)", 0.5, "zoh"),
    ("1/((10s+1)(3.7s+1)(0.88s+1)(0.13s+1))/((s/328)^2+s/328+1)", 2, "foh"),
    ("1/((10s+1)(0.0011s+1)(0.26s+1)(0.00022s+1))*pade(0.044,2)", 0.5, "zoh"),
    ("1/((10s+1)(0.00046s+1))*pade(0.016,2)", 2, "zoh"),
    ("1/((10s+1)(0.00011s+1)(0.0004s+1)(0.0033s+1))", 2, "foh"),
]


@pytest.mark.parametrize(("power", "smallest"), [(300, 1e-300), (310, 0)])
def test_a_root_too_small_for_a_double_is_0(power, smallest):
    poly = Poly([-flint.fmpq(1, 10**power), 1]) * Poly([2, -3, 1])
    assert sorted(roots(poly).real) == pytest.approx([smallest, 1, 2], rel=1e-12, abs=0)


def test_a_tiny_continuous_pole_does_not_pass_for_an_integrator():
    assert "beyond" in sentence(sys_margin("1/((s^2+s+1)(s+1e-320))"), ArithmeticError)
    assert facts(sys_info("1/((s^2+s+1)(s+1e-200))"))["stability"] == "stable"


@pytest.mark.parametrize(("plant", "dt", "method"), STIFF)
@pytest.mark.parametrize("form", [str, sys_ss])
def test_a_stiff_sampled_plant_has_every_analysis(plant, dt, method, form):
    loop = sys_series(sys_c2d("1+0.1/s", dt, "backward"), sys_c2d(form(plant), dt, method))
    found, closed = facts(sys_stepinfo(sys_feedback(loop))), sys_feedback(loop)
    times, response = columns(sys_step(closed, [(dt * np.arange(400)).tolist()]))
    assert found["settling time"] == times[abs(response - 1) > 0.02][-1] + dt

    gains, *parts = columns(sys_rlocus(loop))
    radii = np.hypot(parts[::2], parts[1::2]).max(axis=0)
    limit = facts(sys_margin(loop))["highest stable gain"]
    limit = np.inf if limit == "infinite" else limit
    assert ((radii < 1 - 1e-9) == (gains < limit * (1 - 1e-9)))[gains > 1e-3].all()

    sections = columns(sys_sections(form(plant), dt, method))
    assert (sections[:3].sum(axis=0) / sections[3:].sum(axis=0)).prod() == pytest.approx(1)


@pytest.mark.parametrize(("pole", "overshoot"), [(-1e-10, 1e-8), (-1e-200, 0)])
def test_how_tiny_a_pole_counts_as_at_the_origin(pole, overshoot):
    found = facts(sys_stepinfo(f"zpk([],[{pole} {pole} 0],1,1)"))
    assert found["overshoot"] == pytest.approx(2 * overshoot, rel=1e-3)
