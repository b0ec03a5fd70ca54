"""Each tolerance, with an input on either side of it."""

import flint
import numpy as np
import pytest
from support.results import columns, facts, zpk

from ss2tf_excel.lti.channels.resolvent import by_horner
from ss2tf_excel.lti.numerics.polynomial import from_coefficients
from ss2tf_excel.udfs import ss2tf_info, ss2zpk, sys_bode


def test_a_frequency_response_that_doubles_get_to_seven_digits_is_redone():
    den, omega = np.poly([0.997] * 3).tolist(), np.geomspace(1e-5, 1e-3, 20).tolist()
    magnitude = columns(sys_bode([[0, 0, 0, 1], den, ["dt", 1, "", ""]], [omega]))[1]
    with flint.ctx.workprec(200):
        true = [float(abs(flint.acb_poly(den[::-1])(flint.acb(0, w).exp()))) for w in omega]
    np.testing.assert_allclose(10 ** (-magnitude / 20), true, rtol=1e-10)


def test_eigenvalues_that_doubles_get_to_five_digits_are_redone():
    A = np.diag(-np.arange(2.0, 104))
    A[:3, :3] = [[-3, -3, -1], [1, 0, 0], [0, 1, 0]]
    poles = zpk(ss2zpk(A.tolist(), np.eye(102, 1).tolist(), np.eye(1, 102).tolist()))[1]
    assert poles[:3] == pytest.approx([-1] * 3, rel=1e-10)


def test_a_response_that_underflows_in_doubles_is_redone():
    assert sys_bode("1e-300/(s+1)", 1e20)[1][1] == pytest.approx(-6400, abs=1e-9)


@pytest.mark.parametrize(("apart", "verdict"), [(4e-13, "marginally stable"), (1e-10, "stable")])
def test_a_large_model_is_judged_as_a_small_one_is(apart, verdict):
    for n in 2, 26:
        A = -np.diag(np.arange(1.0, n + 1))
        A[:2, :2] = [[30.1, 907.01], [-1, -30.1 - apart]]
        assert facts(ss2tf_info(A.tolist(), [[1]] * n, [[1] * n]))["stability"] == verdict


@pytest.mark.parametrize(("inside", "verdict"), [(3e-15, "marginally stable"), (1e-12, "stable")])
def test_a_large_model_whose_eigenvalues_show_no_rounding(inside, verdict):
    A = np.diag([1 - inside, *np.linspace(0.1, 0.9, 25)]).tolist()
    assert facts(ss2tf_info(A, [[1]] * 26, [[1] * 26], dt=1))["stability"] == verdict


@pytest.mark.parametrize(("size", "accepted"), [(1e-270, True), (1e-273, False)])
def test_a_value_near_underflow_is_not_trusted_to_doubles(size, accepted):
    [value] = by_horner(
        [from_coefficients([size]), from_coefficients([1, 1])], np.array([1j]), np.ones(1)
    )
    assert np.isfinite(value) == accepted
