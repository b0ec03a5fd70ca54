"""Each tolerance, with an input on either side of it."""

import math

import control
import numpy as np
import pytest
from support.oracle import rounded_rows
from support.results import facts, sentence

from ss2tf_excel.lti.conversion import artifacts, exact, floating
from ss2tf_excel.lti.models import Model
from ss2tf_excel.udfs import ss2tf, ss2tf_info, ss2tf_symbolic, sys_tf, tf_text


def nearly_singular(size, apart):
    return [[size, size], [size, size * (1 + apart)]]


def constant_term(A):
    model = A, np.eye(len(A), 1).tolist(), np.eye(1, len(A)).tolist(), [[0]]
    return ss2tf(*model)[1][-1], rounded_rows(*model)[1][-1]


@pytest.mark.parametrize(("apart", "kept"), [(2e-14, False), (3e-13, True)])
def test_a_coefficient_that_is_sensitive_to_rounding(apart, kept):
    found, exact = constant_term(nearly_singular(1100.1, apart))
    assert exact and found == exact * kept


@pytest.mark.parametrize(("apart", "kept"), [(3e-12, False), (1e-9, True)])
def test_a_tiny_coefficient_from_terms_that_all_but_cancel(apart, kept):
    A = np.pad(nearly_singular(1.1e-3, apart), (0, 1)) - np.diag([0, 0, 1])
    found, exact = constant_term(A.tolist())
    assert exact and found == exact * kept


@pytest.mark.parametrize(("apart", "kept"), [(1e-14, False), (3e-13, True)])
def test_the_same_in_a_large_model(apart, kept):
    A = np.pad(nearly_singular(1100.1, apart), (0, 24)) - np.diag([0, 0, *range(1, 25)])
    found, exact = constant_term(A.tolist())
    assert exact and found == exact * kept


@pytest.mark.parametrize(("gain", "shown"), [(2e-12, 2e-12), (5e-13, 0)])
def test_the_plain_cut(gain, shown):
    assert ss2tf(-1, 0, 0, gain, method="control")[0][0] == pytest.approx(shown, 1e-3, 0)


@pytest.mark.parametrize(("error", "arithmetic"), [(2e-11, "python-control"), (7e-11, "exact")])
def test_how_far_python_control_may_be_off(monkeypatch, error, arithmetic):
    real = control.ss2tf
    monkeypatch.setattr(control, "ss2tf", lambda *model: real(*model) * (1 + error))
    assert facts(ss2tf_info(-0.7, 1.3, 1.1, 0.9))["arithmetic"] == arithmetic


@pytest.mark.parametrize(("size", "too_large"), [(1e99, False), (1e101, True)])
def test_entries_too_large_to_check(size, too_large):
    assert ("too large" in facts(ss2tf_info(-size, size, 1.1, 0.9))["reason"]) == too_large


def test_functions_in_text_have_forty_digits():
    assert sys_tf("pi - 3.14159265358979323846")[0] == [2.6433832795028843e-21]


@pytest.mark.parametrize(("text", "value"), [("sin({}*pi)", 0), ("sin({})", math.sin(1e12))])
def test_a_function_whose_argument_is_too_large_to_fix_it(text, value):
    assert sys_tf(text.format("1e12"))[0] == [pytest.approx(value, rel=1e-15, abs=0)]
    assert "no real value" in sentence(sys_tf(text.format("1e18")))


@pytest.mark.parametrize(("digits", "shown"), [(11, "100000000000"), (13, "sqrt(")])
def test_a_root_in_symbols_is_worked_out_only_if_it_is_short(digits, shown):
    assert ss2tf_symbolic(0, f"sqrt(1e{2 * digits})", 1)[0][0].startswith(shown)


@pytest.mark.parametrize(("pole", "shown"), [(0.9990004, 0.999), (0.9994004, 0.9994004)])
def test_the_digits_of_a_discrete_pole(pole, shown):
    assert tf_text([[0, 1], [1, -pole], ["dt", 1]]) == [[f"1 / (z - {shown})"]]


@pytest.mark.parametrize(("left", "suspected"), [(1e-6, False), (1e-10, True)])
def test_which_coefficients_of_a_large_model_may_be_artifacts(left, suspected):
    A = np.diag([1.1, left - 1.1] + [0.0] * 22)
    model = Model(A, np.ones((24, 1)), np.ones((1, 24)), np.zeros((1, 1)))
    assert ((1, 23) in artifacts.suspects(model, exact.transfer(model))) == suspected


def test_the_error_bound_has_room_to_spare_on_the_worst_of_many_small_models():
    rng, worst = np.random.default_rng(0), 0
    for _ in range(300):
        model = Model(*(rng.standard_normal(s) for s in ((3, 3), (3, 1), (1, 3), (1, 1))))
        errors = abs(np.array(floating.from_eigenvalues(model)) - rounded_rows(*model))
        worst = max(worst, (errors[:, 1:] / np.array(floating.Check(model, 0).bounds)[:, 1:]).max())
    assert worst < 0.3
