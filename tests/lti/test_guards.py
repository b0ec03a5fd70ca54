"""Inputs that come out wrong if a guard on accuracy is loosened."""

import math
import threading
from fractions import Fraction

import control
import flint
import numpy as np
import pytest
from support.models import TWO_STATE
from support.results import columns, facts, sentence, zpk

from ss2tf_excel.lti.numerics import roots
from ss2tf_excel.udfs import ss2tf, ss2tf_info, ss2zpk, sys_bode, sys_c2d, sys_zpk


def test_a_weak_coupling_still_makes_a_double_integrator():
    A = [[0, 1e-6, 0], [0, 0, 0], [0, 0, -1]]
    assert facts(ss2tf_info(A, [[0], [1], [1]], [[1, 0, 1]]))["stability"] == "unstable"


def test_a_frequency_response_that_doubles_get_to_seven_digits_is_redone():
    den, omega = np.poly([0.997] * 3).tolist(), np.geomspace(1e-5, 1e-3, 20).tolist()
    magnitude = columns(sys_bode([[0, 0, 0, 1], den, ["dt", 1, "", ""]], [omega]))[1]
    with flint.ctx.workprec(200):
        true = [float(abs(flint.acb_poly(den[::-1])(flint.acb(0, w).exp()))) for w in omega]
    np.testing.assert_allclose(10 ** (-magnitude / 20), true, rtol=1e-10)


@pytest.mark.parametrize(("error", "accepted"), [(1e-13, True), (1e-9, False)])
def test_roots_from_an_iteration_gone_wrong_are_refused(monkeypatch, error, accepted):
    real = roots._aberth
    monkeypatch.setattr(roots, "_aberth", lambda *a: real(*a) * (1 + error))
    table = sys_zpk("1/(s^30 + 2)")
    if accepted:
        assert abs(zpk(table)[1]) == pytest.approx(2 ** (1 / 30), rel=1e-10)
    else:
        assert "could not be told apart" in sentence(table, ArithmeticError)


def test_eigenvalues_that_doubles_get_to_five_digits_are_redone():
    A = np.diag(-np.arange(2.0, 104))
    A[:3, :3] = [[-3, -3, -1], [1, 0, 0], [0, 1, 0]]
    poles = zpk(ss2zpk(A.tolist(), np.eye(102, 1).tolist(), np.eye(1, 102).tolist()))[1]
    assert poles[:3] == pytest.approx([-1] * 3, rel=1e-10)


@pytest.mark.parametrize("rate", range(40, 100, 3))
def test_a_sampled_coefficient_that_is_a_small_difference(rate):
    constant = sys_c2d(f"1/((s+1)(s+{rate}))", 1)[1][2]
    assert Fraction(constant) / Fraction(math.exp(-1 - rate)) == pytest.approx(1, rel=1e-14)


def test_calculations_take_turns(monkeypatch):
    real, overlapped = control.ss2tf, []
    other = threading.Thread(target=ss2zpk, args=(-1, 1, 1))
    ss2zpk(-2, 1, 1)  # so that the other thread has nothing to import

    def with_company(*model):
        other.start()
        other.join(0.5)
        overlapped.append(not other.is_alive())
        return real(*model)

    monkeypatch.setattr(control, "ss2tf", with_company)
    ss2tf(*TWO_STATE)
    other.join()
    assert overlapped == [False]
